//! Passes a token's operations on to its `#[part]`s, and joins their cells to those of its own rules.

use std::convert::Infallible;
use std::marker::PhantomData;

use crate::observation::cells::{Cell, Role, Touch};
use crate::observation::{Branch, Observation, RuleSource};
use crate::signature::Include;
use crate::test::Test;

/// The way from the tokens `O` to one of their parts, whose tokens are `P`.
///
/// `P` has no bound here, so that a mistaken part is reported only where this is made.
pub trait Part<O: Observation, P> {
    /// The rule of `part` for `operation`, with each next token put back into the whole.
    fn node(
        self,
        part: &P,
        operation: O::Signature,
        matched: &mut Option<&'static RuleSource>,
        whole: impl Fn(P) -> O + 'static,
    ) -> Test<Branch<O>>;

    /// What `operation` touches of the part, which is the cell `at`, if it is one of the part's.
    fn touch(self, operation: &O::Signature, at: &Cell) -> Option<Touch>;

    /// Whether `operation` is one of the part's, and finds room there.
    fn has_room(self, part: &P, operation: &O::Signature) -> bool;
}

/// The part that answers the `#[include]` variant `K`.
pub(super) struct Answering<K>(pub(super) PhantomData<K>);

impl<O, K, P> Part<O, P> for Answering<K>
where
    O: Observation,
    K: Include<O::Signature>,
    P: Observation<Signature = K::Inner> + 'static,
{
    #[inline]
    fn node(
        self,
        part: &P,
        operation: O::Signature,
        matched: &mut Option<&'static RuleSource>,
        whole: impl Fn(P) -> O + 'static,
    ) -> Test<Branch<O>> {
        let operation = K::unwrap(operation).expect("the arm matched this variant");
        part.__node(&operation, matched)
            .map(move |branch| Branch::__new(K::inject(branch.answer), whole(branch.next)))
    }

    fn touch(self, operation: &O::Signature, at: &Cell) -> Option<Touch> {
        Some(P::__touch(&K::unwrap(operation.clone())?, at))
    }

    fn has_room(self, part: &P, operation: &O::Signature) -> bool {
        K::unwrap(operation.clone()).is_some_and(|operation| part.__has_room(&operation))
    }
}

/// Stands for a part that has been reported, so that no other error follows. It has no values.
pub struct Mistaken<P>(Infallible, PhantomData<P>);

impl<O: Observation, P> Part<O, P> for Mistaken<P> {
    fn node(
        self,
        _: &P,
        _: O::Signature,
        _: &mut Option<&'static RuleSource>,
        _: impl Fn(P) -> O + 'static,
    ) -> Test<Branch<O>> {
        match self.0 {}
    }

    fn touch(self, _: &O::Signature, _: &Cell) -> Option<Touch> {
        match self.0 {}
    }

    fn has_room(self, _: &P, _: &O::Signature) -> bool {
        match self.0 {}
    }
}

/// Gathers the cells of a token's own rules and failures that could match one operation.
pub struct OwnRules<'a> {
    at: &'a Cell,
    /// `None` until one could match. One that does may use no cell.
    cells: Option<Vec<Cell>>,
}

impl<'a> OwnRules<'a> {
    /// None yet, of the token that is the cell `at`.
    pub fn of(at: &'a Cell) -> Self {
        Self { at, cells: None }
    }

    /// Adds a rule that uses these cells of the token.
    pub fn add_children(&mut self, numbers: &[u64]) {
        let children = numbers.iter().map(|&number| self.at.child(number));
        self.cells.get_or_insert_default().extend(children);
    }

    /// Adds a rule that may use all of the token.
    pub fn add_whole(&mut self) {
        self.cells.get_or_insert_default().push(self.at.clone());
    }

    /// What is touched by an operation that may go on to a part, where it touches `part`.
    pub fn with_part(self, part: Touch) -> Touch {
        match self.cells {
            None => part,
            // The rule may do something else than the part would, so the part's role is lost.
            Some(cells) => outermost([cells, part.cells].concat()),
        }
    }

    /// What is touched by an operation that no part answers.
    pub fn alone(self) -> Touch {
        self.cells.map_or_else(|| Touch::of(self.at.clone()), outermost)
    }
}

/// `cells` in order, without those that another holds.
fn outermost(mut cells: Vec<Cell>) -> Touch {
    cells.sort();
    cells.dedup_by(|cell, earlier| earlier.holds(cell));
    Touch { cells, role: Role::Other }
}
