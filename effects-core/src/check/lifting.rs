//! What is particular to `total` and `partial`: their claims, and what a proof of one relies on.

use std::fmt::Debug;

pub(crate) use super::inquiry::Keep;
use super::inquiry::{Found, Inquiry, Solved};
use super::withdraw;
use crate::certificate::{Certificate, Claim, Coverage, Inference, Lemma, TraceEvent};
use crate::explore::{End, Explorer, SampledRun, Sampler, Sampling, Strategy};
use crate::graph::equations::{Gate, constant};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, EvidenceBuilder, Location};
use crate::report::verdict::Verdict;
use crate::solve::boolean::{Accepts, Lifting, Mode, Reliance, Search, extract};

/// Asks whether one program is totally or partially correct.
pub(crate) struct LiftingQuery<'f, P: Program, O> {
    pub(crate) start: (P, O),
    pub(crate) mode: Mode,
    pub(crate) accepts: Accepts<'f, P::Output>,
    /// The words for the lifting in a verdict's headline.
    pub(crate) subject: String,
}

/// Prepares an explorer before its search, as by giving it threads.
pub(super) type Prepare<'p, P, O> =
    &'p dyn Fn(&mut Explorer<'_, '_, P, O, Lifting<'_, <P as Program>::Output>>);

impl<P: Program<Output: Debug>, O: Observation<Signature = P::Signature>> LiftingQuery<'_, P, O> {
    /// The verdict of a plain search, with no probes.
    pub(crate) fn judge(self, keep: Keep, budget: &Budget<'_>) -> Verdict {
        let Self { start, mode, accepts, subject } = self;
        Inquiry::decide(start, &subject, budget, |inquiry, original| {
            let solved =
                inquiry.solve(Lifting::new(mode, accepts), keep.steps(), |search| search.run())?;
            Self::of_search(inquiry, inquiry.finding(solved)?, original, (mode, accepts), keep)
        })
    }

    /// The verdict of a sample, or of a search with probes.
    pub(super) fn judge_by(
        self,
        sampling: Sampling,
        prepare: Prepare<'_, P, O>,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        let Self { start, mode, accepts, subject } = self;
        let objective = || Lifting::new(mode, accepts);
        let fails = |run: &SampledRun| match run.end {
            End::Constant(value) => value == constant(mode.orient(false)),
            _ => mode == Mode::Total,
        };
        Inquiry::decide(start, &subject, budget, |inquiry, original| {
            let mut sampler = Sampler::new(inquiry.start.clone(), objective(), &fails, budget);
            let (runs, search) = ((sampling, &mut sampler), (objective(), keep.steps()));
            let found = inquiry.search_or_sample(runs, search, |search, is_over| {
                prepare(&mut search.explorer);
                search.run_until(is_over)
            });
            let (run, origin) = match found? {
                Found::Search(solved) => {
                    return Self::of_search(inquiry, solved, original, (mode, accepts), keep);
                }
                Found::Nothing(verdict) => return Ok(verdict),
                Found::Run(run, origin) => (run, origin),
            };
            let (claim, mut verdict) = (mode.claim(false), inquiry.verdict(Some(false)));
            let (proof, mut evidence) = (certificate_of(&run, claim), EvidenceBuilder::default());
            let accepts = |value: &_| accepts(value).unwrap_or(true);
            if proof.replay(original.clone(), &accepts, &mut |event| evidence.add(event)).is_err() {
                verdict = withdraw::not_deterministic(&verdict);
            } else if sampler.is_real(&run, original) {
                verdict.evidence = evidence.finish(Conclusion::Claim(claim));
                verdict.certificate = keep.certificate.then(|| Box::new(proof));
            } else {
                verdict =
                    withdraw::at_unreal_run(&verdict, matches!(run.end, End::Loop(_)), evidence);
            }
            Ok(verdict.with_note(origin))
        })
    }

    /// The verdict of a search that has found the start's `value` in the least solution.
    fn of_search(
        inquiry: &Inquiry<'_, '_, P, O>,
        (mut search, value): Solved<'_, '_, P, O, Lifting<'_, P::Output>, bool>,
        original: (P, O),
        (mode, accepts): (Mode, Accepts<'_, P::Output>),
        keep: Keep,
    ) -> Result<Verdict, Verdict> {
        let claim = mode.claim(mode.orient(value));
        let mut verdict = inquiry.verdict(Some(claim.holds()));
        let mut reliance = search.explorer.objective.reliance.clone();
        search.shorten(value, !claim.holds());
        let Search { explorer, graph, .. } = search;
        let (outline, _) = extract(&graph, claim, keep.evidence);

        // The first real run is long enough to go round a counterexample's loop three times.
        let first_run = if claim.holds() { 0 } else { 3 * outline.lemmas.len() };
        let chooser = Some(if value { Gate::Or } else { Gate::And });
        let (runs, mut replayed) =
            ((original, Strategy { chooser, first_run }), Reliance::default());
        // A result that the predicate can no longer judge counts against the claim.
        let accepts = |value: &_| accepts(value).unwrap_or(!claim.holds());
        let coverage = inquiry.confirm(
            &mut verdict,
            (explorer, &graph),
            runs,
            &outline,
            |start, listener| {
                outline.replay(start, &accepts, &mut |event| {
                    note_reliance(&mut replayed, &event);
                    listener(event);
                })
            },
        )?;

        let is_choosing = outline.inferences.iter().any(|step| matches!(step, Inference::Pick(_)));
        // The search may have met rules that the proof does not use. Only a whole replay can tell.
        if let Coverage::Whole = coverage {
            let is_used =
                |rule: &&_| replayed.true_rules.iter().any(|used| std::ptr::eq(*used, *rule));
            reliance.true_rules.retain(is_used);
            let choice = reliance.choice.filter(|_| is_choosing);
            reliance = Reliance { true_rules: reliance.true_rules, choice, ..replayed };
        }
        let is_path = verdict.evidence.as_ref().is_some_and(|evidence| evidence.is_path());
        verdict.is_evidence_telling = !claim.holds() || is_choosing || is_path;
        verdict.certificate =
            keep.certificate.then(|| Box::new(extract(&graph, claim, usize::MAX).0));
        Ok(describe_reliance(&reliance, claim).into_iter().fold(verdict, Verdict::with_note))
    }
}

/// Writes `run` as a certificate, with a lemma for each step that cites the lemma of the next.
fn certificate_of(run: &SampledRun, claim: Claim) -> Certificate {
    let mut certificate =
        Certificate { claim, lemmas: Vec::new(), inferences: Vec::new(), properties: None };
    for step in 0..run.steps.len() {
        certificate
            .inferences
            .extend(run.picks_of(step).iter().map(|&index| Inference::Pick(index)));
        certificate.inferences.push(match run.end {
            _ if step + 1 < run.steps.len() => Inference::Cite(step as u32 + 1),
            End::Loop(start) => Inference::Cite(start as u32),
            _ => Inference::End,
        });
        let rank = (run.steps.len() - step) as u32;
        certificate.lemmas.push(Lemma { inferences_end: certificate.inferences.len(), rank });
    }
    certificate
}

fn note_reliance<P: Program, O: Observation>(
    reliance: &mut Reliance,
    event: &TraceEvent<'_, P, O>,
) {
    match *event {
        TraceEvent::Constant(true, Some(rule)) => rule.add_to(&mut reliance.true_rules),
        TraceEvent::Returns { may_return, .. } => {
            reliance.has_returned = true;
            reliance.has_asked_predicate |= may_return;
        }
        _ => {}
    }
}

/// A line for each thing that makes a proof say less than it seems to.
fn describe_reliance(reliance: &Reliance, claim: Claim) -> Vec<String> {
    let mut lines = Vec::new();
    if !claim.holds() {
        return lines;
    }
    for rule in &reliance.true_rules {
        let (text, location) = (rule.text, Location::of_rule(rule));
        lines.push(format!(
            "The rule `{text}` ended runs as `true`, with no answer, at {location}."
        ));
    }
    match (reliance.has_returned, reliance.has_asked_predicate) {
        (false, _) => lines.push("No run returned, so the predicate was never asked.".to_owned()),
        (_, false) => lines.push(
            "The predicate was never asked: the leaf rule was false at every return.".to_owned(),
        ),
        _ => {}
    }
    lines.extend(reliance.choice.map(|rule| {
        let place =
            rule.map_or("the schedule".to_owned(), |rule| format!("the rule `{}`", rule.text));
        format!("The proof chose at a `|` in {place}, so it speaks of some runs and not of all.")
    }));
    lines
}
