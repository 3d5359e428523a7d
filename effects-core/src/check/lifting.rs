//! Runs the search for `total` or `partial`, checks what it finds, and words that as a verdict.

use std::fmt::Debug;

use super::{sampled, withdraw};
use crate::certificate::{Claim, Coverage, Move, TraceEvent, schedule_of};
use crate::explore::{End, Probes, SampledRun, Sampler, Sampling, Strategy, Threads, sample};
use crate::graph::equations::{Gate, constant};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, EvidenceBuilder, Location};
use crate::report::verdict::Verdict;
use crate::solve::boolean::{Lifting, Mode, Reliance, Search, extract};
use crate::unwind::catch;
use crate::wording::{SHORT_TEXT, describe};

/// What a verdict keeps of its proof.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keep {
    pub(crate) certificate: bool,
    /// How many moves of evidence that branches.
    pub(crate) evidence: usize,
}

impl Keep {
    /// How many moves of a proof the search must be able to write down.
    pub(super) fn moves(self) -> usize {
        if self.certificate { usize::MAX } else { self.evidence }
    }
}

impl Default for Keep {
    fn default() -> Self {
        Self { certificate: false, evidence: 10_000 }
    }
}

/// One lifting, of one program.
pub(crate) struct LiftingQuery<P, O, Accepts> {
    pub(crate) start: (P, O),
    pub(crate) mode: Mode,
    /// The predicate, with `None` for a value that it cannot judge.
    pub(crate) accepts: Accepts,
    /// The words for it in a verdict's headline.
    pub(crate) subject: String,
}

impl<P, O, Accepts> LiftingQuery<P, O, Accepts>
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
    Accepts: Fn(&P::Output) -> Option<bool>,
{
    /// The verdict of a plain search, with no probes.
    pub(crate) fn judge(self, keep: Keep, budget: &Budget<'_>) -> Verdict {
        self.judge_by(None, None, keep, budget)
    }

    pub(super) fn judge_by(
        self,
        sampling: Option<Sampling>,
        threads: Option<Threads<(P, O, ())>>,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        let subject = self.subject.clone();
        // Copying the start and freeing the states run the user's code too, but have no path.
        catch(|| self.decide(sampling, threads, keep, budget))
            .unwrap_or_else(|payload| Verdict::of_panic(&payload, subject, budget))
            .after_repeats(budget)
    }

    fn decide(
        self,
        sampling: Option<Sampling>,
        threads: Option<Threads<(P, O, ())>>,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        let Self { start: original, mode, accepts, subject } = self;
        let (start, objective) = (original.clone(), || Lifting::new(mode, &accepts));
        let fails = |run: &SampledRun| match run.end {
            End::Constant(value) => value == constant(mode.orient(false)),
            _ => mode == Mode::Total,
        };
        let mut sampler = Sampler::new(start.clone(), objective(), &fails, budget);
        let Sampling { runs, seed } = sampling.unwrap_or_default();
        let run = if let Some(runs) = runs {
            let mut sample = sample(&mut sampler, runs, seed, budget);
            let Some(run) = sample.found.take() else {
                return sampled::of_clean_sample(&sample, seed, subject, budget);
            };
            run
        } else {
            let mut search = Search::new(start.clone(), objective(), budget, keep.moves());
            search.explorer.threads = threads;
            let mut probes = Probes::new(&mut sampler, seed);
            match (
                search.run_until(&mut || sampling.is_some() && probes.poll(budget)),
                probes.found,
            ) {
                (_, Some(run)) => run,
                (Ok(None), _) => return withdraw::at_limit(&search, start, subject, budget),
                (Err(payload), _) => {
                    return withdraw::at_panic(search, start, &payload, subject, budget);
                }
                (Ok(Some(value)), _) => {
                    let query = LiftingQuery { start: original, mode, accepts: &accepts, subject };
                    return query.confirm(search, value, keep, budget);
                }
            }
        };
        let verdict = sampled::of_panic(&run, &start, schedule_of::<O>(), &subject, budget);
        let verdict = verdict.unwrap_or_else(|| {
            let (claim, verdict) = (mode.claim(false), Verdict::of(Some(false), subject, budget));
            let accepts = |value: &_| accepts(value).unwrap_or(true);
            sampled::of_counterexample(
                &run,
                (&mut sampler, original),
                (claim, &accepts),
                verdict,
                keep,
            )
        });
        verdict.with_note(sampled::origin(Sampling { runs, seed }))
    }

    /// The verdict on a search that has given the start `value`, once that has had its second look.
    fn confirm(
        self,
        mut search: Search<'_, '_, P, O, Lifting<Accepts>>,
        value: bool,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        let Self { start: original, mode, accepts, subject } = self;
        let (start, schedule) = (original.clone(), schedule_of::<O>());
        search.explorer.compare_results(&search.graph);
        let claim = mode.claim(mode.orient(value));
        let mut verdict = Verdict::of(Some(claim.holds()), subject.clone(), budget);
        let mut reliance = search.explorer.objective.reliance.clone();
        search.shorten(value, !claim.holds());
        let (outline, _) = extract(&search.graph, claim, keep.evidence);

        // A counterexample that is a loop is taken round more than once.
        let first_run = if claim.holds() { 0 } else { 3 * outline.lemmas.len() };
        let strategy =
            Strategy { chooser: Some(if value { Gate::Or } else { Gate::And }), first_run };
        let show = |value: &P::Output| describe(value, SHORT_TEXT);
        let Search { mut explorer, graph, .. } = search;
        let real_runs = explorer.confirm(&graph, strategy, Some(original), &show);
        drop(explorer);

        let (mut evidence, mut replayed) = (EvidenceBuilder::default(), Reliance::default());
        let coverage = catch(|| {
            // A value that can no longer be judged supports neither claim.
            let accepts = |value: &_| accepts(value).unwrap_or(!claim.holds());
            outline.replay(start.clone(), &accepts, &mut |event| {
                note_reliance(&mut replayed, &event);
                evidence.add(event);
            })
        });
        match (coverage, real_runs) {
            (Err(payload), _) => return withdraw::at_late_panic(&payload, subject, budget),
            (Ok(Err(_)), _) => return withdraw::not_deterministic(&verdict),
            (_, Err(divergence)) => {
                return withdraw::at_divergence(&verdict, divergence, start, schedule);
            }
            (Ok(Ok(Coverage::Part(_))), _) => {}
            // The search may have met more than the proof needs.
            (Ok(Ok(Coverage::Whole)), _) => {
                let is_used =
                    |rule: &&_| replayed.true_rules.iter().any(|used| std::ptr::eq(*used, *rule));
                reliance.true_rules.retain(is_used);
                let has_pick = outline.moves.iter().any(|step| matches!(step, Move::Pick(_)));
                let choice = reliance.choice.filter(|_| has_pick);
                reliance = Reliance { true_rules: reliance.true_rules, choice, ..replayed };
            }
        }
        let is_choosing = outline.moves.iter().any(|step| matches!(step, Move::Pick(_)));
        verdict.evidence = evidence.finish(Conclusion::Claim(claim));
        let is_path = verdict.evidence.as_ref().is_some_and(|evidence| evidence.is_path());
        verdict.is_evidence_telling = !claim.holds() || is_choosing || is_path;
        verdict.certificate =
            keep.certificate.then(|| Box::new(extract(&graph, claim, usize::MAX).0));
        describe_reliance(&reliance, claim).into_iter().fold(verdict, Verdict::with_note)
    }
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
