//! What a file held at its last sync, and the changes since.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::num::NonZeroU64;
use std::sync::Arc;

use foldhash::quality::FixedState;

use super::change::Change;
use super::contents::Contents;
use crate::footprint::{self, Footprint};

/// The changes since the last sync, as a list that shares its older part with earlier tokens.
#[derive(Clone, Default)]
pub(super) struct Unsynced {
    pub(super) synced: Contents,
    newest: Option<Arc<Link>>,
}

struct Link {
    change: Change,
    older: Option<Arc<Link>>,
    /// The number and the hash of the changes up to this one.
    summary: (usize, u64),
}

/// Unlinks in a loop, since recursion would overflow the stack on a long list.
impl Drop for Link {
    fn drop(&mut self) {
        let mut older = self.older.take();
        while let Some(mut link) = older.and_then(Arc::into_inner) {
            older = link.older.take();
        }
    }
}

impl Unsynced {
    pub(super) fn none_since(synced: &Contents) -> Self {
        Self { synced: synced.shared(), newest: None }
    }

    pub(super) fn len(&self) -> usize {
        self.summary().0
    }

    pub(super) fn oldest_first(&self) -> Vec<Change> {
        let mut changes = Vec::from_iter(self.links().map(|link| link.change.clone()));
        changes.reverse();
        changes
    }

    /// Adds `change`, and leaves out what gives a crash no new outcome. So a loop that writes a few
    /// values to one place comes back to an equal token, though it never syncs.
    pub(super) fn record(&mut self, change: Change, sector_bytes: Option<NonZeroU64>) {
        if !self.is_futile(&change) {
            self.forget_earlier_copy(&change, sector_bytes);
            self.push(change);
        }
    }

    /// Whether `change` would do nothing, whichever of the others were kept.
    fn is_futile(&self, change: &Change) -> bool {
        let is_independent = |link: &Link| match (change, &link.change) {
            (Change::SetLen(len), Change::Write(range, _)) => range.end <= *len,
            (_, other) => change.is_apart_from(other),
        };
        let mut changed = self.synced.clone();
        change.apply(&mut changed);
        changed == self.synced && self.links().all(is_independent)
    }

    /// Removes a recent change that equals `change`, if each one since is apart from it, or hides
    /// it and cannot tear. A crash that keeps the earlier copy then either keeps a change that hides
    /// it, or leaves what it would by keeping the later copy.
    fn forget_earlier_copy(&mut self, change: &Change, sector_bytes: Option<NonZeroU64>) {
        /// Keeps a run of distinct writes linear.
        const MOST_PASSED: usize = 32;
        let can_pass = |later: &Change| match (later, change) {
            (Change::Write(..), Change::Write(..)) if later.hides(change) => {
                later.tears(sector_bytes) == 0
            }
            _ => later.is_apart_from(change),
        };
        let passed = self.links().map(|link| &link.change).take(MOST_PASSED);
        let passed = Vec::from_iter(passed.take_while(|it| *it != change && can_pass(it)).cloned());
        let copy = self.links().nth(passed.len()).filter(|link| link.change == *change);
        if let Some(older) = copy.map(|link| link.older.clone()) {
            self.newest = older;
            passed.into_iter().rev().for_each(|later| self.push(later));
        }
    }

    fn push(&mut self, change: Change) {
        let (len, digest) = self.summary();
        let summary = (len + 1, FixedState::default().hash_one((digest, &change)));
        self.newest = Some(Arc::new(Link { change, older: self.newest.take(), summary }));
    }

    /// The newest comes first.
    fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.newest.as_deref(), |link| link.older.as_deref())
    }

    fn summary(&self) -> (usize, u64) {
        self.newest.as_ref().map_or((0, 0), |link| link.summary)
    }
}

impl PartialEq for Unsynced {
    fn eq(&self, other: &Self) -> bool {
        let pairs = self.links().zip(other.links());
        let mut unshared = pairs.take_while(|&(own, other)| !std::ptr::eq(own, other));
        self.summary() == other.summary()
            && self.synced == other.synced
            && unshared.all(|(own, other)| own.change == other.change)
    }
}

impl Eq for Unsynced {}

impl Hash for Unsynced {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.synced, self.summary()).hash(hasher);
        let own = if self.newest.is_some() { size_of::<Link>() as u64 } else { 0 };
        footprint::declare(Footprint { own, shared: 0 });
    }
}

/// Evidence prints a token at every step, and each change has had a line of its own.
impl fmt::Debug for Unsynced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.len().fmt(f)
    }
}
