//! One search for a least fixed point over states and tokens, which serves every check.
//!
//! `partial` holds exactly when `total` of the dual rules and the opposite predicate fails, so it
//! is the same search with every value flipped. The search goes breadth first, solves what it has
//! seen each time that has grown by some factor, and stops once the start is decided either way.

mod extract;
mod fixed_point;
mod shorten;

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};

pub(crate) use crate::explore::crash::Culprit;

use crate::certificate::{Certificate, Claim};
use crate::explore::{Explore, Explorer};
use crate::graph::equations::{Graph, Id};
use crate::graph::frontier::Frontier;
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Total,
    Partial,
}

impl Mode {
    /// Turns a value of the check into one of the search, or back.
    #[inline(always)]
    pub(crate) fn orient(self, value: bool) -> bool {
        value == (self == Self::Total)
    }

    pub(crate) fn claim(self, holds: bool) -> Claim {
        match (self, holds) {
            (Self::Total, true) => Claim::TotalHolds,
            (Self::Total, false) => Claim::TotalFails,
            (Self::Partial, true) => Claim::PartialHolds,
            (Self::Partial, false) => Claim::PartialFails,
        }
    }
}

/// What a panic carries.
pub(crate) type Payload = Box<dyn Any + Send>;

pub(crate) fn catch<R>(f: impl FnOnce() -> R) -> Result<R, Payload> {
    // After a panic, the search's data is only read, to report where it happened.
    panic::catch_unwind(AssertUnwindSafe(f))
}

pub(crate) struct Search<'b, 'a, P: Program, O: Observation, Accepts> {
    pub(crate) explorer: Explorer<'b, 'a, P, O, Accepts>,
    pub(crate) graph: Graph,
    mode: Mode,
    budget: &'b Budget<'a>,
}

impl<'b, 'a, P, O, Accepts> Search<'b, 'a, P, O, Accepts>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Accepts: FnMut(&P::Output) -> Option<bool>,
{
    /// `accepts` is the predicate, with `None` for a value that it cannot judge. The search keeps
    /// what it needs to write down the first `moves_to_keep` moves of a proof that branches.
    pub(crate) fn new(
        start: (P, O),
        mode: Mode,
        accepts: Accepts,
        budget: &'b Budget<'a>,
        moves_to_keep: usize,
    ) -> Self {
        let graph = Graph::new(moves_to_keep.saturating_mul(4));
        Self { explorer: Explorer::new(start, mode, accepts, budget), graph, mode, budget }
    }

    /// Whether the check holds, if that can be told within the budget.
    pub(crate) fn run(&mut self) -> Result<Option<bool>, Payload> {
        let value = catch(|| drive(&mut self.graph, &mut self.explorer, self.budget))?;
        Ok(value.map(|value| self.mode.orient(value)))
    }

    /// How many operations lead to the state that was found last.
    pub(crate) fn depth(&self) -> usize {
        let last = self.graph.len() as Id - 1;
        let ancestors =
            std::iter::successors(Some(last), |&id| Some(self.graph.origin(id)?.vertex));
        ancestors.filter(|&id| self.graph.asks(id)).count()
    }

    /// Frees the states, and keeps the proof of `claim`, which `run` has shown.
    pub(crate) fn into_proof(self, claim: Claim) -> Proof {
        /// The work that looking for a shorter counterexample may take beyond that of the search.
        const EXTRA_WORK: usize = 200_000;

        let Self { mut explorer, mut graph, budget, .. } = self;
        let value = claim.is_inductive();
        let Some(mut path) = shorten::explored_path(&mut graph, value) else {
            if !value {
                shorten::steer_into_loop(&mut graph);
            }
            return Proof { graph, claim };
        };
        if !claim.holds() {
            let max_work = graph.work().saturating_mul(4).saturating_add(EXTRA_WORK);
            let mut fresh = graph.has_forgotten().then(|| Graph::new(usize::MAX));
            if fresh.is_some() {
                budget.forget_states();
                explorer = explorer.restart();
            }
            let target = fresh.as_mut().unwrap_or(&mut graph);
            target.forget_no_more();
            // The verdict stands whatever this meets, a panic too.
            let shorter = catch(|| {
                shorten::shorter_path(target, &mut explorer, budget, value, &path, max_work)
            });
            if let Ok(Some(shorter)) = shorter {
                (path, graph) = (shorter, fresh.unwrap_or(graph));
            }
        }
        path.steer(&mut graph);
        Proof { graph, claim }
    }
}

pub(crate) struct Proof {
    graph: Graph,
    claim: Claim,
}

impl Proof {
    /// A certificate, cut off `max_moves` moves after the proof first branches.
    pub(crate) fn write(&self, max_moves: usize) -> Certificate {
        extract::extract(&self.graph, self.claim, max_moves)
    }
}

fn drive(graph: &mut Graph, explorer: &mut dyn Explore, budget: &Budget<'_>) -> Option<bool> {
    let mut frontier = Frontier::start();
    let mut due = 16;
    loop {
        while graph.work() < due && !frontier.is_empty(graph) && !budget.is_exhausted() {
            if let Some(value) = explorer.expand(graph, &mut frontier) {
                return Some(value);
            }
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
            // Early solutions keep evidence short; few late ones keep a large search fast.
            due = graph.work().saturating_mul(if graph.work() < 1 << 16 { 2 } else { 4 });
        }
    }
}
