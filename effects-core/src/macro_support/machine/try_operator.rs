//! The `?` operator in a `#[program]`. The traits that std uses for it are unstable.

use std::convert::Infallible;
use std::ops::ControlFlow;

/// What `?` can be applied to, to give a `V` or leave with an `R`.
///
/// As associated types, `V` and `R` would make a second error of each wrong operand.
#[diagnostic::on_unimplemented(
    message = "in a `#[program]`, `?` needs a `Result`, an `Option` or a `ControlFlow`",
    label = "this is a `{Self}`",
    note = "after an operation or a program, write `.await?`"
)]
pub trait Try<V, R> {
    /// Gives the value, or else the residual.
    fn branch(self) -> Result<V, Residual<R>>;
}

/// What a body can return when a `?` leaves with `R`.
#[diagnostic::on_unimplemented(
    message = "this `?` cannot leave a program that returns `{Self}`",
    label = "this leaves with `{R}`",
    note = "`?` on an `Option` needs the program to return an `Option`, and on a `Result`, a `Result` whose error is `From` this one"
)]
pub trait FromResidual<R> {
    fn from_residual(residual: R) -> Self;
}

/// What a `?` leaves with.
pub struct Residual<R>(R);

impl<R> Residual<R> {
    /// Makes the body's result of the residual.
    #[inline(always)]
    #[track_caller]
    pub fn into_output<A: FromResidual<R>>(self) -> A {
        A::from_residual(self.0)
    }
}

#[diagnostic::do_not_recommend]
impl<T, E> Try<T, Result<Infallible, E>> for Result<T, E> {
    #[inline(always)]
    fn branch(self) -> Result<T, Residual<Result<Infallible, E>>> {
        self.map_err(|error| Residual(Err(error)))
    }
}

#[diagnostic::do_not_recommend]
impl<T, E, F: From<E>> FromResidual<Result<Infallible, E>> for Result<T, F> {
    #[inline(always)]
    #[track_caller]
    fn from_residual(Err(error): Result<Infallible, E>) -> Self {
        Err(F::from(error))
    }
}

#[diagnostic::do_not_recommend]
impl<T> Try<T, Option<Infallible>> for Option<T> {
    #[inline(always)]
    fn branch(self) -> Result<T, Residual<Option<Infallible>>> {
        self.ok_or(Residual(None))
    }
}

#[diagnostic::do_not_recommend]
impl<T> FromResidual<Option<Infallible>> for Option<T> {
    #[inline(always)]
    fn from_residual(None: Option<Infallible>) -> Self {
        None
    }
}

#[diagnostic::do_not_recommend]
impl<B, C> Try<C, ControlFlow<B, Infallible>> for ControlFlow<B, C> {
    #[inline(always)]
    fn branch(self) -> Result<C, Residual<ControlFlow<B, Infallible>>> {
        match self {
            Self::Continue(value) => Ok(value),
            Self::Break(value) => Err(Residual(ControlFlow::Break(value))),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<B, C> FromResidual<ControlFlow<B, Infallible>> for ControlFlow<B, C> {
    #[inline(always)]
    fn from_residual(ControlFlow::Break(value): ControlFlow<B, Infallible>) -> Self {
        Self::Break(value)
    }
}
