//! Groups that wait for all of their tasks.

use std::hash::Hash;

use super::either::Either;
use super::group::{Group, Members, group_program};
use super::lane::Lane;
use super::lanes::Lanes;
use crate::program::Program;
use crate::program::step::spent;

/// Runs two programs as tasks, and returns both results.
///
/// Each operation takes effect at one instant, and a check covers every order of them. Take
/// [`interleave`](crate::catalog::interleave) only if a token is to observe the schedule.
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
    Join { members: Members::new([Either::First(first), Either::Second(second)]) }
}

/// Runs any number of programs as tasks, and returns their results in the order given.
///
/// Programs of different types must be [`boxed`](Program::boxed) first.
pub fn join_all<P>(programs: impl IntoIterator<Item = P>) -> JoinAll<P>
where
    P: Program<Output: Clone + Eq + Hash>,
{
    JoinAll { members: Members::new(programs) }
}

/// The program that [`join`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Join<P: Program, Q: Program<Signature = P::Signature>> {
    members: Members<Either<P, Q>>,
}

impl<P, Q> Group for Join<P, Q>
where
    P: Program<Output: Clone + Eq + Hash>,
    Q: Program<Signature = P::Signature, Output: Clone + Eq + Hash>,
{
    type Member = Either<P, Q>;
    type Output = (P::Output, Q::Output);

    const CANCELS: bool = false;
    const IS_JOIN: bool = true;

    fn members(&mut self) -> &mut Members<Self::Member> {
        &mut self.members
    }

    fn result(&mut self, _: Option<usize>) -> Option<Self::Output> {
        let lanes = when_all_returned(&mut self.members.lanes)?;
        match (lanes[0].take_result(), lanes[1].take_result()) {
            (Either::First(first), Either::Second(second)) => Some((first, second)),
            _ => spent(),
        }
    }
}

#[inline]
fn when_all_returned<P>(lanes: &mut Lanes<P>) -> Option<&mut [Lane<P, P::Output>]>
where
    P: Program<Output: Clone + Eq + Hash>,
{
    // Tasks tend to return in order, so the last is the likeliest to end this scan.
    (0..lanes.len()).rev().all(|index| lanes.get(index).has_returned()).then(|| lanes.owned())
}

group_program!(
    [P: Program<Output: Clone + Eq + Hash>, Q: Program<Signature = P::Signature, Output: Clone + Eq + Hash>]
    Join<P, Q> -> (P::Output, Q::Output) { members }
);

/// The program that [`join_all`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct JoinAll<P: Program> {
    members: Members<P>,
}

impl<P: Program<Output: Clone + Eq + Hash>> Group for JoinAll<P> {
    type Member = P;
    type Output = Vec<P::Output>;

    const CANCELS: bool = false;
    const IS_JOIN: bool = true;

    fn members(&mut self) -> &mut Members<P> {
        &mut self.members
    }

    fn result(&mut self, _: Option<usize>) -> Option<Self::Output> {
        Some(
            when_all_returned(&mut self.members.lanes)?.iter_mut().map(Lane::take_result).collect(),
        )
    }
}

group_program!([P: Program<Output: Clone + Eq + Hash>] JoinAll<P> -> Vec<P::Output> { members });
