//! What the methods that `#[signature]` writes for a trait or an impl have in common.
//!
//! The macro sees only how a type is spelt, and an alias can hide a `Result`. So rustc decides: an
//! inherent item, which exists only for a `Result`, is preferred to a trait's item of the same name.
//!
//! The same device keeps a mistake in an argument's type to one error. The enum reports a field
//! that is not `Clone + Debug + Eq + Hash`, and the method then finds a fallback that asks nothing.

use std::convert::Infallible;
use std::future::Ready;
use std::io;
use std::marker::PhantomData;
use std::pin::Pin;
use std::task::{Context, Poll};

use crate::program::{Abandon, Perform, Program, Tree};
use crate::signature::{Operation, Signature};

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

/// Converts the answer `A` of the future `P` to a method's `Output`: each side of a `Result` apart,
/// and any other through [`ConvertWhole`].
pub struct Conversion<P, A, Output>(P, PhantomData<(A, Output)>);

impl<P: Future<Output = A>, A, Output> Conversion<P, A, Output> {
    /// The conversion of what `performing` gives.
    pub fn of(performing: P) -> Self {
        Self(performing, PhantomData)
    }
}

impl<P, A, F, T, E> Conversion<P, Result<A, F>, Result<T, E>> {
    /// Converts the success and the error, each with `Into`.
    pub fn __convert(self) -> Converted<P, Result<A, F>, Result<T, E>>
    where
        A: Into<T>,
        F: Into<E>,
    {
        Converted { performing: self.0, convert: |answer| answer.map(A::into).map_err(F::into) }
    }
}

/// The fallback of [`Conversion`].
pub trait ConvertWhole<P, A, Output> {
    /// Converts the answer with `Into`.
    fn __convert(self) -> Converted<P, A, Output>
    where
        A: Into<Output>;
}

impl<P, A, Output> ConvertWhole<P, A, Output> for Conversion<P, A, Output> {
    fn __convert(self) -> Converted<P, A, Output>
    where
        A: Into<Output>,
    {
        Converted { performing: self.0, convert: A::into }
    }
}

/// The future of a method whose operation has no answer.
pub fn never_answered<P: Future<Output = Infallible>, Output>(
    performing: P,
) -> Converted<P, Infallible, Output> {
    Converted { performing, convert: |answer| match answer {} }
}

/// The future of a generated method. It is `Send + Sync + Unpin` whatever its `Output` is, so it
/// meets the bounds that a trait may put on it.
pub struct Converted<P, A, Output> {
    performing: P,
    convert: fn(A) -> Output,
}

impl<P: Future<Output = A> + Unpin, A, Output> Future for Converted<P, A, Output> {
    type Output = Output;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Output> {
        Pin::new(&mut self.performing).poll(context).map(self.convert)
    }
}

impl<A, Output> Converted<Ready<A>, A, Output> {
    /// The output of a method that blocks, which has its answer already.
    pub fn into_output(self) -> Output {
        (self.convert)(self.performing.into_inner())
    }
}

/// Makes a blocking method's `Output` of the `Cause` for which it has no answer, if it can.
///
/// `(&&&failure).__output()` takes the first that applies of [`FailDirectly`], [`FailThroughIo`]
/// and [`CannotFail`], since each is implemented behind one reference fewer than the one before.
pub struct Failure<Cause, Output>(Cause, PhantomData<Output>);

impl<Cause, Output> Failure<Cause, Output> {
    /// The failure that `cause` leads to.
    pub fn of(cause: Cause) -> Self {
        Self(cause, PhantomData)
    }
}

/// For a `Result` whose error converts from the cause.
pub trait FailDirectly<Output> {
    /// The `Err`.
    fn __output(&self) -> Option<Output>;
}

impl<Cause: Copy, T, E: From<Cause>> FailDirectly<Result<T, E>> for &&Failure<Cause, Result<T, E>> {
    fn __output(&self) -> Option<Result<T, E>> {
        Some(Err(self.0.into()))
    }
}

/// For a `Result` whose error converts from an `io::Error`.
pub trait FailThroughIo<Output> {
    /// The `Err`.
    fn __output(&self) -> Option<Output>;
}

impl<Cause, T, E> FailThroughIo<Result<T, E>> for &Failure<Cause, Result<T, E>>
where
    Cause: Copy + Into<io::Error>,
    E: From<io::Error>,
{
    fn __output(&self) -> Option<Result<T, E>> {
        Some(Err(E::from(self.0.into())))
    }
}

/// The fallback of [`Failure`].
pub trait CannotFail<Output> {
    /// `None`.
    fn __output(&self) -> Option<Output> {
        None
    }
}

impl<Cause, Output> CannotFail<Output> for Failure<Cause, Output> {}

/// Converts each item of an argument.
pub fn map_slice<A, B>(items: &[A], convert: impl FnMut(&A) -> B) -> Vec<B> {
    items.iter().map(convert).collect()
}

/// Tells whether `T` is `ToOwned`. If not, the constant is [`NotToOwned`]'s.
pub struct Referent<T: ?Sized>(PhantomData<T>);

impl<T: ToOwned + ?Sized> Referent<T> {
    /// It is.
    pub const IS_TO_OWNED: bool = true;
}

/// The fallback of [`Referent`].
pub trait NotToOwned {
    /// It is not.
    const IS_TO_OWNED: bool = false;
}

impl<T: ?Sized> NotToOwned for Referent<T> {}

/// The field for an argument of type `&T`.
pub type Owned<T, const IS_TO_OWNED: bool> = <T as Own<IS_TO_OWNED>>::Owned;

/// `ToOwned`, with a fallback for a type that is not even `Clone`.
pub trait Own<const IS_TO_OWNED: bool> {
    /// As `ToOwned::Owned`.
    type Owned;

    /// As `ToOwned::to_owned`.
    fn own(&self) -> Self::Owned;
}

impl<T: ToOwned + ?Sized> Own<true> for T {
    type Owned = T::Owned;

    fn own(&self) -> T::Owned {
        self.to_owned()
    }
}

impl<T> Own<false> for T {
    type Owned = T;

    fn own(&self) -> T {
        unreachable!("{MISTAKEN_FIELD}")
    }
}

const MISTAKEN_FIELD: &str = "a crate with a mistaken field does not build";

/// What a constructor returned. It is a program unless a field is mistaken, and then the call
/// finds [`NotProgram`].
pub struct Constructed<P>(pub P);

impl<P: Program> Constructed<P> {
    /// The program.
    pub fn __program(self) -> P {
        self.0
    }
}

/// The fallback of [`Constructed`].
pub trait NotProgram<S: Signature, Output>: Sized {
    /// Lets the method be type-checked.
    fn __program(self) -> Tree<S, Output> {
        unreachable!("{MISTAKEN_FIELD}")
    }
}

impl<S: Signature, K: Operation<S>> NotProgram<S, S::Arity<K>> for Constructed<Perform<S, K>> {}

impl<S: Signature, K: Operation<S>, A> NotProgram<S, A> for Constructed<Abandon<S, K, A>> {}
