//! Keeps one mistake to one error.
//!
//! A value that fails a bound would go on to fail every bound on the types that hold it. But once
//! rustc has reported an error, it is silent about types that are still unknown. A gate keeps a
//! type unknown until its first bound is known to hold.

/// `T`, as soon as inference has settled `Proof`.
pub type Gated<Proof, T> = <Proof as Gate<T>>::Same;

pub trait Gate<T> {
    type Same;
}

impl<Proof, T> Gate<T> for Proof {
    type Same = T;
}

/// The proof that a bound holds.
pub enum Holds {}

/// The proof of a second impl, for [`Impossible`] types. With two impls to choose from, rustc tries
/// their bounds before it settles the proof.
pub enum Absurd {}

pub trait Impossible {}

/// A gate that opens when an integer literal falls back to `i32`, which rustc does last of all,
/// and only in a function that has no error.
pub trait LastGate {
    type Same<T>;

    fn pass<T>(value: T) -> Self::Same<T>;
}

macro_rules! last_gates {
    ($($integer:ty),+) => {$(
        impl LastGate for $integer {
            type Same<T> = T;

            #[inline(always)]
            fn pass<T>(value: T) -> T {
                value
            }
        }
    )+};
}

// With `i32` alone, inference would not wait for the fallback.
last_gates!(i32, u32);
