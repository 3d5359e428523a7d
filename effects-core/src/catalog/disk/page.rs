//! The blocks of bytes that tokens share.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use foldhash::quality::FixedState;

pub(super) const PAGE_BITS: u32 = 12;
pub(super) const PAGE_BYTES: usize = 1 << PAGE_BITS;

/// An immutable value that is hashed once, and that its clones share.
#[derive(Clone)]
pub(super) struct Hashed<T> {
    digest: u64,
    pub(super) value: Arc<T>,
}

impl<T: Hash> Hashed<T> {
    pub(super) fn new(value: T) -> Self {
        Self { digest: FixedState::default().hash_one(&value), value: Arc::new(value) }
    }
}

impl<T: Eq> PartialEq for Hashed<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.value, &other.value)
            || self.digest == other.digest && self.value == other.value
    }
}

impl<T: Eq> Eq for Hashed<T> {}

impl<T> Hash for Hashed<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.digest);
    }
}

/// [`PAGE_BYTES`] bytes. The zeros at the end are not stored, so each page has one representation.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Page(Option<Hashed<Box<[u8]>>>);

impl Page {
    /// The page that starts with `bytes`, and is zero from there on.
    pub(super) fn new(bytes: &[u8]) -> Self {
        let last = bytes.iter().rposition(|&byte| byte != 0);
        Self(last.map(|last| Hashed::new(bytes[..=last].into())))
    }

    /// The bytes up to the last that is not zero.
    pub(super) fn stored(&self) -> &[u8] {
        self.0.as_ref().map_or(&[], |bytes| &bytes.value)
    }

    /// Copies the bytes from the offset `start` into `zeros`, which must hold only zeros.
    pub(super) fn read(&self, start: usize, zeros: &mut [u8]) {
        let stored = self.stored().get(start..).unwrap_or_default();
        let count = stored.len().min(zeros.len());
        zeros[..count].copy_from_slice(&stored[..count]);
    }

    /// This page with the start of `source` in `range`.
    pub(super) fn overwritten(&self, range: Range<usize>, source: &Self) -> Self {
        let hides_all = range.start == 0 && range.end >= self.stored().len();
        if hides_all && source.stored().len() <= range.end {
            return source.clone();
        }
        let mut bytes = vec![0; range.end.max(self.stored().len())];
        self.read(0, &mut bytes);
        bytes[range.clone()].fill(0);
        source.read(0, &mut bytes[range]);
        Self::new(&bytes)
    }
}

/// Splits the offsets of `range` by page: each item is a page's number, and a range within that page.
pub(super) fn split(range: Range<u64>) -> impl Iterator<Item = (u64, Range<usize>)> {
    let mut at = range.start;
    std::iter::from_fn(move || {
        (at < range.end).then(|| {
            let (number, start) = (at >> PAGE_BITS, (at % PAGE_BYTES as u64) as usize);
            let count = (range.end - at).min((PAGE_BYTES - start) as u64);
            at += count;
            (number, start..start + count as usize)
        })
    })
}
