//! Seeded random numbers, so that a check gives the same verdict each time.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

/// Hashes a counter.
pub(crate) struct Random {
    hasher: FixedState,
    counter: u64,
}

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self { hasher: FixedState::with_seed(seed), counter: 0 }
    }

    /// A number in `0..bound`, or zero if there is none.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        self.counter += 1;
        ((u128::from(self.hasher.hash_one(self.counter)) * u128::from(bound)) >> 64) as u64
    }
}
