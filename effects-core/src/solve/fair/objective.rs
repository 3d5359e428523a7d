//! The objective of `under`: a vertex is true if a run from it breaks a safety property.

use std::num::NonZeroU32;

use super::delays::Delays;
use super::transitions::Transitions;
use crate::certificate::{Culprit, Lineup, Moment, Sightings, Specification, Standing};
use crate::graph::equations::{FALSE, Gate, Id, START, TRUE, constant};
use crate::observation::{Observation, RuleSource};
use crate::program::Program;
use crate::program::place::Place;
use crate::signature::Signature;
use crate::test::{Junction, Offer};
use crate::transition::{Mover, Objective, RuleObjective, Transition};

/// What the explored runs have reached.
#[derive(Clone, Default)]
pub(crate) struct Reached {
    /// For each operation, whether some run has reached it.
    pub(crate) operations: Vec<bool>,
    pub(crate) rules: Vec<&'static RuleSource>,
    pub(crate) sightings: Sightings,
    /// The rules that ended a run at an operation of arity `!`.
    pub(crate) endings: Vec<&'static RuleSource>,
    /// The first rule that kept some runs from being explored.
    pub(crate) vacuity: Option<(Vacuity, Option<&'static RuleSource>)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Vacuity {
    /// The rule offers no answer to the operation with this index.
    NoAnswer(usize),
    /// The rule has a `|`.
    Choice,
}

pub(crate) struct Safety<'s, 'a, O: Observation, A> {
    specification: &'s Specification<'a, O, A>,
    pub(crate) reached: Reached,
    /// What liveness needs to know of the graph. It is kept only if there is such a property.
    pub(crate) transitions: Option<Transitions>,
    /// It is there only if delays are bounded.
    delays: Option<Delays>,
}

impl<'s, 'a, O: Observation, A> Safety<'s, 'a, O, A> {
    pub(crate) fn new(specification: &'s Specification<'a, O, A>) -> Self {
        let liveness = specification.liveness.len();
        let reached = Reached {
            operations: vec![false; O::Signature::__OPERATIONS],
            sightings: Sightings::none(specification.sometimes.len(), liveness),
            ..Reached::default()
        };
        Self {
            specification,
            reached,
            transitions: (liveness > 0).then(|| Transitions::new(liveness)),
            delays: specification.max_delays.map(|_| Delays::new()),
        }
    }

    #[inline]
    fn note_token(&mut self, token: &O) {
        for (is_reached, sometimes) in
            self.reached.sightings.conditions.iter_mut().zip(&self.specification.sometimes)
        {
            *is_reached = *is_reached || (sometimes.test)(token);
        }
    }
}

/// What each liveness property makes of `token`. It notes the triggers that are true.
fn standings<O: Observation, A>(
    specification: &Specification<'_, O, A>,
    triggers: &mut [bool],
    token: &O,
    moment: Moment,
) -> impl Iterator<Item = Standing> {
    specification.liveness.iter().zip(triggers).map(move |(liveness, has_triggered)| {
        let standing = liveness.test.standing(token, moment);
        *has_triggered |= standing.is_triggered;
        standing
    })
}

impl<O: Observation, A> RuleObjective<O> for Safety<'_, '_, O, A> {
    fn schedule(&self) -> Junction {
        Junction::All
    }

    #[inline]
    fn gate(&mut self, junction: Junction, rule: Option<&'static RuleSource>) -> Option<Gate> {
        if junction == Junction::Any {
            self.reached.vacuity.get_or_insert((Vacuity::Choice, rule));
            return None;
        }
        Some(Gate::Or)
    }

    #[inline]
    fn constant(&mut self, value: bool) -> Id {
        constant(!value)
    }

    fn deadlock(&mut self) -> Option<Id> {
        (!self.specification.allows_deadlock).then_some(TRUE)
    }

    #[inline]
    fn note_rule(
        &mut self,
        operation: &O::Signature,
        rule: Option<&'static RuleSource>,
        offer: Offer,
    ) {
        self.reached.operations[operation.__index()] = true;
        if let Some(rule) = rule {
            rule.add_to(&mut self.reached.rules);
        }
        match offer {
            Offer::Constant(true) | Offer::Unread if operation.__has_no_answer() => {
                if let Some(rule) = rule {
                    rule.add_to(&mut self.reached.endings);
                }
            }
            Offer::Constant(true) | Offer::Unread => {
                self.reached.vacuity.get_or_insert((Vacuity::NoAnswer(operation.__index()), rule));
            }
            _ => {}
        }
    }

    #[inline]
    fn judges_steps(&self) -> bool {
        !self.specification.on_step.is_empty()
    }

    fn judge_step(&self, before: &O, operation: &O::Signature, after: &O) -> Option<Id> {
        self.specification.broken_step(before, operation, after).map(|_| TRUE)
    }

    #[inline]
    fn bounds_delays(&self) -> bool {
        self.delays.is_some()
    }

    fn number_lineup(&mut self, lineup: Lineup<Place>) -> Option<NonZeroU32> {
        self.delays.as_mut()?.number_lineup(lineup)
    }

    #[inline]
    fn note_enabled(&mut self, task: &Place) {
        if let Some(transitions) = &mut self.transitions {
            transitions.add_enabled(task);
        }
    }
}

impl<P: Program, O: Observation<Signature = P::Signature>> Objective<P, O>
    for Safety<'_, '_, O, P::Output>
{
    /// How many faults there have been, if they are bounded. If delays are, a number from `delays`.
    type Extra = u32;

    fn leaf(&mut self, value: &P::Output, token: &O, culprit: &mut Culprit) -> Id {
        self.reached.sightings.has_returned = true;
        *culprit = Culprit::Condition;
        self.note_token(token);
        if self.specification.broken_invariant(token).is_some() {
            return TRUE;
        }
        *culprit = Culprit::LeafRule;
        if !token.leaf() {
            return TRUE;
        }
        *culprit = Culprit::Predicate;
        constant(self.specification.broken_postcondition(token, value).is_some())
    }

    fn tells_apart(&self, real: &O, searched: &O) -> Option<String> {
        self.specification.tells_apart(real, searched, &self.reached.sightings)
    }

    #[inline]
    fn judge_token(&mut self, token: &O) -> Option<Id> {
        self.specification.broken_invariant(token).map(|_| TRUE)
    }

    #[inline(always)]
    fn admit(&mut self, extra: u32, next: &O, is_fault: bool, mover: &Mover) -> Result<u32, Id> {
        let admitted = match &mut self.delays {
            None => self.specification.admit(extra, next, is_fault),
            Some(delays) => delays.admit(self.specification, extra, (next, is_fault), mover),
        };
        admitted.ok_or(FALSE)
    }

    #[inline]
    fn excluded_fault(&self, extra: u32) -> Option<Id> {
        let faults = self.delays.as_ref().map_or(extra, |delays| delays.faults(extra));
        self.specification.max_faults.is_some_and(|most| faults >= most).then_some(FALSE)
    }

    #[inline]
    fn note_state(&mut self, vertex: Id, token: &O) {
        self.note_token(token);
        if let Some(transitions) = &mut self.transitions {
            let moment = if vertex == START { Moment::Start } else { Moment::Midway };
            let triggers = &mut self.reached.sightings.triggers;
            transitions
                .add_state(vertex, &mut standings(self.specification, triggers, token, moment));
        }
    }

    #[inline(always)]
    fn note_edge(&mut self, edge: usize, transition: &Transition<'_, P, O>) {
        if let Some(transitions) = &mut self.transitions {
            let Transition { mover, is_fault, dropped, returned } = *transition;
            let triggers = &mut self.reached.sightings.triggers;
            let at_return = returned.map(|(_, token)| {
                standings(self.specification, triggers, token, Moment::Return).collect()
            });
            transitions.add_edge(edge, mover, is_fault, dropped, at_return);
        }
    }

    fn notes_edges(&self) -> bool {
        self.transitions.is_some()
    }

    fn bytes(&self) -> usize {
        self.transitions.as_ref().map_or(0, Transitions::bytes)
            + self.delays.as_ref().map_or(0, Delays::bytes)
    }
}
