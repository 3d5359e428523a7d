//! Programs that would take a checker down. Each must end as unknown.
//!
//! With `DEFAULT_LIMITS` set they run under the default limits, which takes minutes; `.ci/run`
//! does that under a cap of 4 GiB. They have a process of their own, since they measure its memory.

use std::env;
use std::fmt::Debug;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use effects_core::{Limit, catalog::*, prelude::*};

/// One check's growth can end another, so each test takes the whole process.
fn whole_process() -> MutexGuard<'static, ()> {
    static PROCESS: Mutex<()> = Mutex::new(());
    PROCESS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[track_caller]
fn assert_stopped<P, O>(program: P, token: O, expected: &[Limit])
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
{
    let _alone = whole_process();
    assert_stopped_among_others(program, token, expected);
}

#[track_caller]
fn assert_stopped_among_others<P, O>(program: P, token: O, expected: &[Limit])
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
{
    let mut begin = check(program);
    let has_default_limits = env::var_os("DEFAULT_LIMITS").is_some();
    if !has_default_limits {
        begin = begin.max_states(100_000).max_memory(48 << 20).timeout(Duration::from_secs(3600));
    }
    let verdict = begin.total(token, |_| true);
    println!("{verdict:#}");
    let limit = verdict.limit().unwrap_or_else(|| panic!("{verdict}"));
    assert!(verdict.is_unknown(), "{verdict}");
    // The default timeout may pass first, on a slow machine. The timeout above cannot.
    assert!(expected.contains(&limit) || has_default_limits && limit == Limit::Time, "{verdict}");
}

#[program(Skip)]
async fn count() {
    let mut steps = 0_u64;
    loop {
        Skip::step().await;
        steps += 1;
        assert!(steps > 0);
    }
}

#[test]
fn an_endless_counter() {
    assert_stopped(count(), SkipObs::Terminates, &[Limit::States]);
}

#[program(Skip)]
async fn push() {
    let mut items = Vec::new();
    loop {
        items.push(items.len());
        Skip::step().await;
    }
}

#[test]
fn a_vector_that_grows_for_ever() {
    assert_stopped(push(), SkipObs::Terminates, &[Limit::Memory]);
}

fn hoard(fill: u8) -> Tree<Skip, ()> {
    let buffer = vec![fill; 1 << 20];
    Skip::step().and_then(move |()| hoard(buffer[0])).boxed()
}

#[test]
#[cfg(target_os = "linux")]
fn closures_that_each_capture_a_buffer() {
    assert_stopped(hoard(1), SkipObs::Terminates, &[Limit::Memory]);
}

#[test]
#[cfg(target_os = "linux")]
fn closures_that_each_capture_a_buffer_that_is_never_touched() {
    assert_stopped(hoard(0), SkipObs::Terminates, &[Limit::Memory]);
}

#[test]
#[cfg(target_os = "linux")]
fn two_such_checks_side_by_side() {
    let _alone = whole_process();
    std::thread::scope(|scope| {
        for fill in [0, 1] {
            scope.spawn(move || {
                assert_stopped_among_others(hoard(fill), SkipObs::Terminates, &[Limit::Memory]);
            });
        }
    });
}

#[program(Skip, boxed)]
async fn descend() -> u64 {
    Skip::step().await;
    descend().await + 1
}

#[program(Pure, boxed)]
async fn descend_silently() -> u64 {
    descend_silently().await + 1
}

#[test]
fn endless_recursion_that_is_not_in_tail_position() {
    assert_stopped(descend(), SkipObs::Terminates, &[Limit::States, Limit::Memory]);
}

#[test]
fn endless_recursion_with_no_operation() {
    assert_stopped(descend_silently(), PureObs::Returns, &[Limit::States, Limit::Memory]);
}

#[observations(Skip)]
#[leaf(true)]
enum Countable {
    #[node(Step => all_nat(move |_| atom((), self)))]
    Flat,
    #[node(Step => all_nat(move |_| all_nat(|_| true)))]
    Nested,
}

#[test]
fn an_endless_countable_test() {
    assert_stopped(Skip::step(), Countable::Flat, &[Limit::States]);
}

#[test]
fn countably_many_countable_tests() {
    assert_stopped(Skip::step(), Countable::Nested, &[Limit::States, Limit::Memory]);
}

#[test]
fn the_widest_choice() {
    assert_stopped(Nondet::choose(usize::MAX), Must, &[Limit::States]);
}

#[test]
fn memory_that_another_thread_only_reserves_ends_no_check() {
    let _alone = whole_process();
    let reserved = std::cell::RefCell::new(Vec::new());
    let steps = iterate(0, |step: u32| {
        if step == 1000 && reserved.borrow().is_empty() {
            let reserve = || Vec::<u8>::with_capacity(1 << 30);
            reserved.borrow_mut().push(std::thread::spawn(reserve).join().unwrap());
        }
        let next =
            if step < 20_000 { ControlFlow::Continue(step + 1) } else { ControlFlow::Break(()) };
        Tree::<Pure, _>::leaf(next)
    });
    check(steps).max_memory(64 << 20).total(PureObs::Returns, |()| true).assert_proved();
    assert_eq!(reserved.borrow().len(), 1);
}
