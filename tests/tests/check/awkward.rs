//! Programs and rules that turn costly without warning.

use std::cell::Cell;
use std::time::Duration;

use effects_core::{Limit, Replay, catalog::*, prelude::*};
use effects_tests::Colliding;

#[test]
fn steps_that_turn_slow_do_not_run_far_past_the_timeout() {
    const QUICK_STEPS: usize = 130;
    let program = iterate(0, |n: usize| {
        if n >= QUICK_STEPS {
            std::thread::sleep(Duration::from_millis(50));
        }
        Tree::<Pure, _>::leaf(ControlFlow::<(), _>::Continue(n + 1))
    });
    let verdict =
        check(program).timeout(Duration::from_millis(50)).total(PureObs::Returns, |()| true);
    assert_eq!(verdict.limit(), Some(Limit::Time), "{verdict}");
    assert!(verdict.states() < QUICK_STEPS + 10, "{verdict}");
}

thread_local! {
    static BUFFERS: Cell<usize> = const { Cell::new(0) };
}

#[program(Nondet)]
async fn allocate_late() -> u8 {
    // Enough quick steps that the limits are looked at seldom.
    if Nondet::choose(20_000).await < 19_800 {
        return 1;
    }
    BUFFERS.set(BUFFERS.get() + 1);
    let buffer = vec![1; 2 << 20];
    Nondet::or().await;
    buffer[0]
}

#[test]
fn states_that_turn_large_do_not_run_far_past_the_memory_limit() {
    let verdict = check(allocate_late()).max_memory(3 << 20).total(Must, |_| true);
    assert_eq!(verdict.limit(), Some(Limit::Memory), "{verdict}");
    assert!(BUFFERS.get() <= 3, "{} buffers were made", BUFFERS.get());
}

#[program(Nondet, boxed)]
async fn fork_for_ever() {
    interleave(fork_for_ever(), Nondet::or()).await;
}

#[program(Nondet)]
async fn fork_or_return(forks_on: bool) {
    if Nondet::or().await == forks_on {
        interleave(fork_for_ever(), Nondet::or()).await;
    }
    for _ in 0..100 {
        Nondet::or().await;
    }
}

#[test]
fn a_run_that_nests_too_deeply_leaves_the_others_to_decide() {
    for forks_on in [false, true] {
        let begin = || check(fork_or_return(forks_on));
        begin().total(May, |()| true).assert_proved();
        begin().partial(Must, |()| false).assert_refuted();
        assert_eq!(begin().partial(Must, |()| true).limit(), Some(Limit::Depth));
    }
}

#[test]
fn a_replay_that_nests_too_deeply_is_an_error() {
    let error = check(fork_for_ever()).replay(Must, &[]).unwrap_err();
    assert!(error.to_string().contains("more than 64 deep"), "{error}");

    let verdict = check(Nondet::or()).with_certificate().total(Must, |_| true);
    let error =
        verdict.certificate().unwrap().verify(fork_for_ever(), Must, |()| true).unwrap_err();
    assert!(error.to_string().contains("recurses too deeply"), "{error}");
}

#[observations(Store<u64>)]
#[leaf(true)]
enum Corrupting {
    #[node(Update(_) => all_below(5000, |value| atom((), Self::Holds(value))))]
    #[node(Lookup => false)]
    Unwritten,

    #[node(Lookup => atom(_0, self))]
    #[node(Update(_) => false)]
    Holds(u64),
}

#[test]
fn a_trace_replays_when_one_answer_leads_to_thousands_of_tokens() {
    let begin = || check(Store::update(0).and_then(|()| Store::lookup()));
    let verdict = begin().total(Corrupting::Unwritten, |&value| value != 4000);
    let trace = verdict.traces().next().unwrap();
    assert_eq!(begin().replay(Corrupting::Unwritten, &trace), Ok(Replay::Returned(4000)));

    let error = begin().replay(Corrupting::Unwritten, &["()", "5000"]).unwrap_err();
    assert!(error.to_string().ends_with("offers no answer 5000"), "{error}");
}

#[test]
fn a_replay_that_runs_out_of_time_does_not_blame_the_trace() {
    let begin = check(Nondet::choose(usize::MAX)).max_states(usize::MAX);
    let error = begin.timeout(Duration::from_millis(20)).replay(Must, &["none"]).unwrap_err();
    assert!(error.to_string().contains("timeout(20ms)"), "{error}");
}

#[program(Nondet)]
async fn collide() -> usize {
    // Neighbouring answers lead to equal states, which are then looked up together.
    let kept = Colliding::new(Nondet::choose(600).await / 2);
    Nondet::or().await;
    *kept
}

#[test]
fn states_with_one_hash_are_told_apart_and_counted_once() {
    let begin = |states| check(collide()).max_states(states);
    let verdict = begin(1000).total(Must, |&n| n < 300);
    verdict.assert_proved();
    assert_eq!(verdict.states(), 301);
    begin(301).total(Must, |&n| n < 299).assert_refuted();
    assert_eq!(begin(300).total(Must, |&n| n < 299).limit(), Some(Limit::States));
}
