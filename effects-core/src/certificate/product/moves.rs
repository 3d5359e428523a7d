//! The moves of one member in one state, and the states after them.

use std::rc::Rc;

use super::interpreter::{After, Outcome, Step};
use super::members::{LocalTask, LocalWait};
use super::twins::{resort, seatings};
use super::{Obstacle, Offers, Product, State};
use crate::certificate::specification::{Fairness, Moment};
use crate::program::place::Place;
use crate::test::{Mark, Offer};

/// Which move is made.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Choice {
    pub(crate) slot: usize,
    pub(crate) task: usize,
    /// The position among the rule's branches and `false`s.
    pub(crate) branch: usize,
    /// The slot that the mover is sorted into.
    pub(crate) landing: usize,
    /// If the move ends the phase, the seat that each slot's member turns out to have had.
    pub(crate) seating: Option<Rc<[usize]>>,
}

/// A move that goes on to an `S`, or returns.
#[derive(Clone)]
pub(crate) struct Move<S = State> {
    pub(crate) choice: Choice,
    pub(crate) transition: u32,
    pub(crate) is_fault: bool,
    /// See [`Mover::delays_timers`](crate::transition::Mover::delays_timers).
    delays_timers: bool,
    pub(crate) next: Next<S>,
}

#[derive(Clone, Copy)]
pub(crate) enum Next<S> {
    State(S),
    /// The program returns under this token, and no safety property objects.
    Return(u32),
}

/// A move as one member sees it.
pub(crate) struct Transition {
    pub(crate) from: u32,
    pub(crate) to: u32,
    pub(crate) action: Option<u32>,
    /// The task that moves, and the places within which it drops every task.
    task: Place,
    dropped: Vec<Place>,
}

/// Why a member's moves cannot be listed.
pub(crate) enum Halt {
    /// The [attempt](Product::attempt) breaks a safety property.
    Fails,
    Obstacle(Obstacle),
}

impl From<Obstacle> for Halt {
    fn from(obstacle: Obstacle) -> Self {
        Self::Obstacle(obstacle)
    }
}

/// What is known to make two answers to one task the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum AnswerKey {
    None,
    Plain(u32),
    Branch { token: u32, branch: usize },
}

impl<S> Move<S> {
    /// Whether fairness owes no task anything after it. That may be said of too many moves, since it
    /// only makes more loops count as fair.
    pub(crate) fn serves_all(&self, fairness: Fairness) -> bool {
        self.choice.seating.is_some() || self.delays_timers && fairness == Fairness::Weak
    }

    pub(crate) fn map<T>(self, convert: impl FnOnce(S) -> T) -> Move<T> {
        let Self { choice, transition, is_fault, delays_timers, next } = self;
        let next = match next {
            Next::State(state) => Next::State(convert(state)),
            Next::Return(token) => Next::Return(token),
        };
        Move { choice, transition, is_fault, delays_timers, next }
    }
}

impl Transition {
    /// Whether it moves or drops the task of its own member that is at `place`.
    pub(crate) fn serves(&self, place: &Place) -> bool {
        *place == self.task || self.dropped.iter().any(|outer| place.is_within(outer))
    }
}

impl Product<'_> {
    /// The moves of the member in `slot`. One that ends the phase is listed once for each order of
    /// the results, unless the caller knows the `seating`.
    pub(crate) fn moves(
        &mut self,
        (state, offers): (&State, &Offers),
        slot: usize,
        seating: Option<&[usize]>,
    ) -> Result<Vec<Move>, Halt> {
        let (known, mut moves) = ((self.tokens, self.locals.len()), Vec::new());
        let local = self.local(state.locals[slot]);
        for (index, (task, effect)) in local.tasks.iter().zip(&offers.effects[slot]).enumerate() {
            self.attempt = None;
            for (branch, outcome) in self.outcomes_of(task, state.token)?.iter().enumerate() {
                let choice = Choice { slot, task: index, branch, landing: slot, seating: None };
                self.attempt = Some(choice.clone());
                let outcome = outcome.ok_or(Halt::Fails)?;
                let transition = self.transition(state, &choice, outcome)?;
                let is_fault = Mark::is_fault(outcome.mark, offers.is_idle);
                let delays_timers =
                    offers.is_idle && effect.offer == Offer::Timer && task.is_answer_separate;
                let mut add = |choice, next| {
                    moves.push(Move { choice, transition, is_fault, delays_timers, next });
                };
                let mut next = State { token: outcome.token, ..state.clone() };
                let to = self.transitions[transition as usize].to;
                next.locals[slot] = to;
                if next.locals.iter().all(|&local| self.locals[local as usize].has_returned) {
                    self.end_phase(&next, &choice, seating, &mut add)?;
                } else {
                    let landing = resort(&mut next.locals, local.twins.clone(), slot, to);
                    add(Choice { landing, ..choice }, Next::State(next));
                }
            }
        }
        self.attempt = None;
        if known != (self.tokens, self.locals.len()) {
            self.discoveries.push((state.clone(), slot));
        }
        Ok(moves)
    }

    fn outcomes_of(
        &mut self,
        task: &LocalTask,
        token: u32,
    ) -> Result<Rc<[Option<Outcome>]>, Obstacle> {
        let Some(action) = task.action() else {
            let silent = Outcome { token, mark: None, answer: None };
            return Ok([(task.wait != LocalWait::Breach).then_some(silent)].into());
        };
        let operation = self.actions[action].operation;
        if let Some(known) = self.outcomes.get(&(operation, token)) {
            return Ok(Rc::clone(known));
        }
        let outcomes: Rc<[_]> = self.interpreter.outcomes(operation, token)?.into();
        self.tokens =
            outcomes.iter().flatten().fold(self.tokens, |count, it| count.max(it.token + 1));
        self.outcomes.insert((operation, token), Rc::clone(&outcomes));
        Ok(outcomes)
    }

    fn transition(
        &mut self,
        state: &State,
        choice: &Choice,
        outcome: Outcome,
    ) -> Result<u32, Obstacle> {
        let (from, token, branch) = (state.locals[choice.slot], state.token, choice.branch);
        let local = self.local(from);
        let (task, action) = (&local.tasks[choice.task], local.tasks[choice.task].action());
        let answer = match (action, outcome.answer) {
            (None, _) => AnswerKey::None,
            (_, Some(number)) => AnswerKey::Plain(number),
            (_, None) => AnswerKey::Branch { token, branch },
        };
        if let Some(&known) = self.transition_numbers.get(&(from, choice.task, answer)) {
            return Ok(known);
        }
        let step = (task.wait != LocalWait::Start).then(|| Step {
            place: task.is_chosen().then(|| task.place.clone()),
            is_answer_late: task.is_answer_late,
            answer: action.map(|action| [self.actions[action].operation, token, branch as u32]),
        });
        let (to, dropped) = self.local_after(from, step)?;
        let number = self.transitions.len() as u32;
        self.transitions.push(Transition { from, to, action, task: task.place.clone(), dropped });
        self.transition_numbers.insert((from, choice.task, answer), number);
        Ok(number)
    }

    /// Adds the ways on from `last`, in which every member has returned.
    fn end_phase(
        &mut self,
        last: &State,
        choice: &Choice,
        seating: Option<&[usize]>,
        add: &mut dyn FnMut(Choice, Next<State>),
    ) -> Result<(), Halt> {
        /// Those of seven results that all differ.
        const MOST_ORDERS: usize = 5040;

        let phase = self.phase(last.phase);
        let seatings = match seating {
            Some(seating) => vec![seating.to_vec()],
            None => seatings(&last.locals, &phase.twins).take(MOST_ORDERS + 1).collect(),
        };
        if seatings.len() > MOST_ORDERS {
            return Err(Obstacle::Orders.into());
        }
        for seating in seatings {
            let mut seated = last.locals.clone();
            seating.iter().zip(&last.locals).for_each(|(&seat, &local)| seated[seat] = local);
            let choice = Choice { seating: Some(seating.into()), ..choice.clone() };
            self.attempt = Some(choice.clone());
            if !self.exits.contains_key(&seated) {
                let steps =
                    seated.iter().zip(&phase.seats).map(|(&it, seat)| self.steps_to(it, seat));
                let (after, _) =
                    self.interpreter.run(phase.program, &Vec::from_iter(steps.flatten()))?;
                self.exits.insert(seated.clone(), after);
            }
            let next = match self.exits[&seated] {
                After::Program(program) => {
                    let phase = self.phase_of(program)?;
                    Next::State(self.first_state(phase, last.token))
                }
                After::Result(result) => {
                    if self.judgement(last.token, Moment::Return).is_broken
                        || !self.interpreter.may_return(result, last.token)
                    {
                        return Err(Halt::Fails);
                    }
                    Next::Return(last.token)
                }
            };
            add(choice, next);
        }
        Ok(())
    }
}
