//! How bytes and long lists appear in evidence.

use std::fmt::{self, Debug};

/// The most bytes that are printed one by one.
pub(super) const SHOWN_BYTES: usize = 16;

/// Prints a few bytes as a list, and more as their count and a checksum.
pub(super) fn brief(bytes: &[u8]) -> impl Debug {
    fmt::from_fn(move |f| match bytes.len() {
        0..=SHOWN_BYTES => write!(f, "{bytes:?}"),
        len => summary(len as u64, checksum(bytes)).fmt(f),
    })
}

pub(super) fn summary(len: u64, checksum: u64) -> impl Debug {
    fmt::from_fn(move |f| write!(f, "<{len} bytes #{checksum:016x}>"))
}

/// FNV-1a. Users keep traces that quote it, so it must be the same on every platform and in every
/// version, which the hash of a state is not.
fn checksum(bytes: &[u8]) -> u64 {
    let step = |sum: u64, &byte: &u8| (sum ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

/// Prints `shown` as a list that has `total` items, with a count of those that are left out.
pub(super) fn list(
    f: &mut fmt::Formatter<'_>,
    shown: impl ExactSizeIterator<Item: Debug>,
    total: usize,
) -> fmt::Result {
    let left_out = total - shown.len();
    let mut list = f.debug_list();
    list.entries(shown);
    if left_out > 0 {
        list.entry(&format_args!("and {left_out} more"));
    }
    list.finish()
}
