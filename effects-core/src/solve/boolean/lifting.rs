//! The objective of `total` and `partial`: a least fixed point, in which `partial` flips every value.

use crate::certificate::{Claim, Culprit, schedule_of};
use crate::graph::equations::{FALSE, Gate, Id, OPEN, constant};
use crate::observation::{Observation, RuleSource};
use crate::program::Program;
use crate::test::{Junction, Offer};
use crate::transition::{Objective, RuleObjective};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Total,
    Partial,
}

impl Mode {
    /// Turns a value of the check into a value of the search, or back.
    #[inline(always)]
    pub(crate) fn orient(self, value: bool) -> bool {
        value == (self == Self::Total)
    }

    pub(crate) fn claim(self, holds: bool) -> Claim {
        match (self, holds) {
            (Self::Total, true) => Claim::TotalHolds,
            (Self::Total, false) => Claim::TotalFails,
            (Self::Partial, true) => Claim::PartialHolds,
            (Self::Partial, false) => Claim::PartialFails,
        }
    }
}

/// What a search met that can make a proof say less than it seems to.
#[derive(Clone, Default)]
pub(crate) struct Reliance {
    /// The rules that ended a run as `true`.
    pub(crate) true_rules: Vec<&'static RuleSource>,
    pub(crate) has_returned: bool,
    pub(crate) has_asked_predicate: bool,
    /// The first `|` with several terms, and its rule. The schedule of a dual token has no rule.
    pub(crate) choice: Option<Option<&'static RuleSource>>,
}

/// A predicate, with `None` for a value that it cannot judge. With one type for every predicate, the
/// search is compiled once for a program and a token.
pub(crate) type Accepts<'f, A> = &'f dyn Fn(&A) -> Option<bool>;

pub(crate) struct Lifting<'f, A> {
    mode: Mode,
    accepts: Accepts<'f, A>,
    pub(crate) reliance: Reliance,
}

impl<'f, A> Lifting<'f, A> {
    pub(crate) fn new(mode: Mode, accepts: Accepts<'f, A>) -> Self {
        Self { mode, accepts, reliance: Reliance::default() }
    }
}

impl<O: Observation, A> RuleObjective<O> for Lifting<'_, A> {
    fn schedule(&self) -> Junction {
        schedule_of::<O>()
    }

    #[inline]
    fn gate(&mut self, junction: Junction, rule: Option<&'static RuleSource>) -> Option<Gate> {
        if junction == Junction::Any {
            self.reliance.choice.get_or_insert(rule);
        }
        Some(if self.mode.orient(junction.decisive()) { Gate::Or } else { Gate::And })
    }

    #[inline]
    fn constant(&mut self, value: bool) -> Id {
        constant(self.mode.orient(value))
    }

    fn deadlock(&mut self) -> Option<Id> {
        Some(constant(self.mode.orient(O::__IS_DUAL)))
    }

    #[inline]
    fn note_rule(&mut self, _: &O::Signature, rule: Option<&'static RuleSource>, offer: Offer) {
        if let (Offer::Constant(true), Some(rule)) = (offer, rule) {
            rule.add_to(&mut self.reliance.true_rules);
        }
    }
}

impl<P: Program, O: Observation<Signature = P::Signature>> Objective<P, O>
    for Lifting<'_, P::Output>
{
    type Extra = ();

    fn leaf(&mut self, value: &P::Output, token: &O, culprit: &mut Culprit) -> Id {
        self.reliance.has_returned = true;
        *culprit = Culprit::LeafRule;
        if !token.leaf() {
            return FALSE;
        }
        self.reliance.has_asked_predicate = true;
        *culprit = Culprit::Predicate;
        (self.accepts)(value).map_or(OPEN, |accepted| constant(self.mode.orient(accepted)))
    }
}
