//! One step of a history: an input, and the record of the run in which it was first applied.

use std::hash::BuildHasher;
use std::sync::atomic::AtomicUsize;

use foldhash::fast::FixedState;

use super::executor::{Activity, Executor, Input, ROOT, Woken};
use super::registry::Waiter;
use super::request::PerformId;
use crate::signature::Signature;

pub(super) struct Node<S: Signature> {
    pub(super) index: u32,
    /// The parent's index, and the input that leads here from it. The first node has neither.
    pub(super) origin: Option<(u32, Input)>,
    /// How many inputs lead here.
    pub(super) depth: usize,
    /// A hash of those inputs.
    pub(super) digest: u64,
    pub(super) activity: Activity<S>,
    /// Whether the programs that it starts may hold closures with captures.
    pub(super) may_hold_closures: bool,
    /// A replay need not agree on these two. A `select!` leaves a waker with an arm that is not
    /// ready only if it happens to poll that arm before the one that is.
    pub(super) woken: Box<[Woken]>,
    pub(super) waiters: Box<[Waiter]>,
    /// How many replays have ended here.
    pub(super) replays: AtomicUsize,
}

impl<S: Signature> Node<S> {
    pub(super) fn first(executor: &Executor<S>) -> Self {
        let (woken, waiters) = (executor.woken(), executor.waiters());
        Self {
            index: 0,
            origin: None,
            depth: 0,
            digest: 0,
            activity: Activity::none(),
            may_hold_closures: false,
            woken,
            waiters,
            replays: AtomicUsize::new(0),
        }
    }

    /// The digest of the child that `input` leads to.
    pub(super) fn digest_after(&self, input: &Input) -> u64 {
        FixedState::default().hash_one((self.digest, input))
    }

    pub(super) fn has_returned(&self) -> bool {
        self.activity.ended == Some(ROOT)
    }

    pub(super) fn is_woken(&self, future: u32) -> bool {
        self.woken.iter().any(|&(woken, _)| woken == future)
    }

    pub(super) fn waiter(&self, id: PerformId) -> &Waiter {
        let index = self.waiters.binary_search_by_key(&id, |waiter| waiter.id);
        &self.waiters[index.expect("each pending `perform` has a waiter")]
    }
}
