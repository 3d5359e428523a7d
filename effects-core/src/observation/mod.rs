//! Observations: tokens, and the rules that say how each passes through a program's tree.

pub(crate) mod cells;
mod dual;
mod source;
#[cfg(test)]
mod tests;
pub(crate) mod watched;

use std::fmt::{self, Debug};
use std::hash::Hash;

pub use dual::Dual;
pub use source::RuleSource;

use crate::signature::Signature;
use crate::test::Test;
use cells::{Cell, Reads, Touch};

/// An enum of tokens, or a struct that is one token. A token is a way to observe programs over one
/// signature.
///
/// Implement it with [`#[observations]`](macro@crate::observations), and never by hand: it may gain
/// items.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an observation token",
    note = "put `#[observations(Signature)]` on the struct, or on the enum of tokens"
)]
#[doc(alias = "token")]
pub trait Observation: Clone + Debug + Eq + Hash {
    /// The operations that the tokens observe.
    type Signature: Signature;

    /// Seals the trait. Generated code is in the user's crate, so no private item could.
    #[doc(hidden)]
    const __USE_THE_OBSERVATIONS_MACRO: ();

    /// Whether the token is a dual, under which the schedule is a `|` and a deadlock is `true`.
    #[doc(hidden)]
    const __IS_DUAL: bool = false;

    /// Whether a program may return under this token.
    #[doc(alias("π_leaf", "pi_leaf"))]
    fn leaf(&self) -> bool;

    /// What this token asks of the branches of `operation`.
    #[inline]
    #[doc(alias("π_node", "pi_node"))]
    fn node(&self, operation: &Self::Signature) -> Test<Branch<Self>> {
        cells::count_branches_taken();
        self.__node(operation, &mut None)
    }

    /// [`node`](Self::node), which also stores the rule that matched, before its body runs.
    #[doc(hidden)]
    fn __node(
        &self,
        operation: &Self::Signature,
        matched: &mut Option<&'static RuleSource>,
    ) -> Test<Branch<Self>>;

    /// The leaf rule of the first part that may not return, or else the token's own, if it has one.
    #[doc(hidden)]
    fn __leaf_rule(&self) -> Option<&'static RuleSource>;

    /// Adds each node rule of this type and of its parts that is not in `rules` yet.
    #[doc(hidden)]
    fn __node_rules(rules: &mut Vec<&'static RuleSource>);

    /// Whether a token says what its cells are. If not, it is one cell.
    #[doc(hidden)]
    const __HAS_CELLS: bool = false;

    /// The cells that `operation` touches, of a token that is the cell `at`.
    #[doc(hidden)]
    fn __touch(_operation: &Self::Signature, at: &Cell) -> Touch {
        Touch::of(at.clone())
    }

    /// Whether `operation`, whose role is to post, finds room in its queue.
    #[doc(hidden)]
    fn __has_room(&self, _operation: &Self::Signature) -> bool {
        false
    }

    /// Has this token, which is the cell `at`, and all its clones note in `reads` each cell that is
    /// read. A cell that could be read unseen is noted at once.
    #[doc(hidden)]
    fn __watch(&mut self, at: &Cell, reads: &Reads) {
        reads.note(at.clone());
    }

    /// The [dual](Test::dual) of [`node`](Self::node).
    #[inline]
    fn dual_node(&self, operation: &Self::Signature) -> Test<Branch<Self>> {
        self.node(operation).dual()
    }

    /// This token with every node rule dualised, and the same leaf rule.
    #[doc(alias("dualTest", "complement"))]
    fn dual(self) -> Dual<Self> {
        Dual::new(self)
    }
}

/// An atom of a node rule: an answer to the operation, and the token that observes what follows.
pub struct Branch<O: Observation> {
    pub(crate) answer: <O::Signature as Signature>::Answer,
    pub(crate) next: O,
}

impl<O: Observation> Branch<O> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn __new(answer: <O::Signature as Signature>::Answer, next: O) -> Self {
        Self { answer, next }
    }

    /// The same answer, with the token that `wrap` makes of the next one.
    #[doc(hidden)]
    #[inline(always)]
    pub fn __wrap<W: Observation<Signature = O::Signature>>(
        self,
        wrap: impl FnOnce(O) -> W,
    ) -> Branch<W> {
        Branch { answer: self.answer, next: wrap(self.next) }
    }

    /// The answer, which prints as a value of the operation's arity.
    pub fn answer(&self) -> &impl Debug {
        &self.answer
    }

    /// The token that observes the rest of the program.
    pub fn next(&self) -> &O {
        &self.next
    }
}

impl<O: Observation> Debug for Branch<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}, {:?}", self.answer, self.next)
    }
}

/// Tokens that can be split between two programs that run one after the other.
///
/// Implement it with `#[decompose]` rules in [`#[observations]`](macro@crate::observations).
#[diagnostic::on_unimplemented(
    message = "the tokens `{Self}` have no decomposition",
    note = "give each token a `#[decompose(..)]` rule"
)]
pub trait Decompose: Observation {
    /// The ways to split this token. An atom has the first program's token, then the second's.
    fn decompose(&self) -> Test<(Self, Self)>;
}

impl<O: Observation> Branch<O> {
    /// Moves `token` on to the next token, and gives the answer.
    pub(crate) fn follow(self, token: &mut O) -> <O::Signature as Signature>::Answer {
        *token = self.next;
        self.answer
    }
}
