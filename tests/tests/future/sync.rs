//! tokio's `sync` types between joined and spawned futures.

use std::pin::pin;
use std::sync::Arc;

use effects_core::future::from_future;
use tokio::sync::{Mutex, Notify, Semaphore, mpsc, oneshot};
use tokio::{join, select};

use crate::world::*;

async fn increment(fx: &Fx) {
    let seen = fx.perform(Sys::read()).await;
    fx.perform(Sys::write(seen + 1)).await;
}

#[test]
fn a_mutex_prevents_the_lost_update() {
    let counter = |is_locked: bool| {
        from_future(move |fx: Fx| async move {
            let mutex = Mutex::new(());
            let work = async || {
                let _guard = if is_locked { Some(mutex.lock().await) } else { None };
                increment(&fx).await;
            };
            join!(work(), work());
            vec![fx.perform(Sys::read()).await]
        })
    };
    assert_eq!(outcomes(counter(false)), set(&[&[1], &[2]]));
    assert_eq!(outcomes(counter(true)), set(&[&[2]]));
}

#[test]
fn a_semaphore_prevents_it_only_with_one_permit() {
    let counter = |permits: usize| {
        from_future(move |fx: Fx| async move {
            let semaphore = Semaphore::new(permits);
            let work = async || {
                let _permit = semaphore.acquire().await;
                increment(&fx).await;
            };
            join!(work(), work(), work());
            vec![fx.perform(Sys::read()).await]
        })
    };
    assert_eq!(outcomes(counter(1)), set(&[&[3]]));
    assert_eq!(outcomes(counter(2)), set(&[&[1], &[2], &[3]]));
}

#[test]
fn two_locks_in_opposite_orders_deadlock() {
    let lockers = |is_opposite: bool| {
        from_future(move |fx: Fx| async move {
            let (a, b) = (Mutex::new(()), Mutex::new(()));
            let both = async |first: &Mutex<()>, second: &Mutex<()>| {
                fx.perform(Sys::read()).await;
                let _first = first.lock().await;
                fx.perform(Sys::read()).await;
                let _second = second.lock().await;
            };
            join!(both(&a, &b), if is_opposite { both(&b, &a) } else { both(&a, &b) });
            Vec::new()
        })
    };
    assert_deadlocks(lockers(true));
    assert_eq!(outcomes(lockers(false)), set(&[&[]]));
}

#[test]
fn notify_waiters_loses_a_wake_up_that_notify_one_keeps() {
    let handover = |notify: fn(&Notify)| {
        from_future(move |fx: Fx| async move {
            let signal = Notify::new();
            let first = async {
                increment(&fx).await;
                notify(&signal);
            };
            let second = async {
                fx.perform(Sys::request(0)).await;
                signal.notified().await;
                increment(&fx).await;
            };
            join!(first, second);
            vec![fx.perform(Sys::read()).await]
        })
    };
    assert_eq!(outcomes(handover(Notify::notify_one)), set(&[&[2]]));
    assert_deadlocks(handover(Notify::notify_waiters));
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn an_actor_over_mpsc_and_oneshot_loses_no_update() {
    let actor = from_future(|fx: Fx| async move {
        let (sender, mut inbox) = mpsc::channel::<oneshot::Sender<u8>>(1);
        let server = async {
            while let Some(reply) = inbox.recv().await {
                increment(&fx).await;
                reply.send(fx.perform(Sys::read()).await).unwrap();
            }
        };
        let client = async |sender: mpsc::Sender<_>, id| {
            fx.perform(Sys::request(id)).await;
            let (reply, answer) = oneshot::channel();
            sender.send(reply).await.unwrap();
            answer.await.unwrap()
        };
        let (first, second, ()) = join!(client(sender.clone(), 1), client(sender, 2), server);
        vec![first, second]
    });
    assert_eq!(outcomes(actor), set(&[&[1, 2], &[2, 1]]));
}

#[test]
fn a_borrowed_future_that_holds_a_lock_blocks_the_other_arm() {
    let timed = |is_borrowed: bool| {
        from_future(move |fx: Fx| async move {
            let mutex = Mutex::new(());
            let work = async || {
                let _guard = mutex.lock().await;
                fx.perform(Sys::read()).await;
            };
            let mut borrowed = pin!(work());
            select! {
                () = &mut borrowed, if is_borrowed => {}
                () = work(), if !is_borrowed => {}
                () = fx.perform(Sys::sleep()) => work().await,
            }
            Vec::new()
        })
    };
    assert_deadlocks(timed(true));
    assert_eq!(outcomes(timed(false)), set(&[&[]]));
}

#[test]
fn spawned_futures_are_detached_aborted_and_dropped_at_the_end() {
    let background = |is_aborted: bool| {
        from_future(move |fx: Fx| async move {
            let mutex = Arc::new(Mutex::new(()));
            let (guard, inner) = (Arc::clone(&mutex).lock_owned().await, fx.clone());
            let handle = fx.spawn(async move {
                let _guard = guard;
                inner.perform(Sys::increment()).await;
                inner.perform(Sys::hang()).await;
            });
            fx.perform(Sys::read()).await;
            if is_aborted {
                handle.abort();
                drop(mutex.lock().await);
            }
            drop(handle);
            vec![fx.perform(Sys::read()).await, fx.perform(Sys::read()).await]
        })
    };
    assert_eq!(outcomes(background(false)), set(&[&[0, 0], &[0, 1], &[1, 1]]));
    assert_eq!(outcomes(background(true)), set(&[&[0, 0], &[1, 1]]));
}
