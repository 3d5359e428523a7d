//! [Repeats](crate::program::repeats) the runs of a future that return, and compares their
//! results. Only a check can do that, since a result need have no trait but `Debug`.

use std::fmt::Debug;

use super::{Explorer, path_along};
use crate::certificate::{Culprit, Path, TraceEvent};
use crate::graph::equations::{Graph, Id, Role};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::gauge::Need;
use crate::program::repeats::{ALLOWANCE, Plan, not_deterministic};
use crate::transition::Objective;
use crate::unwind::inconclusive;
use crate::wording::{
    RESULT_TEXT, SHORT_TEXT, describe, normalize, shorten, shorten_around_change,
};

impl<P, O, Q> Explorer<'_, '_, P, O, Q>
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    /// Unwinds as inconclusive if one run gives two results.
    pub(crate) fn compare_results(&self, graph: &Graph) {
        // Depths are estimated from a few runs, since finding them all could take quadratic time.
        let some = self.returns.iter().step_by(self.returns.len().div_ceil(64).max(1));
        let depths = Vec::from_iter(some.map(|edge| graph.edges_to(edge.vertex).len() + 1));
        let steps = depths.iter().sum::<usize>() * self.returns.len() / depths.len().max(1);
        let plan = Plan::new(steps, ALLOWANCE);
        for &edge in self.returns.iter().step_by(plan.stride) {
            if !self.budget.may_replay(Need::Sample) {
                return;
            }
            let mut edges = graph.edges_to(edge.vertex);
            edges.push(edge);
            // The step that gives a future's output replays its whole run.
            let last = edges.iter().rposition(|edge| graph.role(edge.vertex) == Role::State);
            let first = last.filter(|_| !self.has_inner_output).unwrap_or(0);
            let (vertex, path) = (edges[first].vertex, path_along(graph, &edges[first..]));
            let allowed = (0..plan.repeats).take_while(|_| self.budget.may_replay(Need::Sample));
            let mut results = allowed.filter_map(|_| self.result_of(vertex, &path));
            let Some(first) = results.next() else { continue };
            if let Some(other) = results.find(|other| !is_same_result(&first, other)) {
                let other = shorten_around_change(&first, &other, SHORT_TEXT);
                let first = shorten(&first, SHORT_TEXT);
                let difference =
                    format!("A replay returned {other}, where the same run had returned {first}.");
                inconclusive(not_deterministic(&difference, self.budget.are_futures_blocking()));
            }
        }
    }

    fn result_of(&self, vertex: Id, path: &Path) -> Option<String> {
        let (program, token, _) = self.state(vertex)?;
        let start = (program.clone(), token.clone());
        let show = |value: &P::Output| describe(value, RESULT_TEXT);
        let (schedule, mut result) = (self.objective.schedule(), None);
        if path.steps == 0 {
            return path.result_from(start, schedule).as_ref().map(show);
        }
        path.retrace(start, schedule, Culprit::Predicate, &mut |event| {
            if let TraceEvent::Returns { value, .. } = event {
                result = Some(show(value));
            }
        });
        result
    }
}

fn is_same_result(left: &str, right: &str) -> bool {
    left == right || normalize(left) == normalize(right)
}
