//! What a handler that does not hold the program takes and gives: an operation, and its answer.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use crate::signature::{AnswerEq, AnswerState, Continuation, Signature};

/// One operation of `S`, as a handler matches on it: a `NetNode` for `Net`.
///
/// Resuming its continuation runs nothing. It gives the [`Reply`] that the handler returns to
/// [`run_async`](crate::Program::run_async) or [`translate`](crate::Program::translate). The handler
/// of [`run`](crate::Program::run) takes a [`Node`](crate::Node), which holds the rest of the program.
pub type Call<S> = <S as Signature>::Node<Caller<S>>;

/// The continuation in a [`Call`].
pub struct Caller<S> {
    signature: PhantomData<fn() -> S>,
}

/// The answer to a [`Call`]. Only `k.resume(answer)` makes one, so the answer has the right type.
///
/// It is `Clone + Eq + Hash` if every arity of `S` is.
#[must_use = "the program gets no answer unless the handler returns the reply"]
pub struct Reply<S: Signature> {
    pub(crate) answer: S::Answer,
}

/// The call that asks a handler for the answer to `operation`.
#[inline]
pub(super) fn call<S: Signature>(operation: S) -> Call<S> {
    operation.into_node(Caller { signature: PhantomData })
}

impl<S: Signature> Continuation<S> for Caller<S> {
    type Next = Reply<S>;

    #[inline]
    fn feed(self, answer: S::Answer) -> Reply<S> {
        Reply { answer }
    }
}

state_impls!([S] Caller<S> { signature });

impl<S> fmt::Debug for Caller<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Caller").finish_non_exhaustive()
    }
}

impl<S: Signature> fmt::Debug for Reply<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reply").field(&self.answer).finish()
    }
}

impl<S: AnswerState> Clone for Reply<S> {
    fn clone(&self) -> Self {
        Self { answer: S::clone_answer(&self.answer) }
    }
}

impl<S: AnswerEq> PartialEq for Reply<S> {
    fn eq(&self, other: &Self) -> bool {
        S::same_answer(&self.answer, &other.answer)
    }
}

impl<S: AnswerEq + AnswerState> Eq for Reply<S> {}

impl<S: AnswerState> Hash for Reply<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        S::hash_answer(&self.answer, hasher);
    }
}
