//! Stores each of some values once, and numbers the values from zero in the order in which they come.

pub(crate) mod index;

use std::borrow::Borrow;
use std::cell::Cell;
use std::hash::Hash;
use std::ops;

use crate::footprint::heap_bytes;
use index::{Index, hash_of};

#[derive(Clone)]
pub(crate) struct Interner<T> {
    /// A value's number is its position here.
    values: Vec<T>,
    index: Index,
    /// The numbers that [`intern_or_repeat`](Self::intern_or_repeat) left out of `index`, ascending.
    unindexed: Vec<u32>,
    /// An estimate of the memory that the values own outside `values`.
    heap_bytes: usize,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), index: Index::new(), unindexed: Vec::new(), heap_bytes: 0 }
    }
}

impl<T> Interner<T> {
    /// An estimate of the memory in use, for the memory limit.
    pub(crate) fn bytes(&self) -> usize {
        (size_of_val(&*self.values) + self.index.bytes()).saturating_add(self.heap_bytes)
    }

    /// The values, in the order of their numbers.
    #[inline(always)]
    pub(crate) fn values(&self) -> &[T] {
        &self.values
    }
}

impl<T> ops::Index<u32> for Interner<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}

impl<T: Eq + Hash> Interner<T> {
    /// The number of `value`, if it has one.
    #[inline]
    pub(crate) fn find<Q: Eq + Hash + ?Sized>(&self, value: &Q) -> Option<u32>
    where
        T: Borrow<Q>,
    {
        self.index.find(hash_of(&value), |number| self[number].borrow() == value)
    }

    /// The number of `value`, which is copied in if it is new.
    #[inline]
    pub(crate) fn intern<Q: Eq + Hash + ToOwned<Owned = T> + ?Sized>(&mut self, value: &Q) -> u32
    where
        T: Borrow<Q>,
    {
        self.find(value).unwrap_or_else(|| self.insert(value.to_owned()))
    }

    /// As [`intern`](Self::intern), for a value that the caller has no more use for.
    pub(crate) fn intern_owned(&mut self, value: T) -> u32 {
        self.find(&value).unwrap_or_else(|| self.insert(value))
    }

    /// Adds a value that [`find`](Self::find) did not find, and returns its number.
    pub(crate) fn insert(&mut self, value: T) -> u32 {
        let (hash, number) = (hash_of(&value), self.push(value));
        self.index.place(hash, number);
        number
    }

    /// A number for `value`, for a caller to whom two numbers for one value do no harm.
    ///
    /// Only the first few values with one hash can be found again, and the others are stored anew
    /// each time. So a user's poor `Hash` costs memory, and not quadratic time.
    pub(crate) fn intern_or_repeat(&mut self, value: T) -> u32 {
        const MOST_COLLISIONS: u32 = 16;

        let collisions = Cell::new(0);
        let known = self.index.find(hash_of(&value), |number| {
            collisions.update(|count| count + 1);
            self[number] == value
        });
        known.unwrap_or_else(|| {
            if collisions.get() < MOST_COLLISIONS {
                return self.insert(value);
            }
            let number = self.push(value);
            self.unindexed.push(number);
            number
        })
    }

    /// Stores `value` under the next number, and makes room for that number in the index.
    fn push(&mut self, value: T) -> u32 {
        let Self { values, index, unindexed, .. } = self;
        let number = values.len() as u32;
        if index.is_too_small_for(number) {
            index.grow(number, &|number| {
                unindexed.binary_search(&number).is_err().then(|| hash_of(&values[number as usize]))
            });
        }
        self.heap_bytes = self.heap_bytes.saturating_add(heap_bytes(&value));
        values.push(value);
        number
    }
}

#[cfg(test)]
mod tests {
    use std::hash::{Hash, Hasher};

    use super::Interner;

    #[derive(Clone, Debug, PartialEq, Eq)]
    struct Unhashed(u32);

    impl Hash for Unhashed {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }

    #[test]
    fn values_with_one_hash_stay_apart() {
        let mut interner = Interner::default();
        for value in (0..100).chain(0..100) {
            assert_eq!(interner.intern(&Unhashed(value)), value);
        }
    }

    #[test]
    fn only_the_first_few_values_with_one_hash_are_searched_if_repeats_are_allowed() {
        let mut interner = Interner::default();
        for value in 0..100 {
            assert_eq!(interner.intern_or_repeat(Unhashed(value)), value);
        }
        assert_eq!([15, 16].map(|value| interner.intern_or_repeat(Unhashed(value))), [15, 100]);
        assert_eq!(interner[100], Unhashed(16));
    }

    /// The memory limit has only this figure where the platform tells nothing.
    #[test]
    fn the_size_counts_what_values_hold_on_the_heap() {
        let mut interner = Interner::default();
        (0..4_u8).for_each(|byte| _ = interner.intern(&vec![byte; 1 << 16]));
        assert!((4 << 16..5 << 16).contains(&interner.bytes()), "{}", interner.bytes());
    }
}
