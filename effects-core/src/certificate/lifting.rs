//! What the kernel requires of a claim about `total` or `partial`.

use super::delays::Spent;
use super::kernel::{Coverage, Obligations, Transition, TurnOf};
use super::state::{Stop, Waiting, require};
use super::trace::Listener;
use super::{Certificate, CertificateError, Claim};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::place::Place;
use crate::test::Junction;

struct Lifting<'a, A> {
    certificate: &'a Certificate,
    predicate: &'a dyn Fn(&A) -> bool,
}

/// The junction over the tasks under a token of type `O`: `&`, or `|` under a dual.
pub(crate) fn schedule_of<O: Observation>() -> Junction {
    if O::__IS_DUAL { Junction::Any } else { Junction::All }
}

impl Certificate {
    /// Checks as much of a claim about `total` or `partial` as the certificate has inferences for.
    pub(crate) fn replay<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        start: (P, O),
        predicate: &dyn Fn(&P::Output) -> bool,
        listener: Listener<'_, P, O>,
    ) -> Result<Coverage, CertificateError> {
        if matches!(self.claim, Claim::PropertiesHold | Claim::PropertyFails) {
            return Err(CertificateError {
                step: 0,
                reason: "it is about the properties of `under`",
            });
        }
        self.check_lemmas(start, &mut Lifting { certificate: self, predicate }, listener)
    }
}

impl<P, O> Obligations<P, O> for Lifting<'_, P::Output>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
{
    fn schedule(&self) -> Junction {
        schedule_of::<O>()
    }

    fn needs_one_term(&self, junction: Junction) -> Result<bool, Stop> {
        Ok(junction.decisive() == self.certificate.claim.holds())
    }

    fn state(&mut self, _: usize, _: &O, waiting: Option<&Waiting<O>>) -> Result<bool, Stop> {
        let is_deadlocked = waiting.is_some_and(Waiting::is_deadlocked);
        let supports_claim = O::__IS_DUAL == self.certificate.claim.holds();
        require(!is_deadlocked || supports_claim, "a deadlock gives the opposite answer")?;
        Ok(is_deadlocked)
    }

    fn constant(&self, value: bool) -> Result<(), Stop> {
        require(value == self.certificate.claim.holds(), "a rule gives the opposite answer")
    }

    fn admit(&self, _: &Spent<Place>, _: (&O, bool), _: TurnOf<'_>) -> Option<Spent<Place>> {
        Some(Spent::default())
    }

    fn leaf(&mut self, _: usize, value: &P::Output, token: &O) -> Result<bool, Stop> {
        let (claim, may_return) = (self.certificate.claim, token.leaf());
        let holds = if may_return { (self.predicate)(value) } else { !claim.is_total() };
        require(holds == claim.holds(), "a returned value gives the opposite answer")?;
        Ok(may_return)
    }

    fn citation(&self, step: &Transition<'_>, cited: usize, _: &O) -> Result<(), Stop> {
        let Certificate { claim, lemmas, .. } = self.certificate;
        let descends = lemmas[cited].rank < lemmas[step.lemma].rank;
        require(descends || !claim.is_inductive(), "its induction is circular")
    }
}
