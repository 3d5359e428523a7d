//! Values whose clones differ from them, or that are equal and behave differently.

use std::path::PathBuf;

use effects_core::{catalog::*, prelude::*};

#[track_caller]
fn assert_withdrawn(verdict: &Verdict, parts: &[&str]) {
    assert!(verdict.is_unknown() && verdict.limit().is_none(), "{verdict}");
    for part in parts.iter().chain(&["never cloned", "whose clone differs", "the search part"]) {
        assert!(verdict.to_string().contains(part), "no \"{part}\" in {verdict}");
    }
}

/// Every check that would be wrong, given that the program's one real result is `real`.
fn assert_no_wrong_verdict(program: impl Fn() -> Tree<Nondet, usize>, real: usize) {
    for accepts_real in [false, true] {
        let predicate = move |&result: &usize| (result == real) == accepts_real;
        for token in [Must, May] {
            assert_withdrawn(
                &check(program()).total(token, predicate),
                &[&format!("returned {real}")],
            );
            assert_withdrawn(&check(program()).partial(token, predicate), &[]);
        }
        let verdict =
            check(program()).under(Must).on_return("it", |_, result| predicate(result)).verdict();
        assert_withdrawn(&verdict, &[]);
    }
}

#[program(Nondet, boxed)]
async fn capacity_after_an_await() -> usize {
    let buffer = Vec::<u8>::with_capacity(4);
    Nondet::or().await;
    buffer.capacity()
}

#[program(Nondet)]
async fn capacity_of(buffer: Vec<u8>) -> usize {
    Nondet::or().await;
    buffer.capacity()
}

#[test]
fn a_clone_that_differs_from_its_original_is_caught() {
    assert_no_wrong_verdict(capacity_after_an_await, 4);
    assert_withdrawn(&check(capacity_of(Vec::with_capacity(4))).total(Must, |&n| n == 0), &[]);
    let in_a_task = || {
        effects_core::task::join(capacity_after_an_await(), Nondet::or()).map(|pair| pair.0).boxed()
    };
    assert_no_wrong_verdict(in_a_task, 4);
}

#[program(Nondet, boxed)]
async fn ends_in_a_slash(choices: usize) -> usize {
    let path = PathBuf::from(if Nondet::choose(choices).await == choices - 1 { "a/" } else { "a" });
    Nondet::or().await;
    usize::from(path.to_str().unwrap().ends_with('/'))
}

#[test]
fn equal_values_that_differ_are_caught_on_any_branch() {
    for choices in [2, 3, 100, 600] {
        let last = format!("1. Choose({choices}) → {}", choices - 1);
        assert_withdrawn(
            &check(ends_in_a_slash(choices)).total(Must, |&slash| slash == 0),
            &[&last],
        );
        assert_withdrawn(
            &check(ends_in_a_slash(choices)).total(May, |&slash| slash == 1),
            &[&last],
        );
    }
}

#[program(Nondet, boxed)]
async fn grows_until_it_is_full() -> usize {
    let mut buffer = Vec::<u8>::new();
    while buffer.capacity() < 3 {
        buffer.reserve_exact(buffer.capacity() + 1);
        Nondet::choose(1).await;
    }
    0
}

#[test]
fn a_loop_that_no_real_run_stays_in_is_no_counterexample() {
    assert_withdrawn(&check(grows_until_it_is_full()).total(Must, |_| true), &["returned 0"]);
    assert_withdrawn(&check(grows_until_it_is_full()).under(Must).terminates().verdict(), &[]);
}

#[program(Nondet, boxed)]
async fn asks_by_capacity() -> usize {
    let buffer = Vec::<u8>::with_capacity(4);
    Nondet::or().await;
    Nondet::choose(buffer.capacity() + 1).await
}

#[test]
fn another_operation_is_a_difference_too() {
    let verdict = check(asks_by_capacity()).total(Must, |_| true);
    assert_withdrawn(&verdict, &["asked for [Choose(5)], and in the search [Choose(1)]"]);
}

#[program(Nondet, boxed)]
async fn capacity_after_many_states() -> usize {
    let (buffer, mut sum) = (Vec::<u8>::with_capacity(4), 0);
    for _ in 0..60 {
        sum += Nondet::choose(8).await;
    }
    buffer.capacity() + sum / 1000
}

#[test]
fn a_graph_that_has_forgotten_its_edges_is_still_held_against_real_runs() {
    let verdict = check(capacity_after_many_states())
        .max_evidence(0)
        .partial(Must, |&capacity| capacity == 0);
    assert_withdrawn(&verdict, &["returned 4"]);
}
