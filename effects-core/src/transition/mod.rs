//! Lists the moves of a state, and applies one of them.
//!
//! A state is a program and a token. [`open`] finds what the program waits for, [`Choices`] applies
//! the token's rules to that, and [`apply`] makes one of the moves. A search calls them for every
//! move of every state. Whatever takes a single run gives a [`Chooser`] to [`run`].
//!
//! The kernel reads a state by itself, on purpose, so that a mistake here is not repeated there.

mod objective;
mod rules;
mod single_run;
mod terms;

pub(crate) use objective::{Objective, RuleObjective, Transition};
pub(crate) use rules::{Choices, Term};
pub(crate) use single_run::{Chooser, run};
pub(crate) use terms::{Mover, Terms};

use crate::program::Program;
use crate::program::step::{Answer, Driver, Event, EventOf, Listing};
use crate::program::waiting::{Dropped, Move};

/// What `program` waits for, or else the event of the step that it has taken without an answer.
///
/// The start only takes its first step, so that a loop back to that step meets an equal state.
#[inline(always)]
pub(crate) fn open<P: Program>(
    program: &mut P,
    is_start: bool,
    driver: &Driver<'_>,
) -> Result<Listing<P::Signature>, EventOf<P>> {
    match program.tasks(driver.host()) {
        Some(Listing::Operation(..)) if is_start => {}
        Some(listing) => return Ok(listing),
        None => {}
    }
    match program.step(None, driver.host()) {
        Event::Ask(operation, site) if !is_start => Ok(Listing::Operation(operation, site)),
        event => Err(event),
    }
}

/// Moves one task. The places within which that drops every task are added to `dropped`.
#[inline(always)]
pub(crate) fn apply<P: Program>(
    program: &mut P,
    (answer, answer_number): (Option<Answer<P>>, Option<u32>),
    mover: &Mover,
    driver: &Driver<'_>,
    dropped: &Dropped,
) -> EventOf<P> {
    let request = Move { answer_number, ..Move::new(&mover.place, mover.is_answer_late, dropped) };
    program.step(answer, driver.host_for(&request))
}
