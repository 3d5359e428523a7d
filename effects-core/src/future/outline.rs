//! The parts of a node that hold none of the user's data, and so can be shared between nodes.
//!
//! The user's values and programs are never shared, since their `Eq` may hide a difference.

use std::collections::HashSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use foldhash::fast::FixedState;

use super::invariant::Label;
use super::live::{Activity, LiveRun, Names, RuntimeUse, Woken};
use super::port::Change;
use super::registry::Waiter;
use super::request::PerformId;
use crate::signature::Signature;

/// What a run waits for after an input.
#[derive(PartialEq, Eq)]
pub(super) struct Outline {
    /// A replay need not agree on these two. A `select!` leaves a waker with an arm that is not
    /// ready only if it happens to poll that arm before the one that is.
    pub(super) woken: Box<[Woken]>,
    pub(super) waiters: Box<[Waiter]>,
    pub(super) names: Names,
    /// Whether the programs that the input starts may hold closures with captures.
    pub(super) may_hold_closures: bool,
}

impl Outline {
    pub(super) fn of<S: Signature>(run: &LiveRun<S>) -> Self {
        Self {
            woken: run.woken(),
            waiters: run.waiters(),
            names: run.names.clone(),
            may_hold_closures: run.has_made_closures,
        }
    }
}

impl Hash for Outline {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.woken.iter().for_each(|(future, _)| future.hash(hasher));
        self.waiters.hash(hasher);
    }
}

/// An activity that starts no `perform`, and so holds no program.
struct Plain<S: Signature>(Arc<Activity<S>>);

type Deeds<'a> = (
    &'a [(PerformId, Change)],
    [&'a [PerformId]; 2],
    u32,
    Option<u32>,
    Option<&'a Label>,
    RuntimeUse,
);

impl<S: Signature> Plain<S> {
    fn deeds(&self) -> Deeds<'_> {
        let Activity { started: _, changes, wanted, left_pending, spawned, ended, broken, runtime } =
            &*self.0;
        (changes, [wanted, left_pending], *spawned, *ended, broken.as_deref(), *runtime)
    }
}

impl<S: Signature> PartialEq for Plain<S> {
    fn eq(&self, other: &Self) -> bool {
        self.deeds() == other.deeds()
    }
}

impl<S: Signature> Eq for Plain<S> {}

impl<S: Signature> Hash for Plain<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.deeds().hash(hasher);
    }
}

/// One copy of each part that the nodes of a tree share.
pub(super) struct Parts<S: Signature> {
    outlines: HashSet<Arc<Outline>, FixedState>,
    activities: HashSet<Plain<S>, FixedState>,
}

impl<S: Signature> Parts<S> {
    pub(super) fn new() -> Self {
        Self { outlines: HashSet::default(), activities: HashSet::default() }
    }

    pub(super) fn share_outline(&mut self, outline: Outline) -> Arc<Outline> {
        self.outlines.get(&outline).cloned().unwrap_or_else(|| {
            let outline = Arc::new(outline);
            self.outlines.insert(Arc::clone(&outline));
            outline
        })
    }

    pub(super) fn share_activity(&mut self, activity: Activity<S>) -> Arc<Activity<S>> {
        let activity = Arc::new(activity);
        if !activity.started.is_empty() {
            return activity;
        }
        let plain = Plain(Arc::clone(&activity));
        if let Some(Plain(known)) = self.activities.get(&plain) {
            return Arc::clone(known);
        }
        self.activities.insert(plain);
        activity
    }
}
