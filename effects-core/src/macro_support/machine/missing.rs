//! Takes a program that lacks its `.await`, or a program that is awaited as a future, and gives an
//! error that names the mend.

use std::marker::PhantomData;
use std::ops::Deref;

use super::TypeHint;
use crate::program::Program;
use crate::program::step::spent;

#[diagnostic::on_unimplemented(
    message = "this program is used where its result is needed; add `.await` after the call",
    label = "this does nothing until it is awaited"
)]
pub trait Awaited {}

impl<P: Program> TypeHint<P> {
    /// Refuses a program. The rest of the body is checked as if the program were awaited.
    pub fn result_needed(&self, _: P) -> P::Output
    where
        P: Awaited,
    {
        spent()
    }
}

impl<T> TypeHint<T, 1> {
    /// Passes on a value that is no program.
    #[inline(always)]
    pub fn result_needed(&self, value: T) -> T {
        value
    }
}

/// A [`TypeHint`] for a value that the code round it has an expectation of.
///
/// Method lookup tries this type's impls first. So a type that is still unknown becomes the expected
/// one, as it would with no check, and is not taken for a program.
pub struct Expecting<T, Expected>(TypeHint<T>, PhantomData<fn() -> Expected>);

/// Expects a `T`.
pub struct Exactly<T>(PhantomData<T>);

/// Expects an `Option` of anything.
pub enum AnyOption {}

/// Expects a `Result` of anything.
pub enum AnyResult {}

impl<T> TypeHint<T> {
    /// Expects exactly the type `Expected`.
    #[inline(always)]
    pub fn expecting<Expected>(self) -> Expecting<T, Exactly<Expected>> {
        Expecting(self, PhantomData)
    }

    /// Expects an `Option`.
    #[inline(always)]
    pub fn expecting_option(self) -> Expecting<T, AnyOption> {
        Expecting(self, PhantomData)
    }

    /// Expects a `Result`.
    #[inline(always)]
    pub fn expecting_result(self) -> Expecting<T, AnyResult> {
        Expecting(self, PhantomData)
    }
}

impl<T, Expected> Deref for Expecting<T, Expected> {
    type Target = TypeHint<T>;

    #[inline(always)]
    fn deref(&self) -> &TypeHint<T> {
        &self.0
    }
}

macro_rules! as_expected {
    ($([$($generics:tt)*] $value:ty => $expected:ty),+) => {$(
        impl<$($generics)*> Expecting<$value, $expected> {
            /// Passes on a value of the expected type.
            #[inline(always)]
            pub fn result_needed(&self, value: $value) -> $value {
                value
            }
        }
    )+};
}

as_expected! {
    [T] T => Exactly<T>,
    [T] Option<T> => AnyOption,
    [T, E] Result<T, E> => AnyResult
}

/// The types do not say whether the `.await` is under `from_future`, so the message has both mends.
#[diagnostic::on_unimplemented(
    message = "a program is not a future: write `fx.perform(..).await`, or await it in a `#[program]`",
    label = "keep this `.await`",
    note = "under `future::from_future`, give the program to `fx.perform`, where `fx` is the closure's `Effects`",
    note = "anywhere else, put `#[program(..)]` on the `async fn`; it does not reach into an `async` block"
)]
pub trait InProgram {
    /// Stays unknown, so that rustc is silent about what is done with the output.
    type Output;
}

/// Stands for the program `P` in a bound. If the bound were on `P` itself, rustc would print its own
/// message. It names this type as what the awaited call returns.
pub struct Unperformed<P>(PhantomData<P>);
