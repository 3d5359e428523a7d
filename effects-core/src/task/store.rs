//! Numbers the states of a group's tasks, and remembers their moves, for all the states of one search.
//!
//! A task's states repeat far more often than whole states do. Threads share the store, so entries
//! are only ever added, and reading takes no lock.
//!
//! A move is remembered if its answer is `Clone + Eq + Hash` and has nothing to drop, unless it drops a
//! task or makes a closure that captures. Such a closure equals only its clones, so the kernel could not
//! confirm the move. A search has at most 64 stores of 65,520 states each. Beyond that, and always in the
//! kernel and in real runs, a group holds its tasks itself.

use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, OnceLock};

use foldhash::quality::FixedState;

use super::lane::Lane;
use crate::footprint::{self, Footprint};
use crate::intern::index::{Index, hash_of};
use crate::program::Program;
use crate::program::place::Place;
use crate::unwind::lock;

/// The number of an entry.
pub(super) type Number = u16;

/// The first segment has `1 << FIRST_BITS` entries, and each other segment twice the one before.
const FIRST_BITS: u32 = 4;
const SEGMENTS: usize = (Number::BITS - FIRST_BITS) as usize;
const CAPACITY: usize = ((1 << SEGMENTS) - 1) << FIRST_BITS;
const MOST_MOVES: u32 = 1 << 17;

type Segment<P> = Box<[OnceLock<Entry<P>>]>;

pub(super) struct Store<P: Program> {
    /// How many tasks the group has.
    pub(super) tasks: usize,
    segments: [OnceLock<Segment<P>>; SEGMENTS],
    /// Finds an entry by its hash, and counts the entries. This is not an `Interner`, whose values
    /// move as it grows and so could not be read without the lock.
    index: Mutex<(Index, u32)>,
    moves: AtomicU32,
}

/// One state of one task.
pub(super) struct Entry<P: Program> {
    pub(super) lane: Lane<P, P::Output>,
    task: u32,
    /// The hash that [`digest`] gives for this task and lane.
    pub(super) hash: u32,
    moves: Moves,
}

/// The hash and the footprint of one state of the task at `index`.
pub(super) fn digest(index: usize, lane: &impl Hash) -> (u32, Footprint) {
    let hasher = FixedState::default().build_hasher();
    let (hash, footprint) = footprint::measure(hasher, |hasher| (index as u32, lane).hash(hasher));
    (hash as u32, footprint)
}

/// The segment that holds an entry, and the entry's position there.
#[inline(always)]
fn locate(number: Number) -> (usize, usize) {
    let shifted = usize::from(number) + (1 << FIRST_BITS);
    let bits = shifted.ilog2();
    ((bits - FIRST_BITS) as usize, shifted - (1 << bits))
}

impl<P: Program> Store<P> {
    pub(super) fn new(tasks: usize) -> Self {
        let (segments, moves) = Default::default();
        Self { tasks, segments, index: Mutex::new((Index::new(), 0)), moves }
    }

    #[inline(always)]
    pub(super) fn entry(&self, number: Number) -> &Entry<P> {
        let (segment, position) = locate(number);
        let entry = self.segments[segment].get().and_then(|segment| segment[position].get());
        entry.expect("a number is given out after its entry is stored")
    }

    /// Describes the move of a task from the entry `from` to the entry `to`.
    pub(super) fn change(&self, from: Number, to: Number) -> Change {
        let (old, new) = (self.entry(from), self.entry(to));
        Change { to, has_returned: new.lane.has_returned(), hash: new.hash.wrapping_sub(old.hash) }
    }

    /// Notes what the move `key` out of the entry `from` does, if there is room.
    pub(super) fn remember(&self, from: Number, key: MoveKey, change: Change) {
        if self.moves.load(Ordering::Relaxed) < MOST_MOVES {
            self.moves.fetch_add(1, Ordering::Relaxed);
            self.entry(from).moves.insert(key, change);
        }
    }

    #[inline(always)]
    pub(super) fn recall(&self, from: Number, key: &MoveKey) -> Option<Change> {
        self.entry(from).moves.get(key)
    }
}

impl<P: Program<Output: Eq + Hash>> Store<P> {
    /// The number of a state of the task at `task`, and the bytes that it has added to the store.
    /// If the store is full, the state comes back.
    pub(super) fn intern(
        &self,
        task: usize,
        lane: Lane<P, P::Output>,
    ) -> Result<(Number, u64), Lane<P, P::Output>> {
        let (hash, footprint) = digest(task, &lane);
        // A panic in the user's `Eq` leaves the index as it was.
        let (index, len) = &mut *lock(&self.index);
        let known = index.find(hash_of(&hash), |number| {
            let entry = self.entry(number as Number);
            entry.hash == hash && entry.task as usize == task && entry.lane == lane
        });
        if let Some(number) = known {
            return Ok((number as Number, 0));
        }
        if *len as usize == CAPACITY {
            return Err(lane);
        }
        if index.is_too_small_for(*len) {
            index.grow(*len, &|number| Some(hash_of(&self.entry(number as Number).hash)));
        }
        let number = *len as Number;
        let (segment, position) = locate(number);
        let empty = || std::iter::repeat_with(OnceLock::new).take(1 << FIRST_BITS << segment);
        let slot = &self.segments[segment].get_or_init(|| empty().collect())[position];
        slot.get_or_init(|| Entry { lane, task: task as u32, hash, moves: Moves::default() });
        index.place(hash_of(&hash), *len);
        *len += 1;
        Ok((number, footprint.total().saturating_add(2 * size_of::<Entry<P>>() as u64)))
    }
}

/// Where a move takes a task, with all that its group needs to know of that entry.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub(super) to: Number,
    pub(super) has_returned: bool,
    /// What the move adds to the sum of the entries' hashes.
    pub(super) hash: u32,
}

/// All that decides where a move takes a task.
#[derive(PartialEq, Eq)]
pub(super) struct MoveKey {
    /// The place of the task that moves, within the group's own task.
    pub(super) place: Place,
    pub(super) is_answer_late: bool,
    /// The search's number for the answer, or zero if the task's move is silent.
    pub(super) answer: u32,
}

/// The moves out of one entry, as a binary trie over the bits of each key's path.
#[derive(Default)]
struct Moves(OnceLock<Box<Remembered>>);

struct Remembered {
    key: MoveKey,
    change: Change,
    others: [Moves; 2],
}

impl MoveKey {
    #[inline]
    fn path(&self) -> u32 {
        self.place.indices().fold(self.answer, |path, index| path.wrapping_mul(31) ^ index)
    }
}

impl Moves {
    #[inline(always)]
    fn get(&self, key: &MoveKey) -> Option<Change> {
        let (mut moves, mut depth) = (self, 0);
        loop {
            let known = moves.0.get()?;
            if known.key == *key {
                return Some(known.change);
            }
            moves = &known.others[(key.path().rotate_right(depth) & 1) as usize];
            depth += 1;
        }
    }

    /// Below a depth of 32, every key would have the same path. A move that would go there is not
    /// remembered, so that the recursive drop of the trie cannot overflow the stack.
    fn insert(&self, key: MoveKey, change: Change) {
        let (mut moves, path) = (self, key.path());
        for depth in 0..u32::BITS {
            let Some(known) = moves.0.get() else {
                // If another thread gets there first, this move is taken again some other time.
                let _ =
                    moves.0.set(Box::new(Remembered { key, change, others: Default::default() }));
                return;
            };
            moves = &known.others[(path >> depth & 1) as usize];
        }
    }
}
