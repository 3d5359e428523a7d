//! Groups that end with their first results, and drop their other tasks.

use std::hash::Hash;
use std::mem;

use super::group::{Cursor, Group, group_program};
use super::lane::{AnyLane, Lane};
use crate::program::Program;
use crate::program::step::{Answer, EventOf, Host};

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
    Race { first: Lane::new(first), second: Lane::new(second), cursor: Cursor::default() }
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
    let lanes: Box<[_]> = programs.into_iter().map(Lane::new).collect();
    assert!(
        count <= lanes.len(),
        "a quorum of {count} is larger than its list of {} programs, and could never be reached",
        lanes.len()
    );
    Quorum { lanes, count, results: Vec::new(), cursor: Cursor::default() }
}

/// The program that [`race`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Race<P: Program, Q: Program> {
    first: Lane<P, P::Output>,
    second: Lane<Q, Q::Output>,
    cursor: Cursor,
}

impl<P: Program, Q: Program<Signature = P::Signature, Output = P::Output>> Group for Race<P, Q> {
    type Signature = P::Signature;
    type Output = P::Output;

    const CANCELS: bool = true;

    fn cursor(&mut self) -> &mut Cursor {
        &mut self.cursor
    }

    fn len(&self) -> usize {
        2
    }

    fn lane(&mut self, index: usize) -> &mut dyn AnyLane<P::Signature> {
        if index == 0 { &mut self.first } else { &mut self.second }
    }

    fn result(&mut self, returned: Option<usize>) -> Option<P::Output> {
        Some(if returned? == 0 { self.first.take_result() } else { self.second.take_result() })
    }
}

group_program!(
    [P: Program<Output: Clone + Eq + Hash>, Q: Program<Signature = P::Signature, Output = P::Output>]
    Race<P, Q> -> P::Output
);
state_impls!(
    [P: Program<Output: Clone + Eq + Hash>, Q: Program<Output = P::Output>]
    Race<P, Q> { first, second, cursor }
);

/// The program that [`quorum`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Quorum<P: Program> {
    lanes: Box<[Lane<P, P::Output>]>,
    count: usize,
    results: Vec<P::Output>,
    cursor: Cursor,
}

impl<P: Program> Group for Quorum<P> {
    type Signature = P::Signature;
    type Output = Vec<P::Output>;

    const CANCELS: bool = true;

    fn cursor(&mut self) -> &mut Cursor {
        &mut self.cursor
    }

    fn len(&self) -> usize {
        self.lanes.len()
    }

    fn lane(&mut self, index: usize) -> &mut dyn AnyLane<P::Signature> {
        &mut self.lanes[index]
    }

    fn result(&mut self, returned: Option<usize>) -> Option<Self::Output> {
        self.results.extend(returned.map(|index| self.lanes[index].take_result()));
        (self.results.len() == self.count).then(|| mem::take(&mut self.results))
    }
}

group_program!([P: Program<Output: Clone + Eq + Hash>] Quorum<P> -> Vec<P::Output>);
state_impls!([P: Program<Output: Clone + Eq + Hash>] Quorum<P> { lanes, count, results, cursor });
