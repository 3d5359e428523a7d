//! Applies a token's rules to what a program waits for, and gives the terms of that state's equation.

use std::rc::Rc;

use super::Listing;
use super::objective::RuleObjective;
use super::terms::{Mover, Terms};
use crate::certificate::{Culprit, Lineup};
use crate::graph::equations::{Gate, Id};
use crate::observation::{Branch, Observation};
use crate::program::permits;
use crate::program::place::Place;
use crate::program::polling::Permit;
use crate::program::waiting::Task;
use crate::test::{Form, Mark, Offer, Test};

/// The ways on from a state.
pub(crate) struct Choices<O: Observation> {
    pub(crate) terms: Terms<Branch<O>>,
    pub(crate) mover: Mover,
    /// Whether no task can move but by a timer.
    pub(crate) is_idle: bool,
    /// They are kept only if the objective judges steps.
    operations: Option<Operations<O::Signature>>,
}

/// The operations that a state waits at, each with the place of its task.
type Operations<S> = Rc<[(Place, S)]>;

/// One term of a state's [`Choices`].
pub(crate) enum Term<O: Observation> {
    /// The mover's task moves along this branch, or silently if there is none.
    Move {
        branch: Option<Branch<O>>,
        is_fault: bool,
    },
    Constant(bool),
    /// A junction inside the mover's rule.
    Nested(Choices<O>),
}

impl<O: Observation> Choices<O> {
    /// The gate for these terms, or `None` to leave them open.
    #[inline(always)]
    pub(crate) fn gate(&self, objective: &mut (impl RuleObjective<O> + ?Sized)) -> Option<Gate> {
        match self.terms.junction() {
            None => Some(Gate::Single),
            Some(_) if objective.weighs_chances() && self.terms.odds().is_some() => {
                Some(Gate::Chance)
            }
            Some(junction) => objective.gate(junction, self.mover.rule),
        }
    }

    /// The choices of a program that waits, or else the constant that the state is.
    #[inline(always)]
    pub(crate) fn of(
        awaited: Listing<O::Signature>,
        token: &O,
        objective: &mut impl RuleObjective<O>,
        culprit: &mut Culprit,
    ) -> Result<Self, Id> {
        match awaited {
            Listing::Operation(operation, _) => of_operation(&operation, token, objective, culprit),
            Listing::Tasks(tasks) => of_tasks(tasks, token, objective, culprit),
        }
    }

    /// The next term, of which there must be one. It sets `mover` to that term's task.
    #[inline(always)]
    pub(crate) fn read(&mut self) -> Term<O> {
        match self.terms.read(&mut self.mover).0 {
            Form::Atom(branch, None) => Term::Move { branch: Some(branch), is_fault: false },
            _ if self.mover.is_silent => {
                Term::Move { branch: None, is_fault: self.mover.is_clock && !self.is_idle }
            }
            form => match self.terms.resolve(Test(form)).0 {
                Form::Atom(branch, mark) => Term::Move {
                    branch: Some(branch),
                    is_fault: Mark::is_fault(mark, self.is_idle),
                },
                Form::Const(value) => Term::Constant(value),
                form => Term::Nested(Self {
                    terms: Terms::of(Test(form)),
                    mover: Mover { cost: 0, ..self.mover.clone() },
                    is_idle: self.is_idle,
                    operations: self.operations.clone(),
                }),
            },
        }
    }

    /// The constant that the branch which was read last is, if its step from `before` to `after`
    /// decides that. The branch must have been admitted.
    #[inline(always)]
    pub(crate) fn judge_step(
        &self,
        objective: &impl RuleObjective<O>,
        before: &O,
        after: &O,
    ) -> Option<Id> {
        if !objective.judges_steps() {
            return None;
        }
        objective.judge_step(before, self.operation(), after)
    }

    /// The mover's operation. The objective must judge steps, and the move must not be silent.
    #[inline(never)]
    fn operation(&self) -> &O::Signature {
        let operations = self.operations.as_deref().unwrap_or_default();
        let found = operations.iter().find(|(place, _)| *place == self.mover.place);
        &found.expect("a branch belongs to an operation").1
    }

    /// The term that comes after `skipped` others, if there is one.
    pub(crate) fn read_after(&mut self, skipped: u64) -> Option<Term<O>> {
        self.terms.pass_over(skipped).then(|| self.read())
    }
}

/// The choices of a program with one task, or else the constant that the state is.
#[inline(always)]
fn of_operation<O: Observation>(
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
    let operations =
        objective.judges_steps().then(|| [(Place::default(), operation.clone())].into());
    Ok(Choices { terms: Terms::of(test), mover, is_idle: offer == Offer::Timer, operations })
}

/// The choices of a program that has forked, or else the constant that the state is.
fn of_tasks<O: Observation>(
    mut tasks: Vec<Task<O::Signature>>,
    token: &O,
    objective: &mut dyn RuleObjective<O>,
    culprit: &mut Culprit,
) -> Result<Choices<O>, Id> {
    let junction = objective.schedule();
    let (mut terms, mut timers) = (Vec::with_capacity(tasks.len()), Vec::new());
    let mut is_idle = true;
    permits::resolve(&mut tasks, token);
    let is_partial =
        objective.bounds_delays().then(|| tasks.iter().any(|it| it.polling.is_in_poll));
    let operations = objective.judges_steps().then(|| {
        let present = tasks.iter().filter(|task| task.polling.permit != Permit::Absent);
        present.filter_map(|task| Some((task.place.clone(), task.operation()?.clone()))).collect()
    });
    let mut offers = Vec::new();
    for (index, task) in (0..).zip(tasks) {
        let permit = task.polling.permit;
        if permit == Permit::Absent {
            continue;
        }
        *culprit = Culprit::NodeRule { task: index };
        let (is_answer_late, mut rule) = (task.is_answer_late(), None);
        let test = task.operation().map(|operation| token.__node(operation, &mut rule));
        let (is_clock, is_detour) = (task.is_clock(), task.is_detour());
        let offer =
            test.as_ref().map_or(if is_clock { Offer::Timer } else { Offer::Branch }, Test::offer);
        let mut cost = 0;
        if let Some(operation) = task.operation() {
            objective.note_rule(operation, rule, offer);
            if offer != Offer::Blocked {
                cost = objective.cost(operation, rule);
            }
        }
        if is_partial.is_some() {
            let offer = if permit == Permit::Held || is_detour { Offer::Blocked } else { offer };
            offers.push((task.place.clone(), offer));
        }
        if offer.can_move() {
            is_idle = false;
            objective.note_enabled(&task.place);
        } else if offer == Offer::Timer {
            timers.push(task.place.clone());
        }
        let delays_timers = offer == Offer::Timer && task.is_answer_separate();
        let is_breach = task.is_breach();
        let is_silent = test.is_none() && !is_breach;
        let mover = |place| Mover {
            place,
            rule,
            is_answer_late,
            delays_timers,
            is_silent,
            cost,
            is_clock,
            is_detour,
            lineup: None,
        };
        if permit.wakes() && offer != Offer::Blocked {
            let wake = Mover {
                is_silent: true,
                cost: 0,
                is_detour: permit.proceeds(),
                ..mover(task.place.clone())
            };
            terms.push((wake, Test::from(true)));
        }
        match test {
            _ if offer == Offer::Blocked || !permit.proceeds() => {}
            None => terms.push((mover(task.place), Test::from(!is_breach))),
            Some(test @ Test(Form::Atom(..))) => terms.push((mover(task.place), test)),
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
    if let Some(is_partial) = is_partial {
        let can_move = |offer: Offer| offer.can_move() || is_idle && offer == Offer::Timer;
        let tasks = offers.into_iter().map(|(place, offer)| (place, can_move(offer))).collect();
        let lineup = objective.number_lineup(Lineup { tasks, is_partial });
        terms.iter_mut().for_each(|(mover, _)| mover.lineup = lineup);
    }
    let terms = Terms::Tasks((terms.len() > 1).then_some(junction), terms.into_iter());
    Ok(Choices { terms, mover: Mover::default(), is_idle, operations })
}
