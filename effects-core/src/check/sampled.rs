//! Words what random runs found: a sample with no failure, or the origin of a run that fails.

use crate::explore::{Sample, Sampling};
use crate::report::verdict::Verdict;
use crate::wording::{Count, Counted};

/// Adds to an `unknown` verdict that no run of `sample` failed, and how little that shows.
pub(super) fn of_clean(unknown: Verdict, sample: &Sample, seed: u64) -> Verdict {
    let Sample { runs, cut, choices, .. } = *sample;
    let mut verdict = unknown.with_note(format!(
        "No failure in {}, with seed({seed}). That proves nothing.",
        Counted(runs, "random run")
    ));
    if cut > 0 {
        verdict =
            verdict.with_note(format!("It gave up {} that had not ended.", Counted(cut, "run")));
    }
    if choices > 0 {
        let note = format!(
            "{} of the runs stopped at a `|`, past which one run can refute nothing.",
            Count(choices)
        );
        verdict = verdict.with_note(note);
    }
    verdict.is_clean_sample = verdict.limit().is_none() && choices < runs;
    verdict
}

/// Says how a run that fails was found.
pub(super) fn origin(sampling: Sampling) -> String {
    let how = match sampling.runs {
        Some(_) => format!("A random run with seed({})", sampling.seed),
        None => "A probe beside the search".to_owned(),
    };
    format!("{how} found this. It has been shortened, but may not be the shortest.")
}
