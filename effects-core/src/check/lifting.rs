//! Runs the search for `total` or `partial`, checks what it finds, and words that as a verdict.

use std::fmt::Debug;

use super::{sampled, withdraw};
use crate::certificate::{Claim, Coverage, Inference, TraceEvent, schedule_of};
use crate::explore::{End, Explorer, Probes, SampledRun, Sampler, Sampling, Strategy, sample};
use crate::graph::equations::{Gate, constant};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, EvidenceBuilder, Location};
use crate::report::verdict::Verdict;
use crate::solve::boolean::{Accepts, Lifting, Mode, Reliance, Search, extract};
use crate::unwind::{Payload, catch};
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

/// Runs a whole check. Copying the start and freeing the states run the user's code, and have no path.
fn guarded(subject: String, budget: &Budget<'_>, check: impl FnOnce() -> Verdict) -> Verdict {
    catch(check)
        .unwrap_or_else(|payload| Verdict::of_panic(&payload, subject, budget))
        .after_repeats(budget)
}

impl<'f, P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>
    LiftingQuery<'f, P, O>
{
    /// The verdict of a plain search, with no probes.
    pub(crate) fn judge(self, keep: Keep, budget: &Budget<'_>) -> Verdict {
        guarded(self.subject.clone(), budget, || {
            let mut search = self.search(keep, budget);
            let outcome = search.run();
            self.of_search(search, outcome, keep, budget)
        })
    }

    pub(super) fn judge_by(
        self,
        sampling: Sampling,
        prepare: Prepare<'_, P, O>,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        guarded(self.subject.clone(), budget, || self.decide(sampling, prepare, keep, budget))
    }

    fn decide(
        self,
        sampling: Sampling,
        prepare: Prepare<'_, P, O>,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        let Self { mode, accepts, .. } = self;
        let fails = |run: &SampledRun| match run.end {
            End::Constant(value) => value == constant(mode.orient(false)),
            _ => mode == Mode::Total,
        };
        let mut sampler =
            Sampler::new(self.start.clone(), Lifting::new(mode, accepts), &fails, budget);
        let run = if let Some(runs) = sampling.runs {
            let mut sample = sample(&mut sampler, runs, sampling.seed, budget);
            let Some(run) = sample.found.take() else {
                return sampled::of_clean_sample(&sample, sampling.seed, self.subject, budget);
            };
            run
        } else {
            let mut search = self.search(keep, budget);
            prepare(&mut search.explorer);
            let mut probes = Probes::new(&mut sampler, sampling.seed);
            let outcome = search.run_until(&mut || probes.poll(budget));
            let Some(run) = probes.found else {
                return self.of_search(search, outcome, keep, budget);
            };
            run
        };
        let Self { start, subject, .. } = self;
        let verdict = sampled::of_panic(&run, &start, schedule_of::<O>(), &subject, budget);
        let verdict = verdict.unwrap_or_else(|| {
            let (claim, verdict) = (mode.claim(false), Verdict::of(Some(false), subject, budget));
            let accepts = |value: &_| accepts(value).unwrap_or(true);
            sampled::of_counterexample(&run, (&mut sampler, start), claim, &accepts, verdict, keep)
        });
        verdict.with_note(sampled::origin(sampling))
    }

    fn search<'b, 'a>(
        &self,
        keep: Keep,
        budget: &'b Budget<'a>,
    ) -> Search<'b, 'a, P, O, Lifting<'f, P::Output>> {
        Search::new(self.start.clone(), Lifting::new(self.mode, self.accepts), budget, keep.moves())
    }

    fn of_search(
        self,
        search: Search<'_, '_, P, O, Lifting<'_, P::Output>>,
        outcome: Result<Option<bool>, Payload>,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        match outcome {
            Ok(Some(value)) => self.confirm(search, value, keep, budget),
            Ok(None) => withdraw::at_limit(&search, self.start, self.subject, budget),
            Err(payload) => withdraw::at_panic(search, self.start, &payload, self.subject, budget),
        }
    }

    /// The verdict on a search that has given the start `value`, once that has had its second look.
    fn confirm(
        self,
        mut search: Search<'_, '_, P, O, Lifting<'_, P::Output>>,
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

        let (mut evidence, mut replayed) =
            (EvidenceBuilder::for_outline(&outline), Reliance::default());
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
                let has_pick = outline.moves.iter().any(|step| matches!(step, Inference::Pick(_)));
                let choice = reliance.choice.filter(|_| has_pick);
                reliance = Reliance { true_rules: reliance.true_rules, choice, ..replayed };
            }
        }
        let is_choosing = outline.moves.iter().any(|step| matches!(step, Inference::Pick(_)));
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
