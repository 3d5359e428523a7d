//! Tests that groups which differ in one field are different states, and that a new group can be
//! written as CONTRIBUTING.md says.

use std::hash::Hash;

use super::group::{Group, Members, group_program};
use super::{join, join_all, named, quorum, race};
use crate::catalog::{Nondet, Store, StoreNode, StoreObs, interleave};
use crate::prelude::*;
use crate::program::place::Place;
use crate::program::step::Driver;
use crate::program::waiting::Move;
use crate::signature::Operation;

fn choose(count: usize) -> impl Program<Signature = Nondet, Output = usize> {
    Nondet::choose(count)
}

fn started<P: Program>(mut program: P) -> P {
    program.step(None, Driver::of_replay().host());
    program
}

/// Starts the program, and answers its first task.
fn answered<P: Program<Signature = Nondet>>(program: P, answer: usize, is_late: bool) -> P {
    let (mut program, mut place) = (started(program), Place::default());
    place.nest(0);
    let answer = crate::catalog::nondet_ops::Choose::inject(answer);
    program.step(
        Some(answer),
        Driver::of_replay().host_for(&Move::new(&place, is_late, &Default::default())),
    );
    program
}

#[track_caller]
fn assert_all_differ<P: Program>(states: &[P]) {
    for (index, state) in states.iter().enumerate() {
        let equals = (0..states.len()).filter(|&other| states[other] == state.clone());
        assert_eq!(Vec::from_iter(equals), [index]);
    }
}

/// The states of a group of two tasks, with other tasks and at other stages.
#[track_caller]
fn assert_stages_differ<P: Program<Signature = Nondet>>(group: impl Fn(usize, usize) -> P) {
    let first_answered = |answer, is_late| answered(group(2, 2), answer, is_late);
    assert_all_differ(&[group(2, 2), group(2, 3), group(3, 2), started(group(2, 2))]);
    assert_all_differ(&[
        first_answered(0, true),
        first_answered(1, true),
        first_answered(0, false),
    ]);
}

#[test]
fn groups_differ_by_each_task_and_by_how_far_they_are() {
    assert_stages_differ(|a, b| join(choose(a), choose(b)));
    assert_stages_differ(|a, b| join_all([a, b].map(choose)));
    assert_stages_differ(|a, b| race(choose(a), choose(b)));
    assert_stages_differ(|a, b| quorum(2, [a, b].map(choose)));
}

#[test]
fn quorums_differ_by_their_counts_and_their_results() {
    let of = |count| quorum(count, [2, 2].map(choose));
    assert_all_differ(&[of(1), of(2), answered(of(2), 0, false), answered(of(2), 1, false)]);
}

#[test]
fn named_tasks_differ_by_name_and_by_program() {
    let task = |name, count| named(name, choose(count));
    assert_all_differ(&[task("a", 2), task("b", 2), task("a", 3), started(task("a", 2))]);
}

#[test]
fn interleavings_differ_by_their_programs_and_by_whose_turn_it_is() {
    let both = |count| interleave(choose(count), choose(2));
    let turn_of = |index| answered(both(2), index, false);
    assert_all_differ(&[both(2), both(3), turn_of(0), turn_of(1)]);
}

/// Returns the first `Ok` and drops the other tasks, or returns `None` if every task fails.
fn first_ok<P: Program>(programs: impl IntoIterator<Item = P>) -> FirstOk<P> {
    FirstOk { members: Members::new(programs), failures: 0 }
}

struct FirstOk<P: Program> {
    members: Members<P>,
    failures: usize,
}

impl<P: Program<Output = Result<A, ()>>, A: Clone + Eq + Hash> Group for FirstOk<P> {
    type Member = P;
    type Output = Option<A>;

    const CANCELS: bool = true;

    fn members(&mut self) -> &mut Members<P> {
        &mut self.members
    }

    fn result(&mut self, returned: Option<usize>) -> Option<Option<A>> {
        match returned.map(|index| self.members.lanes.take_result(index)) {
            Some(Ok(value)) => return Some(Some(value)),
            Some(Err(())) => self.failures += 1,
            None => {}
        }
        (self.failures == self.members.lanes.len()).then_some(None)
    }
}

group_program!(
    [P: Program<Output = Result<A, ()>>, A: Clone + Eq + Hash]
    FirstOk<P> -> Option<A> { members, failures }
);

#[test]
fn a_group_written_from_the_guide_is_checked_and_run() {
    // Each task writes its number, and succeeds if that number is odd.
    let write = |n: u8| Store::update(n).map(move |()| if n % 2 == 1 { Ok(n) } else { Err(()) });
    let of = |numbers: &[u8]| first_ok(numbers.iter().copied().map(write));
    let any = || StoreObs::From { from: 0 };

    check(of(&[])).total(any(), Option::is_none).assert_proved();
    check(of(&[2, 4])).total(any(), Option::is_none).assert_proved();
    check(of(&[2, 1, 3])).total(any(), |first| matches!(first, Some(1 | 3))).assert_proved();
    check(of(&[2, 1, 3])).total(any(), |&first| first == Some(1)).assert_refuted();
    // The loser's write can take effect after the winner's, with its answer lost.
    let with_cell = of(&[1, 3]).and_then(|first| Store::lookup().map(move |cell| (first, cell)));
    check(with_cell).total(any(), |&(first, cell)| first == Some(cell)).assert_refuted();

    let mut written = Vec::new();
    let first = of(&[2, 1, 3]).run(|node| {
        let StoreNode::Update(value, k) = node else { panic!("no task reads") };
        written.push(value);
        k.resume(())
    });
    assert_eq!((first, written), (Some(1), vec![2, 1]));
}
