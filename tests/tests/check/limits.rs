//! Each limit ends a check as unknown, and says so.

use std::cell::Cell;
use std::time::Duration;

use effects_core::{Limit, catalog::*, prelude::*};

use crate::programs::{count_to, graph};

#[test]
fn a_bug_beyond_the_cut_is_unknown() {
    let buggy = || graph(|state| if state < 15 { vec![state + 1] } else { vec![] });
    for verdict in [
        check(buggy()).max_states(12).partial(Must, |_| false),
        check(buggy()).max_states(12).total(Must, |_| false),
    ] {
        assert_eq!((verdict.limit(), verdict.states()), (Some(Limit::States), 12));
        assert!(!verdict.is_proved() && !verdict.is_refuted());
    }
    check(buggy()).max_states(16).partial(Must, |_| false).assert_refuted();
}

#[test]
fn a_budget_that_just_suffices_decides() {
    check(count_to(20)).max_states(20).total(SkipObs::Terminates, |_| true).assert_proved();
    assert!(check(count_to(20)).max_states(19).total(SkipObs::Terminates, |_| true).is_unknown());
}

#[test]
fn an_unknown_verdict_names_the_limit_the_progress_and_what_to_try() {
    let verdict = check(count_to(u64::MAX)).max_states(2500).total(SkipObs::Terminates, |_| true);
    let text = verdict.to_string();
    for part in
        ["unknown", "2,500 states", "max_states(2,500)", "Try a higher", "2,500 operations deep"]
    {
        assert!(text.contains(part), "no \"{part}\" in {text}");
    }
}

#[program(Skip)]
async fn push_for_ever() {
    let mut items = Vec::new();
    loop {
        items.push([0_u64; 64]);
        Skip::step().await;
    }
}

#[test]
fn max_memory_ends_a_check() {
    let verdict =
        check(push_for_ever()).max_memory(4 << 20).partial(SkipObs::Terminates, |()| true);
    assert_eq!(verdict.limit(), Some(Limit::Memory), "{verdict}");
    assert!(verdict.states() < 400, "{verdict}");
    assert!(verdict.to_string().contains("max_memory(4 MiB)"), "{verdict}");
}

#[test]
fn timeout_ends_a_check() {
    let begin = check(count_to(u64::MAX)).max_states(usize::MAX).timeout(Duration::from_millis(20));
    let verdict = begin.partial(SkipObs::Terminates, |_| true);
    assert_eq!(verdict.limit(), Some(Limit::Time), "{verdict}");
    assert!(verdict.to_string().contains("timeout(20ms)"), "{verdict}");
}

#[test]
fn the_widest_limits_are_accepted() {
    let begin =
        check(count_to(5)).max_states(usize::MAX).max_memory(usize::MAX).timeout(Duration::MAX);
    begin.max_evidence(usize::MAX).total(SkipObs::Terminates, |_| true).assert_proved();
}

#[test]
fn a_huge_choice_is_unknown_unless_an_early_term_decides_it() {
    let begin = || check(Nondet::choose(usize::MAX)).max_states(1000);
    assert_eq!(begin().total(Must, |_| true).limit(), Some(Limit::States));
    begin().total(Must, |&n| n < 5000).assert_refuted();
}

#[test]
fn the_callback_hears_of_progress() {
    let last = Cell::new(None);
    // Each step waits until the callback has been called, so the test does not race the clock.
    let program = iterate(0, |n: u32| {
        std::thread::sleep(Duration::from_millis(5));
        let next = if last.get().is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(n + 1)
        };
        Skip::step().map(move |()| next)
    });
    let begin = check(program).on_progress(|progress| last.set(Some(*progress)));
    let _ = begin.total(SkipObs::Terminates, |()| true);
    let progress = last.get().unwrap();
    assert!(progress.states > 0 && progress.elapsed >= Duration::from_millis(250));
}

#[program(Nondet, boxed)]
async fn fork(depth: u32) {
    if depth > 0 {
        interleave(fork(depth - 1), fork(depth - 1)).await;
    }
    Nondet::or().await;
}

#[test]
fn the_limits_end_a_step_that_would_take_days() {
    let limit = |begin: effects_core::Check<'_, _>| begin.total(Must, |()| true).limit();
    assert_eq!(limit(check(fork(40)).timeout(Duration::from_millis(30))), Some(Limit::Time));
    if cfg!(target_os = "linux") {
        assert_eq!(
            limit(check(fork(40)).max_memory(1 << 20).timeout(Duration::MAX)),
            Some(Limit::Memory)
        );
    }
}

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
