//! Waiting `#[cancel_safe]` operations cost few replays, and a scout that errs gives no verdict.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use effects_core::future::from_future;

use crate::world::*;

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
