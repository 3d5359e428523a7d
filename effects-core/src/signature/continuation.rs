//! The continuation in a node, which resumes a program with the answer to its operation.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use super::{Operation, Signature};

/// The rest of a program that waits at an operation of `S`.
///
/// Name it to write one handler for a signature wherever that signature is included. It is
/// implemented by this crate only.
///
/// # Example
///
/// ```
/// use effects_core::{Continuation, catalog::*};
///
/// fn serve<C: Continuation<Store<u8>>>(cell: &mut u8, node: StoreNode<u8, C>) -> C::Next {
///     match node {
///         StoreNode::Lookup(k) => k.resume(*cell),
///         StoreNode::Update(value, k) => {
///             *cell = value;
///             k.resume(())
///         }
///     }
/// }
/// ```
pub trait Continuation<S: Signature>: Clone {
    /// What resuming gives: the program's next [`Step`](crate::Step), or a
    /// [`Reply`](crate::handler::Reply) in a [`Call`](crate::handler::Call).
    type Next;

    #[doc(hidden)]
    fn feed(self, answer: S::Answer) -> Self::Next;
}

/// A continuation that accepts exactly the arity of the operation `K` of `S`.
///
/// Clone it to resume more than once.
pub struct Resume<S, K, C> {
    rest: C,
    operation: PhantomData<fn(S, K)>,
}

impl<S, K, C> Resume<S, K, C> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn __new(rest: C) -> Self {
        Self { rest, operation: PhantomData }
    }

    #[doc(hidden)]
    #[inline]
    pub fn __rest(&self) -> &C {
        &self.rest
    }
}

impl<S: Signature, K: Operation<S>, C: Continuation<S>> Resume<S, K, C> {
    /// Answers the operation, and runs the program to its next operation or its result.
    #[inline(always)]
    pub fn resume(self, answer: S::Arity<K>) -> C::Next {
        self.rest.feed(K::inject(answer))
    }
}

impl<S, K, C: Clone> Clone for Resume<S, K, C> {
    fn clone(&self) -> Self {
        Self::__new(self.rest.clone())
    }
}

impl<S, K, C: PartialEq> PartialEq for Resume<S, K, C> {
    fn eq(&self, other: &Self) -> bool {
        self.rest == other.rest
    }
}

impl<S, K, C: Eq> Eq for Resume<S, K, C> {}

impl<S, K, C: Hash> Hash for Resume<S, K, C> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.rest.hash(hasher);
    }
}

impl<S, K, C> fmt::Debug for Resume<S, K, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resume").finish_non_exhaustive()
    }
}
