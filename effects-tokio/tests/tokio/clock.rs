//! Jumps of the paused clock.

use std::future::{pending, poll_fn};
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_tokio::from_tokio;
use tokio::task::yield_now;
use tokio::time::{self, Instant, sleep, timeout};

use crate::programs::{assert_unknown, outputs, printing, verdict};

const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

#[test]
fn a_jump_lands_on_the_deadline_at_every_level_of_the_wheel() {
    let program = printing(|_| async {
        let mut are_exact = true;
        // The first two end where the wheel sorts its entries, and the last pass the first horizon.
        for length in
            [63, 4032, 1, 64, 1000, 30_000, 3_600_000, 86_400_000, 1 << 33, 1 << 34, 1 << 34]
        {
            let start = Instant::now();
            sleep(millis(length)).await;
            are_exact &= start.elapsed() == millis(length);
        }
        are_exact
    });
    assert_eq!(outputs(program), ["true"]);
}

#[test]
fn a_timeout_may_come_before_a_task_that_is_ready() {
    let program =
        printing(|_| async { timeout(millis(30_000), tokio::spawn(async {})).await.is_ok() });
    assert_eq!(outputs(program), ["false", "true"]);
}

#[test]
fn a_later_timer_never_fires_before_an_earlier_one() {
    let program = printing(|_| async { timeout(millis(20), sleep(millis(10))).await.is_ok() });
    assert_eq!(outputs(program), ["true"]);
}

#[test]
fn a_timer_that_was_dropped_hides_no_deadlock() {
    let verdict = verdict(printing(|_| async {
        _ = timeout(millis(10), yield_now()).await;
        pending::<()>().await;
    }));
    assert!(verdict.is_refuted() && verdict.to_string().contains("eadlock"), "{verdict}");
}

#[test]
fn the_clock_stops_at_a_timer_that_wakes_no_task() {
    let program = printing(|_| async {
        let mut timers = [Box::pin(sleep(millis(640))), Box::pin(sleep(millis(1000)))];
        let mut fired = || {
            let mut context = Context::from_waker(Waker::noop());
            timers.each_mut().map(|timer| timer.as_mut().poll(&mut context).is_ready())
        };
        fired();
        yield_now().await;
        fired()
    });
    assert_eq!(outputs(program), ["[false, false]", "[true, false]", "[true, true]"]);
}

#[test]
fn the_clock_stops_at_a_timer_whose_task_is_already_woken() {
    let program = printing(|_| async {
        // It ends where the wheel sorts its entries.
        let (mut first, mut second) = (pin!(sleep(millis(63))), pin!(sleep(millis(100))));
        let mut has_yielded = false;
        poll_fn(|context| {
            let fired =
                [first.as_mut(), second.as_mut()].map(|timer| timer.poll(context).is_ready());
            context.waker().wake_by_ref();
            if std::mem::replace(&mut has_yielded, true) {
                Poll::Ready(fired)
            } else {
                Poll::Pending
            }
        })
        .await
    });
    assert_eq!(outputs(program), ["[false, false]", "[true, false]", "[true, true]"]);
}

#[test]
fn advance_fires_the_timers_that_it_passes() {
    let program = printing(|_| async {
        let start = Instant::now();
        let sleeper = tokio::spawn(time::sleep_until(start + millis(10)));
        yield_now().await;
        time::advance(millis(50)).await;
        sleeper.await.unwrap();
        start.elapsed()
    });
    assert_eq!(outputs(program), ["50ms", "60ms"]);
}

#[test]
fn to_pause_or_resume_the_clock_is_unknown_with_the_mend() {
    assert_unknown(printing(|_| async { time::pause() }), "paused from the start");
    assert_unknown(printing(|_| async { time::resume() }), "moves the clock by itself");
}

#[test]
fn an_invariant_reads_the_paused_clock() {
    let verdict = verdict(printing(|fx| async move {
        let start = Instant::now();
        fx.invariant("in time", move || start.elapsed() < millis(3_600_000));
        sleep(millis(3_600_000)).await;
    }));
    assert!(verdict.is_refuted() && verdict.to_string().contains("in time"), "{verdict}");
}

#[test]
fn a_spawned_sleep_lets_time_pass_during_other_work() {
    let program = printing(|_| async {
        let start = Instant::now();
        tokio::spawn(sleep(millis(5)));
        yield_now().await;
        start.elapsed()
    });
    assert_eq!(outputs(program), ["0ns", "5ms"]);
}

#[test]
fn preempt_waits_at_a_timer_that_is_due() {
    let program = printing(|_| async {
        let mut interval = time::interval(millis(10));
        poll_fn(|context| Poll::Ready(interval.poll_tick(context).is_ready())).await
    });
    assert_eq!(outputs(program.clone()), ["true"]);
    assert_eq!(outputs(program.preempt()), ["false", "true"]);
}

#[test]
fn a_timer_that_only_one_of_two_equal_answers_sets_is_not_proved() {
    #[signature]
    enum Files {
        #[arity(std::path::PathBuf)]
        Name,
        Create,
    }

    #[observations(Files)]
    #[leaf(true)]
    #[node(Name => atom("a".into(), self) & atom("a/".into(), self))]
    #[node(Create => atom((), self))]
    struct Either;

    let program = from_tokio(|fx: Effects<Files>| async move {
        let is_folder = fx.perform(Files::name()).await.to_str().unwrap().ends_with('/');
        let create = fx.perform(Files::create());
        if is_folder {
            return timeout(Duration::from_secs(1), create).await.is_ok();
        }
        create.await;
        true
    });
    let verdict = check(program).total(Either, |&is_created| is_created);
    assert!(verdict.is_unknown() && verdict.to_string().contains("Two answers"), "{verdict}");
}
