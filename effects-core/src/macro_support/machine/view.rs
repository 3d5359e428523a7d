//! Calls such as `text.as_str()`, in an operand that comes before an await.
//!
//! On std's own types these only borrow, so they are put off until after the await, as `&text` is.
//! A method of the same name on another type might do anything, and is called in its turn.

use std::ops::Deref;

use super::checks::SameType;

/// Method lookup on the receiver's `SameType` tries its own methods, and then those of `InTurn`.
impl<T: ?Sized> Deref for SameType<T> {
    type Target = InTurn;

    #[inline(always)]
    fn deref(&self) -> &InTurn {
        &InTurn
    }
}

/// The choice for a method that is not known to be std's.
pub struct InTurn;

macro_rules! views {
    ($($method:ident of $([$($generics:tt)*] $owner:ty),+;)+) => {$(
        $(impl<$($generics)*> SameType<$owner> {
            /// Leaves the call for later.
            #[inline(always)]
            pub fn $method<V>(&self, _: impl FnOnce() -> V) -> PutOff {
                PutOff
            }
        })+

        impl InTurn {
            /// Makes the call now.
            #[inline(always)]
            pub fn $method<V>(&self, call: impl FnOnce() -> V) -> Called<V> {
                Called(call())
            }
        }
    )+};
}

// The macro has the same list of methods.
views! {
    as_bytes of [] String;
    as_deref of [T] Option<T>;
    as_slice of [T] Vec<T>, [T, const N: usize] [T; N];
    as_str of [] String;
    trim of [] String;
}

/// A call that has yet to be made.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PutOff;

impl PutOff {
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
    /// What it returned.
    #[inline(always)]
    pub fn result<Again>(self, _: impl FnOnce() -> Again) -> V {
        self.0
    }
}
