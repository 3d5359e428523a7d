//! Choices that a check cannot steer, and tokio's own runtime.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::{Duration, Instant};

use effects_core::future::from_future;
use effects_core::prelude::*;
use futures::FutureExt;
use futures::stream::{FuturesUnordered, StreamExt};
use tokio::sync::{Mutex, mpsc, oneshot};
use tokio::{join, select};

use crate::world::*;

const UNSTEADY: &str = "not deterministic";

fn ready_channel(message: u8) -> mpsc::UnboundedReceiver<u8> {
    let (sender, receiver) = mpsc::unbounded_channel();
    sender.send(message).unwrap();
    receiver
}

#[test]
fn an_unbiased_select_of_two_ready_channels_is_unknown() {
    let returns = from_future(|_: Fx| async move {
        let (mut a, mut b) = (ready_channel(1), ready_channel(2));
        Vec::from_iter(select! { first = a.recv() => first, second = b.recv() => second })
    });
    assert_unknown(returns, &[UNSTEADY, "returned [1]", "returned [2]", "biased;"]);

    let writes = from_future(|fx: Fx| async move {
        let (mut a, mut b) = (ready_channel(1), ready_channel(2));
        let message = futures::select! { m = a.recv().fuse() => m, m = b.recv().fuse() => m };
        fx.perform(Sys::write(message.unwrap())).await;
        Vec::new()
    });
    assert_unknown(
        writes,
        &[UNSTEADY, "poll 1 of main", "started Write(1)", "started Write(2)", "hidden.rs"],
    );

    let biased = from_future(|_: Fx| async move {
        let (mut a, mut b) = (ready_channel(1), ready_channel(2));
        Vec::from_iter(select! { biased; first = a.recv() => first, second = b.recv() => second })
    });
    assert_eq!(outcomes(biased), set(&[&[1]]));
}

#[test]
fn an_unbiased_select_is_unknown_only_if_its_operations_are_equal() {
    let select_of = |other: u8| {
        from_future(move |fx: Fx| async move {
            select! {
                _ = fx.perform(Sys::request(1)) => vec![1],
                _ = fx.perform(Sys::request(other)) => vec![2],
            }
        })
    };
    assert_unknown(select_of(1), &[UNSTEADY, "equal operations"]);
    assert_eq!(outcomes(select_of(2)), set(&[&[1], &[2]]));
}

#[test]
fn a_coin_in_the_closure_of_a_performed_program_is_found() {
    /// False in the first run, and then in turn.
    fn toss(tosses: &AtomicU8) -> u8 {
        tosses.fetch_add(1, Ordering::Relaxed) % 2
    }
    let performs = |program: fn(u8) -> Tree<Sys, u8>| {
        let tosses = AtomicU8::new(0);
        from_future(move |fx: Fx| fx.perform(program(toss(&tosses))).map(|sum| vec![sum]))
    };
    let adds = |coin: u8| Sys::read().map(move |cell| cell + coin).boxed();
    let writes = |coin: u8| {
        Sys::read().and_then(move |_| Sys::write(coin)).and_then(|()| Sys::read()).boxed()
    };
    for program in [adds, writes] {
        let verdict = total(performs(program), &|result| result == &[0]);
        assert!(verdict.is_unknown(), "{verdict}");
        assert_says(&verdict, &["real run"]);
    }
    let steady = |coin: u8| Sys::read().map(move |cell| cell + coin / 2).boxed();
    assert_eq!(outcomes(performs(steady)), set(&[&[0]]));
}

#[test]
fn a_coin_that_only_decides_a_wake_up_is_found() {
    let toss = |does_root_wait: bool| {
        from_future(move |fx: Fx| async move {
            let ((sender, receiver), inner) = (oneshot::channel(), fx.clone());
            let writer = fx.spawn(async move {
                if receiver.await.is_ok() {
                    inner.perform(Sys::write(9)).await;
                }
            });
            fx.perform(Sys::read()).await;
            let _kept = select! { () = async {} => sender.send(()).map(|()| None), () = async {} => Ok(Some(sender)) };
            if does_root_wait {
                writer.await;
            }
            fx.perform(Sys::read()).await;
            Vec::new()
        })
    };
    // Whichever side the search sees first, the other must show.
    for round in 0..8 {
        let verdict = total(toss(round % 2 == 0), &|_| true);
        assert!(verdict.is_unknown(), "{verdict}");
        assert_says(&verdict, &[UNSTEADY]);
    }
}

#[test]
fn a_wake_up_that_a_select_leaves_behind_by_chance_is_no_difference() {
    let subject = from_future(|fx: Fx| async move {
        let ((sender, mut empty), mut full) = (mpsc::unbounded_channel::<u8>(), ready_channel(1));
        let first = select! { m = empty.recv() => m, m = full.recv() => m };
        sender.send(2).unwrap();
        let cell = fx.perform(Sys::increment()).await;
        vec![first.unwrap(), empty.recv().await.unwrap(), cell]
    });
    for _ in 0..8 {
        assert_eq!(outcomes(subject.clone()), set(&[&[1, 2, 1]]));
    }
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_select_that_polls_a_futures_unordered_by_chance_is_no_difference() {
    let subject = from_future(|fx: Fx| async move {
        let mut increments = FuturesUnordered::from_iter([fx.perform(Sys::increment())]);
        select! {
            id = increments.next() => Vec::from_iter(id),
            cell = fx.perform(Sys::read()) => vec![cell, increments.next().await.unwrap()],
        }
    });
    for _ in 0..8 {
        assert_eq!(outcomes(subject.clone()), set(&[&[0, 1], &[1], &[1, 1]]));
    }
}

#[program(Sys)]
async fn read_then_write(value: u8) {
    Sys::read().await;
    Sys::write(value).await;
}

#[test]
fn a_clock_a_random_number_a_counter_and_a_hash_map_are_found() {
    static CALLS: AtomicU8 = AtomicU8::new(0);
    let epoch = Instant::now();
    let clock =
        from_future(move |_: Fx| async move { epoch.elapsed().as_nanos().to_le_bytes().to_vec() });
    assert_unknown(clock, &[UNSTEADY, "returned", "clock"]);

    let sources: [fn() -> u8; 3] = [
        || fastrand::u8(..),
        || CALLS.fetch_add(1, Ordering::Relaxed),
        || HashSet::<u8>::from_iter(0..8).into_iter().next().unwrap(),
    ];
    for source in sources {
        let direct =
            from_future(move |fx: Fx| fx.perform(Sys::write(source())).map(|()| Vec::new()));
        assert_unknown(direct, &[UNSTEADY, "started Write("]);
        let later =
            from_future(move |fx: Fx| fx.perform(read_then_write(source())).map(|()| Vec::new()));
        assert_unknown(later, &[UNSTEADY, "with other arguments"]);
    }
}

#[test]
fn a_hash_map_in_the_result_is_no_difference() {
    let subject = from_future(|fx: Fx| async move {
        let cell = fx.perform(Sys::read()).await;
        HashMap::<u8, [u8; 2]>::from_iter((0..8).map(|key| (key, [key, cell])))
    });
    check(subject).total(START, |map| map.len() == 8).assert_proved();
}

#[test]
fn a_replay_that_differs_is_an_error_of_replay_and_of_verify() {
    let subject = |is_steady: bool| -> Subject {
        from_future(move |fx: Fx| async move {
            fx.perform(Sys::read()).await;
            if !is_steady {
                tokio::time::sleep(Duration::ZERO).await;
            }
            Vec::new()
        })
    };
    let error = check(subject(false)).replay(START, &["0"]).unwrap_err();
    assert!(error.to_string().contains("tokio's runtime"), "{error}");
    let verdict = check(subject(true)).with_certificate().under(START).verdict();
    assert!(check(subject(false)).under(START).verify(verdict.certificate().unwrap()).is_err());
}

fn assert_the_runtime_is_named() {
    let sleep = || tokio::time::sleep(Duration::from_secs(1));
    let sleeps = from_future(move |_: Fx| sleep().map(|()| Vec::new()));
    let times_out = from_future(move |fx: Fx| async move {
        select! { cell = fx.perform(Sys::read()) => vec![cell], () = sleep() => Vec::new() }
    });
    let spawns = from_future(|_: Fx| async move { tokio::spawn(async { vec![1] }).await.unwrap() });
    for subject in [sleeps, times_out, spawns] {
        assert_unknown(subject, &["use `fx.spawn`", "`fx.perform` an operation"]);
    }
}

#[test]
fn real_timers_and_tasks_say_what_to_use() {
    assert_the_runtime_is_named();
}

#[tokio::test]
async fn real_timers_and_tasks_say_what_to_use_inside_a_runtime() {
    assert_the_runtime_is_named();
}

#[tokio::test]
async fn a_runtime_around_the_check_gives_no_wrong_verdict() {
    let plain = from_future(|fx: Fx| async move { vec![fx.perform(Sys::increment()).await] });
    assert_eq!(outcomes(plain), set(&[&[1]]));

    // The runtime keeps the wake-up of a `yield_now`, which would hide this write.
    let yields = from_future(|fx: Fx| async move {
        let write = fx.perform(Sys::write(9));
        drop(fx.spawn(tokio::task::yield_now().then(|()| write)));
        vec![fx.perform(Sys::read()).await]
    });
    let stuck = from_future(|_: Fx| tokio::task::yield_now().map(|()| Vec::new()));
    let over_budget = from_future(|_: Fx| async move {
        let mutex = Mutex::new(());
        for _ in 0..200 {
            drop(join!(mutex.lock()));
        }
        Vec::new()
    });
    for subject in [yields, stuck, over_budget] {
        assert_unknown(subject, &["Inside a tokio runtime", "covers no such forced yield"]);
    }
}

/// The answer has a waker of the user's, so it arrives before the poll that may pass it over.
#[test]
fn a_coin_between_a_channel_and_an_answer_that_has_arrived_is_found() {
    // Whichever way the coin falls first, the other way must be found, so this tosses it afresh.
    for _ in 0..24 {
        let subject = from_future(|fx: Fx| async move {
            let (sender, receiver) = oneshot::channel();
            fx.spawn(async { sender.send(()) });
            let either = async {
                select! { _ = fx.perform(Sys::read()) => vec![1], _ = receiver => vec![2] }
            };
            FuturesUnordered::from_iter([either]).next().await.unwrap()
        });
        let verdict = total(subject, &|_| true);
        assert!(verdict.is_unknown(), "{verdict}");
        assert_says(&verdict, &[UNSTEADY]);
    }
}
