//! The tree of the inputs that a closure's futures have been given, with what each input did.

use std::hash::BuildHasher;
use std::ops::Deref;
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, OnceLock};

use foldhash::fast::FixedState;

use super::executor::ROOT;
use super::live::{Activity, Input};
use super::outline::{Outline, Parts};
use super::registry::Waiter;
use super::request::PerformId;
use crate::signature::Signature;

/// An input, and the record of the run in which that input was first applied.
pub(super) struct Node<S: Signature> {
    /// Its position in the list of its tree's nodes. A parent comes before its children.
    pub(super) index: u32,
    /// The parent's index, and the input that leads here from it. The first node has neither.
    pub(super) origin: Option<(u32, Input)>,
    /// How many inputs lead here.
    pub(super) depth: usize,
    /// A hash of those inputs.
    pub(super) digest: u64,
    pub(super) activity: Arc<Activity<S>>,
    outline: Arc<Outline>,
    /// How many replays have ended here.
    pub(super) replays: AtomicU32,
    /// Whether sampled replays agree on the order of [`Activity::wanted`], once that has been asked.
    pub(super) is_order_steady: OnceLock<bool>,
    /// The `perform`s that a [scout](super::scout) has reached from here, once one has been sent.
    pub(super) scouted: OnceLock<Box<[PerformId]>>,
}

impl<S: Signature> Deref for Node<S> {
    type Target = Outline;

    fn deref(&self) -> &Outline {
        &self.outline
    }
}

impl<S: Signature> Node<S> {
    /// The record of a run that has this `outline` before any input.
    pub(super) fn first(outline: Outline) -> Self {
        Self::without_origin(Arc::new(Activity::none()), Arc::new(outline))
    }

    fn without_origin(activity: Arc<Activity<S>>, outline: Arc<Outline>) -> Self {
        Self {
            index: 0,
            origin: None,
            depth: 0,
            digest: 0,
            activity,
            outline,
            replays: AtomicU32::new(0),
            is_order_steady: OnceLock::new(),
            scouted: OnceLock::new(),
        }
    }

    /// Adds to `nodes` the record of a run which `input` has just led on from this node.
    pub(super) fn add_child(
        &self,
        (input, activity, outline): (Input, Activity<S>, Outline),
        nodes: &mut Vec<Arc<Self>>,
        parts: &mut Parts<S>,
    ) -> Arc<Self> {
        let (activity, outline) = (parts.share_activity(activity), parts.share_outline(outline));
        let child = Arc::new(Self {
            index: nodes.len() as u32,
            depth: self.depth + 1,
            digest: self.digest_after(&input),
            origin: Some((self.index, input)),
            ..Self::without_origin(activity, outline)
        });
        nodes.push(Arc::clone(&child));
        child
    }

    /// A copy of this node that holds `input`, which is equal to its own.
    pub(super) fn reached_by(&self, input: Input) -> Self {
        let Self { index, depth, digest, .. } = *self;
        let origin = self.origin.as_ref().map(|&(parent, _)| (parent, input));
        let record = Self::without_origin(Arc::clone(&self.activity), Arc::clone(&self.outline));
        Self { index, origin, depth, digest, ..record }
    }

    /// The digest of the child that `input` leads to.
    pub(super) fn digest_after(&self, input: &Input) -> u64 {
        FixedState::default().hash_one((self.digest, input))
    }

    pub(super) fn input(&self) -> Option<&Input> {
        self.origin.as_ref().map(|(_, input)| input)
    }

    pub(super) fn has_returned(&self) -> bool {
        self.activity.ended == Some(ROOT)
    }

    pub(super) fn is_woken(&self, future: u32) -> bool {
        self.woken.iter().any(|&(woken, _)| woken == future)
    }

    /// The future that `input` polls here, if the only cause of that poll is a wake-up.
    pub(super) fn polled_for_wake(&self, input: &Input) -> Option<u32> {
        let Input::Poll { future, answers, watched: None, .. } = input else { return None };
        (answers.is_empty() && self.is_woken(*future)).then_some(*future)
    }

    pub(super) fn waiter(&self, id: PerformId) -> &Waiter {
        let index = self.waiters.binary_search_by_key(&id, |waiter| waiter.id);
        &self.waiters[index.expect("each pending `perform` has a waiter")]
    }
}

/// The nodes from the first of `nodes` to the one at `index`.
pub(super) fn ancestry<S: Signature>(nodes: &[Arc<Node<S>>], index: u32) -> Arc<Vec<Arc<Node<S>>>> {
    let last = &nodes[index as usize];
    let parent = |child: &&Arc<Node<S>>| Some(&nodes[child.origin.as_ref()?.0 as usize]);
    let mut path = Vec::with_capacity(last.depth + 1);
    path.extend(std::iter::successors(Some(last), parent).cloned());
    path.reverse();
    path.into()
}
