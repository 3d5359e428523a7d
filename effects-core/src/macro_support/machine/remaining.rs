//! States that stand for std's iterators, most of which are not `Eq`.
//!
//! Two states are equal only if they have the same items left. Comparing or hashing them walks no
//! more items than they hold in memory, or than [`MOST_COMPUTED_ITEMS`].

use std::collections::{btree_map, btree_set, vec_deque};
use std::hash::{Hash, Hasher};
use std::ops::{Range, RangeFrom, RangeInclusive};
use std::{array, iter, option, slice, str, vec};

use crate::program::Closure;
use Shape::{Endless, EvenlySpaced, InMemory, Irregular};

/// How many items may be walked that are not in memory.
const MOST_COMPUTED_ITEMS: usize = 256;

/// An iterator of which a copy can be run with no side effect.
pub trait Listable {
    const SHAPE: Shape;
}

/// What the type of an iterator shows of its items.
#[derive(Clone, Copy)]
pub enum Shape {
    /// There is no last item, and the first two fix the rest.
    Endless,
    /// The length and the first two items fix the rest.
    EvenlySpaced,
    /// Each item takes up memory of its own.
    InMemory,
    Irregular,
}

/// The shape of an iterator over stored `T`s. Values of no size take up no memory.
const fn stored<T>() -> Shape {
    if size_of::<T>() == 0 { Irregular } else { InMemory }
}

macro_rules! listable {
    ($($([$($generics:tt)*] $iterator:ty),+ => $shape:expr;)+) => {$($(
        impl<$($generics)*> Listable for $iterator {
            const SHAPE: Shape = $shape;
        }
    )+)+};
}

listable! {
    [T] RangeFrom<T> => Endless;
    [T] Range<T>, [T] RangeInclusive<T>, [T] iter::RepeatN<T> => EvenlySpaced;
    [T] slice::Windows<'_, T> => Irregular;

    [T, const N: usize] array::IntoIter<T, N>, [T] vec::IntoIter<T>, [T] slice::Iter<'_, T>,
    [T] slice::Chunks<'_, T>, [T] slice::ChunksExact<'_, T>,
    [T] vec_deque::IntoIter<T>, [T] vec_deque::Iter<'_, T> => stored::<T>();

    [T] iter::Once<T>, [T] option::IntoIter<T>, [T] option::Iter<'_, T>, [T] btree_set::Iter<'_, T>,
    [K, V] btree_map::Iter<'_, K, V>, [K, V] btree_map::Keys<'_, K, V>,
    [K, V] btree_map::Values<'_, K, V>, [] str::Bytes<'_>, [] str::CharIndices<'_>,
    [] str::Chars<'_>, [] str::Lines<'_>, [] str::Split<'_, char>, [] str::Split<'_, &str>,
    [] str::SplitAsciiWhitespace<'_>, [] str::SplitWhitespace<'_> => InMemory;

    [I: Listable] iter::Cloned<I>, [I: Listable] iter::Copied<I>, [I: Listable] iter::Enumerate<I>,
    [I: Listable] iter::Rev<I>, [I: Listable] iter::Skip<I>, [I: Listable] iter::StepBy<I>
        => I::SHAPE;

    [I: Listable] iter::Take<I> => if let Endless = I::SHAPE { EvenlySpaced } else { I::SHAPE };

    [A: Listable, B: Listable] iter::Chain<A, B>
        => if let (InMemory, InMemory) = (A::SHAPE, B::SHAPE) { InMemory } else { Irregular };

    [A: Listable, B: Listable] iter::Zip<A, B> => match (A::SHAPE, B::SHAPE) {
        (InMemory, _) | (_, InMemory) => InMemory,
        (Irregular, _) | (_, Irregular) => Irregular,
        (Endless, Endless) => Endless,
        _ => EvenlySpaced,
    };
}

/// The iterator of a `for` loop, whose head built the iterator from `Inputs`.
#[derive(Clone)]
pub struct Remaining<I, Inputs> {
    iterator: I,
    /// Stands for the items, if they are too many to walk: their source, and how many are taken.
    position: Option<Box<(Source<Inputs>, u64)>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Source<Inputs> {
    /// The ranges, counts and items that the loop's head wrote out. They fix all the items.
    Inputs(Inputs),
    /// Equals only its own clones. That can miss a cycle, and never equates two that differ.
    Unique(Closure<u8>),
}

impl<I: Listable + Clone + Iterator, Inputs> Remaining<I, Inputs> {
    #[inline(always)]
    pub(super) fn new(iterator: I, inputs: Option<Inputs>) -> Self {
        let (_, most) = iterator.size_hint();
        let can_be_walked = matches!(I::SHAPE, InMemory)
            || regular_length(&iterator).is_some()
            || most.is_some_and(|most| most <= MOST_COMPUTED_ITEMS);
        let source = || inputs.map_or_else(|| Source::Unique(Closure::new(0)), Source::Inputs);
        Self { iterator, position: (!can_be_walked).then(|| Box::new((source(), 0))) }
    }

    /// A length and the first items, which with `position` fix all the items.
    fn summary(&self) -> (Option<usize>, impl Iterator<Item = I::Item>) {
        let iterator = self.position.is_none().then(|| self.iterator.clone());
        let length = iterator.as_ref().and_then(regular_length);
        (length, iterator.into_iter().flatten().take(length.map_or(usize::MAX, |_| 2)))
    }
}

/// The length of an iterator, if that and the first two items fix the rest.
fn regular_length<I: Listable + Iterator>(iterator: &I) -> Option<usize> {
    match (I::SHAPE, iterator.size_hint()) {
        (Endless, _) => Some(usize::MAX),
        (EvenlySpaced, (least, Some(most))) if least == most => Some(most),
        _ => None,
    }
}

impl<I: Iterator, Inputs> Iterator for Remaining<I, Inputs> {
    type Item = I::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<I::Item> {
        if let Some(position) = &mut self.position {
            position.1 += 1;
        }
        self.iterator.next()
    }
}

impl<I: Listable + Clone + Iterator<Item: Eq>, Inputs: Eq> PartialEq for Remaining<I, Inputs> {
    fn eq(&self, other: &Self) -> bool {
        let ((length, items), (other_length, other_items)) = (self.summary(), other.summary());
        self.position == other.position && length == other_length && items.eq(other_items)
    }
}

impl<I: Listable + Clone + Iterator<Item: Eq>, Inputs: Eq> Eq for Remaining<I, Inputs> {}

impl<I: Listable + Clone + Iterator<Item: Hash>, Inputs: Hash> Hash for Remaining<I, Inputs> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let (length, items) = self.summary();
        let hashed = items.inspect(|item| item.hash(hasher)).count();
        hasher.write_usize(length.unwrap_or(hashed));
        self.position.iter().for_each(|position| position.hash(hasher));
    }
}
