//! Waiting `#[cancel_safe]` operations cost few replays, and a scout that errs gives no verdict.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::Poll;

use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;

use crate::world::*;

#[signature]
enum Wait {
    #[cancel_safe]
    Pause,
    #[cancel_safe]
    Stall,
}

#[observations(Wait)]
#[leaf(true)]
#[node(Pause => atom((), self))]
#[node(Stall => Test::blocked())]
struct Time;

#[test]
fn a_long_run_of_several_waiting_operations_takes_linear_time() {
    const STEPS: usize = 1000;
    let steps = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&steps);
    let subject = from_future(move |fx: Effects<Wait>| {
        let counter = Arc::clone(&counter);
        async move {
            let mut stall = pin!(fx.perform(Wait::stall()));
            for _ in 0..STEPS {
                counter.fetch_add(1, Ordering::Relaxed);
                futures::future::select(stall.as_mut(), pin!(fx.perform(Wait::pause()))).await;
            }
        }
    });
    check(subject).total(Time, |_| true).assert_proved();
    // A replay at each step would take half a million, on top of the repeats that any check makes.
    assert!(steps.load(Ordering::Relaxed) < 200 * STEPS, "{steps:?}");
}

#[test]
fn a_future_that_misleads_the_scout_by_counting_its_polls_is_unknown() {
    let subject = from_future(|fx: Fx| async move {
        let (mut first, mut polls) = (pin!(fx.perform(Sys::take())), 0);
        poll_fn(|context| {
            polls += 1;
            first.as_mut().poll(context)
        })
        .await;
        let (mut second, mut is_started) = (pin!(fx.perform(Sys::take())), false);
        let poll_second = poll_fn(|context| {
            if std::mem::replace(&mut is_started, true) && polls == 2 {
                return Poll::Pending;
            }
            second.as_mut().poll(context)
        });
        vec![poll_second.await]
    });
    assert_unknown(subject, &["polls that found nothing to do"]);
}
