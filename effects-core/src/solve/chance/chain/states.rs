//! A model with no choices as a Markov chain, and what that chain's graph alone tells.

use dashu_ratio::RBig;

use crate::graph::components::Components;
use crate::graph::equations::{self, FALSE, Gate, Id, OPEN, TRUE};
use crate::solve::chance::model::{Label, Model, RESULTS};
use crate::solve::chance::partition::Partition;

pub(super) const REJECTED: Id = FALSE;
pub(super) const ACCEPTED: Id = TRUE;
/// Stands for every state that a limit kept the exploration from.
pub(super) const UNEXPLORED: Id = OPEN;
pub(super) const DIVERGED: Id = 3;
/// How many ends there are. They are the first states, and a run that reaches one stays there.
pub(super) const ENDS: usize = 4;
/// The program before its first step.
const START: Id = ENDS as Id;

fn is_end(id: Id) -> bool {
    id < START
}

/// A chance for each end.
pub(super) type Distribution = [RBig; ENDS];

#[derive(Clone, Copy)]
pub(super) struct State {
    /// The successors. If they differ, each has a chance above zero.
    pub(super) next: [Id; 2],
    /// An index into [`Chain::coins`].
    pub(super) coin: Label,
}

impl State {
    fn certain(next: Id) -> Self {
        Self { next: [next; 2], coin: 0 }
    }

    fn sole_successor(self) -> Option<Id> {
        (self.next[0] == self.next[1]).then_some(self.next[0])
    }
}

pub(super) struct Chain {
    pub(super) start: Id,
    pub(super) states: Vec<State>,
    /// The chances of the two successors, for each different coin.
    pub(super) coins: Vec<[RBig; 2]>,
}

impl Chain {
    pub(super) fn of(model: &Model) -> Self {
        let state_of = |vertex: Id| match RESULTS.iter().position(|&result| result == vertex) {
            Some(value) => value as Id,
            None if vertex < equations::START => vertex,
            None => vertex - equations::START + START,
        };
        let state = |vertex: Id| {
            let mut edges = model.edges(vertex);
            match (edges.next(), edges.next(), model.graph.gate(vertex)) {
                (Some((yes, coin)), Some((no, _)), Some(Gate::Chance)) => {
                    State { next: [yes, no].map(state_of), coin }
                }
                // A limit cuts a chance short only at an operand that is open.
                (only, ..) => State::certain(only.map_or(UNEXPLORED, |(next, _)| state_of(next))),
            }
        };
        let states = (0..START).map(State::certain).chain(model.graph.ids().map(state)).collect();
        Self { start: START, states, coins: model.labels.chances() }
    }

    pub(super) fn next(&self, id: Id) -> [Id; 2] {
        self.states[id as usize].next
    }

    /// The successors of `id`, each with its chance.
    pub(super) fn edges(&self, id: Id) -> impl Iterator<Item = (Id, &RBig)> {
        let State { next, coin } = self.states[id as usize];
        next.into_iter().zip(&self.coins[coin as usize])
    }

    /// Leads every edge past the states that have one successor, such as silent steps.
    pub(super) fn skip_certain_steps(&mut self) {
        let mut path = Vec::new();
        for first in START..self.states.len() as Id {
            let mut id = first;
            while !is_end(id)
                && let Some(next) = self.states[id as usize].sole_successor()
            {
                // A path that meets itself is a loop with no way out, and reads this end.
                self.states[id as usize] = State::certain(DIVERGED);
                path.push(id);
                id = next;
            }
            for passed in path.drain(..) {
                self.states[passed as usize] = State::certain(id);
            }
        }
        let landings: Vec<Id> = (0..)
            .zip(&self.states)
            .map(|(id, state)| state.sole_successor().unwrap_or(id))
            .collect();
        self.redirect(|id| landings[id as usize]);
    }

    /// The strongly connected components from which more than one end can be reached, each before
    /// those that lead to it. Some edge leads out of each, so a run leaves it with chance one.
    ///
    /// An edge into a state that can reach one end only is redirected to that end. A state that
    /// can reach no end diverges.
    pub(super) fn decompose(&mut self) -> Partition {
        // By state, a bit for each end that the state can reach.
        let mut ends = Vec::from_iter((0..START).map(|end| 1_u8 << end));
        ends.resize(self.states.len(), 0);
        let mut partition = Partition::new();
        let successor = |id: Id, cursor: &mut u32| {
            *cursor += 1;
            self.next(id).get(*cursor as usize - 1).copied()
        };
        let states = START..self.states.len() as Id;
        Components::new(self.states.len()).search(states, successor, |members| {
            let successors = members.iter().flat_map(|&member| self.next(member));
            let reached = match successors.fold(0, |reached, next| reached | ends[next as usize]) {
                0 => 1 << DIVERGED,
                reached => reached,
            };
            members.iter().for_each(|&member| ends[member as usize] = reached);
            if !reached.is_power_of_two() {
                partition.push(members);
            }
        });
        self.redirect(|id| match ends[id as usize] {
            reached if reached.is_power_of_two() => reached.trailing_zeros(),
            _ => id,
        });
        partition
    }

    /// Replaces the target of every edge, and the start.
    fn redirect(&mut self, target: impl Fn(Id) -> Id) {
        self.start = target(self.start);
        for state in &mut self.states {
            state.next = state.next.map(&target);
        }
    }
}
