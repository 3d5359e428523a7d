//! Closures as parts of a state.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

/// A closure with an identity: its type if it captures nothing, or else its allocation.
///
/// That can tell two equal closures apart, and so miss a cycle. It never equates two that differ:
/// an address cannot be reused while a state that could be compared still holds it.
pub(crate) struct Closure<F>(Arc<F>);

thread_local! {
    static WITH_CAPTURES: Cell<u64> = const { Cell::new(0) };
}

impl Closure<()> {
    /// How many closures that equal only their own clones this thread has made.
    pub(crate) fn with_captures_so_far() -> u64 {
        WITH_CAPTURES.get()
    }

    /// Counts such a closure, which may have been made for this thread by another.
    pub(crate) fn count_one_with_captures() {
        WITH_CAPTURES.set(WITH_CAPTURES.get() + 1);
    }
}

impl<F> Closure<F> {
    pub(crate) fn new(f: F) -> Self {
        if size_of::<F>() != 0 {
            Closure::count_one_with_captures();
        }
        Self(Arc::new(f))
    }

    pub(crate) fn address(&self) -> Option<*const F> {
        (size_of::<F>() != 0).then_some(Arc::as_ptr(&self.0))
    }
}

impl<F> Deref for Closure<F> {
    type Target = F;

    fn deref(&self) -> &F {
        &self.0
    }
}

impl<F> Clone for Closure<F> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<F> PartialEq for Closure<F> {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl<F> Eq for Closure<F> {}

impl<F> Hash for Closure<F> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.address().hash(hasher);
    }
}
