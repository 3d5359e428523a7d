//! A worker's successors come in, and the distinct ones go out, with their hashes.
//!
//! States that are neighbours in the frontier share most of their successors. Finding those repeats
//! here spares the main thread most of its lookups.

use std::collections::VecDeque;
use std::hash::Hash;

use super::states::States;
use crate::footprint::hashed_bytes;
use crate::intern::index::BATCH;
use crate::unwind::discard;

/// An edge back to the state that the edge leaves.
pub(super) const UNCHANGED: u32 = 0;
/// A fault that the bound on faults leaves out.
pub(super) const EXCLUDED: u32 = 1;
/// How many values of an edge name no successor.
pub(super) const RESERVED: usize = 2;

pub(super) struct Successors<State> {
    /// For each edge in order, a reserved value, or `RESERVED` plus its successor's position in `distinct`.
    pub(super) edges: Vec<u32>,
    /// In the order of their first edges. A few are there more than once.
    pub(super) distinct: VecDeque<Successor<State>>,
    /// At least what the distinct successors and the fresh ones hold.
    pub(super) bytes: u64,
    /// The successors that have yet to be hashed, each with its edge and whether that is a fault.
    fresh: Vec<(State, u32, bool)>,
    /// By some bits of a hash, the position of the last distinct successor that had those bits.
    recent: Vec<u32>,
}

/// A state that the objective has yet to admit.
pub(super) struct Successor<State> {
    pub(super) state: State,
    pub(super) hash: u64,
    pub(super) first_edge: u32,
    pub(super) is_fault: bool,
}

impl<State> Successors<State> {
    /// An empty list, for the successors of about this many states.
    pub(super) fn new(states: usize) -> Self {
        Self {
            edges: Vec::with_capacity(16 * states),
            distinct: VecDeque::with_capacity(4 * states),
            bytes: 0,
            fresh: Vec::new(),
            recent: vec![0; (16 * states).next_power_of_two()],
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, state: State, is_fault: bool)
    where
        State: Hash,
    {
        self.bytes = self.bytes.saturating_add(hashed_bytes(&state));
        self.fresh.push((state, self.edges.len() as u32, is_fault));
        self.edges.push(UNCHANGED);
    }

    /// Keeps only the first `len` edges. The others must not have been deduplicated.
    pub(super) fn truncate(&mut self, len: usize) {
        self.edges.truncate(len);
        self.fresh.retain(|&(_, edge, _)| (edge as usize) < len);
    }

    #[inline(always)]
    pub(super) fn has_full_batch(&self) -> bool {
        self.fresh.len() >= BATCH
    }
}

impl<P: Eq + Hash, O: Eq + Hash, Extra: Copy + Eq + Hash> Successors<(P, O, Extra)> {
    /// Adds each fresh successor to `distinct`, unless `recent` finds an equal one there.
    pub(super) fn deduplicate(&mut self) {
        let Self { edges, distinct, bytes, fresh, recent, .. } = self;
        let mask = recent.len() - 1;
        for (state, edge, is_fault) in fresh.drain(..) {
            let hash = States::hash(&state.0, &state.1, state.2);
            let position = &mut recent[hash as usize & mask];
            let is_repeat = distinct.get(*position as usize).is_some_and(|known| {
                known.hash == hash && known.is_fault == is_fault && known.state == state
            });
            if is_repeat {
                *bytes = bytes.saturating_sub(hashed_bytes(&state));
            } else {
                *position = distinct.len() as u32;
                distinct.push_back(Successor { state, hash, first_edge: edge, is_fault });
            }
            edges[edge as usize] = RESERVED as u32 + *position;
        }
    }
}

/// The successors that are left lie past the point at which the search paused or ended.
impl<State> Drop for Successors<State> {
    fn drop(&mut self) {
        self.distinct.drain(..).for_each(discard);
        self.fresh.drain(..).for_each(discard);
    }
}
