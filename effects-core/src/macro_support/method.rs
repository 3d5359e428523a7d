//! What the methods that `#[signature]` writes for a trait or an impl have in common.
//!
//! The macro sees only how a type is spelt, and an alias can hide a `Result`. So rustc decides: an
//! inherent item, which exists only for a `Result`, is preferred to a trait's item of the same name.

use std::convert::Infallible;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll};

use crate::future::Performing;
use crate::signature::Signature;

/// Tells whether a method's `Output` is a `Result`. If not, the constant is [`NotResult`]'s.
pub struct Returned<Output>(PhantomData<Output>);

impl<T, E> Returned<Result<T, E>> {
    /// It is one.
    pub const IS_RESULT: bool = true;
}

/// The fallback of [`Returned`].
pub trait NotResult {
    /// It is not one.
    const IS_RESULT: bool = false;
}

impl<Output> NotResult for Returned<Output> {}

/// The arity of a method that gives `Output`, under `error = F`.
pub type WithError<Output, F, const IS_RESULT: bool> =
    <Output as ReplaceError<F, IS_RESULT>>::Arity;

/// Computes [`WithError`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is named like a `Result`, and is not one",
    label = "give this method an `#[arity(..)]`"
)]
pub trait ReplaceError<F, const IS_RESULT: bool> {
    /// `Self`, with `F` for its error if it has one.
    type Arity;
}

impl<T, E, F> ReplaceError<F, true> for Result<T, E> {
    type Arity = Result<T, F>;
}

impl<Output, F> ReplaceError<F, false> for Output {
    type Arity = Output;
}

/// Converts the answer `A` to a method's `Output`: a `Result` side by side, and any other through
/// [`ConvertWhole`].
pub struct Conversion<S: Signature, A, Output>(Performing<S, A>, PhantomData<Output>);

impl<S: Signature, A, Output> Conversion<S, A, Output> {
    /// The conversion of what `performing` gives.
    pub fn of(performing: Performing<S, A>) -> Self {
        Self(performing, PhantomData)
    }
}

impl<S: Signature, A, F, T, E> Conversion<S, Result<A, F>, Result<T, E>> {
    /// Converts the success and the error, each with `Into`.
    pub fn convert(self) -> Converted<S, Result<A, F>, Result<T, E>>
    where
        A: Into<T>,
        F: Into<E>,
    {
        Converted { performing: self.0, convert: |answer| answer.map(A::into).map_err(F::into) }
    }
}

/// The fallback of [`Conversion`].
pub trait ConvertWhole<S: Signature, A, Output> {
    /// Converts the answer with `Into`.
    fn convert(self) -> Converted<S, A, Output>
    where
        A: Into<Output>;
}

impl<S: Signature, A, Output> ConvertWhole<S, A, Output> for Conversion<S, A, Output> {
    fn convert(self) -> Converted<S, A, Output>
    where
        A: Into<Output>,
    {
        Converted { performing: self.0, convert: A::into }
    }
}

/// The future of a method whose operation has no answer.
pub fn never_answered<S: Signature, Output>(
    performing: Performing<S, Infallible>,
) -> Converted<S, Infallible, Output> {
    Converted { performing, convert: |answer| match answer {} }
}

/// The future of a generated method. It is `Send + Sync + Unpin` whatever its `Output` is, so it
/// meets the bounds that a trait may put on it.
pub struct Converted<S: Signature, A, Output> {
    performing: Performing<S, A>,
    convert: fn(A) -> Output,
}

impl<S: Signature, A, Output> Future for Converted<S, A, Output> {
    type Output = Output;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Output> {
        Pin::new(&mut self.performing).poll(context).map(self.convert)
    }
}

/// Converts each item of an argument.
pub fn map_vec<A, B>(items: Vec<A>, convert: impl FnMut(A) -> B) -> Vec<B> {
    items.into_iter().map(convert).collect()
}
