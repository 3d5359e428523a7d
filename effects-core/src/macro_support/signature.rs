//! What the impls that `#[signature]` writes have in common.

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use crate::signature::{Continuation, Signature};

/// What a signature's table of markers gives for the operation `K`.
pub struct OperationEntry<K>(PhantomData<K>);

/// What a signature's table of markers gives for the `#[include]` variant `K`.
pub struct IncludeEntry<K>(PhantomData<K>);

/// Stands for `Resume` where an `#[arity]` has been reported, and takes any answer.
pub struct ResumeAny<S, K, C>(PhantomData<(S, K, C)>);

impl<S, K, C> ResumeAny<S, K, C> {
    /// Drops the continuation.
    pub fn __new(_: C) -> Self {
        Self(PhantomData)
    }

    /// Lets the signature be type-checked.
    pub fn __rest(&self) -> &C {
        unreachable!("a crate with a mistaken arity does not build")
    }
}

impl<S: Signature, K, C: Continuation<S>> ResumeAny<S, K, C> {
    /// Lets a handler be type-checked.
    pub fn resume<A>(self, _: A) -> C::Next {
        unreachable!("a crate with a mistaken arity does not build")
    }
}

impl<S, K, C> Debug for ResumeAny<S, K, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Resume")
    }
}

/// Reports an included type that is no signature.
pub const fn included<Field: Signature>() {}

/// Called when an answer reaches an operation other than the one that it was made for.
#[cold]
pub fn foreign_answer() -> ! {
    panic!("an operation was given the answer to another operation")
}

/// Prints an answer. The error for an arity that is not `Debug` quotes the bound below.
pub fn print_answer<Arity: Debug>(answer: &Arity, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    answer.fmt(f)
}

/// Whether `Arity` is known to have no values: only then can an `Option` of it take no space.
pub const fn is_uninhabited<Arity>() -> bool {
    size_of::<Option<Arity>>() == 0
}

/// Compares two answers of type `Arity`. Without `PartialEq`, the call finds [`Incomparable`].
pub struct Comparable<Arity>(PhantomData<Arity>);

impl<Arity: PartialEq> Comparable<Arity> {
    /// Whether the answers are equal.
    pub fn same(left: &Arity, right: &Arity) -> Option<bool> {
        Some(left == right)
    }
}

/// The fallback of [`Comparable`].
pub trait Incomparable<Arity> {
    /// Nothing is known.
    fn same(_: &Arity, _: &Arity) -> Option<bool> {
        None
    }
}

impl<Arity> Incomparable<Arity> for Comparable<Arity> {}
