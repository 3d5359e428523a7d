//! Compares two answers, in the signatures whose arities can all be compared.
//!
//! `#[signature]` implements [`AnswerEq`] with one bound for each variant. The bounds carry the
//! variant's marker `K`, because rustc cannot choose between two that differ only in a lifetime.

use super::Signature;

/// A signature whose arities, and those of the signatures that it includes, are all `PartialEq`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "the answers to the operations of `{Self}` cannot be compared",
    note = "each `#[arity(..)]` of the signature must be `PartialEq`"
)]
pub trait AnswerEq: Signature {
    /// Whether `a` and `b` answer the same operation, and are equal.
    fn same_answer(a: &Self::Answer, b: &Self::Answer) -> bool;
}

/// `PartialEq`, as asked of the arity of the operation `K`.
#[diagnostic::on_unimplemented(
    message = "answers of type `{Self}` cannot be compared",
    label = "this compares the answers to `{K}` with those that the rules allow",
    note = "add `#[derive(PartialEq)]` to `{Self}`, or give the operation an arity that is `PartialEq`"
)]
pub trait ArityEq<K> {
    /// Whether the answers are equal.
    fn same(&self, other: &Self) -> bool;
}

#[diagnostic::do_not_recommend]
impl<A: PartialEq, K> ArityEq<K> for A {
    #[inline]
    fn same(&self, other: &Self) -> bool {
        self == other
    }
}

/// [`AnswerEq`], as asked of the signature in the `#[include]` variant `K`.
pub trait IncludeEq<K, Answer> {
    /// Whether the answers are equal.
    fn same(a: &Answer, b: &Answer) -> bool;
}

impl<S: AnswerEq, K> IncludeEq<K, S::Answer> for S {
    #[inline]
    fn same(a: &S::Answer, b: &S::Answer) -> bool {
        S::same_answer(a, b)
    }
}
