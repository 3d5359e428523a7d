//! What a kind of check tells the explorer: which vertex a result, a constant or a junction becomes.

use std::hash::Hash;

use super::terms::Mover;
use crate::certificate::Culprit;
use crate::graph::equations::{Gate, Id};
use crate::observation::{Observation, RuleSource};
use crate::program::Program;
use crate::program::waiting::Place;
use crate::test::{Junction, Offer};

/// The question that an exploration is to answer.
///
/// A method that gives an [`Id`] gives one of the graph's constants. Real runs call these methods
/// too, except those that take a number from the graph.
pub(crate) trait Objective<P: Program, O: Observation<Signature = P::Signature>> {
    /// What a state holds beside the program and the token.
    type Extra: Copy + Default + Eq + Hash;

    /// The junction over the tasks that can be scheduled.
    fn schedule(&self) -> Junction;

    /// The gate for a junction in `rule`, or `None` to leave the junction open.
    fn gate(&mut self, junction: Junction, rule: Option<&'static RuleSource>) -> Option<Gate>;

    fn constant(&mut self, value: bool) -> Id;

    /// Judges a result. It keeps `culprit` up to date, in case the user's code panics.
    fn leaf(&mut self, value: &P::Output, token: &O, culprit: &mut Culprit) -> Id;

    /// Judges the result of a real run, whose place in the graph holds the vertex `searched`.
    fn real_leaf(&mut self, value: &P::Output, token: &O, _searched: Id) -> Id {
        self.leaf(value, token, &mut Culprit::Other)
    }

    /// What a state is in which no task can move, or `None` to go on with its faults.
    fn deadlock(&mut self) -> Option<Id>;

    /// Is told of each rule that is applied.
    fn note_rule(
        &mut self,
        operation: &P::Signature,
        rule: Option<&'static RuleSource>,
        offer: Offer,
    );

    /// What a state is, if its token alone decides that.
    #[inline(always)]
    fn judge_token(&mut self, _token: &O) -> Option<Id> {
        None
    }

    /// The extra part of the state after a branch, or what the branch is if it is not to be taken.
    ///
    /// Only a fault may change the extra part, and a branch that is no fault is judged by its token.
    #[inline(always)]
    fn admit(&mut self, extra: Self::Extra, _next: &O, _is_fault: bool) -> Result<Self::Extra, Id> {
        Ok(extra)
    }

    /// Is told of a task that can move in the state that is being expanded.
    #[inline(always)]
    fn note_enabled(&mut self, _task: &Place) {}

    /// Is told of each state once, after the tasks that can move in it.
    #[inline(always)]
    fn note_state(&mut self, _vertex: Id, _token: &O) {}

    /// Is told of each step, with the [number](crate::graph::equations::Graph::first_edge) that its
    /// edge has in a graph that forgets no operands.
    #[inline(always)]
    fn note_edge(&mut self, _edge: usize, _transition: &Transition<'_, P, O>) {}

    /// Whether it makes any use of `note_enabled` and `note_edge`.
    fn notes_edges(&self) -> bool {
        false
    }

    /// The memory that the notes take.
    fn bytes(&self) -> usize {
        0
    }
}

/// One step of a program.
pub(crate) struct Transition<'a, P: Program, O> {
    pub(crate) mover: &'a Mover,
    pub(crate) is_fault: bool,
    /// The places within which the step dropped every task.
    pub(crate) dropped: &'a [Place],
    /// The result and the last token, if the program returned.
    pub(crate) returned: Option<(&'a P::Output, &'a O)>,
}
