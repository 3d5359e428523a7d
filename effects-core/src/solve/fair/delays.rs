//! Numbers what runs have used of their bounds, so that a state under `max_delays` holds one number.

use std::num::NonZeroU32;

use crate::certificate::{Lineup, Specification, Spent, Turn};
use crate::intern::Interner;
use crate::observation::Observation;
use crate::program::place::Place;
use crate::transition::Mover;

pub(super) struct Delays {
    places: Interner<Place>,
    lineups: Interner<Lineup<u32>>,
    /// Number zero is what a run has used at its start.
    spent: Interner<Spent<u32>>,
}

impl Delays {
    pub(super) fn new() -> Self {
        let mut spent = Interner::default();
        spent.intern(&Spent::default());
        Self { places: Interner::default(), lineups: Interner::default(), spent }
    }

    pub(super) fn number_lineup(&mut self, lineup: Lineup<Place>) -> Option<NonZeroU32> {
        let tasks = lineup.tasks.iter().map(|(place, moves)| (self.places.intern(place), *moves));
        let lineup = Lineup { tasks: tasks.collect(), is_partial: lineup.is_partial };
        NonZeroU32::new(self.lineups.intern(&lineup) + 1)
    }

    /// The number for what is used after a branch, or `None` if a bound leaves the branch out.
    pub(super) fn admit<O: Observation, A>(
        &mut self,
        specification: &Specification<'_, O, A>,
        spent: u32,
        (next, is_fault): (&O, bool),
        mover: &Mover,
    ) -> Option<u32> {
        let turn = || {
            let lineup = &self.lineups.values()[mover.lineup?.get() as usize - 1];
            Some((lineup, self.places.find(&mover.place)?, Turn::of(is_fault, mover.is_detour)))
        };
        let before = &self.spent.values()[spent as usize];
        let after = specification.admit_turn(before, (next, is_fault), turn)?;
        Some(self.spent.intern(&after))
    }

    /// How many faults a run has had, if it has used what the number `spent` stands for.
    pub(super) fn faults(&self, spent: u32) -> u32 {
        self.spent.values()[spent as usize].faults
    }

    pub(super) fn bytes(&self) -> usize {
        self.places.bytes() + self.lineups.bytes() + self.spent.bytes()
    }
}
