//! Hashes, compares and drops frames that nest to any depth, on a shallow call stack.
//!
//! The nesting runs through users' types, so no loop here can follow it. Instead, a call that finds
//! itself inside another leaves its work in a thread-local list, which the outermost call empties.

use std::any::Any;
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::quality::{FixedState, FoldHasher};

use crate::agenda::{Agenda, defer};
use crate::footprint::{self, Counting};

/// A frame, whatever its signature.
pub(super) trait Shared: Send + Sync {
    fn as_any(&self) -> &dyn Any;
    fn digest_cell(&self) -> &DigestCell;
    fn feed(&self, hasher: &mut DigestHasher);
    fn equals(&self, other: &dyn Shared) -> bool;
}

pub(super) type DigestHasher = Counting<FoldHasher<'static>>;

#[derive(Clone, Copy, Default)]
pub(super) struct Digest {
    pub(super) hash: u64,
    /// About how much memory the frame holds, apart from the frames that it shares.
    pub(super) bytes: u64,
}

/// A digest once it is known. A hash of zero means that it is not.
#[derive(Default)]
pub(super) struct DigestCell {
    hash: AtomicU64,
    bytes: AtomicU64,
}

impl DigestCell {
    #[inline]
    pub(super) fn get(&self) -> Option<Digest> {
        let hash = self.hash.load(Ordering::Acquire);
        (hash != 0).then(|| Digest { hash, bytes: self.bytes.load(Ordering::Relaxed) })
    }

    fn set(&self, hash: u64, bytes: u64) {
        self.bytes.store(bytes, Ordering::Relaxed);
        self.hash.store(hash.max(1), Ordering::Release);
    }
}

type Frame = Arc<dyn Shared>;

thread_local! {
    static TO_DIGEST: Agenda<Frame> = const { Agenda::new() };
    static TO_COMPARE: Agenda<(Frame, Frame)> = const { Agenda::new() };
    static TO_DROP: Agenda<Frame> = const { Agenda::new() };
}

/// Fills a frame's digest cell. Inside another digest, this is left for the outermost one.
pub(super) fn digest(frame: Frame) {
    defer(&TO_DIGEST, frame, |agenda| {
        while let Some(frame) = agenda.pop() {
            if frame.digest_cell().get().is_some() {
                continue;
            }
            let waiting = agenda.len();
            let hasher = FixedState::default().build_hasher();
            let (hash, footprint) = footprint::measure(hasher, |hasher| frame.feed(hasher));
            if agenda.len() == waiting {
                let overhead = size_of::<[usize; 8]>() as u64;
                frame.digest_cell().set(hash, footprint.own + overhead);
            } else {
                agenda.insert(waiting, frame);
            }
        }
    });
}

/// Compares two frames. Inside another comparison it says yes, and the outermost one says no if
/// that turns out wrong.
#[inline]
pub(super) fn equal(left: Frame, right: Frame) -> bool {
    const PAIRS_BEFORE_REMEMBERING: u32 = 16;

    let compare_all = |agenda: &Agenda<(Frame, Frame)>| {
        // Frames that share their parts would otherwise take exponential time. The map holds the
        // frames so that their addresses are not reused.
        let mut compared = HashMap::with_hasher(FixedState::default());
        let mut pairs = 0_u32;
        while let Some((left, right)) = agenda.pop() {
            pairs = pairs.saturating_add(1);
            let addresses = (Arc::as_ptr(&left).addr(), Arc::as_ptr(&right).addr());
            if pairs > PAIRS_BEFORE_REMEMBERING
                && compared.insert(addresses, (Arc::clone(&left), Arc::clone(&right))).is_some()
            {
                continue;
            }
            if !left.equals(&*right) {
                return false;
            }
        }
        true
    };
    defer(&TO_COMPARE, (left, right), compare_all).unwrap_or(true)
}

/// Drops a frame, and then the frames that only it held.
pub(super) fn release(frame: Frame) {
    defer(&TO_DROP, frame, |agenda| while agenda.pop().is_some() {});
}
