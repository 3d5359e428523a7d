//! Holds a product against real runs, which take any schedule and are never cloned or split.
//!
//! A search takes equal states for one, and moves each member in a copy of its own. If `Clone` or `Eq`
//! hides something, or the members are not independent, a real run parts from the product.

use std::fmt::Debug;
use std::panic;

use super::follow::{Followed, follow};
use super::route::Waypoint;
use crate::certificate::product::{Next, Product, Rules, State, shift};
use crate::certificate::{Path, Sightings, Specification};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::program::gauge::Need;
use crate::program::place::Place;
use crate::program::step::{Driver, Listing};
use crate::random::Random;
use crate::test::{Form, Offer, Test};
use crate::transition::Objective;
use crate::unwind::{Abandoned, Inconclusive, panic_message};
use crate::wording::{OTHER_RULE, contrast};

/// Takes about `steps` steps in all, the first run with `original`. It gives that run, or else the
/// way to the first difference, and a sentence about that.
pub(crate) fn take_real_runs<P: Program, O: Observation<Signature = P::Signature>>(
    (original, start): ((P, O), &(P, O)),
    (product, searched): (&mut Product<'_>, Searched<'_, '_, O, P::Output>),
    objective: &mut impl Objective<P, O>,
    (steps, budget): (usize, &Budget<'_>),
) -> Result<Followed, (Path, String)> {
    let (mut original, mut first, mut taken) = (Some(original), None, 0);
    let (mut random, most_steps) = (Random::new(0), steps / 4);
    loop {
        let (next, seats) = (Next::State(product.start()), Vec::new());
        let mut shadow = Shadow { product, next, seats, random: &mut random, most_steps };
        let mut difference = None;
        let guide = &mut |awaited: Option<&Listing<_>>, token: &O| {
            let waypoint = match awaited {
                Some(awaited) => searched
                    .compare(awaited, token, &mut shadow)
                    .and_then(|()| shadow.take_any_move()),
                None => {
                    let last = shadow.last_token();
                    last.and_then(|last| searched.compare_tokens(token, last)).map(|()| None)
                }
            };
            waypoint.map_err(|it| difference = Some(it)).ok()?
        };
        let start = original.take().unwrap_or_else(|| start.clone());
        let mut run = follow(start, (objective, &Driver::of_confirmation()), most_steps, guide);
        let difference = difference.or_else(|| failure_of(&mut run)).or_else(|| {
            let steps = if run.has_returned { 0 } else { run.last_silent_steps() };
            shadow.take_silent_steps(steps).err()
        });
        if let Some(difference) = difference {
            return Err((run.path, difference));
        }
        taken += run.path.steps + 1;
        let run = first.take().unwrap_or(run);
        if taken >= steps || !budget.may_replay(Need::Sample) || !budget.is_in_time() {
            return Ok(run);
        }
        first = Some(run);
    }
}

fn failure_of(run: &mut Followed) -> Option<String> {
    match run.panic.take() {
        Some(payload) if payload.is::<Inconclusive>() => panic::resume_unwind(payload),
        Some(payload) if payload.is::<Abandoned>() => None,
        Some(payload) => Some(format!(
            "The real run panicked, and the search did not: {}",
            panic_message(&payload)
        )),
        None => run.has_failed.then(|| BREAKS.to_owned()),
    }
}

const BREAKS: &str = "The real run breaks a property, where the search saw none broken.";

/// The user's values behind the product's numbers, and what judges them.
pub(crate) struct Searched<'s, 'a, O: Observation, A> {
    pub(crate) rules: &'s Rules<O>,
    pub(crate) specification: &'s Specification<'a, O, A>,
    pub(crate) sightings: &'s Sightings,
}

impl<O: Observation, A> Searched<'_, '_, O, A> {
    /// Requires that the product waits for the same as the real run, and is offered the same.
    fn compare(
        &self,
        awaited: &Listing<O::Signature>,
        token: &O,
        shadow: &mut Shadow<'_, '_>,
    ) -> Result<(), String> {
        let state = shadow.next_choice()?;
        let mut real = match awaited {
            Listing::Operation(operation, _) => vec![(Place::default(), Some(operation))],
            Listing::Tasks(tasks) => {
                tasks.iter().map(|it| (it.place.clone(), it.operation())).collect()
            }
        };
        let mut numbers = shadow.tasks(&state);
        real.sort_by(|left, right| left.0.cmp(&right.0));
        numbers.sort();
        let operations = numbers.iter().map(|&(_, it)| it.map(|it| self.rules.operation(it)));
        let operations = Vec::from_iter(operations);
        let searched = numbers.iter().zip(&operations);
        let searched = Vec::from_iter(searched.map(|(task, it)| (task.0.clone(), it.as_deref())));
        if real != searched {
            let [real, searched] =
                [&real, &searched].map(|it| Vec::from_iter(it.iter().map(|it| it.1)));
            require_alike("waits at", &real, &searched)?;
        }
        self.compare_tokens(token, state.token)?;
        let searched_token = &self.rules.tokens.borrow()[state.token];
        let mut pairs = real.iter().zip(&searched).filter_map(|(real, it)| real.1.zip(it.1));
        let is_alike = |(real, searched)| breadth(token, real) == breadth(searched_token, searched);
        pairs.all(is_alike).then_some(()).ok_or_else(|| OTHER_RULE.to_owned())
    }

    fn compare_tokens(&self, real: &O, searched: u32) -> Result<(), String> {
        let searched = &self.rules.tokens.borrow()[searched];
        if real != searched {
            require_alike("has the token", real, searched)?;
        }
        self.specification.tells_apart(real, searched, self.sightings).map_or(Ok(()), Err)
    }
}

/// What a rule offers, and how many terms it has. Those that are made on demand are only counted.
fn breadth<O: Observation>(token: &O, operation: &O::Signature) -> (Offer, u64) {
    let test = token.__node(operation, &mut None);
    let (offer, mut tests, mut count) = (test.offer(), vec![test], 0_u64);
    while let Some(Test(form)) = tests.pop() {
        match form {
            Form::Finite(_, terms) | Form::Chance(_, terms, _) => tests.extend(terms),
            Form::Lazy(lazy) => count = count.saturating_add(lazy.count.unwrap_or(u64::MAX)),
            _ => count = count.saturating_add(1),
        }
    }
    (offer, count)
}

fn require_alike(what: &str, real: &dyn Debug, searched: &dyn Debug) -> Result<(), String> {
    let Some([real, searched]) = contrast(real, searched) else { return Ok(()) };
    Err(format!("The real run {what} {real}, where the search saw {searched}."))
}

/// The state of the product that a real run is to be in.
struct Shadow<'s, 'i> {
    product: &'s mut Product<'i>,
    next: Next<State>,
    /// The seat of the member in each slot.
    seats: Vec<usize>,
    random: &'s mut Random,
    most_steps: usize,
}

impl Shadow<'_, '_> {
    /// Whether it has yet to return, and goes on with no choice.
    fn is_silent(&self) -> bool {
        let Next::State(state) = &self.next else { return false };
        !self.product.local(state.locals[0]).tasks.iter().all(|task| task.is_chosen())
    }

    /// Goes on to the next choice, or to the return.
    fn skip_silent_steps(&mut self) -> Result<&Next<State>, String> {
        for _ in 0..2 * self.most_steps + 2 {
            if !self.is_silent() {
                return Ok(&self.next);
            }
            self.take_any_move()?;
        }
        Err("The real run went on, where the search saw it spin.".to_owned())
    }

    /// Requires that the product, like the real run, takes `count` steps that wait for nothing.
    fn take_silent_steps(&mut self, count: usize) -> Result<(), String> {
        for _ in 0..count {
            if !self.is_silent() {
                return Err("The real run spins, where the search saw it go on.".to_owned());
            }
            self.take_any_move()?;
        }
        Ok(())
    }

    fn next_choice(&mut self) -> Result<State, String> {
        let Next::State(state) = self.skip_silent_steps()?.clone() else {
            return Err("The real run went on, where the search saw it end.".to_owned());
        };
        self.seats.extend(self.seats.len()..state.locals.len());
        Ok(state)
    }

    /// Requires that the product returns with no further choice, and gives its token then.
    fn last_token(&mut self) -> Result<u32, String> {
        match *self.skip_silent_steps()? {
            Next::Return(token) => Ok(token),
            Next::State(_) => {
                Err("The real run returned, where the search saw it go on.".to_owned())
            }
        }
    }

    /// The place of each task, with its operation.
    fn tasks(&self, state: &State) -> Vec<(Place, Option<u32>)> {
        let (phase, mut tasks) = (self.product.phase(state.phase), Vec::new());
        for (&local, &seat) in state.locals.iter().zip(&self.seats) {
            for task in &self.product.local(local).tasks {
                let operation = task.action().map(|action| self.product.actions[action].operation);
                tasks.push((phase.seats[seat].join(&task.place), operation));
            }
        }
        tasks
    }

    /// Makes a move at random, if there is one, and gives it.
    fn take_any_move(&mut self) -> Result<Option<Waypoint>, String> {
        let Next::State(state) = self.next.clone() else { return Ok(None) };
        self.seats.extend(self.seats.len()..state.locals.len());
        let (offers, width) = (self.product.offers(&state), state.locals.len());
        let first = self.random.below(width as u64) as usize;
        for slot in (first..width).chain(0..first) {
            let mut moves =
                self.product.moves((&state, &offers), slot, Some(&self.seats)).or(Err(BREAKS))?;
            if moves.is_empty() {
                continue;
            }
            let step = moves.swap_remove(self.random.below(moves.len() as u64) as usize);
            let seat = &self.product.phase(state.phase).seats[self.seats[slot]];
            let task =
                seat.join(&self.product.local(state.locals[slot]).tasks[step.choice.task].place);
            match step.choice.seating {
                Some(_) => self.seats.clear(),
                None => shift(&mut self.seats, slot, step.choice.landing),
            }
            self.next = step.next;
            return Ok(Some(Waypoint { task, branch: step.choice.branch }));
        }
        Ok(None)
    }
}
