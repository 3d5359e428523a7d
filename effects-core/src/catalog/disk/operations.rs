//! The signature of a disk.

use super::text::brief;
use crate::signature;

/// The greatest length of a file. Operating systems count offsets in an `i64`.
pub(super) const MAX_LEN: u64 = i64::MAX as u64;

/// Whether `len` bytes from `at` end within [`MAX_LEN`].
pub(super) fn fits(at: u64, len: usize) -> bool {
    at.checked_add(len as u64).is_some_and(|end| end <= MAX_LEN)
}

/// One growable file. A read sees every change so far, and a crash may lose those not yet synced.
///
/// A check fails at an operation that would make the file longer than `i64::MAX` bytes.
#[signature]
#[non_exhaustive]
pub enum Disk {
    /// Gives the length of the file in bytes.
    #[arity(u64)]
    Len,

    /// Cuts the file to this length, or extends it with zeros.
    SetLen(u64),

    /// Gives `len` bytes from the offset `at`, or as many of those as the file has.
    #[arity(Vec<u8>)]
    #[__effects_debug_with(brief)]
    Read {
        /// The offset of the first byte.
        at: u64,
        /// The most bytes to give.
        len: usize,
    },

    /// Writes all of `bytes` at the offset `at`. That extends the file if need be, with zeros in any
    /// gap, unless there are no bytes.
    Write {
        /// The offset of the first byte.
        at: u64,
        /// What to write.
        #[__effects_debug_with(brief)]
        bytes: Vec<u8>,
    },

    /// Makes every change so far survive a crash.
    Sync,

    /// Waits for a crash, which is a fault: it may come at any time, and never has to.
    ///
    /// Race this against the work. With no other task that can move, waiting for it is a deadlock.
    #[cancel_safe]
    Crash,

    /// Crashes at once. This is no fault, so it also happens under `max_faults(0)`.
    ///
    /// Use it after work that has returned. Right after another crash it changes nothing.
    #[cancel_safe]
    CrashNow,
}
