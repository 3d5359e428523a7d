//! Runs a search, and turns what it finds into a verdict.

use std::fmt::Debug;

use crate::certificate::{Claim, Move};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Moral, Narrator};
use crate::report::verdict::{Outcome, Verdict};
use crate::solve::boolean::{Mode, Proof, Search, catch};
use crate::wording::Counted;

/// What a verdict keeps of its proof.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keep {
    pub(crate) certificate: bool,
    /// How many moves of evidence that branches.
    pub(crate) evidence: usize,
}

impl Default for Keep {
    fn default() -> Self {
        Self { certificate: false, evidence: 10_000 }
    }
}

/// One lifting, of one program.
pub(crate) struct Question<P, O, Accepts> {
    pub(crate) start: (P, O),
    pub(crate) mode: Mode,
    /// The predicate, with `None` for a value that it cannot judge.
    pub(crate) accepts: Accepts,
    /// The words for it in a verdict's headline.
    pub(crate) subject: String,
}

pub(crate) const NOT_DETERMINISTIC: &str = "The program, a rule or the predicate is not deterministic: it \
    did something else when the evidence was replayed, so no answer can be trusted.\n\
    Does it read a counter, a clock, a random number or the order of a `HashMap`? Make that an \
    operation. An `Eq` that ignores a field which matters has the same effect.";

impl<P, O, Accepts> Question<P, O, Accepts>
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
    Accepts: Fn(&P::Output) -> Option<bool>,
{
    pub(crate) fn judge(&self, keep: Keep, budget: &Budget<'_>) -> Verdict {
        // Copying the start and freeing the states run the user's code too, but have no path.
        catch(|| self.search(keep, budget))
            .unwrap_or_else(|payload| Verdict::of_panic(&payload, self.subject.clone(), budget))
    }

    fn search(&self, keep: Keep, budget: &Budget<'_>) -> Verdict {
        let moves = if keep.certificate { usize::MAX } else { keep.evidence };
        let mut search = Search::new(self.start.clone(), self.mode, &self.accepts, budget, moves);
        match search.run() {
            Ok(Some(holds)) => {
                let verdict = Verdict::of(Some(holds), self.subject.clone(), budget);
                let claim = self.mode.claim(holds);
                self.with_evidence(verdict, &search.into_proof(claim), claim, keep, budget)
            }
            Ok(None) => Verdict::of(None, self.subject.clone(), budget).with_note(format!(
                "It got {} deep. That is evidence for neither answer.",
                Counted(search.depth(), "operation")
            )),
            Err(payload) => {
                let mut verdict = Verdict::of_panic(&payload, self.subject.clone(), budget);
                let mut narrator = Narrator::default();
                let retrace = || {
                    search.retrace(|sight| narrator.see(sight));
                    Box::new(narrator.finish(Moral::Panic(search.culprit())))
                };
                verdict.evidence = catch(retrace).ok();
                // A `Drop` that panicked may do so again. The first panic is the one to report.
                let _ = catch(|| drop(search));
                verdict
            }
        }
    }

    /// Replays the proof through the kernel. A verdict whose evidence fails that is withdrawn.
    fn with_evidence(
        &self,
        mut verdict: Verdict,
        proof: &Proof,
        claim: Claim,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        let outline = proof.write(keep.evidence);
        let mut narrator = Narrator::default();
        let replayed = catch(|| {
            let (program, token) = self.start.clone();
            // A value that can no longer be judged supports neither claim.
            let accepts = |value: &_| (self.accepts)(value).unwrap_or(!claim.holds());
            outline.replay(program, token, accepts, |sight| narrator.see(sight))
        });
        match replayed {
            Ok(Ok(_)) => {
                let evidence = narrator.finish(Moral::Claim(claim));
                let has_choice = outline.moves.iter().any(|step| matches!(step, Move::Pick(_)));
                verdict.is_evidence_telling = !claim.holds() || has_choice || evidence.is_path();
                verdict.evidence = Some(Box::new(evidence));
                verdict.certificate = keep.certificate.then(|| Box::new(proof.write(usize::MAX)));
                verdict
            }
            Ok(Err(_)) => {
                Verdict::new(Outcome::Unknown(None), self.subject.clone(), verdict.states())
                    .with_note(NOT_DETERMINISTIC)
            }
            Err(payload) => Verdict::of_panic(&payload, self.subject.clone(), budget).with_note(
                "That was only when the evidence was replayed. Either a `Debug` panics, or the \
                 program, a rule or the predicate is not deterministic.",
            ),
        }
    }
}
