//! The verdicts of single runs: a run that fails or panics, or a sample in which none did.

use std::fmt::Debug;

use super::lifting::Keep;
use super::withdraw;
use crate::certificate::{Certificate, Claim, Inference, Lemma};
use crate::explore::{End, Sample, SampledRun, Sampler, Sampling};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, EvidenceBuilder};
use crate::report::verdict::Verdict;
use crate::test::Junction;
use crate::transition::Objective;
use crate::wording::{Count, Counted};

/// The verdict on a sample in which no run failed.
pub(super) fn of_clean_sample(
    sample: &Sample,
    seed: u64,
    subject: String,
    budget: &Budget<'_>,
) -> Verdict {
    let Sample { runs, cut, choices, .. } = *sample;
    let mut verdict = Verdict::of(None, subject, budget).with_note(format!(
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

/// The verdict on `run`, if it panicked.
pub(super) fn of_panic<P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>(
    run: &SampledRun,
    start: &(P, O),
    schedule: Junction,
    subject: &str,
    budget: &Budget<'_>,
) -> Option<Verdict> {
    let End::Panic { payload, culprit, is_in_branch } = &run.end else { return None };
    let verdict = Verdict::of_panic(payload, subject.to_owned(), budget);
    Some(withdraw::with_path_to_panic(
        verdict,
        &run.path(*is_in_branch),
        start.clone(),
        schedule,
        *culprit,
    ))
}

/// The verdict on a run that refutes `total` or `partial`, once the kernel and a real run agree.
pub(super) fn of_counterexample<
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
>(
    run: &SampledRun,
    (sampler, original): (&mut Sampler<'_, '_, P, O, impl Objective<P, O>>, (P, O)),
    claim: Claim,
    accepts: &dyn Fn(&P::Output) -> bool,
    mut verdict: Verdict,
    keep: Keep,
) -> Verdict {
    let (certificate, mut evidence) = (certificate_of(run, claim), EvidenceBuilder::default());
    let replayed = certificate.replay(original.clone(), accepts, &mut |event| evidence.add(event));
    if replayed.is_err() {
        return withdraw::not_deterministic(&verdict);
    }
    if !sampler.is_real(run, original) {
        return withdraw::at_unreal_run(&verdict, matches!(run.end, End::Loop(_)), evidence);
    }
    verdict.evidence = evidence.finish(Conclusion::Claim(claim));
    verdict.certificate = keep.certificate.then(|| Box::new(certificate));
    verdict
}

/// A lemma for each step, which cites the next.
fn certificate_of(run: &SampledRun, claim: Claim) -> Certificate {
    let mut certificate =
        Certificate { claim, lemmas: Vec::new(), moves: Vec::new(), properties: None };
    for step in 0..run.steps.len() {
        certificate.moves.extend(run.picks_of(step).iter().map(|&index| Inference::Pick(index)));
        certificate.moves.push(match run.end {
            _ if step + 1 < run.steps.len() => Inference::Cite(step as u32 + 1),
            End::Loop(start) => Inference::Cite(start as u32),
            _ => Inference::End,
        });
        let rank = (run.steps.len() - step) as u32;
        certificate.lemmas.push(Lemma { moves_end: certificate.moves.len(), rank });
    }
    certificate
}
