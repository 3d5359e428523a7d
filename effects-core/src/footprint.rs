//! Estimates how much memory a value holds, from the bytes that it feeds a hasher.

use std::hash::{Hash, Hasher};

/// The high half of a `u128` whose low half stands for that many bytes.
const DECLARED: u128 = 0x9e6c_63d0_676a_9a99;
/// The same, for bytes that no other value shares.
const DECLARED_OWN: u128 = DECLARED + 1;

/// The bytes that `value` feeds a hasher. For a value of fixed size this compiles to a constant.
#[inline(always)]
pub(crate) fn hashed_bytes(value: &impl Hash) -> u64 {
    let mut counter = Counting::new(Discard);
    value.hash(&mut counter);
    counter.bytes
}

/// What `value` seems to hold outside itself.
#[inline(always)]
pub(crate) fn heap_bytes<T: Hash>(value: &T) -> usize {
    hashed_bytes(value).saturating_sub(size_of::<T>() as u64).try_into().unwrap_or(usize::MAX)
}

/// Lets a value that hashes only a cached digest say how many bytes went into that digest.
#[inline(always)]
pub(crate) fn declare(hasher: &mut impl Hasher, bytes: u64) {
    hasher.write_u128(DECLARED << 64 | u128::from(bytes));
}

/// As [`declare`], for bytes that the value shares with no other.
#[inline(always)]
pub(crate) fn declare_own(hasher: &mut impl Hasher, bytes: u64) {
    hasher.write_u128(DECLARED_OWN << 64 | u128::from(bytes));
}

/// A hasher that counts what passes through it, and keeps declarations out of the hash.
///
/// Equal states may declare different sizes, so a search hashes them only through this. Without
/// `COUNTS` it is cheap enough for a user's `Hash` to be inlined.
pub(crate) struct Counting<H, const COUNTS: bool = true> {
    inner: H,
    /// Everything that was written, each declaration taken at its word.
    bytes: u64,
    declared: u64,
}

impl<H> Counting<H, false> {
    #[inline(always)]
    pub(crate) fn without_count(inner: H) -> Self {
        Self { inner, bytes: 0, declared: 0 }
    }
}

impl<H> Counting<H> {
    #[inline(always)]
    pub(crate) fn new(inner: H) -> Self {
        Self { inner, bytes: 0, declared: 0 }
    }

    pub(crate) fn all_bytes(&self) -> u64 {
        self.bytes
    }

    /// The bytes written, without those that were declared, which are shared with other values.
    pub(crate) fn own_bytes(&self) -> u64 {
        self.bytes.wrapping_sub(self.declared)
    }
}

macro_rules! count_integers {
    ($($method:ident($integer:ty)),+) => {$(
        #[inline(always)]
        fn $method(&mut self, value: $integer) {
            if COUNTS {
                self.bytes = self.bytes.wrapping_add(size_of::<$integer>() as u64);
            }
            self.inner.$method(value);
        }
    )+};
}

impl<H: Hasher, const COUNTS: bool> Hasher for Counting<H, COUNTS> {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        self.bytes = self.bytes.wrapping_add(bytes.len() as u64);
        self.inner.write(bytes);
    }

    count_integers!(
        write_u8(u8),
        write_u16(u16),
        write_u32(u32),
        write_u64(u64),
        write_usize(usize)
    );

    #[inline(always)]
    fn write_u128(&mut self, value: u128) {
        match value >> 64 {
            DECLARED => {
                self.bytes = self.bytes.wrapping_add(value as u64);
                self.declared = self.declared.wrapping_add(value as u64);
            }
            DECLARED_OWN => self.bytes = self.bytes.wrapping_add(value as u64),
            _ => self.write(&value.to_ne_bytes()),
        }
    }

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.inner.finish()
    }
}

struct Discard;

impl Hasher for Discard {
    #[inline(always)]
    fn write(&mut self, _: &[u8]) {}

    fn finish(&self) -> u64 {
        0
    }
}
