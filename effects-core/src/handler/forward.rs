//! The program that performs a node's operation unchanged, and resumes the node with the answer.

use std::fmt;
use std::hash::Hash;

use crate::program::Program;
use crate::program::step::{Event, EventOf, Host, Listing};
use crate::signature::{AnyNode, Continuation, Signature};

/// Performs the operation of `node` unchanged, and resumes the node with the answer.
///
/// The node may be a whole [`Call`](super::Call), or that of an included signature. So one arm of a
/// layer passes a signature through, and `program.translate(forward)` does what `program` does.
///
/// # Example
///
/// ```
/// use effects_core::handler::{Call, Reply, forward};
/// use effects_core::{catalog::*, prelude::*};
///
/// #[program(Store<u8>)]
/// async fn read_only(call: Call<Store<u8>>) -> Reply<Store<u8>> {
///     match call {
///         StoreNode::Update(_, k) => k.resume(()),
///         other => forward(other).await,
///     }
/// }
///
/// let unchanged = StoreObs::Goes { from: 0, to: 0 };
/// check(Store::update(1).translate(read_only)).total(unchanged, |()| true).assert_proved();
/// ```
pub fn forward<N>(node: N) -> Forward<N::Signature, N::Continuation>
where
    N: AnyNode<Continuation: Clone>,
{
    let (operation, continuation) = N::Signature::__split_node(&node);
    Forward { operation, continuation: N::Continuation::clone(continuation) }
}

/// The program that [`forward`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Forward<S, C> {
    operation: S,
    continuation: C,
}

impl<S: Signature, C: Continuation<S> + Eq + Hash> Program for Forward<S, C> {
    type Signature = S;
    type Output = C::Next;

    #[inline]
    fn step(&mut self, answer: Option<S::Answer>, _: Host<'_>) -> EventOf<Self> {
        match answer {
            None => Event::Ask(self.operation.clone(), None),
            Some(answer) => Event::Leaf(self.continuation.clone().feed(answer)),
        }
    }

    #[inline]
    fn tasks(&mut self, _: Host<'_>) -> Option<Listing<Self::Signature>> {
        Some(Listing::Operation(self.operation.clone(), None))
    }

    fn cancel(&mut self, _: &Host<'_>) {}
}

impl<S: fmt::Debug, C> fmt::Debug for Forward<S, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Forward").field(&self.operation).finish()
    }
}
