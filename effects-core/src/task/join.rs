//! Groups that wait for all of their tasks.

use std::hash::Hash;

use super::group::{Cursor, Group, group_program};
use super::lane::{AnyLane, Lane};
use crate::program::Program;
use crate::program::step::{Answer, EventOf, Host};

/// Runs two programs as tasks, and returns both results.
///
/// Each operation takes effect at one instant, and a check covers every order of them.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*, task::join};
///
/// let both = join(Nondet::choose(2), Nondet::choose(3));
/// check(both).total(Must, |&(a, b)| a < 2 && b < 3).assert_proved();
/// ```
pub fn join<P, Q>(first: P, second: Q) -> Join<P, Q>
where
    P: Program<Output: Clone + Eq + Hash>,
    Q: Program<Signature = P::Signature, Output: Clone + Eq + Hash>,
{
    Join { first: Lane::new(first), second: Lane::new(second), cursor: Cursor::default() }
}

/// Runs any number of programs as tasks, and returns their results in the order given.
///
/// Programs of different types must be [`boxed`](Program::boxed) first.
pub fn join_all<P>(programs: impl IntoIterator<Item = P>) -> JoinAll<P>
where
    P: Program<Output: Clone + Eq + Hash>,
{
    JoinAll { lanes: programs.into_iter().map(Lane::new).collect(), cursor: Cursor::default() }
}

/// The program that [`join`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Join<P: Program, Q: Program> {
    first: Lane<P, P::Output>,
    second: Lane<Q, Q::Output>,
    cursor: Cursor,
}

impl<P: Program, Q: Program<Signature = P::Signature>> Group for Join<P, Q> {
    type Signature = P::Signature;
    type Output = (P::Output, Q::Output);

    const CANCELS: bool = false;

    fn cursor(&mut self) -> &mut Cursor {
        &mut self.cursor
    }

    fn len(&self) -> usize {
        2
    }

    fn lane(&mut self, index: usize) -> &mut dyn AnyLane<P::Signature> {
        if index == 0 { &mut self.first } else { &mut self.second }
    }

    fn result(&mut self, _: Option<usize>) -> Option<Self::Output> {
        (self.first.has_returned() && self.second.has_returned())
            .then(|| (self.first.take_result(), self.second.take_result()))
    }
}

group_program!(
    [P: Program<Output: Clone + Eq + Hash>, Q: Program<Signature = P::Signature, Output: Clone + Eq + Hash>]
    Join<P, Q> -> (P::Output, Q::Output)
);
state_impls!(
    [P: Program<Output: Clone + Eq + Hash>, Q: Program<Output: Clone + Eq + Hash>]
    Join<P, Q> { first, second, cursor }
);

/// The program that [`join_all`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct JoinAll<P: Program> {
    lanes: Box<[Lane<P, P::Output>]>,
    cursor: Cursor,
}

impl<P: Program> Group for JoinAll<P> {
    type Signature = P::Signature;
    type Output = Vec<P::Output>;

    const CANCELS: bool = false;

    fn cursor(&mut self) -> &mut Cursor {
        &mut self.cursor
    }

    fn len(&self) -> usize {
        self.lanes.len()
    }

    fn lane(&mut self, index: usize) -> &mut dyn AnyLane<P::Signature> {
        &mut self.lanes[index]
    }

    fn result(&mut self, _: Option<usize>) -> Option<Self::Output> {
        // Tasks tend to return in order, so the last is the likeliest to end this scan.
        let is_done = self.lanes.iter().rev().all(Lane::has_returned);
        is_done.then(|| self.lanes.iter_mut().map(Lane::take_result).collect())
    }
}

group_program!([P: Program<Output: Clone + Eq + Hash>] JoinAll<P> -> Vec<P::Output>);
state_impls!([P: Program<Output: Clone + Eq + Hash>] JoinAll<P> { lanes, cursor });
