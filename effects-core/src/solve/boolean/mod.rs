//! Finds the start's value in the least solution of a search's Boolean equations, and a proof of it.
//!
//! `partial` holds exactly when `total` of the dual rules and the opposite predicate fails, so it
//! is the same search with every value flipped. The search goes breadth first, solves what it has
//! seen each time that has grown by some factor, and stops once the start is decided either way.

mod extract;
mod fixed_point;
mod lifting;
mod shorten;

pub(crate) use extract::extract;
pub(crate) use fixed_point::solve_under;
pub(crate) use lifting::{Accepts, Lifting, Mode, Reliance};

use crate::explore::{Explore, Explorer, Halt};
use crate::graph::equations::{Edge, Graph, Id};
use crate::graph::frontier::Frontier;
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::transition::Objective;
use crate::unwind::catch;

/// An explorer and the graph that it fills.
pub(crate) struct Search<'b, 'a, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    pub(crate) explorer: Explorer<'b, 'a, P, O, Q>,
    pub(crate) graph: Graph,
    budget: &'b Budget<'a>,
}

impl<'b, 'a, P, O, Q> Search<'b, 'a, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    /// The search keeps what it needs to write down the first `inferences_to_keep` inferences of a proof that
    /// branches.
    pub(crate) fn new(
        start: (P, O),
        objective: Q,
        budget: &'b Budget<'a>,
        inferences_to_keep: usize,
    ) -> Self {
        let graph = Graph::new(inferences_to_keep.saturating_mul(4));
        Self { explorer: Explorer::new(start, objective, budget), graph, budget }
    }

    /// The start's value in the least solution, if that can be told within the budget.
    pub(crate) fn run(&mut self) -> Option<bool> {
        self.run_until(&mut || false)
    }

    /// As [`run`](Self::run), but it gives up as soon as `is_over` is true.
    pub(crate) fn run_until(&mut self, is_over: &mut dyn FnMut() -> bool) -> Option<bool> {
        drive(&mut self.graph, &mut self.explorer, self.budget, is_over)
    }

    /// How many operations lead to the state that was found last.
    pub(crate) fn depth(&self) -> usize {
        let last = self.graph.len() as Id - 1;
        let ancestors = self.graph.edges_to(last).into_iter().map(|edge| edge.vertex);
        ancestors.chain([last]).filter(|&id| self.graph.asks(id)).count()
    }

    /// Sets the graph's choices so that the evidence for the start's `value` is short, and returns
    /// the edges of that evidence if it is one finite run. For a counterexample it explores further.
    pub(crate) fn shorten(&mut self, value: bool, is_counterexample: bool) -> Option<Vec<Edge>> {
        /// The work that looking for a shorter counterexample may take beyond that of the search.
        const EXTRA_WORK: usize = 200_000;

        let Self { explorer, graph, budget } = self;
        let Some(mut path) = shorten::explored_path(graph, value) else {
            if !value {
                shorten::steer_into_loop(graph);
            }
            return None;
        };
        if is_counterexample {
            let max_work = graph.work().saturating_mul(4).saturating_add(EXTRA_WORK);
            let mut fresh = graph.has_forgotten().then(|| Graph::new(usize::MAX));
            if fresh.is_some() {
                budget.forget_states();
                explorer.restart();
            }
            let target = fresh.as_mut().unwrap_or(graph);
            target.forget_no_more();
            // The verdict is already decided, so a panic in the search for a shorter path is
            // ignored.
            match catch(|| shorten::shorter_path(target, explorer, budget, value, &path, max_work))
            {
                Ok(Some(shorter)) => {
                    path = shorter;
                    if let Some(fresh) = fresh {
                        *graph = fresh;
                    }
                }
                // The explorer's states are numbered for the fresh graph, which is of no use now.
                _ if fresh.is_some() => explorer.restart(),
                _ => {}
            }
        }
        Some(path.steer(graph))
    }
}

fn drive(
    graph: &mut Graph,
    explorer: &mut dyn Explore,
    budget: &Budget<'_>,
    is_over: &mut dyn FnMut() -> bool,
) -> Option<bool> {
    let mut frontier = Frontier::start();
    let mut due = 16;
    loop {
        match explorer.expand_until(graph, &mut frontier, due, is_over) {
            Halt::Decided(value) => return Some(value),
            Halt::Over => return None,
            Halt::Due => {}
        }
        if let Some(value) = fixed_point::solve(graph) {
            return Some(value);
        }
        if budget.is_exhausted() {
            return None;
        }
        frontier = Frontier::relevant(graph);
        if frontier.is_empty(graph) {
            return None;
        }
        if graph.work() < due {
            // A vertex that was set aside matters again. Waking them one by one, with a solution
            // between, could take quadratic time.
            frontier = Frontier::whole(graph);
        } else {
            // The graph is solved often while it is small, which keeps evidence short, and seldom
            // once it is large, which keeps the search fast.
            due = graph.work().saturating_mul(if graph.work() < 1 << 16 { 2 } else { 4 });
        }
    }
}
