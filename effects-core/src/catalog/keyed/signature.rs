//! The signature [`Keyed`], with what `#[signature]` would write if an `#[include]` could have a key.
//!
//! An answer does not say which key it is for, so the answers of `Keyed<K, S>` are those of `S`.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Deref;

use crate::macro_support::rule::{AtSignature, Entry, Level, Unknown};
use crate::observation::Observation;
use crate::signature::{
    AnswerDigest, AnswerEq, AnswerState, AnyNode, Continuation, Operation, Signature,
};

/// One copy of the signature `S` for each key. [`Keyed::at`] makes its programs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Keyed<K, S> {
    /// An operation of the copy at this key. A rule can match inside it: `At(key, Store::Lookup)`.
    At(K, S),
}

/// An operation of [`Keyed`] with its continuation: what a handler matches on.
pub enum KeyedNode<K, S: Signature, C> {
    /// The key, and the node of the copy at that key. That node's continuation has no public name: to
    /// pass the node on, be generic over a [`Continuation<S>`].
    At(K, S::Node<Unkeyed<K, C>>),
}

impl<K: Debug, S: Signature, C> Debug for KeyedNode<K, S, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::At(key, node) = self;
        f.debug_tuple("At").field(key).field(node).finish()
    }
}

impl<K: Clone + Debug + Eq + Hash, S: Signature, C> AnyNode for KeyedNode<K, S, C> {
    type Signature = Keyed<K, S>;
    type Continuation = C;
}

/// A continuation over `Keyed<K, S>`, seen as one over `S`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unkeyed<K, C>(C, PhantomData<fn(K)>);

impl<K, S, C> Continuation<S> for Unkeyed<K, C>
where
    K: Clone + Debug + Eq + Hash,
    S: Signature,
    C: Continuation<Keyed<K, S>>,
{
    type Next = C::Next;

    #[inline]
    fn feed(self, answer: S::Answer) -> C::Next {
        self.0.feed(answer)
    }
}

impl<K: Clone + Debug + Eq + Hash, S: Signature> Signature for Keyed<K, S> {
    type Arity<Marker: Operation<Self>> = Marker::Arity;
    type Node<C> = KeyedNode<K, S, C>;
    type Answer = S::Answer;
    type Markers = Markers;
    // `At` is no `#[include]`: `translate_part` could not pass its key to a layer.
    type Variants = ();

    const __OPERATIONS: usize = S::__OPERATIONS;

    #[inline]
    fn into_node<C>(self, continuation: C) -> KeyedNode<K, S, C> {
        let Self::At(key, operation) = self;
        KeyedNode::At(key, operation.into_node(Unkeyed(continuation, PhantomData)))
    }

    fn __split_node<C>(KeyedNode::At(key, node): &KeyedNode<K, S, C>) -> (Self, &C) {
        let (operation, Unkeyed(continuation, _)) = S::__split_node(node);
        (Self::At(key.clone(), operation), continuation)
    }

    fn __index(&self) -> usize {
        self.operation().__index()
    }

    fn __name(index: usize) -> String {
        format!("At(_, {})", S::__name(index))
    }

    fn __is_cancel_safe(&self) -> bool {
        self.operation().__is_cancel_safe()
    }

    fn __has_no_answer(&self) -> bool {
        self.operation().__has_no_answer()
    }

    fn __same_answer(left: &S::Answer, right: &S::Answer) -> Option<bool> {
        S::__same_answer(left, right)
    }

    fn __copy_answer(answer: &S::Answer, digest: &mut AnswerDigest) -> Option<S::Answer> {
        S::__copy_answer(answer, digest)
    }
}

impl<K, S> Keyed<K, S> {
    fn operation(&self) -> &S {
        let Self::At(_, operation) = self;
        operation
    }
}

impl<K: Clone + Debug + Eq + Hash, S: AnswerEq> AnswerEq for Keyed<K, S> {
    fn same_answer(a: &S::Answer, b: &S::Answer) -> bool {
        S::same_answer(a, b)
    }
}

impl<K: Clone + Debug + Eq + Hash, S: AnswerState> AnswerState for Keyed<K, S> {
    fn clone_answer(answer: &S::Answer) -> S::Answer {
        S::clone_answer(answer)
    }

    fn hash_answer(answer: &S::Answer, hasher: &mut dyn Hasher) {
        S::hash_answer(answer, hasher);
    }
}

/// The table of markers, through which a rule's pattern goes into `At`.
pub enum Markers {}

impl Markers {
    /// What a pattern that names `At` calls.
    #[expect(non_snake_case, reason = "the macro makes this name from the variant's")]
    pub fn __At(self) -> AtEntry {
        match self {}
    }
}

// Where a rule looks for a name that is no variant.
impl Deref for Markers {
    type Target = Unknown;

    fn deref(&self) -> &Unknown {
        match *self {}
    }
}

/// What the table of markers gives for `At`.
pub struct AtEntry;

impl<L> Entry<L> for AtEntry {
    type Target = AtSignature<BelowKey<L>>;
    const TARGET: Self::Target = AtSignature(PhantomData);
}

/// The level of `S`, where `L` is that of `Keyed<K, S>`.
pub struct BelowKey<L>(PhantomData<L>);

impl<L, K, S> Level for BelowKey<L>
where
    L: Level<Signature = Keyed<K, S>>,
    K: Clone + Debug + Eq + Hash,
    S: Signature,
{
    type Tokens = L::Tokens;
    type Signature = S;

    #[inline]
    fn widen(answer: S::Answer) -> <<L::Tokens as Observation>::Signature as Signature>::Answer {
        L::widen(answer)
    }

    #[inline]
    fn narrow(operation: <L::Tokens as Observation>::Signature) -> Option<S> {
        L::narrow(operation).map(|Keyed::At(_, operation)| operation)
    }
}
