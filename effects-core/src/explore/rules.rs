//! Applies a token's rules to what a program waits for, and gives the terms of that state's equation.

use super::objective::RuleObjective;
use super::terms::{Mover, Terms};
use crate::certificate::Culprit;
use crate::graph::equations::{Edge, Gate, Id, START};
use crate::in_place::push_with;
use crate::observation::{Branch, Observation};
use crate::program::permits;
use crate::program::polling::Permit;
use crate::program::step::Event;
use crate::program::waiting::{Place, Task};
use crate::signature::Signature;
use crate::test::{Form, Offer, Test};

/// What the explorer is doing, kept up to date in case the user's code panics.
#[derive(Clone, Copy)]
pub(super) struct Activity {
    pub(super) vertex: Id,
    /// The operand that it has reached, once the vertex's rules have given their tests.
    pub(super) position: Option<u8>,
    pub(super) culprit: Culprit,
}

impl Activity {
    pub(super) const AT_START: Self = Self::at(START);

    #[inline(always)]
    pub(super) const fn at(vertex: Id) -> Self {
        Self { vertex, position: None, culprit: Culprit::Other }
    }

    /// The edge that it is making. A vertex with no test has only one.
    #[inline(always)]
    pub(super) fn edge(self) -> Edge {
        Edge { vertex: self.vertex, position: self.position.unwrap_or(0) }
    }
}

/// The ways on from a state.
pub(super) struct Choices<O: Observation> {
    pub(super) terms: Terms<Branch<O>>,
    pub(super) mover: Mover,
    /// Whether no task can move but by a timer.
    pub(super) is_idle: bool,
}

/// The branch that a single run takes.
pub(super) struct Taken<O: Observation> {
    /// The answer and the next token, unless the move is silent.
    pub(super) branch: Option<Branch<O>>,
    pub(super) mover: Mover,
    pub(super) is_fault: bool,
}

impl<O: Observation> Taken<O> {
    /// Moves `token` along the branch, and gives the answer.
    pub(super) fn advance(&mut self, token: &mut O) -> Option<<O::Signature as Signature>::Answer> {
        let Branch { answer, next } = self.branch.take()?;
        *token = next;
        Some(answer)
    }
}

impl<O: Observation> Choices<O> {
    /// The gate for these terms, or `None` to leave them open.
    #[inline(always)]
    pub(super) fn gate(&self, objective: &mut (impl RuleObjective<O> + ?Sized)) -> Option<Gate> {
        match self.terms.junction() {
            None => Some(Gate::Single),
            Some(_) if objective.weighs_chances() && self.terms.odds().is_some() => {
                Some(Gate::Chance)
            }
            Some(junction) => objective.gate(junction, self.mover.rule),
        }
    }
}

/// The choices of a program that waits, or else the constant that the state is. It is not inlined,
/// so it suits single runs.
pub(super) fn of_waiting<O: Observation>(
    event: Event<O::Signature, ()>,
    token: &O,
    objective: &mut dyn RuleObjective<O>,
    culprit: &mut Culprit,
) -> Result<Choices<O>, Id> {
    match event {
        Event::Ask(operation, _) => of_operation(&operation, token, objective, culprit),
        event => of_tasks(event.into_tasks(), token, objective, culprit),
    }
}

/// The choices of a program with one task, or else the constant that the state is.
#[inline(always)]
pub(super) fn of_operation<O: Observation>(
    operation: &O::Signature,
    token: &O,
    objective: &mut (impl RuleObjective<O> + ?Sized),
    culprit: &mut Culprit,
) -> Result<Choices<O>, Id> {
    *culprit = Culprit::NodeRule { task: 0 };
    let mut mover = Mover::default();
    let test = token.__node(operation, &mut mover.rule);
    let offer = test.offer();
    objective.note_rule(operation, mover.rule, offer);
    if offer.can_move() || offer == Offer::Timer {
        objective.note_enabled(&Place::default());
    } else if let Some(deadlock) = objective.deadlock() {
        return Err(deadlock);
    } else if offer == Offer::Blocked {
        return Err(objective.constant(true));
    }
    mover.cost = objective.cost(operation, mover.rule);
    Ok(Choices { terms: Terms::of(test), mover, is_idle: offer == Offer::Timer })
}

/// The choices of a program that has forked, or else the constant that the state is.
pub(super) fn of_tasks<O: Observation>(
    mut tasks: Vec<Task<O::Signature>>,
    token: &O,
    objective: &mut dyn RuleObjective<O>,
    culprit: &mut Culprit,
) -> Result<Choices<O>, Id> {
    let junction = objective.schedule();
    let (mut terms, mut timers) = (Vec::with_capacity(tasks.len()), Vec::new());
    let mut is_idle = true;
    permits::resolve(&mut tasks, token);
    for (index, task) in (0..).zip(tasks) {
        let permit = task.polling.permit;
        if permit == Permit::Absent {
            continue;
        }
        *culprit = Culprit::NodeRule { task: index };
        let (is_answer_late, mut rule) = (task.is_answer_late(), None);
        let test = task.operation().map(|operation| token.__node(operation, &mut rule));
        let offer = test.as_ref().map_or(Offer::Branch, Test::offer);
        let mut cost = 0;
        if let Some(operation) = task.operation() {
            objective.note_rule(operation, rule, offer);
            if offer != Offer::Blocked {
                cost = objective.cost(operation, rule);
            }
        }
        if offer.can_move() {
            is_idle = false;
            objective.note_enabled(&task.place);
        } else if offer == Offer::Timer {
            timers.push(task.place.clone());
        }
        let delays_timers = offer == Offer::Timer && task.is_answer_separate();
        let is_silent = test.is_none();
        let mover = |place| Mover { place, rule, is_answer_late, delays_timers, is_silent, cost };
        if permit.wakes() && offer != Offer::Blocked {
            let wake = Mover { is_silent: true, cost: 0, ..mover(task.place.clone()) };
            terms.push((wake, Test::from(true)));
        }
        match test {
            _ if offer == Offer::Blocked || !permit.proceeds() => {}
            None => terms.push((mover(task.place), Test::from(true))),
            Some(test @ Test(Form::Atom(..))) => {
                push_with(&mut terms, || (mover(task.place), test))
            }
            Some(test) => {
                let (mover, before) = (mover(task.place), terms.len());
                test.flatten_into(junction, &mut |term| terms.push((mover.clone(), term)));
                if terms.len() == before {
                    objective.note_neutral_task(cost);
                }
            }
        }
    }
    if is_idle {
        timers.iter().for_each(|timer| objective.note_enabled(timer));
        if timers.is_empty()
            && let Some(deadlock) = objective.deadlock()
        {
            return Err(deadlock);
        }
    } else if !timers.is_empty() {
        // An early timer may wake its future with no fault, and that excuses no other task.
        terms.iter_mut().for_each(|(mover, _)| mover.delays_timers = false);
    }
    if terms.is_empty() {
        return Err(objective.constant(!junction.decisive()));
    }
    let terms = Terms::Tasks((terms.len() > 1).then_some(junction), terms.into_iter());
    Ok(Choices { terms, mover: Mover::default(), is_idle })
}
