//! Delays a call such as `text.as_str()` that comes before an await until after that await.
//!
//! On std's own types these methods only borrow, so the call is delayed, as `&text` is. A method of
//! the same name on another type might do anything, and is called before the await.

use super::TypeHint;

macro_rules! borrowing_methods {
    ($($method:ident of $([$($generics:tt)*] $owner:ty),+;)+) => {$(
        $(impl<$($generics)*> TypeHint<$owner> {
            /// Leaves the call for later.
            #[inline(always)]
            pub fn $method<V>(&self, _: impl FnOnce() -> V) -> Delayed {
                Delayed
            }
        })+

        impl<T: ?Sized> TypeHint<T, 1> {
            /// Makes the call now.
            #[inline(always)]
            pub fn $method<V>(&self, call: impl FnOnce() -> V) -> Called<V> {
                Called(call())
            }
        }
    )+};
}

// The macro has the same list of methods.
borrowing_methods! {
    as_bytes of [] String;
    as_deref of [T] Option<T>;
    as_slice of [T] Vec<T>, [T, const N: usize] [T; N];
    as_str of [] String;
    trim of [] String;
}

/// A call that has yet to be made.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Delayed;

impl Delayed {
    /// Makes the call.
    #[inline(always)]
    pub fn result<V>(self, call: impl FnOnce() -> V) -> V {
        call()
    }
}

/// A call that has been made.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Called<V>(V);

impl<V> Called<V> {
    /// What the call returned.
    #[inline(always)]
    pub fn result<Again>(self, _: impl FnOnce() -> Again) -> V {
        self.0
    }
}
