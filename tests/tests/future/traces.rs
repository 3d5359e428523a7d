//! Traces of futures: today's replay to their own runs, and those of version 1 replay as they did.

use std::cell::Cell;

use effects_core::Replay;
use effects_core::future::from_future;
use effects_core::prelude::*;
use effects_core::task::{join, race};
use effects_tests::sweep;
use futures::stream::{FuturesUnordered, StreamExt};

use crate::world::*;

type Boxed = Tree<Sys, Vec<u8>>;

fn two_increments() -> Subject {
    from_future(|fx: Fx| async move {
        vec![fx.perform(Sys::increment()).await, fx.perform(Sys::increment()).await]
    })
}

fn spawned() -> Subject {
    from_future(|fx: Fx| async move {
        let other = fx.spawn(fx.perform(Sys::increment()));
        vec![fx.perform(Sys::increment()).await, other.await]
    })
}

fn unordered() -> Subject {
    from_future(|fx: Fx| async move {
        FuturesUnordered::from_iter([1, 2].map(|_| fx.perform(Sys::increment()))).collect().await
    })
}

fn selected() -> Subject {
    from_future(|fx: Fx| async move {
        tokio::select! {
            biased;
            sum = fx.perform(Sys::increment()) => vec![sum],
            sum = fx.perform(Sys::take()) => vec![0, sum],
        }
    })
}

fn raced(subject: Subject) -> Boxed {
    race(subject, Sys::read().map(|cell| vec![9, cell])).boxed()
}

fn joined(subject: Subject) -> Boxed {
    join(subject, Sys::increment()).map(|(sums, sum)| [sums, vec![sum]].concat()).boxed()
}

/// A random run of `program`: its trace, and what it returns.
fn sampled(program: &Boxed, seed: u64) -> (Vec<String>, Vec<u8>) {
    let returned = Cell::new(Vec::new());
    let verdict = check(program.clone()).sample(1).seed(seed).total(START, |result| {
        returned.set(result.clone());
        false
    });
    let trace = verdict.traces().next().unwrap().into_iter().map(str::to_owned).collect();
    (trace, returned.take())
}

#[test]
fn a_trace_replays_to_its_own_run() {
    for subject in [two_increments(), spawned(), unordered(), selected()] {
        for program in [subject.clone().boxed(), raced(subject.clone()), joined(subject)] {
            for seed in 0..sweep(8, 200) {
                let (trace, returned) = sampled(&program, seed as u64);
                let trace = Vec::from_iter(trace.iter().map(String::as_str));
                let replayed = check(program.clone()).replay(START, &trace);
                assert_eq!(replayed, Ok(Replay::Returned(returned)), "after {trace:?}");
            }
        }
    }
}

#[test]
fn a_trace_names_its_version_only_where_the_versions_differ() {
    let has_version = |program: Boxed| sampled(&program, 0).0[0] == "(version 2)";
    assert!(!has_version(two_increments().boxed()) && !has_version(joined(two_increments())));
    assert!(!has_version(spawned().boxed()));
    assert!(has_version(raced(two_increments())) && has_version(unordered().boxed()));
}

#[test]
fn only_version_one_implies_the_lone_moves_of_a_raced_future() {
    let replay = |trace: &[&str]| check(raced(two_increments())).replay(START, trace);
    assert_eq!(replay(&["1: 1", "1: 2", "1: (receives)"]), Ok(Replay::Returned(vec![1, 2])));
    // The future's return is as late as its last answer, so the other task can still win.
    let overtaken = ["1: 1", "1: 2", "2: 2", "2: (receives)"];
    assert_eq!(replay(&overtaken), Ok(Replay::Returned(vec![9, 2])));
    assert_eq!(replay(&["(version 2)", "1: 1"]), Ok(Replay::Waits(vec![Sys::Read])));
    assert!(replay(&["(version 2)", "1: 1", "1: 2"]).is_err());
}

#[test]
fn a_poll_of_version_one_receives_answers_in_order_of_arrival() {
    let trace = ["main.1: 1", "main.2: 2", "main.2: (receives)", "main.1: (receives)"];
    assert_eq!(check(unordered()).replay(START, &trace), Ok(Replay::Returned(vec![2, 1])));
}

#[test]
fn version_two_refuses_an_operation_that_no_poll_would_reach() {
    let set_aside: Subject = from_future(|fx: Fx| async move {
        let mut take = Box::pin(fx.perform(Sys::take()));
        assert!(futures::poll!(&mut take).is_pending());
        vec![fx.perform(Sys::read()).await]
    });
    let error = check(set_aside).replay(START, &["(version 2)", "main.2: 1"]).unwrap_err();
    assert!(error.to_string().contains("no poll of a future allows"), "{error}");
}

#[test]
fn version_one_may_give_a_shared_answer_to_a_future_that_took_it_over() {
    let shared: Subject = from_future(|fx: Fx| async move {
        let sum = futures::FutureExt::shared(fx.perform(Sys::increment()));
        let other = fx.spawn(sum.clone());
        vec![sum.await, other.await]
    });
    let trace = ["main.1: 1", "spawn1: (polled)", "main.1: (receives)"];
    assert_eq!(check(shared).replay(START, &trace), Ok(Replay::Returned(vec![1, 1])));
}

#[test]
fn in_version_one_an_answer_that_has_arrived_comes_before_a_cancel_safe_one() {
    let mixed: Subject = from_future(|fx: Fx| async move {
        let (read, take) = (fx.perform(Sys::read()), fx.perform(Sys::take()));
        let both = [futures::future::Either::Left(read), futures::future::Either::Right(take)];
        FuturesUnordered::from_iter(both).collect().await
    });
    let trace = ["main.1: 0", "main.1: (receives)", "main.2: 1"];
    assert_eq!(check(mixed).replay(START, &trace), Ok(Replay::Returned(vec![0, 1])));
}
