//! Decides named properties by a sample, or by a search with probes and reductions beside it.

use std::fmt::Debug;

use super::judge::Judge;
use super::reduced::Reduction;
use crate::certificate::Specification;
use crate::check::growth::Question;
use crate::check::inquiry::Found;
use crate::check::withdraw;
use crate::explore::{Explorer, SampledRun, Sampler, Sampling};
use crate::observation::Observation;
use crate::program::Program;
use crate::report::verdict::Verdict;
use crate::solve::fair::{self, Finding, Safety};

/// A number of threads, and the function that gives them to an explorer.
pub(in crate::check) type Threads<'a, P, O> =
    (usize, fn(&mut Explorer<'_, '_, P, O, Safety<'_, 'a, O, <P as Program>::Output>>, usize));

impl<'a, P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>
    Judge<'_, 'a, '_, P, O>
{
    pub(super) fn verdict(
        &self,
        original: (P, O),
        (sampling, reduces): (Sampling, Option<bool>),
        threads: Option<Threads<'a, P, O>>,
    ) -> Result<Verdict, Verdict> {
        let Self { inquiry, specification, keep, .. } = *self;
        let budget = inquiry.budget;
        if specification.admit(0, &original.1, false).is_none() {
            return Err(
                self.unknown("A `within` is false at the start, so it leaves out every run.")
            );
        }
        let mut reduction = Reduction::new(self, original, reduces);
        if sampling.runs.is_none() && reduction.has_decided() {
            return reduction.verdict();
        }
        let fails = |run: &SampledRun| self.is_counterexample(run);
        let mut sampler =
            Sampler::new(inquiry.start.clone(), self.of_single_runs(), &fails, budget);
        // The solver for liveness needs every edge of the graph.
        let steps = if specification.liveness.is_empty() { keep.steps() } else { usize::MAX };
        let (runs, search) = ((sampling, &mut sampler), (Safety::new(specification), steps));
        let found = inquiry.search_or_sample(runs, search, |search, is_over| {
            if let Some((count, use_threads)) = threads {
                use_threads(&mut search.explorer, count);
            }
            let is_over = &mut || is_over() || reduction.has_decided();
            // Even a search that a limit stops has a finding, since it may have met a vacuous rule.
            Some(fair::solve(search, specification.fairness, budget, is_over))
        });
        if reduction.is_decided() {
            drop(found);
            return reduction.verdict();
        }
        let (found, (original, hindrance)) = (found?, reduction.give_up());
        let (mut search, finding) = match found {
            Found::Search(solved) => solved,
            Found::Nothing(clean) => return Err(self.vacuity(&sampler.objective).unwrap_or(clean)),
            Found::Run(run, origin) => {
                let (Ok(verdict) | Err(verdict)) = match self.counterexample_in(&run, &|| true) {
                    Some(run) => self.of_one_run(run, original, budget.states()),
                    None => Err(self.unknown(withdraw::NOT_DETERMINISTIC)),
                };
                return Ok(verdict.with_note(origin));
            }
        };
        let states = inquiry.budget.states();
        let run = match (finding, self.vacuity(&search.explorer.objective)) {
            (Finding::NotLive(run), _) => run,
            (Finding::Unsafe, _) => {
                search.explorer.objective.transitions = None;
                let edges = search.shorten(true, true).expect("one run makes the start true");
                fair::counterexample(&search.graph, &edges)
            }
            (_, Some(unknown)) => return Err(unknown),
            (Finding::Incomplete, _) => {
                let Specification { max_faults, max_delays, .. } = *specification;
                let verdict =
                    inquiry.at_limit(&search, Question::Properties { max_faults, max_delays });
                return Err(hindrance.into_iter().fold(verdict, Verdict::with_note));
            }
            (Finding::Complete(proof), _) => return self.of_every_run(search, &proof, original),
        };
        drop(search);
        self.of_one_run(run, original, states)
    }
}
