//! Running a program one operation at a time.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::Program;
use super::step::{Answer, Event, Host};
use crate::signature::node::{clone_node, hash_node, same_node};
use crate::signature::{Continuation, Signature};

/// The operation that `P` waits at, with its continuation: a `NetNode` for a program over `Net`.
///
/// A node holds the rest of the program, so resuming it runs on to the next [`Step`]. That is what
/// [`run`](Program::run) gives its handler. The handlers of [`run_async`](Program::run_async) and
/// [`translate`](Program::translate) take a [`Call`](crate::handler::Call), which holds no program.
pub type Node<P> = <<P as Program>::Signature as Signature>::Node<P>;

/// Where a run has got to.
#[must_use = "the program goes no further unless its next step is handled"]
pub enum Step<P: Program> {
    /// The program has returned this value.
    Leaf(P::Output),
    /// The program waits for an answer.
    Node(Node<P>),
}

impl<P: Program<Output: fmt::Debug>> fmt::Debug for Step<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Leaf(value) => f.debug_tuple("Leaf").field(value).finish(),
            Self::Node(_) => f.debug_tuple("Node").finish_non_exhaustive(),
        }
    }
}

impl<P: Program<Output: Clone>> Clone for Step<P> {
    fn clone(&self) -> Self {
        match self {
            Self::Leaf(value) => Self::Leaf(value.clone()),
            Self::Node(node) => Self::Node(clone_node::<P::Signature, P>(node)),
        }
    }
}

impl<P: Program<Output: PartialEq>> PartialEq for Step<P> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leaf(left), Self::Leaf(right)) => left == right,
            (Self::Node(left), Self::Node(right)) => same_node::<P::Signature, P>(left, right),
            _ => false,
        }
    }
}

impl<P: Program<Output: Eq>> Eq for Step<P> {}

impl<P: Program<Output: Hash>> Hash for Step<P> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::mem::discriminant(self).hash(hasher);
        match self {
            Self::Leaf(value) => value.hash(hasher),
            Self::Node(node) => hash_node::<P::Signature, P>(node, hasher),
        }
    }
}

impl<P: Program> Continuation<P::Signature> for P {
    type Next = Step<P>;

    #[inline(always)]
    fn feed(self, answer: Answer<P>) -> Step<P> {
        advance(self, Some(answer))
    }
}

#[inline(always)]
pub(super) fn advance<P: Program>(mut program: P, mut answer: Option<Answer<P>>) -> Step<P> {
    loop {
        match program.step(answer.take(), Host::for_run()) {
            Event::Leaf(value) => return Step::Leaf(value),
            Event::Ask(operation, _) => return Step::Node(operation.into_node(program)),
            Event::Silent(_) => {}
            Event::Forked => unreachable!("in a run, tasks ask in turn"),
        }
    }
}
