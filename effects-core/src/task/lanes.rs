//! The lanes of one group: owned in a run, and in a search as numbers in a shared store.
//!
//! Both forms of the same lanes are equal, and hash alike. Only the explorer's driver makes or
//! moves numbered lanes, so the kernel and real runs never use the store.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::lane::Lane;
use super::store::{Change, MoveKey, Number, Store, digest};
use crate::footprint::{self, Footprint};
use crate::program::step::{Answer, Host, Purpose};
use crate::program::waiting::Task;
use crate::program::{Closure, Program};

type LaneOf<P> = Lane<P, <P as Program>::Output>;

pub(super) enum Lanes<P: Program> {
    Owned(Box<[LaneOf<P>]>),
    Numbered(Numbered<P>),
}

pub(super) struct Numbered<P: Program> {
    store: Arc<Store<P>>,
    numbers: Numbers,
    /// The sum of the entries' hashes.
    hash: u32,
    /// What the last move added to the store. The state that first holds an entry pays for it.
    added_bytes: u32,
}

/// A number for each task. A short list is padded with zeros, and needs no allocation.
#[derive(Clone, PartialEq, Eq)]
enum Numbers {
    Short([Number; Self::SHORT]),
    Long(Box<[Number]>),
}

impl Numbers {
    const SHORT: usize = 11;

    fn zeros(len: usize) -> Self {
        if len <= Self::SHORT { Self::Short([0; _]) } else { Self::Long(vec![0; len].into()) }
    }

    #[inline(always)]
    fn get(&self, index: usize) -> Number {
        match self {
            Self::Short(numbers) => numbers[index],
            Self::Long(numbers) => numbers[index],
        }
    }

    #[inline(always)]
    fn set(&mut self, index: usize, number: Number) {
        match self {
            Self::Short(numbers) => numbers[index] = number,
            Self::Long(numbers) => numbers[index] = number,
        }
    }
}

impl<P: Program> Lanes<P> {
    pub(super) fn new(programs: impl IntoIterator<Item = P>) -> Self {
        Self::Owned(programs.into_iter().map(Lane::new).collect())
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Owned(lanes) => lanes.len(),
            Self::Numbered(numbered) => numbered.store.tasks,
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> &LaneOf<P> {
        match self {
            Self::Owned(lanes) => &lanes[index],
            Self::Numbered(Numbered { store, numbers, .. }) => {
                &store.entry(numbers.get(index)).lane
            }
        }
    }
}

impl<P: Program<Output: Clone + Eq + Hash>> Lanes<P> {
    /// The lanes, which are copied out of the store if they are numbered.
    pub(super) fn owned(&mut self) -> &mut [LaneOf<P>] {
        if let Self::Numbered(_) = self {
            *self = Self::Owned((0..self.len()).map(|index| self.get(index).clone()).collect());
        }
        let Self::Owned(lanes) = self else { unreachable!("they have just been copied") };
        lanes
    }

    /// Moves the lanes to a new store, if `host` grants one.
    pub(super) fn number(&mut self, host: &Host<'_>) {
        if !(may_number(host) && host.driver.grant_store()) {
            return;
        }
        let (store, mut numbers) = (Store::new(self.len()), Numbers::zeros(self.len()));
        let (mut hash, mut added_bytes) = (0_u32, 0_u32);
        for index in 0..self.len() {
            let Ok((number, bytes)) = store.intern(index, self.get(index).clone()) else { return };
            numbers.set(index, number);
            hash = hash.wrapping_add(store.entry(number).hash);
            added_bytes = added_bytes.saturating_add(bytes.try_into().unwrap_or(u32::MAX));
        }
        *self = Self::Numbered(Numbered { store: Arc::new(store), numbers, hash, added_bytes });
    }

    /// Makes one move of the lane at `index`, which has the target of `host`. Returns whether the
    /// lane has its result.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        index: usize,
        answer: Option<Answer<P>>,
        host: &Host<'_>,
    ) -> bool {
        match self {
            Self::Numbered(numbered) if may_number(host) => {
                if let Some(has_returned) = numbered.repeat_move(index, answer.is_some(), host) {
                    return has_returned;
                }
                self.run_move(index, answer, host);
            }
            _ => _ = self.owned()[index].advance(answer, host),
        }
        self.get(index).has_returned()
    }

    /// Runs the user's code for a move, and remembers that move if it has no other effect.
    #[inline(never)]
    fn run_move(&mut self, index: usize, answer: Option<Answer<P>>, host: &Host<'_>) {
        let (mut lane, key) = (self.get(index).clone(), move_key(host, answer.is_some()));
        let closures = Closure::with_captures_so_far();
        lane.advance(answer, host);
        // A new closure equals only its clones. To reuse it would merge states that the kernel, which
        // makes the closure again, tells apart.
        let has_new_closure = Closure::with_captures_so_far() != closures;
        self.replace(index, lane, key.filter(|_| !has_new_closure && is_move_repeatable(host)));
    }

    fn replace(&mut self, index: usize, mut lane: LaneOf<P>, key: Option<MoveKey>) {
        if let Self::Numbered(numbered) = self {
            match numbered.store.intern(index, lane) {
                Ok((to, added_bytes)) => {
                    let from = numbered.numbers.get(index);
                    let change = numbered.store.change(from, to);
                    if let Some(key) = key {
                        numbered.store.remember(from, key, change);
                    }
                    return numbered.apply(index, change, added_bytes);
                }
                Err(returned) => lane = returned,
            }
        }
        self.owned()[index] = lane;
    }

    /// Adds the tasks of the lane at `index` to `tasks`, with places that are relative to that lane.
    #[inline]
    pub(super) fn list(
        &mut self,
        index: usize,
        host: &Host<'_>,
        tasks: &mut Vec<Task<P::Signature>>,
    ) {
        match self {
            Self::Owned(lanes) => lanes[index].list(host, tasks),
            Self::Numbered(_) => match self.get(index) {
                Lane::Returned(_) => {}
                lane => lane.clone().list(host, tasks),
            },
        }
    }

    pub(super) fn take_result(&mut self, index: usize) -> P::Output {
        if let Self::Owned(lanes) = self {
            return lanes[index].take_result();
        }
        let result = self.get(index).clone().take_result();
        self.replace(index, Lane::Empty, None);
        result
    }
}

impl<P: Program<Output: Clone + Eq + Hash>> Numbered<P> {
    /// Takes a move that the store remembers, and returns whether the lane has its result.
    ///
    /// Not `inline(always)`: in a debug build, its variables would then enlarge the stack frame of
    /// every group in a deep nest.
    #[inline]
    fn repeat_move(&mut self, index: usize, has_answer: bool, host: &Host<'_>) -> Option<bool> {
        let change = self.store.recall(self.numbers.get(index), &move_key(host, has_answer)?)?;
        self.apply(index, change, 0);
        Some(change.has_returned)
    }

    #[inline(always)]
    fn apply(&mut self, index: usize, change: Change, added_bytes: u64) {
        self.hash = self.hash.wrapping_add(change.hash);
        self.numbers.set(index, change.to);
        self.added_bytes = added_bytes.try_into().unwrap_or(u32::MAX);
    }
}

#[inline]
fn may_number(host: &Host<'_>) -> bool {
    matches!(host.driver.purpose, Purpose::Exploration(_)) && !host.is_translating
}

/// Whether the move so far has done nothing but change states. Dropping a task and running a future
/// must each be reported every time.
fn is_move_repeatable(host: &Host<'_>) -> bool {
    host.target().is_some_and(|target| target.request.dropped.borrow().is_empty())
        && host.driver.meter().is_some_and(|meter| !meter.has_futures())
}

#[inline(always)]
fn move_key(host: &Host<'_>, has_answer: bool) -> Option<MoveKey> {
    let target = host.target()?;
    let answer = if has_answer { target.request.answer_number? } else { 0 };
    let is_answer_late = target.request.is_answer_late;
    Some(MoveKey { place: target.place(), is_answer_late, answer })
}

impl<P: Program<Output: Clone>> Clone for Lanes<P> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::Owned(lanes) => Self::Owned(lanes.clone()),
            Self::Numbered(numbered) => Self::Numbered(Numbered {
                store: Arc::clone(&numbered.store),
                numbers: numbered.numbers.clone(),
                ..*numbered
            }),
        }
    }
}

impl<P: Program<Output: Eq>> PartialEq for Lanes<P> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Numbered(left), Self::Numbered(right))
                if left.hash != right.hash || Arc::ptr_eq(&left.store, &right.store) =>
            {
                left.hash == right.hash && left.numbers == right.numbers
            }
            _ => self.has_same_lanes(other),
        }
    }
}

impl<P: Program<Output: Eq>> Lanes<P> {
    #[inline(never)]
    fn has_same_lanes(&self, other: &Self) -> bool {
        self.len() == other.len()
            && (0..self.len()).all(|index| self.get(index) == other.get(index))
    }
}

impl<P: Program<Output: Hash>> Hash for Lanes<P> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let (hash, held) = match self {
            Self::Owned(lanes) => digest_all(lanes),
            Self::Numbered(Numbered { numbers, hash, added_bytes, .. }) => {
                let list = if let Numbers::Long(list) = numbers { size_of_val(&**list) } else { 0 };
                (*hash, Footprint { own: u64::from(*added_bytes) + list as u64, shared: 0 })
            }
        };
        hasher.write_u32(hash);
        footprint::declare(held.plus(Footprint { own: size_of::<Self>() as u64, shared: 0 }));
    }
}

/// The sums of the lanes' hashes and of their footprints.
#[inline(never)]
fn digest_all(lanes: &[impl Hash]) -> (u32, Footprint) {
    let digests = lanes.iter().enumerate().map(|(index, lane)| digest(index, lane));
    digests.fold((0, Footprint::default()), |(hashes, footprints), (hash, footprint)| {
        (hashes.wrapping_add(hash), footprints.plus(footprint))
    })
}
