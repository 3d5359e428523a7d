//! Wraps the state of one of our own tokens, so that a condition cannot read it unseen.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::cells::{Cell, Reads};

/// A value that, once it is [watched](Self::watch), notes each use of it or of a clone.
///
/// Every use but [`read_child`](Self::read_child) is a read of the whole value. It prints, compares
/// and hashes as the value does. A token must keep all its state in one of these, since a derived
/// `==` stops at the first field that differs.
#[derive(Clone, Default)]
pub(crate) struct Watched<T> {
    value: T,
    watcher: Option<Arc<Watcher>>,
}

struct Watcher {
    at: Cell,
    reads: Reads,
}

impl Watcher {
    #[cold]
    fn note_whole(&self) {
        self.reads.note(self.at.clone());
    }
}

impl<T> Watched<T> {
    /// A value that nobody watches yet.
    #[inline]
    pub(crate) fn new(value: T) -> Self {
        Self { value, watcher: None }
    }

    /// From now on, notes in `reads` what is read of this value, which is the cell `at`.
    pub(crate) fn watch(&mut self, at: &Cell, reads: &Reads) {
        // An earlier watcher will hear no more, so it must assume the worst.
        self.note_whole();
        self.watcher = Some(Arc::new(Watcher { at: at.clone(), reads: reads.clone() }));
    }

    /// The value, for a caller that reveals nothing of it but the child cell `number`.
    #[inline]
    pub(crate) fn read_child(&self, number: u64) -> &T {
        if let Some(watcher) = &self.watcher {
            watcher.reads.note(watcher.at.child(number));
        }
        &self.value
    }

    #[inline]
    fn note_whole(&self) {
        if let Some(watcher) = &self.watcher {
            watcher.note_whole();
        }
    }
}

impl<T> Deref for Watched<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.note_whole();
        &self.value
    }
}

impl<T> DerefMut for Watched<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.note_whole();
        &mut self.value
    }
}

impl<T: Debug> Debug for Watched<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, f)
    }
}

impl<T: PartialEq> PartialEq for Watched<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        T::eq(self, other)
    }
}

impl<T: Eq> Eq for Watched<T> {}

impl<T: Hash> Hash for Watched<T> {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        T::hash(self, hasher);
    }
}
