//! Finds a way through the graph of a reduced search that breaks a liveness property.

use std::collections::BTreeSet;

use super::graph::{Hop, Lasso};
use super::system::System;
use crate::certificate::Fairness;
use crate::certificate::product::{Move, Next, shift, shifted};
use crate::graph::paths::shortest;
use crate::program::place::Place;

fn hop(from: u32, step: &Move<u32>) -> Hop {
    Hop::Move { from, choice: step.choice.clone() }
}

/// A way that comes, with the property pending and a bad token, to a return, a deadlock or a state
/// that `is_entry`. It gives that state too.
pub(super) fn stem(
    system: &System<'_, '_>,
    is_entry: &dyn Fn(u32) -> bool,
) -> Option<(Vec<Hop>, u32)> {
    let hops = |(from, was_pending): (u32, bool)| {
        let follow = |step: &Move<u32>| {
            let (next, standing, is_end) = match step.next {
                Next::Return(token) => (from, system.at_return[&token], true),
                Next::State(next) => {
                    let is_end = system.is_deadlocked[next as usize] || is_entry(next);
                    (next, system.standings[next as usize], is_end)
                }
            };
            let is_pending = standing.leaves_pending(was_pending);
            let is_goal = is_end && is_pending && standing.is_bad;
            let goes_on = matches!(step.next, Next::State(_));
            (is_goal || goes_on).then(|| (hop(from, step), (next, is_pending), is_goal))
        };
        Vec::from_iter(system.graph.node(from).moves.iter().filter_map(follow))
    };
    let (way, (last, _)) = shortest((0, system.standings[0].leaves_pending(false)), hops)?;
    Some((way, last))
}

/// A stem and a fair loop in `component`, which must have one, and whose states ascend.
pub(super) fn through(system: &mut System<'_, '_>, component: &[u32]) -> Lasso {
    let is_inside = |state: u32| component.binary_search(&state).is_ok();
    let (stem, entry) = stem(system, &is_inside).expect("a pending state follows a trigger");
    let members = Vec::from_iter(0..system.graph.states[entry].locals.len());
    let (owed, served, hops) = Default::default();
    let mut lap = Lap { system, is_inside: &is_inside, at: entry, members, owed, served, hops };
    let fairness = lap.system.fairness;
    if let Some((mut cycle, end)) = lap.way_to(entry, &|step, _| step.serves_all(fairness)) {
        let back = (end != entry).then(|| lap.way_to(end, &|_, next| next == entry)).flatten();
        cycle.extend(back.into_iter().flat_map(|(way, _)| way));
        return (stem, cycle);
    }
    if fairness != Fairness::None {
        lap.owed = lap.unserved();
    }
    while lap.hops.is_empty() || lap.at != entry || !lap.owed.is_empty() {
        let way = match lap.owed.first().cloned() {
            Some(debt) => lap.way_to_pay(&debt),
            None => lap.way_to(lap.at, &|_, next| next == entry).map(|(way, _)| way),
        };
        way.expect("a fair component has a way to each goal")
            .into_iter()
            .for_each(|it| lap.take(it));
    }
    (stem, lap.hops)
}

/// A task: its member, by the slot in which that began the loop, and its place in the member.
type Task = (usize, Place);

/// A loop so far.
struct Lap<'l, 'g, 'i> {
    system: &'l mut System<'g, 'i>,
    is_inside: &'l dyn Fn(u32) -> bool,
    at: u32,
    /// The member in each slot.
    members: Vec<usize>,
    owed: BTreeSet<Task>,
    /// Each member that has moved, with the transition that it has made.
    served: BTreeSet<(usize, u32)>,
    hops: Vec<Hop>,
}

impl<'g> Lap<'_, 'g, '_> {
    fn moves(&self, state: u32) -> Vec<(&'g Move<u32>, u32)> {
        let moves = self.system.graph.successors(state);
        moves.filter(|&(step, next)| !step.is_fault && (self.is_inside)(next)).collect()
    }

    fn serves(&self, transition: u32, task: &Place) -> bool {
        self.system.product.transitions[transition as usize].serves(task)
    }

    /// The way from `start` through the nearest move that `is_goal`, and the state after that.
    fn way_to(
        &self,
        start: u32,
        is_goal: &dyn Fn(&Move<u32>, u32) -> bool,
    ) -> Option<(Vec<Hop>, u32)> {
        let hops = |from| {
            let moves = self.moves(from).into_iter();
            moves.map(move |(step, next)| (hop(from, step), next, is_goal(step, next)))
        };
        shortest(start, hops)
    }

    /// A way on which the task is served or, if that is enough, comes to where it cannot move.
    fn way_to_pay(&mut self, (member, task): &Task) -> Option<Vec<Hop>> {
        let slot = self.members.iter().position(|it| it == member).expect("it has a slot");
        let start = (self.at, slot);
        let hops = |(from, slot): (u32, usize)| {
            let locals = &self.system.graph.states[from].locals;
            let twins =
                (0..locals.len()).filter(|&twin| twin != slot && locals[twin] == locals[slot]);
            let mut hops =
                Vec::from_iter(twins.map(|twin| (Hop::Swap(slot, twin), (from, twin), false)));
            for (step, next) in self.moves(from) {
                let later = shifted(slot, step.choice.slot, step.choice.landing);
                let is_paid = step.choice.slot == slot && self.serves(step.transition, task)
                    || self.system.fairness == Fairness::Weak
                        && !self.system.enabled(next).contains(&(later, task.clone()));
                hops.push((hop(from, step), (next, later), is_paid));
            }
            hops
        };
        shortest(start, hops).map(|(way, _)| way)
    }

    /// Takes a hop that ends no phase.
    fn take(&mut self, hop: Hop) {
        match &hop {
            &Hop::Swap(left, right) => self.members.swap(left, right),
            Hop::Move { choice, .. } => {
                let taken =
                    self.moves(self.at).into_iter().find(|(step, _)| step.choice == *choice);
                let (step, next) = taken.expect("a hop is a move of its state");
                self.served.insert((self.members[choice.slot], step.transition));
                shift(&mut self.members, choice.slot, choice.landing);
                self.at = next;
                self.settle();
            }
        }
        self.hops.push(hop);
    }

    /// The tasks that can move here, and that the loop has not served.
    fn unserved(&mut self) -> BTreeSet<Task> {
        let enabled = self.system.enabled(self.at).into_iter();
        let tasks = enabled.map(|(slot, task)| (self.members[slot], task));
        tasks.filter(|task| !self.is_served(task)).collect()
    }

    fn is_served(&self, (member, task): &Task) -> bool {
        self.served.range((*member, 0)..=(*member, u32::MAX)).any(|it| self.serves(it.1, task))
    }

    /// Brings the debts up to date after a move.
    fn settle(&mut self) {
        let (unserved, mut owed) = (self.unserved(), std::mem::take(&mut self.owed));
        match self.system.fairness {
            Fairness::Strong => {
                owed.retain(|task| !self.is_served(task));
                owed.extend(unserved);
            }
            _ => owed.retain(|task| unserved.contains(task)),
        }
        self.owed = owed;
    }
}
