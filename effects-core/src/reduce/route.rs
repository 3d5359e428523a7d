//! Turns a way through the sorted states of a reduced search into the moves of a real run.

use super::graph::{Graph, Hop, Lasso};
use crate::certificate::product::{Product, shift};
use crate::program::place::Place;

/// A move of a real run.
#[derive(Clone)]
pub(crate) struct Waypoint {
    pub(super) task: Place,
    /// The position among the branches and `false`s of that task's rule.
    pub(super) branch: usize,
}

/// A run that seems to break a property.
pub(crate) struct Route {
    pub(crate) stem: Vec<Waypoint>,
    /// It is empty unless the run goes round a loop in which something is chosen.
    pub(crate) cycle: Vec<Waypoint>,
    /// The liveness property that fails, if one does.
    pub(crate) liveness: Option<usize>,
    /// More than the steps of the stem and of one lap, silent ones included.
    pub(crate) most_steps: usize,
}

/// Follows each member through the sorting.
struct Tracker<'t, 'i> {
    product: &'t Product<'i>,
    graph: &'t Graph,
    waypoints: Vec<Waypoint>,
    /// The moves since the phase began: a seat, a task within it, and a branch.
    in_phase: Vec<(usize, Place, usize)>,
    phase: u32,
    /// The seat of the member in each slot. It is empty before the phase's first hop.
    seats: Vec<usize>,
}

impl Route {
    /// `None` if the twins would need very many laps to come back to their own slots.
    pub(super) fn along(
        (product, graph): (&Product<'_>, &Graph),
        (mut stem, mut cycle): Lasso,
        liveness: Option<usize>,
    ) -> Option<Self> {
        const MOST_STEPS: usize = 1 << 16;

        // Which twin is which is settled at the end of a phase, so a lap must not begin within one.
        let ends_phase =
            |hop: &Hop| matches!(hop, Hop::Move { choice, .. } if choice.seating.is_some());
        if let Some(end) = cycle.iter().position(ends_phase) {
            stem.extend_from_slice(&cycle[..=end]);
            cycle.rotate_left(end + 1);
        }
        let (waypoints, in_phase, seats) = Default::default();
        let mut tracker = Tracker { product, graph, waypoints, in_phase, phase: 0, seats };
        stem.iter().for_each(|hop| tracker.take(hop));
        let (first, seats) =
            (tracker.waypoints.len() + tracker.in_phase.len(), tracker.seats.clone());
        let mut most_steps = stem.len() + 8;
        loop {
            cycle.iter().for_each(|hop| tracker.take(hop));
            most_steps += cycle.len();
            let moved = |seats: &[usize]| {
                Vec::from_iter(seats.iter().copied().enumerate().filter(|it| it.0 != it.1))
            };
            if moved(&tracker.seats) == moved(&seats) {
                break;
            } else if most_steps > stem.len() + MOST_STEPS {
                return None;
            }
        }
        tracker.end_phase(None);
        let cycle = tracker.waypoints.split_off(first);
        Some(Self { stem: tracker.waypoints, cycle, liveness, most_steps })
    }
}

impl Tracker<'_, '_> {
    fn take(&mut self, hop: &Hop) {
        let (state, choice) = match *hop {
            Hop::Move { from, ref choice } => (&self.graph.states[from], choice),
            Hop::Swap(left, right) => {
                self.seats.extend(self.seats.len()..=left.max(right));
                return self.seats.swap(left, right);
            }
        };
        self.phase = state.phase;
        self.seats.extend(self.seats.len()..state.locals.len());
        let local = self.product.local(state.locals[choice.slot]);
        let task = &local.tasks[choice.task];
        if task.is_chosen() {
            self.in_phase.push((self.seats[choice.slot], task.place.clone(), choice.branch));
        }
        match &choice.seating {
            Some(seating) => self.end_phase(Some(seating)),
            None => shift(&mut self.seats, choice.slot, choice.landing),
        }
    }

    /// Gives the phase's moves to the members that must have made them, if the results are to be in
    /// the order of `seating`. Twins began equal, so any of them can make another's moves.
    fn end_phase(&mut self, seating: Option<&[usize]>) {
        let (phase, seats) = (self.product.phase(self.phase), std::mem::take(&mut self.seats));
        for (seat, task, branch) in self.in_phase.drain(..) {
            let slot = seats.iter().position(|&it| it == seat).expect("each member has a slot");
            let seat = seating.map_or(seat, |seating| seating[slot]);
            self.waypoints.push(Waypoint { task: phase.seats[seat].join(&task), branch });
        }
    }
}
