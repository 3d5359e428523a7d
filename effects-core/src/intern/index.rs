//! A hash table that maps a hash to the number of an entry.
//!
//! It holds no entries. The interner and the state table each keep their own, and compare them.

use std::hash::{BuildHasher, Hash, Hasher};
use std::mem;

use foldhash::fast::FixedState;

/// How many lookups make a batch, so that their cache misses overlap.
pub(crate) const BATCH: usize = 64;
/// The most entries that an index can number.
pub(crate) const CAPACITY: usize = 3 << 29;

#[inline(always)]
pub(crate) fn hasher() -> impl Hasher {
    FixedState::default().build_hasher()
}

#[inline(always)]
pub(crate) fn hash_of(value: &impl Hash) -> u64 {
    let mut hasher = hasher();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The slots of a hash table, probed linearly.
///
/// A search is bound by memory latency, so a slot is four bytes, and lookups come in batches
/// whose cache misses overlap. A general hash table offers neither.
#[derive(Clone)]
pub(crate) struct Index {
    /// The length is a power of two, and exceeds the number of entries. An empty slot is zero. In
    /// any other, the bits under `mask` hold an entry's number plus one, and the remaining bits hold
    /// its *tag*: a part of its hash that rules out most other entries without a comparison.
    slots: Vec<u32>,
}

impl Index {
    pub(crate) fn new() -> Self {
        Self { slots: vec![0; 16] }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }

    /// Starts to fetch the slots that a lookup of `hash` will read.
    #[inline(always)]
    pub(crate) fn prefetch(&self, hash: u64) {
        prefetch(&self.slots[self.home(hash)]);
    }

    /// The number of an entry that may have `hash`. The number is past all entries if the first few
    /// slots have no such entry.
    ///
    /// No branch depends on the slots, since the processor would often mispredict it.
    #[inline(always)]
    pub(crate) fn guess(&self, hash: u64) -> u32 {
        let &[a, b, c, d, ..] = &self.slots[self.home(hash)..] else { return u32::MAX };
        // With the tag taken out, a slot that has another tag or is empty gives a number too large.
        let tag = self.tag(hash);
        let (a, b) = ((a ^ tag).wrapping_sub(1), (b ^ tag).wrapping_sub(1));
        let (c, d) = ((c ^ tag).wrapping_sub(1), (d ^ tag).wrapping_sub(1));
        a.min(b).min(c.min(d))
    }

    /// The number of the entry that has `hash` and that `is_wanted` accepts.
    #[inline(always)]
    pub(crate) fn find(&self, hash: u64, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        // Users check in debug builds, where iterator adapters would each be a call for each slot.
        let (slots, mask, tag) = (&*self.slots, self.mask(), self.tag(hash));
        let mut position = self.home(hash);
        while slots[position] != 0 {
            let number = (slots[position] & mask) - 1;
            if slots[position] & !mask == tag && is_wanted(number) {
                return Some(number);
            }
            position = (position + 1) & mask as usize;
        }
        None
    }

    /// Whether the index must grow before it takes the entry `number`.
    #[inline(always)]
    pub(crate) fn is_too_small_for(&self, number: u32) -> bool {
        // Sixteen slots share a cache line, so long probes cost less than a larger table would.
        number as usize >= self.slots.len() / 8 * 7
    }

    /// Doubles the slots, and places each number below `len` for which `hash_at` has a hash.
    #[cold]
    pub(crate) fn grow(&mut self, len: u32, hash_at: &dyn Fn(u32) -> Option<u64>) {
        let size = self.slots.len() * 2;
        // Growing in place leaves no hole in the heap, and faults each page in only once.
        self.slots.clear();
        self.slots.resize(size, 0);
        let mut batch = Vec::with_capacity(BATCH);
        for number in 0..len {
            if let Some(hash) = hash_at(number) {
                self.prefetch(hash);
                batch.push((hash, number));
            }
            if batch.len() == BATCH || number + 1 == len {
                for &(hash, number) in &batch {
                    self.place(hash, number);
                }
                batch.clear();
            }
        }
    }

    /// Puts an entry first in its run of slots, since a search mostly looks up what it found lately.
    #[inline]
    pub(crate) fn place(&mut self, hash: u64, number: u32) {
        let (mut position, mut displaced) = (self.home(hash), self.tag(hash) | (number + 1));
        while displaced != 0 {
            displaced = mem::replace(&mut self.slots[position], displaced);
            position = (position + 1) & self.mask() as usize;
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

/// Starts to fetch the entry at `number`, or the last entry if `number` is past them all.
#[inline(always)]
pub(crate) fn prefetch_entry<T>(entries: &[T], number: u32) {
    if let Some(entry) = entries.get(entries.len().wrapping_sub(1).min(number as usize)) {
        prefetch(entry);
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
