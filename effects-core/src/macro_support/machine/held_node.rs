//! Lets a state hold a variable that may be a signature's node.

use std::hash::{Hash, Hasher};

use super::TypeHint;
use super::checks::Storable;
use crate::signature::AnyNode;
use crate::signature::node::{clone_node, hash_node, same_node};

/// A variable in a state. A node is cloned, compared and hashed by its parts.
pub struct Held<T, const IS_NODE: bool>(T);

/// Takes a variable out of a state.
#[inline(always)]
pub fn release<T, const IS_NODE: bool>(held: Held<T, IS_NODE>) -> T {
    held.0
}

impl<T: Clone + Eq + Hash> TypeHint<T> {
    /// A value that is a state already keeps its own traits, even if it is a node.
    #[inline(always)]
    pub fn hold(&self, value: T) -> Held<T, false> {
        Held(value)
    }
}

impl<N: AnyNode<Continuation: Clone + Eq + Hash>> TypeHint<N, 1> {
    /// Wraps a node.
    #[inline(always)]
    pub fn hold(&self, node: N) -> Held<N, true> {
        Held(node)
    }
}

impl<T> TypeHint<T, 2> {
    /// Reports any other value.
    pub fn hold<Value: Storable<Impl>, Impl>(&self, value: Value) -> Held<Value, false> {
        Held(value)
    }
}

impl<T: Clone> Clone for Held<T, false> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: PartialEq> PartialEq for Held<T, false> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: Eq> Eq for Held<T, false> {}

impl<T: Hash> Hash for Held<T, false> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

impl<N: AnyNode<Continuation: Clone>> Clone for Held<N, true> {
    fn clone(&self) -> Self {
        Self(clone_node::<N::Signature, N::Continuation>(&self.0))
    }
}

impl<N: AnyNode<Continuation: PartialEq>> PartialEq for Held<N, true> {
    fn eq(&self, other: &Self) -> bool {
        same_node::<N::Signature, N::Continuation>(&self.0, &other.0)
    }
}

impl<N: AnyNode<Continuation: Eq>> Eq for Held<N, true> {}

impl<N: AnyNode<Continuation: Hash>> Hash for Held<N, true> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hash_node::<N::Signature, N::Continuation>(&self.0, hasher);
    }
}
