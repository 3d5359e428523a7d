//! Keeps the iterator of a `for` loop in a state.
//!
//! Most of std's iterators are not `Eq`. Those that run no code of the user's are compared by the
//! items that they have left.

use std::collections::{btree_map, btree_set, vec_deque};
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Deref, Range, RangeFrom, RangeInclusive};
use std::{array, iter, option, slice, str, vec};

use super::deferred::{Decoy, Deferred, Satisfied, Unimplemented};

/// `IntoIterator`, [deferred](super::deferred): `I` stays unknown if there is no iterator.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an iterator",
    label = "a `for` loop needs an iterator, or a value that is `IntoIterator`",
    note = "after an operation or a program, write `.await`; to count, write `0..n`"
)]
pub trait Iterable<I, Impl> {
    fn iterate(self) -> I;
}

#[diagnostic::do_not_recommend]
impl<T: IntoIterator<IntoIter = I>, I> Iterable<I, Satisfied> for T {
    #[inline(always)]
    fn iterate(self) -> I {
        self.into_iter()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Unimplemented> Iterable<T, Decoy> for T {
    fn iterate(self) -> T {
        self
    }
}

/// Picks how to store an `I`: method lookup tries its own `store`, and then that of `ByItems`.
pub struct ForLoop<I>(PhantomData<I>);

impl<I> ForLoop<I> {
    /// The iterator over `items`.
    #[inline(always)]
    pub fn begin<T: Iterable<I, Impl>, Impl>(items: T) -> I {
        items.iterate()
    }

    /// The choice for this iterator.
    #[inline(always)]
    pub fn of(_: &I) -> Self {
        Self(PhantomData)
    }
}

impl<I: Clone + Eq + Hash> ForLoop<I> {
    /// An iterator that is a state already is stored as it is.
    #[inline(always)]
    pub fn store(&self, iterator: I) -> I {
        iterator
    }
}

impl<I> Deref for ForLoop<I> {
    type Target = ByItems;

    #[inline(always)]
    fn deref(&self) -> &ByItems {
        &ByItems
    }
}

/// The choice for an iterator that is not a state.
pub struct ByItems;

impl ByItems {
    /// Wraps the iterator in a state.
    #[inline(always)]
    pub fn store<I: StorableIterator<Impl>, Impl>(
        &self,
        iterator: I,
    ) -> Deferred<Impl, Remaining<I::Listed>> {
        Remaining(iterator.listed())
    }
}

#[diagnostic::on_unimplemented(
    message = "a `for` loop that awaits cannot keep this iterator",
    label = "`{Self}` cannot be cloned, compared and hashed",
    note = "loop over a range, an array or a `Vec` of items that are `Clone + Eq + Hash`; `.collect::<Vec<_>>()` makes one"
)]
pub trait StorableIterator<Impl> {
    type Listed;

    fn listed(self) -> Self::Listed;
}

#[diagnostic::do_not_recommend]
impl<I: Listable + Clone + Iterator<Item: Eq + Hash>> StorableIterator<Satisfied> for I {
    type Listed = I;

    #[inline(always)]
    fn listed(self) -> I {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<I: Drainable + Iterator<Item: Clone + Eq + Hash>> StorableIterator<Drained> for I {
    type Listed = vec::IntoIter<I::Item>;

    fn listed(self) -> Self::Listed {
        Vec::from_iter(self).into_iter()
    }
}

/// The proof that an iterator is [`Drainable`].
pub enum Drained {}

/// An iterator that cannot be cloned, but ends, and can be run to the end with no side effect.
pub trait Drainable {}

impl<T> Drainable for btree_set::IntoIter<T> {}
impl<K, V> Drainable for btree_map::IntoIter<K, V> {}
impl<K, V> Drainable for btree_map::IntoKeys<K, V> {}
impl<K, V> Drainable for btree_map::IntoValues<K, V> {}
impl<I: Drainable> Drainable for iter::Enumerate<I> {}
impl<I: Drainable> Drainable for iter::Rev<I> {}

/// An iterator whose copy can be run with no side effect. If it never ends, it is evenly spaced.
pub trait Listable {
    type Extent: Extent;

    /// Whether its length and its first two items fix the rest.
    const IS_EVENLY_SPACED: bool;
}

/// Whether an iterator ends, as a type, so that an impl can require it.
pub trait Extent {
    type Shorter<Other: Extent>: Extent;

    const IS_ENDLESS: bool;
}

pub enum Finite {}

impl Extent for Finite {
    type Shorter<Other: Extent> = Self;

    const IS_ENDLESS: bool = false;
}

pub enum Endless {}

impl Extent for Endless {
    type Shorter<Other: Extent> = Other;

    const IS_ENDLESS: bool = true;
}

macro_rules! listable {
    ($extent:ty, $is_evenly_spaced:expr => $([$($generics:tt)*] $iterator:ty),+ $(,)?) => {$(
        impl<$($generics)*> Listable for $iterator {
            type Extent = $extent;

            const IS_EVENLY_SPACED: bool = $is_evenly_spaced;
        }
    )+};
}

listable!(Finite, true => [T] Range<T>, [T] RangeInclusive<T>);
listable!(Endless, true => [T] RangeFrom<T>);
listable! { I::Extent, I::IS_EVENLY_SPACED =>
    [I: Listable] iter::Enumerate<I>,
    [I: Listable] iter::Rev<I>,
    [I: Listable] iter::Skip<I>,
    [I: Listable] iter::StepBy<I>,
}
listable!(Finite, I::IS_EVENLY_SPACED => [I: Listable] iter::Take<I>);
listable! { <A::Extent as Extent>::Shorter<B::Extent>, A::IS_EVENLY_SPACED && B::IS_EVENLY_SPACED =>
    [A: Listable, B: Listable] iter::Zip<A, B>,
}
listable! { Finite, false =>
    [A: Listable<Extent = Finite>, B: Listable<Extent = Finite>] iter::Chain<A, B>,
    [I: Listable<Extent = Finite>] iter::Cloned<I>,
    [I: Listable<Extent = Finite>] iter::Copied<I>,
    [T] iter::Once<T>,
    [T] iter::RepeatN<T>,
    [T, const N: usize] array::IntoIter<T, N>,
    [T] vec::IntoIter<T>,
    [T] slice::Iter<'_, T>,
    [T] slice::Chunks<'_, T>,
    [T] slice::ChunksExact<'_, T>,
    [T] slice::Windows<'_, T>,
    [T] option::IntoIter<T>,
    [T] option::Iter<'_, T>,
    [T] vec_deque::IntoIter<T>,
    [T] vec_deque::Iter<'_, T>,
    [T] btree_set::Iter<'_, T>,
    [K, V] btree_map::Iter<'_, K, V>,
    [K, V] btree_map::Keys<'_, K, V>,
    [K, V] btree_map::Values<'_, K, V>,
    [] str::Bytes<'_>,
    [] str::CharIndices<'_>,
    [] str::Chars<'_>,
    [] str::Lines<'_>,
    [] str::Split<'_, char>,
    [] str::Split<'_, &str>,
    [] str::SplitAsciiWhitespace<'_>,
    [] str::SplitWhitespace<'_>,
}

/// More rounds than any check or run can make, so no difference beyond them can show.
const COUNTLESS: u64 = 1 << 56;

#[derive(Clone)]
pub struct Remaining<I>(I);

impl<I: Listable + Clone + Iterator> Remaining<I> {
    /// A length and some items, which between them fix all the items.
    fn outline(&self) -> (Option<usize>, iter::Take<I>) {
        let length = match self.0.size_hint() {
            _ if I::Extent::IS_ENDLESS => Some(usize::MAX),
            (least, Some(most)) if I::IS_EVENLY_SPACED && least == most => Some(most),
            (least, None) if I::IS_EVENLY_SPACED && least as u64 >= COUNTLESS => Some(usize::MAX),
            _ => None,
        };
        (length, self.0.clone().take(if length.is_some() { 2 } else { usize::MAX }))
    }
}

impl<I: Iterator> Iterator for Remaining<I> {
    type Item = I::Item;

    #[inline(always)]
    fn next(&mut self) -> Option<I::Item> {
        self.0.next()
    }
}

impl<I: Listable + Clone + Iterator<Item: Eq>> PartialEq for Remaining<I> {
    fn eq(&self, other: &Self) -> bool {
        let ((length, items), (other_length, other_items)) = (self.outline(), other.outline());
        length == other_length && items.eq(other_items)
    }
}

impl<I: Listable + Clone + Iterator<Item: Eq>> Eq for Remaining<I> {}

impl<I: Listable + Clone + Iterator<Item: Hash>> Hash for Remaining<I> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let (length, items) = self.outline();
        // A range too long to count is too long to hash.
        let items = items.take(if I::IS_EVENLY_SPACED { 2 } else { usize::MAX });
        let hashed = items.inspect(|item| item.hash(hasher)).count();
        hasher.write_usize(length.unwrap_or(hashed));
    }
}
