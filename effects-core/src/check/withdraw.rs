//! The verdicts of a check that could not answer, or whose answer did not stand up to a second look.

use std::fmt::Debug;

use super::growth;
use crate::certificate::{Culprit, Path};
use crate::explore::Divergence;
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, Evidence, EvidenceBuilder};
use crate::report::verdict::Verdict;
use crate::solve::boolean::Search;
use crate::test::Junction;
use crate::transition::Objective;
use crate::unwind::{Payload, catch};
use crate::wording::Counted;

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

/// The search met a limit.
pub(super) fn at_limit<P, O, Q>(
    search: &Search<'_, '_, P, O, Q>,
    start: (P, O),
    subject: String,
    budget: &Budget<'_>,
) -> Verdict
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    let note = format!(
        "It got {} deep. That is evidence for neither answer.",
        Counted(search.depth(), "operation")
    );
    let verdict = Verdict::of(None, subject, budget).with_note(note);
    let growth = || growth::note(&search.graph, start, &search.explorer.objective);
    budget.has_futures().then(growth).flatten().into_iter().fold(verdict, Verdict::with_note)
}

/// The user's code panicked during the search.
pub(super) fn at_panic<P, O, Q>(
    search: Search<'_, '_, P, O, Q>,
    start: (P, O),
    payload: &Payload,
    subject: String,
    budget: &Budget<'_>,
) -> Verdict
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    let verdict = Verdict::of_panic(payload, subject, budget);
    let (path, culprit) = search.explorer.path_to_panic(&search.graph);
    let verdict =
        with_path_to_panic(verdict, &path, start, search.explorer.objective.schedule(), culprit);
    // A `Drop` that panicked may do so again. The first panic is the one to report.
    let _ = catch(|| drop(search));
    verdict
}

pub(super) fn with_path_to_panic<
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
>(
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

/// The user's code panicked only after the search.
pub(super) fn at_late_panic(payload: &Payload, subject: String, budget: &Budget<'_>) -> Verdict {
    let verdict = Verdict::of_panic(payload, subject, budget);
    if !verdict.is_panicked() {
        return verdict;
    }
    verdict.with_note(
        "That was only when the evidence was replayed. Either a `Debug` panics, or the program, a \
         rule or the predicate is not deterministic.",
    )
}

/// The kernel rejected the evidence for `verdict`.
pub(super) fn not_deterministic(verdict: &Verdict) -> Verdict {
    verdict.withdrawn().with_note(NOT_DETERMINISTIC)
}

/// A real run left the graph that `verdict` was drawn from.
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

/// A counterexample did not happen in a real run, of which `evidence` has been told. The run
/// `has_laps` if it was taken round a loop several times.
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

fn retrace<P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>(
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
