//! Programs that are made of futures.

use std::future::{pending, poll_fn};
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use effects_core::future::{Effects, FromFuture, PollPerform, from_future};
use effects_core::prelude::*;
use effects_core::task::{join, named, quorum, race};
use futures::stream::FuturesUnordered;
use futures::{FutureExt, StreamExt, poll};
use tokio::select;
use tokio::sync::{Mutex, Notify, mpsc, oneshot};

use super::task_programs::{self, layer, put};
use super::world::World;

type Fx = Effects<World>;
type Wrapped = FromFuture<World, u8>;

async fn increment(fx: Fx) -> u8 {
    let seen = fx.perform(World::read()).await;
    fx.perform(World::write(seen + 1)).await;
    seen
}

async fn lock_both(fx: Fx, first: u8, second: u8) {
    fx.perform(World::acquire(first)).await;
    fx.perform(World::acquire(second)).await;
    fx.perform(World::release(second)).await;
    fx.perform(World::release(first)).await;
}

async fn yield_once() {
    let mut has_yielded = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

pub fn ready_at_once() -> Wrapped {
    from_future(|_: Fx| async { 7 })
}

pub fn one_future() -> Wrapped {
    from_future(|fx: Fx| async move {
        if fx.perform(World::add(5)).await.is_err() {
            let _ = fx.perform(World::add(5)).await;
        }
        fx.perform(World::read()).await
    })
}

pub fn one_increment() -> Wrapped {
    from_future(increment)
}

pub fn one_flip() -> Wrapped {
    from_future(|fx: Fx| async move { u8::from(fx.perform(World::flip()).await) })
}

pub fn performs_tasks() -> Wrapped {
    from_future(|fx: Fx| async move { fx.perform(task_programs::joined_by_name()).await })
}

pub fn performs_a_race() -> Wrapped {
    from_future(|fx: Fx| async move { fx.perform(task_programs::raced_writes()).await })
}

pub fn performs_a_future() -> Wrapped {
    from_future(|fx: Fx| async move {
        futures::join!(fx.perform(one_increment()), fx.perform(World::write(5)));
        fx.perform(World::read()).await
    })
}

pub fn polls_by_hand() -> Wrapped {
    from_future(|fx: Fx| async move {
        let mut flip = PollPerform::new(fx);
        let first: bool = poll_fn(|context| flip.poll(context, World::flip)).await;
        let second: bool = poll_fn(|context| flip.poll(context, World::flip)).await;
        2 * u8::from(first) + u8::from(second)
    })
}

pub fn joined_performs() -> Wrapped {
    from_future(|fx: Fx| async move {
        let (_, _, seen) = futures::join!(
            fx.perform(World::write(1)),
            fx.perform(World::write(2)),
            fx.perform(World::read())
        );
        10 * seen + fx.perform(World::read()).await
    })
}

pub fn joined_increments() -> Wrapped {
    from_future(|fx: Fx| async move {
        futures::join!(increment(fx.clone()), increment(fx.clone()));
        fx.perform(World::read()).await
    })
}

pub fn unordered() -> Wrapped {
    from_future(|fx: Fx| async move {
        let mut writes = FuturesUnordered::from_iter([1, 2].map(|value| fx.perform(put(value))));
        let first = writes.next().await.unwrap();
        writes.next().await;
        10 * first + fx.perform(World::read()).await
    })
}

pub fn selected_writes() -> Wrapped {
    from_future(|fx: Fx| async move {
        let winner = select! { biased; () = fx.perform(World::write(1)) => 1, () = fx.perform(World::write(2)) => 2 };
        10 * winner + fx.perform(World::read()).await
    })
}

pub fn timed_out_write() -> Wrapped {
    from_future(|fx: Fx| async move {
        let winner = select! { biased; () = fx.perform(World::write(1)) => 1, () = fx.perform(World::sleep(1)) => 2 };
        10 * winner + fx.perform(World::read()).await
    })
}

pub fn crashed_increment() -> Wrapped {
    from_future(|fx: Fx| async move {
        let winner = select! { biased; () = fx.perform(World::crash()) => 9, seen = increment(fx.clone()) => seen };
        10 * winner + fx.perform(World::read()).await
    })
}

pub fn deadline_set_aside() -> Wrapped {
    from_future(|fx: Fx| async move {
        let mut deadline = Box::pin(fx.perform(World::sleep(1)));
        assert!(poll!(&mut deadline).is_pending());
        fx.perform(World::sleep(2)).await;
        u8::from(deadline.now_or_never().is_some())
    })
}

pub fn deadline_over_a_loop() -> Wrapped {
    from_future(|fx: Fx| async move {
        let mut deadline = pin!(fx.perform(World::sleep(1)));
        for round in 1..3 {
            select! { biased; () = &mut deadline => return round, () = fx.perform(World::write(round)) => {} }
        }
        0
    })
}

pub fn take_or_time_out() -> Wrapped {
    from_future(|fx: Fx| async move {
        let writer = fx.spawn(fx.perform(World::write(3)));
        let taken = select! { biased; value = fx.perform(World::take()) => value, () = fx.perform(World::sleep(1)) => 0 };
        let _ = writer.await;
        10 * taken + fx.perform(World::read()).await
    })
}

pub fn spawned_increments() -> Wrapped {
    from_future(|fx: Fx| async move {
        let (first, second) = (fx.spawn(increment(fx.clone())), fx.spawn(increment(fx.clone())));
        let _ = (first.await, second.await);
        fx.perform(World::read()).await
    })
}

pub fn detached() -> Wrapped {
    from_future(|fx: Fx| async move {
        drop(fx.spawn(increment(fx.clone())));
        10 * fx.perform(World::read()).await + fx.perform(World::read()).await
    })
}

pub fn spawned_by_a_spawned() -> Wrapped {
    from_future(|fx: Fx| async move {
        let inner = fx.clone();
        let parent = fx.spawn(async move {
            let child = inner.spawn(inner.perform(World::write(1)));
            inner.perform(World::write(2)).await;
            let _ = child.await;
        });
        let _ = parent.await;
        fx.perform(World::read()).await
    })
}

pub fn aborted() -> Wrapped {
    from_future(|fx: Fx| async move {
        let worker = fx.spawn(increment(fx.clone()));
        let before = fx.perform(World::read()).await;
        worker.abort();
        10 * before + fx.perform(World::read()).await
    })
}

pub fn aborted_after_a_yield() -> Wrapped {
    from_future(|fx: Fx| async move {
        let (sender, receiver) = oneshot::channel();
        let worker = fx.spawn(async move { sender.send(4) });
        yield_once().await;
        worker.abort();
        receiver.await.unwrap_or(0)
    })
}

pub fn only_yields() -> Wrapped {
    from_future(|_: Fx| async {
        yield_once().await;
        yield_once().await;
        2
    })
}

pub fn yields_between_performs() -> Wrapped {
    from_future(|fx: Fx| async move {
        let writer = fx.spawn(fx.perform(World::write(1)));
        yield_once().await;
        let seen = fx.perform(World::read()).await;
        yield_once().await;
        let _ = writer.await;
        seen
    })
}

pub fn yielding_writers() -> Wrapped {
    from_future(|fx: Fx| async move {
        let cell = Arc::new(std::sync::Mutex::new(0));
        let handles = [1, 2].map(|amount| {
            let cell = Arc::clone(&cell);
            fx.spawn(async move {
                let seen = *cell.lock().unwrap();
                yield_once().await;
                *cell.lock().unwrap() = seen + amount;
            })
        });
        for handle in handles {
            let _ = handle.await;
        }
        *cell.lock().unwrap()
    })
}

pub fn only_messages() -> Wrapped {
    from_future(|fx: Fx| async move {
        let (sender, mut receiver) = mpsc::channel(1);
        for digit in [1, 2] {
            let sender = sender.clone();
            drop(fx.spawn(async move { sender.send(digit).await }));
        }
        drop(sender);
        let mut digits = 0;
        while let Some(digit) = receiver.recv().await {
            digits = 10 * digits + digit;
        }
        digits
    })
}

pub fn actor() -> Wrapped {
    from_future(|fx: Fx| async move {
        let (requests, mut inbox) = mpsc::unbounded_channel::<oneshot::Sender<u8>>();
        let inner = fx.clone();
        drop(fx.spawn(async move {
            while let Some(reply) = inbox.recv().await {
                let _ = reply.send(inner.perform(World::add(1)).await.unwrap_or(0));
            }
        }));
        let (reply, answer) = oneshot::channel();
        requests.send(reply).unwrap();
        select! { biased; sum = answer => sum.unwrap(), () = fx.perform(World::sleep(1)) => 9 }
    })
}

pub fn under_a_mutex() -> Wrapped {
    from_future(|fx: Fx| async move {
        let mutex = Arc::new(Mutex::new(()));
        let (inner, shared) = (fx.clone(), Arc::clone(&mutex));
        let other = fx.spawn(async move {
            let _guard = shared.lock().await;
            increment(inner).await;
        });
        yield_once().await;
        let guard = mutex.lock().await;
        let seen = increment(fx.clone()).await;
        drop(guard);
        let _ = other.await;
        seen
    })
}

pub fn missed_notification() -> Wrapped {
    from_future(|fx: Fx| async move {
        let notify = Arc::new(Notify::new());
        let shared = Arc::clone(&notify);
        drop(fx.spawn(async move { shared.notify_waiters() }));
        yield_once().await;
        notify.notified().await;
        1
    })
}

pub fn opposite_locks() -> Wrapped {
    from_future(|fx: Fx| async move {
        let other = fx.spawn(lock_both(fx.clone(), 1, 0));
        lock_both(fx.clone(), 0, 1).await;
        let _ = other.await;
        0
    })
}

pub fn pending_for_ever() -> Wrapped {
    from_future(|fx: Fx| async move {
        if fx.perform(World::flip()).await { pending().await } else { 0 }
    })
}

pub fn root_panics() -> Wrapped {
    from_future(|fx: Fx| async move {
        futures::join!(increment(fx.clone()), increment(fx.clone()));
        assert!(fx.perform(World::read()).await == 2, "an update was lost");
        2
    })
}

pub fn spawned_panics() -> Wrapped {
    from_future(|fx: Fx| async move {
        let inner = fx.clone();
        let reader =
            fx.spawn(
                async move { assert!(inner.perform(World::read()).await == 0, "read too late") },
            );
        fx.perform(World::write(1)).await;
        let _ = reader.await;
        0
    })
}

pub fn performs_a_loop() -> Wrapped {
    from_future(|fx: Fx| async move { fx.perform(task_programs::until_heads()).await })
}

pub fn spawns_a_loop() -> Wrapped {
    from_future(|fx: Fx| async move {
        let looping = fx.spawn(fx.perform(task_programs::until_heads()));
        fx.perform(World::write(1)).await;
        let _ = looping.await;
        1
    })
}

#[program(World)]
pub async fn awaited_in_a_loop() -> u8 {
    while one_flip().await == 0 {}
    1
}

#[program(World)]
pub async fn under_join() -> u8 {
    join(named("ann", one_increment()), one_increment()).await;
    World::read().await
}

#[program(World)]
pub async fn spawning_under_join() -> u8 {
    10 * join(only_messages(), put(1)).await.0 + World::read().await
}

#[program(World)]
pub async fn under_race() -> u8 {
    10 * race(one_increment(), put(2)).await + World::read().await
}

#[program(World)]
pub async fn spawning_under_race() -> u8 {
    10 * race(spawned_by_a_spawned(), World::crash().map(|()| 9)).await + World::read().await
}

#[program(World)]
pub async fn yielding_under_race() -> u8 {
    race(only_yields(), one_flip()).await
}

#[program(World)]
pub async fn under_quorum() -> u8 {
    10 * quorum(1, [one_increment(), one_flip()]).await[0] + World::read().await
}

pub fn under_translate() -> impl Program<Signature = World, Output = u8> {
    from_future(|fx: Fx| async move {
        let other = fx.spawn(fx.perform(World::add(1)));
        let _ = fx.perform(World::add(2)).await;
        let _ = other.await;
        fx.perform(World::flip()).await;
        fx.perform(World::read()).await
    })
    .translate(layer)
}

pub fn select_under_translate() -> impl Program<Signature = World, Output = u8> {
    timed_out_write().translate(layer)
}

pub fn deadline_under_translate() -> impl Program<Signature = World, Output = u8> {
    deadline_set_aside().translate(layer)
}
