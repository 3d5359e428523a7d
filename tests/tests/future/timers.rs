//! A `#[cancel_safe]` timer runs on while its future awaits something else.

use std::time::Duration;

use effects_core::catalog::{Timer, TimerObs};
use effects_core::future::{Effects, FromFuture, from_future};
use effects_core::handler::forward;
use effects_core::prelude::*;
use futures::{FutureExt, poll};

/// Whether a deadline has passed after `pauses` other sleeps.
fn has_passed(pauses: u8) -> FromFuture<Timer, bool> {
    from_future(move |fx: Effects<Timer>| async move {
        let mut deadline = Box::pin(fx.perform(Timer::sleep(Duration::from_secs(1))));
        assert!(poll!(&mut deadline).is_pending());
        for _ in 0..pauses {
            fx.perform(Timer::sleep(Duration::from_secs(2))).await;
        }
        deadline.now_or_never().is_some()
    })
}

fn is_ever<P: Program<Signature = Timer, Output = bool>>(program: P, wanted: bool) -> bool {
    let properties = check(program).under(TimerObs).max_faults(0);
    let verdict = properties.on_return("never", |_, &result| result != wanted).verdict();
    assert!(!verdict.is_unknown(), "{verdict}");
    verdict.is_refuted()
}

#[test]
fn a_deadline_passes_during_a_pause_with_no_fault() {
    assert!(is_ever(has_passed(1), true));
    assert!(is_ever(has_passed(1), false));
    assert!(!is_ever(has_passed(0), true));
}

#[test]
fn a_deadline_passes_during_a_pause_under_a_layer() {
    let layered = || has_passed(1).translate(forward);
    assert!(is_ever(layered(), true));
    assert!(is_ever(layered(), false));
}

#[test]
fn a_timer_that_changes_the_token_takes_effect_only_as_it_is_received() {
    #[observations(Timer)]
    #[leaf(true)]
    #[node(Sleep(length) => atom((), Self { seconds: seconds + length.as_secs() }).timeout())]
    #[node(_ => Test::blocked())]
    struct Clock {
        seconds: u64,
    }

    let properties = check(has_passed(1)).under(Clock { seconds: 0 });
    let is_counted = |clock: &Clock, &has_passed: &bool| clock.seconds == 2 + u64::from(has_passed);
    properties.on_return("only received sleeps count", is_counted).verdict().assert_proved();
}

#[test]
fn a_timer_that_nobody_awaits_ends_no_deadlock() {
    let stuck = from_future(|fx: Effects<Timer>| async move {
        let mut deadline = Box::pin(fx.perform(Timer::sleep(Duration::ZERO)));
        assert!(poll!(&mut deadline).is_pending());
        std::future::pending::<()>().await;
    });
    let verdict = check(stuck).under(TimerObs).verdict();
    assert!(verdict.is_refuted() && verdict.to_string().contains("deadlock"), "{verdict}");
}
