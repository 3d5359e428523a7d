//! What a kind of check tells the explorer: which vertex a result, a constant or a junction becomes.

use std::hash::Hash;
use std::num::NonZeroU32;

use super::terms::Mover;
use crate::certificate::{Culprit, Lineup};
use crate::graph::equations::{Gate, Id};
use crate::observation::{Observation, RuleSource};
use crate::program::Program;
use crate::program::place::Place;
use crate::test::{Junction, Odds, Offer};

/// The part of an [`Objective`] that judges rules, and needs no type of the program's.
///
/// Code that is not hot takes this as `dyn`, and so is compiled once for each type of token.
pub(crate) trait RuleObjective<O: Observation> {
    /// Whether a chance becomes a [`Gate::Chance`]. Otherwise it is a junction like any other.
    #[inline(always)]
    fn weighs_chances(&self) -> bool {
        false
    }

    /// The junction over the tasks that can be scheduled.
    fn schedule(&self) -> Junction;

    /// The gate for a junction in `rule`, or `None` to leave the junction open.
    fn gate(&mut self, junction: Junction, rule: Option<&'static RuleSource>) -> Option<Gate>;

    fn constant(&mut self, value: bool) -> Id;

    /// What a state is in which no task can move, or `None` to go on with its faults.
    fn deadlock(&mut self) -> Option<Id>;

    /// Is told of each rule that is applied.
    fn note_rule(
        &mut self,
        operation: &O::Signature,
        rule: Option<&'static RuleSource>,
        offer: Offer,
    );

    /// Is told of a task that can move in the state that is being expanded.
    #[inline(always)]
    fn note_enabled(&mut self, _task: &Place) {}

    /// Whether it makes any use of [`judge_step`](Self::judge_step).
    #[inline(always)]
    fn judges_steps(&self) -> bool {
        false
    }

    /// What an admitted branch is, if its operation and the tokens around it decide that.
    fn judge_step(&self, _before: &O, _operation: &O::Signature, _after: &O) -> Option<Id> {
        None
    }

    /// Whether it needs the [lineup](Self::number_lineup) of each state that has forked.
    #[inline(always)]
    fn bounds_delays(&self) -> bool {
        false
    }

    /// The number by which the [`Mover`]s of a state are to name that state's tasks.
    fn number_lineup(&mut self, _lineup: Lineup<Place>) -> Option<NonZeroU32> {
        None
    }

    /// What to charge for `operation`, which `rule` does not block.
    #[inline(always)]
    fn cost(&mut self, _operation: &O::Signature, _rule: Option<&'static RuleSource>) -> u64 {
        0
    }

    /// Is told the cost of a task that adds no term to the state that is being expanded, because
    /// its rule is the schedule's neutral constant.
    #[inline(always)]
    fn note_neutral_task(&mut self, _cost: u64) {}

    /// Whether a real run's term has the odds and the cost that were noted for `edge`.
    fn is_noted_term(&self, _edge: usize, _odds: Option<&Odds>, _cost: u64) -> bool {
        true
    }
}

/// The question that an exploration is to answer.
///
/// A method that gives an [`Id`] gives one of the graph's constants. Real runs call these methods
/// too, except those that take a number from the graph.
pub(crate) trait Objective<P: Program, O: Observation<Signature = P::Signature>>:
    RuleObjective<O>
{
    /// What a state holds beside the program and the token.
    type Extra: Copy + Default + Eq + Hash;

    /// Judges a result. It keeps `culprit` up to date, in case the user's code panics.
    fn leaf(&mut self, value: &P::Output, token: &O, culprit: &mut Culprit) -> Id;

    /// Judges the result of a real run, whose place in the graph holds the vertex `searched`.
    fn real_leaf(&mut self, value: &P::Output, token: &O, _searched: Id) -> Id {
        self.leaf(value, token, &mut Culprit::Other)
    }

    /// How it judges a real run's token otherwise than the search's equal one, if it does.
    fn tells_apart(&self, _real: &O, _searched: &O) -> Option<String> {
        None
    }

    /// What a state is, if its token alone decides that.
    #[inline(always)]
    fn judge_token(&mut self, _token: &O) -> Option<Id> {
        None
    }

    /// The extra part of the state after a branch, or what the branch is if it is not to be taken.
    ///
    /// Unless delays are bounded, only a fault may change the extra part, and the mover does not matter.
    #[inline(always)]
    fn admit(
        &mut self,
        extra: Self::Extra,
        _next: &O,
        _is_fault: bool,
        _mover: &Mover,
    ) -> Result<Self::Extra, Id> {
        Ok(extra)
    }

    /// What [`admit`](Self::admit) makes of every fault after `extra`, if it takes none of them.
    #[inline(always)]
    fn excluded_fault(&self, _extra: Self::Extra) -> Option<Id> {
        None
    }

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

    /// Is told of each term, with its edge's number as in [`note_edge`](Self::note_edge), the odds
    /// of the chance that it is a side of, and the cost of taking it.
    #[inline(always)]
    fn note_term(&mut self, _edge: usize, _odds: Option<&Odds>, _cost: u64) {}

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
