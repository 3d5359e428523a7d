//! Tries a reduced search beside the full one, and has what it proposes confirmed.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::time::Duration;

use super::hindrance;
use super::judge::Judge;
use crate::certificate::product::{Interpreter, Values};
use crate::certificate::reduced::{Demands, ReducedProof};
use crate::certificate::{Certificate, Counterexample, Culprit, PropertyProof, Specification};
use crate::check::withdraw;
use crate::explore::{Divergence, SampledRun, Sampler, retake};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::gauge::Need;
use crate::program::repeats::{ALLOWANCE, Plan};
use crate::program::step::Driver;
use crate::reduce::{self, Allowance, Finding, Hindrance, Route, Searched};
use crate::report::evidence::Conclusion;
use crate::report::verdict::Verdict;
use crate::test::Junction;
use crate::unwind::catch;

const REDUCED: &str = "reduced: one order stands for all where steps use different cells, and equal \
    tasks for each other";
const ORIGIN: &str =
    "A reduced search found this. It has been shortened, but may not be the shortest.";

pub(super) struct Reduction<'j, 's, 'a, 'l, P: Program, O: Observation<Signature = P::Signature>> {
    judge: &'j Judge<'s, 'a, 'l, P, O>,
    /// It is taken only once there is a verdict.
    original: Option<(P, O)>,
    /// Whether the user has asked for reduction, so that a try may take all the time that it needs.
    is_forced: bool,
    /// How many states the full search is to have before the next try.
    due: usize,
    /// Why the last try has failed, if that is worth saying.
    hindrance: Option<String>,
    verdict: Option<Result<Verdict, Verdict>>,
}

impl<'j, 's, 'a, 'l, P, O> Reduction<'j, 's, 'a, 'l, P, O>
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
{
    /// A smaller search keeps its count of states, and its shortest counterexample.
    const FIRST_DUE: usize = 10_001;

    pub(super) fn new(
        judge: &'j Judge<'s, 'a, 'l, P, O>,
        original: (P, O),
        reduces: Option<bool>,
    ) -> Self {
        let due = reduces.map_or(Self::FIRST_DUE, |reduces| if reduces { 0 } else { usize::MAX });
        let is_forced = reduces == Some(true);
        Self { judge, original: Some(original), is_forced, due, hindrance: None, verdict: None }
    }

    /// Tries a reduced search if one is due. Returns whether there is a verdict.
    #[inline]
    pub(super) fn has_decided(&mut self) -> bool {
        if self.judge.inquiry.budget.states() >= self.due {
            self.try_once();
        }
        self.is_decided()
    }

    pub(super) fn is_decided(&self) -> bool {
        self.verdict.is_some()
    }

    pub(super) fn verdict(self) -> Result<Verdict, Verdict> {
        self.verdict.expect("it has decided")
    }

    /// The start as the user gave it, and the advice for a search that a limit stops.
    pub(super) fn give_up(self) -> ((P, O), Option<String>) {
        (self.original.expect("it has not decided"), self.hindrance)
    }

    #[inline(never)]
    fn try_once(&mut self) {
        let Judge { inquiry, specification, .. } = *self.judge;
        let (budget, is_forced) = (inquiry.budget, self.is_forced);
        self.due = usize::MAX;
        let Some(demands) = Demands::of(specification) else {
            self.hindrance = (is_forced || O::__HAS_CELLS).then(|| hindrance::BOUNDS.to_owned());
            return;
        };
        let allowance = Allowance {
            // A try that comes to nothing is to cost a few percent of what the full search has.
            patience: budget.states() as i64 / 64 + if is_forced { 2048 } else { 0 },
            // A try that leaves much out may still be endless, where the full search is about to end.
            work: if is_forced { usize::MAX } else { budget.states().saturating_mul(8) },
            time_kept: if is_forced { Duration::ZERO } else { budget.time_left() / 3 },
            bytes: budget.memory_left() / 2,
            has_cells: O::__HAS_CELLS,
        };
        let values = Values::new(inquiry.start.clone(), specification, Driver::of_search(budget));
        // This advice stands if the search proposes a verdict and that comes to nothing.
        self.hindrance = Some(hindrance::UNCONFIRMED.to_owned());
        let hindrance = match reduce::search(&values, demands, allowance, budget) {
            Finding::Hindered(hindrance) => hindrance,
            Finding::Run(route, states) => {
                drop(values);
                self.verdict = self.of_route(&route, states);
                return;
            }
            Finding::Proof(proof) => {
                let results = budget.has_futures().then(|| values.printed_results());
                drop(values);
                self.verdict = self.of_proof(proof, demands, results);
                return;
            }
        };
        self.hindrance = advice(hindrance, &values, specification);
        if !matches!(hindrance, Hindrance::Obstacle(_) | Hindrance::Limit) {
            // What can be left out may lie deeper than this try had the patience to go.
            self.due = budget.states().max(Self::FIRST_DUE).saturating_mul(10);
        }
    }

    /// The verdict on `route`, if it is a counterexample when it is taken with no reduction.
    fn of_route(&mut self, route: &Route, states: usize) -> Option<Result<Verdict, Verdict>> {
        let (judge, inquiry) = (self.judge, self.judge.inquiry);
        let (lasso, run) = self.retake(route);
        if let Some(verdict) =
            run.as_ref().and_then(|it| inquiry.of_panicked_run(it, Junction::All))
        {
            return Some(Err(verdict.with_note(ORIGIN)));
        }
        let shortened = run.and_then(|run| judge.counterexample_in(&run, &|| true));
        let run = shortened.into_iter().chain(lasso).min_by_key(|run| run.states)?;
        let verdict = judge.of_one_run(run, self.original.take()?, states);
        Some(verdict.map(|verdict| verdict.with_note(ORIGIN)))
    }

    /// The route's own loop if the kernel accepts that, and a shortened run that fails if there is one.
    fn retake(&self, route: &Route) -> (Option<Counterexample>, Option<SampledRun>) {
        /// A loop may first close on its second lap, since a program need not wait in the same form
        /// when it first comes to a point as when it comes back.
        const LAPS: usize = 3;

        let Judge { inquiry, specification, .. } = *self.judge;
        let (budget, most_steps) = (inquiry.budget, LAPS * route.most_steps);
        let laps = route.cycle.iter().cycle().take(LAPS * route.cycle.len());
        let mut waypoints = route.stem.iter().chain(laps).cloned();
        let setting = (&mut self.judge.of_single_runs(), &Driver::of_search(budget));
        let run = reduce::follow(inquiry.start.clone(), setting, most_steps, &mut |_, _| {
            waypoints.next()
        });
        let lasso = (0..LAPS - 1).filter(|_| !route.cycle.is_empty()).find_map(|lap| {
            let mark = |lap: usize| run.marks.get(route.stem.len() + lap * route.cycle.len());
            let (&(first, _), &(states, picks)) = (mark(lap)?, mark(lap + 1)?);
            let (picks, liveness) = (run.path.picks[..picks].to_vec(), route.liveness);
            let lasso = Counterexample { picks, states, liveness, loop_start: Some(first) };
            let is_accepted = || lasso.seems_to_fail(inquiry.start.clone(), specification);
            catch(is_accepted).unwrap_or(false).then_some(lasso)
        });
        let fails = |run: &SampledRun| self.judge.is_counterexample(run);
        let mut sampler =
            Sampler::new(inquiry.start.clone(), self.judge.of_single_runs(), &fails, budget);
        (lasso, retake(&mut sampler, (&run.path.picks, most_steps), budget))
    }

    /// The verdict on `proof`, if the kernel accepts it. `results` are the search's, if it has futures.
    fn of_proof(
        &mut self,
        proof: ReducedProof,
        demands: Demands,
        results: Option<BTreeSet<String>>,
    ) -> Option<Result<Verdict, Verdict>> {
        let Judge { inquiry, specification, wording, keep } = *self.judge;
        let (budget, states) = (inquiry.budget, proof.lemmas.len());
        let new_values = || Values::new(inquiry.start.clone(), specification, Driver::of_replay());
        let values = new_values();
        let (sightings, mut product) = catch(|| proof.check(&values, demands)).ok()?.ok()?;
        // A future may give another result in each run, which only repeats can show.
        if let Some(results) = results {
            let is_repeated = |_| {
                let values = new_values();
                let is_accepted = catch(|| proof.check(&values, demands).is_ok()).unwrap_or(false);
                is_accepted && values.printed_results() == results
            };
            let repeats = 1..Plan::new(states, ALLOWANCE).repeats;
            let mut repeats = repeats.take_while(|_| budget.may_replay(Need::Sample));
            (values.printed_results() == results && repeats.all(is_repeated)).then_some(())?;
        }

        let mut objective = self.judge.of_single_runs();
        let mut reached = objective.reached.clone();
        product.actions.values().iter().for_each(|action| reached.operations[action.kind] = true);
        // A rule that only says when an operation waits may be met only in the states left out.
        O::__node_rules(&mut reached.rules);
        reached.sightings = sightings;

        let (starts, steps) =
            ((self.original.take()?, &inquiry.start), (16 * states).clamp(64, 4096));
        let run = reduce::take_real_runs(
            starts,
            (
                &mut product,
                Searched { rules: &values.rules, specification, sightings: &reached.sightings },
            ),
            &mut objective,
            (steps, budget),
        );
        let verdict =
            self.judge.without_failure(&reached, states).map_err(|it| it.with_note(REDUCED));
        Some(verdict.and_then(|(claim, unreached, mut verdict)| {
            let start = inquiry.start.clone();
            let run = match run {
                Ok(run) => run,
                Err((path, difference)) => {
                    let divergence = Divergence { path, difference };
                    return Err(withdraw::at_divergence(
                        &verdict,
                        divergence,
                        start,
                        Junction::All,
                    ));
                }
            };
            let last = if run.has_returned { Culprit::Predicate } else { Culprit::Other };
            verdict.evidence =
                withdraw::retrace(&run.path, start, Junction::All, last, Conclusion::Claim(claim));
            verdict.is_evidence_telling = false;
            verdict.certificate = keep.certificate.then(|| {
                Certificate::of_properties(claim, PropertyProof::Reduced(proof, unreached))
            });
            Ok(wording
                .coverage(&reached)
                .into_iter()
                .fold(verdict.with_note(REDUCED), Verdict::with_note))
        }))
    }
}

fn advice<O: Observation, A>(
    hindrance: Hindrance,
    interpreter: &dyn Interpreter,
    Specification { always, sometimes, liveness, .. }: &Specification<'_, O, A>,
) -> Option<String> {
    let conditions = always.iter().chain(sometimes).map(|property| &*property.name);
    let names = Vec::from_iter(conditions.chain(liveness.iter().map(|property| &*property.name)));
    hindrance::advice(hindrance, interpreter, &names)
}
