//! Very many tasks, very deep ones, and none at all.

use std::time::Duration;

use effects_core::task::{join, join_all, quorum};
use effects_core::{Limit, prelude::*};

use crate::support::Shop::*;
use crate::support::*;

fn sum(results: Vec<u8>) -> u8 {
    results.into_iter().fold(0, u8::wrapping_add)
}

/// How many operations a run performs.
fn count_reads(job: Job) -> usize {
    let mut reads = 0;
    job.run(|node| {
        let ShopNode::Read(k) = node else { panic!("{node:?}") };
        reads += 1;
        k.resume(0)
    });
    reads
}

#[test]
fn an_empty_group_returns_at_once() {
    let never = || act(Forbidden, 1);
    for job in [
        join_all(Vec::<Job>::new()).map(sum).boxed(),
        quorum(0, [never(), never()]).map(sum).boxed(),
    ] {
        check(job.clone()).total(Till::default(), |&result| result == 0).assert_proved();
        assert_eq!(count_reads(job), 0);
    }
}

#[test]
#[should_panic(expected = "a quorum of 3 is larger than its list of 2 programs")]
fn a_quorum_that_cannot_be_reached_panics() {
    let _ = quorum(3, [act(Read, 0), act(Read, 0)]);
}

#[test]
fn a_thousand_tasks_end_within_the_limits() {
    let thousand =
        |operation: Shop| join_all((0..1000).map(|_| act(operation.clone(), 0))).map(sum).boxed();
    let verdict = check(thousand(Read)).max_states(2).total(Till::default(), |_| true);
    assert_eq!(verdict.limit(), Some(Limit::States), "{verdict}");
    assert_eq!(count_reads(thousand(Read)), 1000);

    let verdict = under(thousand(Crash)).verdict();
    assert!(verdict.to_string().contains("task 1000 waits at Crash"), "{verdict}");
}

#[program(Shop, boxed)]
async fn nest(depth: u32) -> u8 {
    if depth == 0 {
        return Shop::read().await;
    }
    join(Tree::leaf(0), nest(depth - 1)).await.1
}

#[test]
fn deeply_nested_joins_never_overflow_the_stack_of_a_check() {
    assert_eq!(count_reads(nest(200)), 1);
    check(nest(200)).total(Till::default(), |_| true).assert_proved();
    let verdict = check(nest(1000)).total(Till::default(), |_| true);
    assert!(verdict.is_proved() || verdict.limit() == Some(Limit::Depth), "{verdict}");
}

#[program(Shop, boxed)]
async fn fork(depth: u32) -> u8 {
    if depth > 0 {
        join(fork(depth - 1), fork(depth - 1)).await;
    }
    Shop::read().await
}

#[program(Shop, boxed)]
async fn fork_after_each_read() -> u8 {
    Shop::read().await;
    join(fork_after_each_read(), fork_after_each_read()).await.0
}

#[test]
fn tasks_that_fork_for_ever_end_within_the_limits() {
    let limit = |job: Job, timeout| {
        check(job).max_states(100).timeout(timeout).total(Till::default(), |_| true).limit()
    };
    assert_eq!(limit(fork(u32::MAX), Duration::MAX), Some(Limit::Depth));
    assert_eq!(limit(fork_after_each_read(), Duration::MAX), Some(Limit::States));
    // Its first step alone would take days.
    assert_eq!(limit(fork(40), Duration::from_millis(50)), Some(Limit::Time));
}
