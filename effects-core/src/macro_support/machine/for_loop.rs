//! The iterator of a `for` loop that awaits, in a form that a state can hold.

use std::collections::{btree_map, btree_set};
use std::hash::Hash;
use std::{iter, vec};

use super::TypeHint;
use super::deferred::{Decoy, Deferred, Satisfied, Unimplemented};
use super::remaining::{Listable, Remaining};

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

/// The iterator over `items`.
#[inline(always)]
pub fn into_iterator<T: Iterable<I, Impl>, I, Impl>(items: T) -> I {
    items.iterate()
}

impl<I: Clone + Eq + Hash> TypeHint<I> {
    /// An iterator that is a state already is stored as it is.
    #[inline(always)]
    pub fn store<Inputs>(&self, iterator: I, _: Option<Inputs>) -> I {
        iterator
    }
}

impl<T> TypeHint<T, 1> {
    /// Wraps any other iterator in a state.
    #[inline(always)]
    pub fn store<I: StorableIterator<Impl>, Impl, Inputs>(
        &self,
        iterator: I,
        inputs: Option<Inputs>,
    ) -> Deferred<Impl, Remaining<I::Listed, Inputs>> {
        Remaining::new(iterator.listed(), inputs)
    }
}

#[diagnostic::on_unimplemented(
    message = "a `for` loop that awaits cannot keep this iterator",
    label = "`{Self}` cannot be cloned, compared and hashed",
    note = "loop over a range, an array or a `Vec` of items that are `Clone + Eq + Hash`; `.collect::<Vec<_>>()` makes one",
    note = "an `async fn` under `future::from_future` can keep any iterator"
)]
pub trait StorableIterator<Impl> {
    type Listed: Listable + Clone + Iterator;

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

/// Names the impl for [`Drainable`] iterators.
pub enum Drained {}

/// An iterator that cannot be cloned, but ends, and can be run to the end with no side effect.
pub trait Drainable {}

marker_impls! { Drainable:
    [T] btree_set::IntoIter<T>, [K, V] btree_map::IntoIter<K, V>, [K, V] btree_map::IntoKeys<K, V>,
    [K, V] btree_map::IntoValues<K, V>,
    [I: Drainable] iter::Enumerate<I>, [I: Drainable] iter::Rev<I>
}
