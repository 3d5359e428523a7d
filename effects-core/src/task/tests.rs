//! Groups that differ in one field, which a search must not take for one state.

use super::{join, join_all, named, quorum, race};
use crate::catalog::{Nondet, interleave};
use crate::prelude::*;
use crate::program::step::Driver;
use crate::program::waiting::{Move, Place};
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
