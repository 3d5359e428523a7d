//! What the kernel requires of a proof whose lemmas cover every state that `under` can reach.

use super::counterexample::Counterexample;
use super::delays::Spent;
use super::kernel::{Coverage, Obligations, Transition, TurnOf};
use super::product::Values;
use super::ranking::Ranking;
use super::reduced::{Demands, ReducedProof};
use super::specification::{Moment, Sightings, Specification};
use super::state::{Stop, Waiting, require};
use super::trace::Listener;
use super::{Certificate, CertificateError, Claim};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::place::Place;
use crate::program::step::Driver;
use crate::signature::Signature;
use crate::test::{Junction, Offer};

/// What a certificate about properties holds beside its lemmas.
#[derive(Clone)]
pub(crate) enum PropertyProof {
    /// Every property holds. There is a ranking for each liveness property.
    Holds(Vec<Ranking>),
    /// The `sometimes` at this index is true in no state.
    Unreached(usize),
    /// One run fails. It needs no lemmas.
    Fails(Counterexample),
    /// As `Holds`, or as `Unreached` if it has an index, by a reduced search. It needs no lemmas.
    Reduced(ReducedProof, Option<usize>),
}

struct EveryRun<'s, 'a, O: Observation, A> {
    specification: &'s Specification<'a, O, A>,
    rankings: &'s [Ranking],
    sightings: Sightings,
}

impl Certificate {
    /// A certificate whose `proof` needs no lemmas.
    pub(crate) fn of_properties(claim: Claim, proof: PropertyProof) -> Box<Self> {
        let (lemmas, inferences, properties) = (Vec::new(), Vec::new(), Some(Box::new(proof)));
        Box::new(Self { claim, lemmas, inferences, properties })
    }

    /// Checks as much of a claim about `specification` as the certificate has inferences for.
    pub(crate) fn replay_properties<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        start: (P, O),
        specification: &Specification<'_, O, P::Output>,
        listener: Listener<'_, P, O>,
    ) -> Result<Coverage, CertificateError> {
        let reject = |reason| Err(CertificateError { step: 0, reason });
        let (rankings, unreached) = match (self.claim, self.properties.as_deref()) {
            (Claim::PropertiesHold, Some(PropertyProof::Holds(rankings)))
                if rankings.len() == specification.liveness.len() =>
            {
                (&rankings[..], None)
            }
            (Claim::PropertyFails, Some(&PropertyProof::Unreached(index))) => {
                (&[][..], Some(index))
            }
            (Claim::PropertyFails, Some(PropertyProof::Fails(run))) => {
                return run.check(start, specification, listener).map(|_| Coverage::Whole);
            }
            (Claim::PropertiesHold, Some(PropertyProof::Reduced(proof, unreached @ None)))
            | (Claim::PropertyFails, Some(PropertyProof::Reduced(proof, unreached @ Some(_)))) => {
                let values = Values::new(start, specification, Driver::of_replay());
                let checked = Demands::of(specification)
                    .ok_or("it is about other properties")
                    .and_then(|demands| proof.check(&values, demands));
                return match checked {
                    Ok((sightings, _)) => judge_sightings(&sightings, specification, *unreached),
                    Err(reason) => reject(reason),
                };
            }
            _ => return reject("it is about other properties"),
        };
        if specification.admit(0, &start.1, false).is_none() {
            return reject("a bound leaves out every run");
        }
        let mut claim = EveryRun {
            specification,
            rankings,
            sightings: Sightings::none(specification.sometimes.len(), rankings.len()),
        };
        let coverage = self.check_lemmas(start, &mut claim, listener)?;
        match (coverage, unreached) {
            (Coverage::Part(_), None) => Ok(coverage),
            _ => judge_sightings(&claim.sightings, specification, unreached).and(Ok(coverage)),
        }
    }
}

/// Requires that the `sometimes` at `unreached` is never true. If there is none, it requires that each
/// property which needs some run to get somewhere has seen such a run.
fn judge_sightings<O: Observation, A>(
    Sightings { conditions, triggers, has_returned }: &Sightings,
    specification: &Specification<'_, O, A>,
    unreached: Option<usize>,
) -> Result<Coverage, CertificateError> {
    let is_fulfilled = conditions.iter().chain(triggers).all(|&is_seen| is_seen)
        && (*has_returned || specification.on_return.is_empty());
    let reason = match unreached {
        Some(index) if conditions.get(index) != Some(&false) => "no `sometimes` fails as it says",
        None if !is_fulfilled => "no run reaches a `sometimes`, a `leads_to` or an `on_return`",
        _ => return Ok(Coverage::Whole),
    };
    Err(CertificateError { step: 0, reason })
}

impl<O: Observation, A> EveryRun<'_, '_, O, A> {
    /// Checks a token that a run has in the state of `lemma`, or that it returns with from there.
    fn check_token(&mut self, lemma: usize, token: &O, moment: Moment) -> Result<(), Stop> {
        let specification = self.specification;
        require(specification.broken_invariant(token).is_none(), "an `always` is false")?;
        for (is_reached, sometimes) in
            self.sightings.conditions.iter_mut().zip(&specification.sometimes)
        {
            *is_reached |= (sometimes.test)(token);
        }
        for (index, (ranking, liveness)) in
            self.rankings.iter().zip(&specification.liveness).enumerate()
        {
            let (is_triggered, was_pending) =
                (liveness.test.is_triggered(token, moment), ranking.is_pending(lemma));
            self.sightings.triggers[index] |= is_triggered;
            match (liveness.test.is_met(token, moment), moment) {
                (true, _) => {}
                (_, Moment::Return) => {
                    let is_pending = is_triggered || was_pending;
                    require(!(is_pending && liveness.test.is_bad(token)), "a run returns too soon")?
                }
                _ => require(!is_triggered || was_pending, "its ranking leaves out a state")?,
            }
        }
        Ok(())
    }
}

impl<P: Program, O: Observation<Signature = P::Signature>> Obligations<P, O>
    for EveryRun<'_, '_, O, P::Output>
{
    fn schedule(&self) -> Junction {
        Junction::All
    }

    fn needs_one_term(&self, junction: Junction) -> Result<bool, Stop> {
        require(junction == Junction::All, "a rule has a `|`").map(|()| false)
    }

    fn state(
        &mut self,
        lemma: usize,
        token: &O,
        waiting: Option<&Waiting<O>>,
    ) -> Result<bool, Stop> {
        self.check_token(lemma, token, if lemma == 0 { Moment::Start } else { Moment::Midway })?;
        for (task, (_, offer)) in
            waiting.iter().flat_map(|waiting| waiting.tasks.iter().zip(&waiting.rules))
        {
            let is_unanswered = matches!(offer, Offer::Constant(true) | Offer::Unread);
            let needs_answer =
                task.operation().is_some_and(|operation| !operation.__has_no_answer());
            require(!(is_unanswered && needs_answer), "a rule offers no answer")?;
        }
        if waiting.is_some_and(Waiting::is_deadlocked) {
            let mut properties = self.rankings.iter().zip(&self.specification.liveness);
            let is_too_soon = properties.any(|(ranking, liveness)| {
                ranking.is_pending(lemma) && liveness.test.is_bad(token)
            });
            require(self.specification.allows_deadlock && !is_too_soon, "a run deadlocks")?;
        }
        let can_move = |place: &Place| match waiting {
            Some(waiting) => waiting.enabled().any(|task| task.place == *place),
            None => place.len() == 0,
        };
        let fairness = self.specification.fairness;
        self.rankings
            .iter()
            .try_for_each(|ranking| ranking.check_state(lemma, fairness, can_move))?;
        Ok(false)
    }

    fn constant(&self, value: bool) -> Result<(), Stop> {
        require(value, "a rule is false")
    }

    fn admit(
        &self,
        spent: &Spent<Place>,
        branch: (&O, bool),
        turn: TurnOf<'_>,
    ) -> Option<Spent<Place>> {
        self.specification.admit_turn(spent, branch, turn)
    }

    fn effect(&self, before: &O, operation: &O::Signature, after: &O) -> Result<(), Stop> {
        let broken = self.specification.broken_step(before, operation, after);
        require(broken.is_none(), "an `on_step` is false")
    }

    fn leaf(&mut self, lemma: usize, value: &P::Output, token: &O) -> Result<bool, Stop> {
        self.sightings.has_returned = true;
        self.check_token(lemma, token, Moment::Return)?;
        require(token.leaf(), "the leaf rule is false")?;
        require(
            self.specification.broken_postcondition(token, value).is_none(),
            "an `on_return` is false",
        )?;
        Ok(true)
    }

    fn citation(&self, step: &Transition<'_>, cited: usize, token: &O) -> Result<(), Stop> {
        for (ranking, liveness) in self.rankings.iter().zip(&self.specification.liveness) {
            if ranking.is_pending(step.lemma) && !liveness.test.is_met(token, Moment::Midway) {
                let is_bad = liveness.test.is_bad(token);
                ranking.check_step(step, cited, is_bad, self.specification.fairness)?;
            }
        }
        Ok(())
    }
}
