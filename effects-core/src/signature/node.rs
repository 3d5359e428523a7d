//! Takes a signature's node, and clones, compares or hashes it by its operation and continuation.
//!
//! The generated node has none of those traits, since a user may have written them.

use std::hash::{Hash, Hasher};

use super::Signature;

/// The node that `#[signature]` generates, such as `NetNode<C>`.
#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the node of a signature",
    note = "a node is what a handler matches on: a `NetNode` for the signature `Net`"
)]
pub trait AnyNode: Sized {
    /// `Net`.
    type Signature: Signature<Node<Self::Continuation> = Self>;

    /// `C`.
    type Continuation;
}

pub(crate) fn clone_node<S: Signature, C: Clone>(node: &S::Node<C>) -> S::Node<C> {
    let (operation, continuation) = S::__split_node(node);
    operation.into_node(continuation.clone())
}

pub(crate) fn same_node<S: Signature, C: PartialEq>(left: &S::Node<C>, right: &S::Node<C>) -> bool {
    S::__split_node(left) == S::__split_node(right)
}

pub(crate) fn hash_node<S: Signature, C: Hash>(node: &S::Node<C>, hasher: &mut impl Hasher) {
    S::__split_node(node).hash(hasher);
}
