//! Groups that end with their first results, and drop their other tasks.

use std::hash::Hash;
use std::mem;

use super::either::Either;
use super::group::{Group, Members, group_program};
use crate::program::Program;

/// Runs two programs as tasks, returns the first result, and drops the other task.
///
/// Here an operation's effect and the arrival of its answer are two moves. So the loser's operation
/// may never happen, or may take effect with its answer lost, unless it is `#[cancel_safe]`. A
/// program that returns with no operation wins at once, and `first` wins if both do.
///
/// A timeout is `race(work, sleep)`, and a crash at any await is `race(work, crash)`.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*, task::race};
///
/// // The winner's write need not be the last.
/// let writes = race(Store::update(1).map(|()| 1), Store::update(2).map(|()| 2));
/// let winner_and_cell = writes.and_then(|winner| Store::lookup().map(move |cell| (winner, cell)));
/// check(winner_and_cell).total(StoreObs::From { from: 0 }, |(a, b)| a == b).assert_refuted();
/// ```
pub fn race<P, Q>(first: P, second: Q) -> Race<P, Q>
where
    P: Program<Output: Clone + Eq + Hash>,
    Q: Program<Signature = P::Signature, Output = P::Output>,
{
    Race { members: Members::new([Either::First(first), Either::Second(second)]) }
}

/// Runs programs as tasks, returns the first `count` results in order of return, and drops the rest.
///
/// Operations are cancelled as in [`race`].
///
/// # Panics
///
/// If there are fewer than `count` programs.
#[track_caller]
pub fn quorum<P>(count: usize, programs: impl IntoIterator<Item = P>) -> Quorum<P>
where
    P: Program<Output: Clone + Eq + Hash>,
{
    let members = Members::new(programs);
    assert!(
        count <= members.lanes.len(),
        "a quorum of {count} is larger than its list of {} programs, and could never be reached",
        members.lanes.len()
    );
    Quorum { members, count, results: Vec::new() }
}

/// The program that [`race`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Race<P: Program, Q: Program<Signature = P::Signature>> {
    members: Members<Either<P, Q>>,
}

impl<P, Q> Group for Race<P, Q>
where
    P: Program<Output: Clone + Eq + Hash>,
    Q: Program<Signature = P::Signature, Output = P::Output>,
{
    type Member = Either<P, Q>;
    type Output = P::Output;

    const CANCELS: bool = true;

    fn members(&mut self) -> &mut Members<Self::Member> {
        &mut self.members
    }

    fn result(&mut self, returned: Option<usize>) -> Option<P::Output> {
        let (Either::First(result) | Either::Second(result)) =
            self.members.lanes.take_result(returned?);
        Some(result)
    }
}

group_program!(
    [P: Program<Output: Clone + Eq + Hash>, Q: Program<Signature = P::Signature, Output = P::Output>]
    Race<P, Q> -> P::Output { members }
);

/// The program that [`quorum`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Quorum<P: Program> {
    members: Members<P>,
    count: usize,
    results: Vec<P::Output>,
}

impl<P: Program<Output: Clone + Eq + Hash>> Group for Quorum<P> {
    type Member = P;
    type Output = Vec<P::Output>;

    const CANCELS: bool = true;

    fn members(&mut self) -> &mut Members<P> {
        &mut self.members
    }

    fn result(&mut self, returned: Option<usize>) -> Option<Self::Output> {
        self.results.extend(returned.map(|index| self.members.lanes.take_result(index)));
        (self.results.len() == self.count).then(|| mem::take(&mut self.results))
    }
}

group_program!([P: Program<Output: Clone + Eq + Hash>] Quorum<P> -> Vec<P::Output> { members, count, results });
