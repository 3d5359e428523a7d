//! Estimates how much memory a value holds, for the memory limit.
//!
//! `Hash` is the only way that we have to walk a user's value, so the estimate is the number of
//! bytes that the value feeds a hasher. A few of our own types hash a cached digest instead of
//! their contents, and would seem tiny. Their `Hash` calls [`declare`] to say what the digest stands
//! for. They can sit anywhere inside a user's type, where they see only a generic hasher, so the
//! declaration goes through a thread-local. It never enters the hash: equal values may declare
//! different sizes.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

/// An estimate of a value's memory, in bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint {
    /// What the value alone holds.
    pub(crate) own: u64,
    /// What it holds behind pointers that other values may share.
    pub(crate) shared: u64,
}

impl Footprint {
    #[inline(always)]
    pub(crate) fn total(self) -> u64 {
        self.own.saturating_add(self.shared)
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Self) -> Self {
        let own = self.own.saturating_add(other.own);
        Self { own, shared: self.shared.saturating_add(other.shared) }
    }
}

thread_local! {
    /// What has been declared since the innermost [`measure`] began. Nothing reads it outside one.
    static DECLARED: Cell<Footprint> = const { Cell::new(Footprint { own: 0, shared: 0 }) };
}

/// Adds to the footprint of the value that is being hashed, if that value is being measured.
#[inline(always)]
pub(crate) fn declare(footprint: Footprint) {
    DECLARED.set(DECLARED.get().plus(footprint));
}

/// The hash and the footprint of what `feed` writes to `hasher`.
///
/// A `Hash` may call this to fill its cache. The outer measurement does not see the inner one.
#[inline(always)]
pub(crate) fn measure<H: Hasher>(
    hasher: H,
    feed: impl FnOnce(&mut Counting<H>),
) -> (u64, Footprint) {
    let mut counting = Counting { inner: hasher, bytes: 0 };
    let outer = DECLARED.take();
    feed(&mut counting);
    let written = Footprint { own: counting.bytes, shared: 0 };
    (counting.finish(), DECLARED.replace(outer).plus(written))
}

/// The whole footprint of `value`.
#[inline(always)]
pub(crate) fn hashed_bytes(value: &impl Hash) -> u64 {
    measure(Discard, |hasher| value.hash(hasher)).1.total()
}

/// The part of the footprint of `value` that does not fit in the value itself.
#[inline(always)]
pub(crate) fn heap_bytes<T: Hash>(value: &T) -> usize {
    hashed_bytes(value).saturating_sub(size_of::<T>() as u64).try_into().unwrap_or(usize::MAX)
}

/// A hasher that counts the bytes that pass through it.
pub(crate) struct Counting<H> {
    inner: H,
    bytes: u64,
}

/// Forwards integers as integers, which a hasher takes faster than slices of bytes.
macro_rules! count_integers {
    ($($method:ident($integer:ty)),+) => {$(
        #[inline(always)]
        fn $method(&mut self, value: $integer) {
            self.bytes = self.bytes.wrapping_add(size_of::<$integer>() as u64);
            self.inner.$method(value);
        }
    )+};
}

impl<H: Hasher> Hasher for Counting<H> {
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
    fn finish(&self) -> u64 {
        self.inner.finish()
    }
}

struct Discard;

impl Hasher for Discard {
    #[inline(always)]
    fn write(&mut self, _: &[u8]) {}

    #[inline(always)]
    fn finish(&self) -> u64 {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Like a tree, it measures what it holds while it is itself being hashed.
    struct Cached(u64);

    impl Hash for Cached {
        fn hash<H: Hasher>(&self, hasher: &mut H) {
            measure(Discard, |_| declare(Footprint { own: 1 << 40, shared: 1 << 40 }));
            hasher.write_u8(0);
            declare(Footprint { own: 0, shared: self.0 });
        }
    }

    #[test]
    fn a_measurement_counts_its_own_declarations_and_no_others() {
        Cached(7).hash(&mut Discard);
        assert_eq!(hashed_bytes(&(Cached(100), 0_u32, Cached(1_000))), 101 + 4 + 1_001);
    }
}
