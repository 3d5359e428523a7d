//! Stores each of some values once, and numbers the values in the order in which they come.

use std::hash::Hash;

use super::index::{Index, hash_of};
use crate::footprint::heap_bytes;

pub(crate) struct Table<T> {
    /// `None` at a number that was reserved.
    entries: Vec<Option<T>>,
    index: Index,
    /// What the entries seem to hold outside `entries`.
    heap_bytes: usize,
}

impl<T: Eq + Hash> Table<T> {
    pub(crate) fn new() -> Self {
        Self { entries: Vec::new(), index: Index::new(), heap_bytes: 0 }
    }

    #[inline(always)]
    pub(crate) fn hash(value: &T) -> u64 {
        hash_of(value)
    }

    pub(crate) fn bytes(&self) -> usize {
        (size_of_val(&*self.entries) + self.index.bytes()).saturating_add(self.heap_bytes)
    }

    #[inline(always)]
    pub(crate) fn get(&self, number: u32) -> Option<&T> {
        self.entries.get(number as usize)?.as_ref()
    }

    /// The entries, in the order of their numbers.
    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().flatten()
    }

    #[inline]
    pub(crate) fn find(&self, hash: u64, value: &T) -> Option<u32> {
        self.index.find(hash, |number| self.get(number) == Some(value))
    }

    /// Adds a value that `find` did not find, and returns its number.
    #[inline]
    pub(crate) fn insert(&mut self, hash: u64, value: T) -> u32 {
        let number = self.reserve();
        self.heap_bytes = self.heap_bytes.saturating_add(heap_bytes(&value));
        self.entries[number as usize] = Some(value);
        self.index.place(hash, number);
        number
    }

    /// Takes the next number, and gives that number no value.
    #[inline]
    pub(crate) fn reserve(&mut self) -> u32 {
        let Self { entries, index, .. } = self;
        let number = entries.len() as u32;
        if index.is_too_small_for(number) {
            index.grow(number, &|number| entries[number as usize].as_ref().map(hash_of));
        }
        entries.push(None);
        number
    }

    /// The number of `value`, which is added if it is new.
    #[inline]
    pub(crate) fn intern(&mut self, value: &T) -> u32
    where
        T: Clone,
    {
        let hash = hash_of(value);
        self.find(hash, value).unwrap_or_else(|| self.insert(hash, value.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::Table;

    /// The memory limit has only this figure where the platform tells nothing.
    #[test]
    fn the_size_counts_what_values_hold_on_the_heap() {
        let mut table = Table::new();
        (0..4_u8).for_each(|byte| _ = table.intern(&vec![byte; 1 << 16]));
        assert!((4 << 16..5 << 16).contains(&table.bytes()), "{}", table.bytes());
    }
}
