//! Signatures: the operations of an effect, and the type of answer that each takes.

mod answer_eq;
mod answer_state;
pub(crate) mod answers;
mod continuation;
mod include;
mod names;
pub(crate) mod node;
mod plain_answer;

use std::fmt::Debug;
use std::hash::Hash;

pub use answer_eq::{AnswerEq, ArityEq, IncludeEq};
pub use answer_state::{AnswerState, ArityState, IncludeState};
pub use continuation::{Continuation, Resume};
pub use include::{Here, Include, Includes, Nested, Via};
pub use names::VariantName;
pub use node::AnyNode;
pub use plain_answer::{AnswerDigest, NotPlain, Plain};

/// An enum of operations.
///
/// Implement it with [`#[signature]`](macro@crate::signature), and never by hand: it has hidden items
/// that may change.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a signature",
    note = "put `#[signature]` on the enum of operations; its type parameters need `Clone + Debug + Eq + Hash`"
)]
#[doc(alias = "effect")]
pub trait Signature: Clone + Debug + Eq + Hash {
    /// The type of the answer to the operation that the marker `K` names.
    #[doc(alias("answer", "GAT"))]
    type Arity<K: Operation<Self>>;

    /// An operation together with the continuation `C`: what a handler matches on.
    type Node<C>: Debug + AnyNode<Signature = Self, Continuation = C>;

    /// The sum of all arities, which lets a program take any answer through one method.
    #[doc(hidden)]
    type Answer: Debug;

    /// Has a method for each variant, through which a rule finds that variant's marker.
    #[doc(hidden)]
    type Markers;

    /// The marker of each variant, in nested pairs.
    #[doc(hidden)]
    type Variants;

    #[doc(hidden)]
    fn into_node<C>(self, continuation: C) -> Self::Node<C>;

    /// Undoes `into_node`.
    #[doc(hidden)]
    fn __split_node<C>(node: &Self::Node<C>) -> (Self, &C);

    /// How many operations there are, counting through includes.
    #[doc(hidden)]
    const __OPERATIONS: usize;

    /// This operation's position in order of declaration, below `__OPERATIONS`.
    #[doc(hidden)]
    fn __index(&self) -> usize;

    /// The name of the operation at `index`: `Enter`, or `Cell(Lookup)` inside an include.
    #[doc(hidden)]
    fn __name(index: usize) -> String;

    /// Whether this operation is marked `#[cancel_safe]`.
    #[doc(hidden)]
    fn __is_cancel_safe(&self) -> bool;

    /// Whether this operation's arity is `!`, `Infallible` or another enum without variants.
    #[doc(hidden)]
    fn __has_no_answer(&self) -> bool;

    /// Whether two answers are equal, or `None` if their arity is not known to be `PartialEq`.
    #[doc(hidden)]
    fn __same_answer(left: &Self::Answer, right: &Self::Answer) -> Option<bool>;

    /// A copy of `answer`, which has been fed to `digest`, if its arity is known to be plain data.
    #[doc(hidden)]
    fn __copy_answer(answer: &Self::Answer, digest: &mut AnswerDigest) -> Option<Self::Answer>;
}

/// A marker, such as `net_ops::Request`, that names one operation of the signature `S`.
///
/// [`#[signature]`](macro@crate::signature) generates the markers and implements this trait.
pub trait Operation<S: Signature>: Sized {
    /// What `S::Arity<Self>` resolves to.
    #[doc(hidden)]
    type Arity;

    /// The operation's fields, nested in pairs so that there may be any number.
    ///
    /// This type has no bounds, since the macro already reports a field that lacks a trait.
    #[doc(hidden)]
    type Fields;

    #[doc(hidden)]
    fn operation(fields: Self::Fields) -> S;

    /// Whether `operation` is the one that this marker names.
    #[doc(hidden)]
    fn __is(operation: &S) -> bool;

    #[doc(hidden)]
    fn inject(answer: S::Arity<Self>) -> S::Answer;

    #[doc(hidden)]
    fn project(answer: S::Answer) -> S::Arity<Self>;
}
