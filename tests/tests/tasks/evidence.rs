//! How evidence about tasks reads, and how its traces replay.

use effects_core::{Replay, prelude::*};

use crate::support::Shop::*;
use crate::support::*;

#[test]
fn a_deadlock_lists_each_task_with_its_operation_and_line() {
    let job = both(call("ann", act(Lock, 0)), both(act(Crash, 0), act(Lock, 0)));
    let verdict = under(job.clone()).verdict();
    assert_eq!(
        lines(&verdict)[1..],
        [
            "1. ann: Lock → (), now under Till { held: true, sum: 0 }",
            "deadlock: no task can move",
            "↳ task 2.1 waits at Crash",
            "↳ task 2.2 waits at Lock",
        ]
    );
    let text = verdict.to_string();
    assert!(
        text.lines().skip(3).all(|line| line.contains("  at tests/tests/tasks/support.rs:")),
        "{text}"
    );
    assert!(verdict.to_dot().contains(r"task 2.2 waits at Lock"));

    assert_eq!(verdict.traces().collect::<Vec<_>>(), [["ann: ()"]]);
    let replay = |trace| check(job.clone()).replay(Till::default(), trace);
    assert_eq!(replay(&["ann: ()"]), Ok(Replay::Waits(vec![Crash, Lock])));
    assert_eq!(replay(&["1: ()"]), replay(&["ann: ()"]));
    let error = replay(&["bob: ()"]).unwrap_err().to_string();
    assert!(error.ends_with("none of the program's tasks, which are [ann, 2.1, 2.2]"), "{error}");
}

#[test]
fn a_cancelled_operation_says_whether_it_took_effect() {
    let job = || first_of(call("write", act(Add(1), 1)), call("timer", act(Sleep, 0)));
    let timed_out_with = |sum| {
        under(job()).on_return("fine", move |till, &won| won == 1 || till.sum != sum).verdict()
    };
    assert_eq!(
        lines(&timed_out_with(0))[1..],
        [
            "1. timer: Sleep → () [timeout]",
            "2. timer: receives the answer to Sleep",
            "↳ write is cancelled: Add(1) never took effect",
            "returns 0, and on_return \"fine\" is false",
        ]
    );
    let verdict = timed_out_with(1);
    assert_eq!(
        lines(&verdict)[4],
        "↳ write is cancelled: Add(1) took effect, and its answer is lost"
    );
    let trace = verdict.traces().next().unwrap();
    assert_eq!(trace, ["write: ()", "timer: ()", "timer: (receives)"]);
    assert_eq!(check(job()).replay(Till::default(), &trace), Ok(Replay::Returned(0)));
}

#[test]
fn tasks_that_share_a_name_are_told_apart() {
    let worker = |n| call("worker", script(vec![Add(n)]));
    let job = both(worker(1), call("pool", both(worker(2), act(Add(4), 0))));
    let verdict = under(job).always("not 7", |till| till.sum != 7).verdict();
    assert_eq!(verdict.traces().next().unwrap(), ["worker (1): ()", "worker: ()", "pool.2: ()"]);
}

#[test]
fn a_false_rule_is_given_with_its_own_line() {
    let job = || both(act(Read, 0), act(Forbidden, 0));
    for verdict in [under(job()).verdict(), check(job()).total(Till::default(), |_| true)] {
        assert_eq!(lines(&verdict)[1], "1. task 2: Forbidden");
        assert!(
            verdict.to_string().ends_with(&format!("support.rs:{FORBIDDEN_LINE}")),
            "{verdict}"
        );
    }
}

#[test]
fn a_panic_in_a_task_comes_with_the_path_to_it() {
    let fragile = act(Read, 0).map(|seen| if seen == 0 { 0 } else { panic!("saw {seen}") }).boxed();
    let verdict = under(both(fragile, act(Add(3), 0))).verdict();
    assert_eq!(lines(&verdict)[3..], ["2. task 1: Read → 3", "the program panics"]);
    let verdict = under(script(vec![Add(200), Add(200)]))
        .always("odd", |till| 1 / (200 - till.sum) < 9)
        .verdict();
    assert_eq!(lines(&verdict).last().unwrap(), "a condition on the token panics");
    let verdict = under(both(act(Add(200), 0), act(Add(201), 0))).verdict();
    assert_eq!(lines(&verdict)[4..], ["2. task 2: Add(201)", "the node rule panics"]);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Replica {
    log: Vec<u32>,
    term: u8,
}

#[observations(Shop)]
#[leaf(false)]
#[node(Add(term) => atom((), Self { replicas: [replicas[0].clone(), Replica { term, ..replicas[1].clone() }] }))]
#[node(_ => false)]
struct Cluster {
    replicas: [Replica; 2],
}

#[test]
fn a_nested_change_shows_its_path_however_large_the_token() {
    for length in [0, 30, 100_000] {
        let replica = Replica { log: (0..length).collect(), term: 1 };
        let verdict =
            check(act(Add(2), 0)).total(Cluster { replicas: [replica.clone(), replica] }, |_| true);
        assert_eq!(lines(&verdict)[1], "1. Add(2) → (), now replicas[1].term: 1 → 2");
    }
}

#[test]
fn folding_keeps_a_timeout_in_the_middle_of_a_long_run() {
    let reads = || vec![Shop::Read; 30];
    let job = script([reads(), vec![Shop::Sleep], reads()].concat());
    let verdict = check(job).total(Till::default(), |_| false);
    let middle = ["… 10 lines folded; `{:#}` prints all", "31. Sleep → () [timeout]"];
    assert_eq!(lines(&verdict)[21..23], middle);
    assert_eq!(lines(&verdict).len(), 44);
}
