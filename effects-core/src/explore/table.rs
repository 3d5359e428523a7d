//! Numbers whole states in the order in which they are found.

use std::hash::{BuildHasher, Hash, Hasher};
use std::mem;

use foldhash::fast::FixedState;

use crate::footprint::{self, Counting};

/// About how many lookups it pays to overlap.
pub(crate) const BATCH: usize = 64;

/// A set of states, probed linearly.
///
/// A search is bound by memory latency, so a slot is four bytes, and lookups come in batches
/// whose cache misses overlap. A general hash table offers neither.
pub(crate) struct Table<T> {
    /// `None` at a number that was reserved for something that is not a state.
    entries: Vec<Option<T>>,
    /// A power of two of them, more than there are entries. Zero is empty. Otherwise the bits that
    /// index a slot hold an entry's number plus one, and the rest hold bits of its hash.
    slots: Vec<u32>,
    /// What the entries seem to hold outside `entries`.
    heap_bytes: usize,
}

impl<T: Eq + Hash> Table<T> {
    /// The most entries that the slots can number.
    pub(crate) const CAPACITY: usize = 3 << 29;

    pub(crate) fn new() -> Self {
        Self { entries: Vec::new(), slots: vec![0; 16], heap_bytes: 0 }
    }

    #[inline(always)]
    pub(crate) fn hash(state: &T) -> u64 {
        let mut hasher = Counting::without_count(FixedState::default().build_hasher());
        state.hash(&mut hasher);
        hasher.finish()
    }

    pub(crate) fn bytes(&self) -> usize {
        (size_of_val(&*self.entries) + size_of_val(&*self.slots)).saturating_add(self.heap_bytes)
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> Option<&T> {
        self.entries.get(number as usize)?.as_ref()
    }

    /// Starts to fetch the slots that a lookup of `hash` will read.
    #[inline(always)]
    pub(crate) fn prefetch(&self, hash: u64) {
        prefetch(&self.slots[self.home(hash)]);
    }

    /// The number of an entry that may have `hash`, which this starts to fetch. The number is past
    /// all entries if the first few slots have no such entry.
    ///
    /// No branch depends on the slots, since the processor would often mispredict it.
    #[inline(always)]
    pub(crate) fn guess(&self, hash: u64) -> u32 {
        let &[a, b, c, d, ..] = &self.slots[self.home(hash)..] else { return u32::MAX };
        // With the tag taken out, a slot that has another tag or is empty gives a number too large.
        let tag = self.tag(hash);
        let (a, b) = ((a ^ tag).wrapping_sub(1), (b ^ tag).wrapping_sub(1));
        let (c, d) = ((c ^ tag).wrapping_sub(1), (d ^ tag).wrapping_sub(1));
        let number = a.min(b).min(c.min(d));
        let last = self.entries.len().wrapping_sub(1);
        if let Some(entry) = self.entries.get(last.min(number as usize)) {
            prefetch(entry);
        }
        number
    }

    #[inline]
    pub(crate) fn find(&self, hash: u64, state: &T) -> Option<u32> {
        // Users check in debug builds, where iterator adapters would each be a call for each slot.
        let (slots, mask, tag) = (&*self.slots, self.mask(), self.tag(hash));
        let mut index = self.home(hash);
        while slots[index] != 0 {
            let number = (slots[index] & mask) - 1;
            if slots[index] & !mask == tag && self.get(number) == Some(state) {
                return Some(number);
            }
            index = (index + 1) & mask as usize;
        }
        None
    }

    /// As [`find`](Self::find), with the entry that [`guess`](Self::guess) gave tried first.
    #[inline(always)]
    pub(crate) fn confirm(&self, guess: u32, hash: u64, state: &T) -> Option<u32> {
        if self.get(guess) == Some(state) { Some(guess) } else { self.find(hash, state) }
    }

    /// Adds a state that `find` did not find, and returns its number.
    #[inline]
    pub(crate) fn insert(&mut self, hash: u64, state: T) -> u32 {
        let number = self.reserve();
        let outside = footprint::hashed_bytes(&state).saturating_sub(size_of::<T>() as u64);
        self.heap_bytes = self.heap_bytes.saturating_add(outside.try_into().unwrap_or(usize::MAX));
        self.entries[number as usize] = Some(state);
        self.place(hash, number);
        number
    }

    /// The number of `value`, which is added if it is new.
    #[inline]
    pub(crate) fn intern(&mut self, value: &T) -> u32
    where
        T: Clone,
    {
        let hash = Self::hash(value);
        self.find(hash, value).unwrap_or_else(|| self.insert(hash, value.clone()))
    }

    /// The entries, in the order of their numbers.
    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().flatten()
    }

    /// Takes the next number for something that is not a state.
    #[inline]
    pub(crate) fn reserve(&mut self) -> u32 {
        // Sixteen slots share a cache line, so long probes cost less than a larger table would.
        if self.entries.len() >= self.slots.len() / 8 * 7 {
            self.grow();
        }
        self.entries.push(None);
        self.entries.len() as u32 - 1
    }

    #[cold]
    fn grow(&mut self) {
        let size = self.slots.len() * 2;
        // Growing in place leaves no hole in the heap, and faults each page in only once.
        self.slots.clear();
        self.slots.resize(size, 0);
        let mut batch = Vec::with_capacity(BATCH);
        for number in 0..self.entries.len() as u32 {
            if let Some(state) = self.get(number) {
                let hash = Self::hash(state);
                self.prefetch(hash);
                batch.push((hash, number));
            }
            if batch.len() == BATCH || number as usize + 1 == self.entries.len() {
                for &(hash, number) in &batch {
                    self.place(hash, number);
                }
                batch.clear();
            }
        }
    }

    /// Puts an entry first in its run of slots, since a search mostly looks up what it found lately.
    #[inline]
    fn place(&mut self, hash: u64, number: u32) {
        let (mut index, mut displaced) = (self.home(hash), self.tag(hash) | (number + 1));
        while displaced != 0 {
            displaced = mem::replace(&mut self.slots[index], displaced);
            index = (index + 1) & self.mask() as usize;
        }
    }

    #[inline(always)]
    fn mask(&self) -> u32 {
        (self.slots.len() - 1) as u32
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (hash as u32 & self.mask()) as usize
    }

    #[inline(always)]
    fn tag(&self, hash: u64) -> u32 {
        (hash >> 32) as u32 & !self.mask()
    }
}

/// Asks the processor to bring `value` into its cache, and does not wait for it.
#[inline(always)]
#[allow(unsafe_code, unused_variables, reason = "it does nothing on other targets")]
fn prefetch<T>(value: &T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: the target has the instruction, which is only a hint and can never fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast());
    }
}

#[cfg(test)]
mod tests {
    use super::Table;

    /// A guess reads only four slots, and none at the end of the table.
    #[test]
    fn a_lookup_is_right_whatever_the_guess() {
        let (mut table, mut right_guesses) = (Table::new(), 0);
        for value in 0..3_000_u32 {
            let hash = Table::hash(&value);
            assert_eq!(table.confirm(table.guess(hash), hash, &value), None);
            assert_eq!(table.insert(hash, value), value);
        }
        for value in 0..3_000_u32 {
            let hash = Table::hash(&value);
            assert_eq!(table.confirm(table.guess(hash), hash, &value), Some(value));
            right_guesses += u32::from(table.guess(hash) == value);
        }
        assert!((2_000..3_000).contains(&right_guesses), "{right_guesses}");
    }

    /// The memory limit has only this figure where the platform tells nothing.
    #[test]
    fn the_size_counts_what_states_hold_on_the_heap() {
        let mut table = Table::new();
        (0..4_u8).for_each(|byte| _ = table.intern(&vec![byte; 1 << 16]));
        assert!((4 << 16..5 << 16).contains(&table.bytes()), "{}", table.bytes());
    }
}
