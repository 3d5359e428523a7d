//! Words the verdicts of a check that panicked, or whose answer could not be confirmed.

use std::fmt::Debug;

use crate::certificate::{Culprit, Path};
use crate::explore::Divergence;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, Evidence, EvidenceBuilder};
use crate::report::verdict::Verdict;
use crate::test::Junction;
use crate::unwind::catch;

pub(crate) const NOT_DETERMINISTIC: &str = "The program, a rule or the predicate is not deterministic: it \
    did something else when the evidence was replayed, so no answer can be trusted.\n\
    Does it read a counter, a clock, a random number or the order of a `HashMap`? Make that an \
    operation. An `Eq` that ignores a field which matters has the same effect.";

pub(crate) const CLONE_OR_EQ: &str = "The likely cause is a value, held across an `.await`, whose clone \
    differs from it (a `Vec`'s capacity, an address, a shared `Cell`), or that equals another value \
    and behaves differently (`PathBuf`s with and without a final `/`, a handwritten `Eq`). Hold what \
    the program reads of it in a variable of its own.\n\
    Otherwise the program is not deterministic. Does it read a counter, a clock, a random number or \
    the order of a `HashMap`? Make that an operation.";

const PARTING: &str = "here the real run and the search part";

/// Gives `verdict` the run along `path` as evidence. At the end of that run, the user's code
/// panicked or the checker ended the check as inconclusive.
pub(super) fn at_panic<P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>(
    mut verdict: Verdict,
    path: &Path,
    start: (P, O),
    schedule: Junction,
    culprit: Culprit,
) -> Verdict {
    let conclusion = if verdict.is_panicked() {
        Conclusion::Panic(culprit)
    } else {
        Conclusion::Failure("the check stops here".to_owned())
    };
    verdict.evidence = retrace(path, start, schedule, culprit, conclusion);
    verdict
}

/// Explains a panic that happened in the kernel's replay, and not in the search before it.
pub(super) fn at_late_panic(verdict: Verdict) -> Verdict {
    if !verdict.is_panicked() {
        return verdict;
    }
    verdict.with_note(
        "That was only when the evidence was replayed. Either a `Debug` panics, or the program, a \
         rule or the predicate is not deterministic.",
    )
}

/// Withdraws `verdict`, because the kernel rejected its evidence.
pub(super) fn not_deterministic(verdict: &Verdict) -> Verdict {
    verdict.withdrawn().with_note(NOT_DETERMINISTIC)
}

/// Withdraws `verdict`, because a real run left the graph that it was drawn from.
pub(crate) fn at_divergence<P, O>(
    verdict: &Verdict,
    Divergence { path, difference }: Divergence,
    start: (P, O),
    schedule: Junction,
) -> Verdict
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
{
    let headline = "A real run, in which the program was never cloned, did something that the search \
                    did not see, so no answer can be trusted.";
    let mut verdict =
        verdict.withdrawn().with_note(headline).with_note(difference).with_note(CLONE_OR_EQ);
    let conclusion = Conclusion::Failure(PARTING.to_owned());
    verdict.evidence = retrace(&path, start, schedule, Culprit::Other, conclusion);
    verdict
}

/// Withdraws `verdict`, because its counterexample did not happen in a real run. `evidence` holds
/// the steps to show, and `has_laps` says that the real run was to go round a loop several times.
pub(super) fn at_unreal_run(
    verdict: &Verdict,
    has_laps: bool,
    evidence: EvidenceBuilder,
) -> Verdict {
    let headline = "The search found a counterexample, but a real run, in which the program was never \
                    cloned, went another way. So no answer can be trusted.";
    let mut verdict = verdict.withdrawn();
    verdict.evidence = evidence.finish(Conclusion::Failure(PARTING.to_owned()));
    if has_laps {
        verdict
            .closing_notes
            .push("The real run and the search part within three laps.".to_owned());
    }
    verdict.with_note(headline).with_note(CLONE_OR_EQ)
}

pub(super) fn retrace<P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>(
    path: &Path,
    start: (P, O),
    schedule: Junction,
    culprit: Culprit,
    conclusion: Conclusion,
) -> Option<Box<Evidence>> {
    let mut evidence = EvidenceBuilder::default();
    catch(|| path.retrace(start, schedule, culprit, &mut |event| evidence.add(event))).ok()?;
    evidence.finish(conclusion)
}
