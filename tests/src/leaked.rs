//! Lets a program or a token hold a large case at no cost.

use std::fmt;
use std::hash::{Hash, Hasher};

/// A reference that is compared by address, and prints as nothing much.
pub struct Leaked<T: 'static>(pub &'static T);

impl<T> Leaked<T> {
    /// Leaks `value`.
    pub fn new(value: T) -> Self {
        Self(Box::leak(Box::new(value)))
    }
}

impl<T> Clone for Leaked<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Leaked<T> {}

impl<T> PartialEq for Leaked<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Leaked<T> {}

impl<T> Hash for Leaked<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
}

impl<T> fmt::Debug for Leaked<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("_")
    }
}
