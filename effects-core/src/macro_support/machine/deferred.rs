//! Hides a type from inference until a bound is known to hold.
//!
//! A value that fails a bound would go on to fail every bound on the types that contain the value.
//! But once rustc has reported an error, it is silent about types that are still unknown. So a
//! type that stays unknown until its first bound holds keeps one mistake to one error.

/// `T`, as soon as inference has settled `Impl`.
pub type Deferred<Impl, T> = <Impl as Defer<T>>::Same;

pub trait Defer<T> {
    type Same;
}

impl<Impl, T> Defer<T> for Impl {
    type Same = T;
}

/// Names the impl for the types that satisfy a bound.
pub enum Satisfied {}

/// Names a second impl, for [`Unimplemented`] types. With two impls to choose from, rustc tries
/// their bounds before it settles the parameter that names the impl.
pub enum Decoy {}

pub trait Unimplemented {}

/// Defers a type until an integer literal falls back to `i32`, which rustc does last of all, and
/// only in a function that has no error.
pub trait AfterFallback: Sized {
    type Same<T>;

    fn pass<T>(value: T) -> Self::Same<T>;
}

macro_rules! after_fallback {
    ($($integer:ty),+) => {$(
        impl AfterFallback for $integer {
            type Same<T> = T;

            #[inline(always)]
            fn pass<T>(value: T) -> T {
                value
            }
        }
    )+};
}

// With `i32` alone, inference would not wait for the fallback.
after_fallback!(i32, u32);
