//! Converts operations and answers between a signature and a signature that it includes.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use super::{Continuation, Signature};

/// Holds when the signature `F` is `Self`, or is reached from it through `#[include]` variants.
///
/// `Path` says through which; leave it to inference. [`#[signature]`](macro@crate::signature)
/// implements this trait.
#[diagnostic::on_unimplemented(
    message = "the signature `{Self}` does not include `{F}`",
    label = "this performs operations of `{F}`",
    note = "add a variant `#[include] Name({F})` to `{Self}`"
)]
pub trait Includes<F: Signature, Path>: Signature {
    #[doc(hidden)]
    fn widen_operation(operation: F) -> Self;

    #[doc(hidden)]
    fn widen_answer(answer: F::Answer) -> Self::Answer;

    #[doc(hidden)]
    fn narrow_answer(answer: Self::Answer) -> F::Answer;
}

/// The path from a signature to itself.
pub enum Here {}

/// The path through the `#[include]` variant with the marker `K`, and on along `Rest`.
pub struct Via<K, Rest>(PhantomData<(K, Rest)>);

#[diagnostic::do_not_recommend]
impl<S: Signature> Includes<S, Here> for S {
    #[inline(always)]
    fn widen_operation(operation: S) -> S {
        operation
    }

    #[inline(always)]
    fn widen_answer(answer: S::Answer) -> S::Answer {
        answer
    }

    #[inline(always)]
    fn narrow_answer(answer: S::Answer) -> S::Answer {
        answer
    }
}

/// The marker of an `#[include]` variant of `S`.
#[doc(hidden)]
pub trait Include<S: Signature> {
    /// The signature that the variant holds.
    type Inner: Signature;

    /// Wraps an operation of the inner signature.
    fn wrap(operation: Self::Inner) -> S;

    /// The inner operation, if `operation` is this variant.
    fn unwrap(operation: S) -> Option<Self::Inner>;

    /// Wraps an answer to the inner signature.
    fn inject(answer: <Self::Inner as Signature>::Answer) -> S::Answer;

    /// Undoes `inject`.
    fn project(answer: S::Answer) -> <Self::Inner as Signature>::Answer;
}

/// A continuation over `S`, seen as one over the signature that its variant `K` includes.
pub struct Nested<S, K, C> {
    outer: C,
    variant: PhantomData<fn(S, K)>,
}

impl<S, K, C> Nested<S, K, C> {
    /// Wraps a continuation over `S`.
    #[inline(always)]
    pub fn new(outer: C) -> Self {
        Self { outer, variant: PhantomData }
    }

    /// The continuation over `S`.
    #[inline]
    pub fn outer(&self) -> &C {
        &self.outer
    }
}

impl<S, K, C: Clone> Clone for Nested<S, K, C> {
    fn clone(&self) -> Self {
        Self::new(self.outer.clone())
    }
}

impl<S, K, C: PartialEq> PartialEq for Nested<S, K, C> {
    fn eq(&self, other: &Self) -> bool {
        self.outer == other.outer
    }
}

impl<S, K, C: Eq> Eq for Nested<S, K, C> {}

impl<S, K, C: Hash> Hash for Nested<S, K, C> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.outer.hash(hasher);
    }
}

impl<S, K, C, F> Continuation<F> for Nested<S, K, C>
where
    S: Signature,
    K: Include<S, Inner = F>,
    C: Continuation<S>,
    F: Signature,
{
    type Next = C::Next;

    #[inline(always)]
    fn feed(self, answer: F::Answer) -> C::Next {
        self.outer.feed(K::inject(answer))
    }
}
