//! Clones and hashes an answer, in the signatures whose arities can all be part of a state.
//!
//! `#[signature]` implements [`AnswerState`] as it does `AnswerEq`, with one bound for each variant.

use std::hash::{Hash, Hasher};

use super::Signature;

/// A signature whose arities, and those of the signatures that it includes, are `Clone + Eq + Hash`.
#[doc(hidden)]
pub trait AnswerState: Signature {
    /// A clone of `answer`.
    fn clone_answer(answer: &Self::Answer) -> Self::Answer;

    /// Feeds `answer` to `hasher`.
    fn hash_answer(answer: &Self::Answer, hasher: &mut dyn Hasher);
}

/// `Clone + Eq + Hash`, as asked of the arity `Answer` of the operation `K`.
pub trait ArityState<K, Answer> {
    /// A clone of `answer`.
    fn copy(answer: &Answer) -> Answer;

    /// Feeds `answer` to `hasher`.
    fn feed(answer: &Answer, hasher: &mut dyn Hasher);
}

impl<A: Clone + Eq + Hash, K> ArityState<K, A> for A {
    #[inline]
    fn copy(answer: &A) -> A {
        answer.clone()
    }

    #[inline]
    fn feed(answer: &A, mut hasher: &mut dyn Hasher) {
        answer.hash(&mut hasher);
    }
}

/// [`AnswerState`], as asked of the signature in the `#[include]` variant `K`.
pub trait IncludeState<K, Answer> {
    /// A clone of `answer`.
    fn copy(answer: &Answer) -> Answer;

    /// Feeds `answer` to `hasher`.
    fn feed(answer: &Answer, hasher: &mut dyn Hasher);
}

impl<S: AnswerState, K> IncludeState<K, S::Answer> for S {
    #[inline]
    fn copy(answer: &S::Answer) -> S::Answer {
        S::clone_answer(answer)
    }

    #[inline]
    fn feed(answer: &S::Answer, hasher: &mut dyn Hasher) {
        S::hash_answer(answer, hasher);
    }
}
