//! Whatever real tokio does, the check finds: each scenario runs on both, over one trait.

use std::cell::{Cell, RefCell};
use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;

use effects_core::future::from_future;
use effects_core::prelude::*;
use effects_core::task::race;
use futures::future::{FutureExt, LocalBoxFuture};
use futures::stream::{FuturesUnordered, StreamExt};
use tokio::sync::{Mutex, Notify, mpsc};
use tokio::task::{LocalSet, yield_now};
use tokio::{join, select};

use crate::world::*;

type Local<T> = LocalBoxFuture<'static, T>;

/// Either the checker, or tokio itself with no code of this crate's.
#[derive(Clone)]
enum Env {
    Checked(Fx),
    Real(Rc<Real>),
}

struct Real {
    cell: Cell<u8>,
    random: RefCell<fastrand::Rng>,
}

impl Real {
    async fn delay(&self) {
        let millis = self.random.borrow_mut().u64(1..5);
        tokio::time::sleep(Duration::from_millis(millis)).await;
    }
}

impl Env {
    /// Adds one to the cell, with a delay on each side.
    fn increment(&self) -> Local<u8> {
        match self.clone() {
            Self::Checked(fx) => fx.perform(Sys::increment()).boxed_local(),
            Self::Real(real) => Box::pin(async move {
                real.delay().await;
                let id = real.cell.replace(real.cell.get() + 1) + 1;
                real.delay().await;
                id
            }),
        }
    }

    /// Adds one to the cell in the poll that gives the sum.
    fn take(&self) -> Local<u8> {
        match self.clone() {
            Self::Checked(fx) => fx.perform(Sys::take()).boxed_local(),
            Self::Real(real) => Box::pin(async move {
                real.delay().await;
                real.cell.replace(real.cell.get() + 1) + 1
            }),
        }
    }

    fn sleep(&self) -> Local<()> {
        match self.clone() {
            Self::Checked(fx) => fx.perform(Sys::sleep()).boxed_local(),
            Self::Real(real) => Box::pin(async move { real.delay().await }),
        }
    }

    fn spawn(&self, future: impl Future<Output = u8> + 'static) -> Local<u8> {
        match self {
            Self::Checked(fx) => fx.spawn(future).boxed_local(),
            Self::Real(_) => tokio::task::spawn_local(future).map(Result::unwrap).boxed_local(),
        }
    }
}

type Scenario = fn(Env) -> Local<Vec<u8>>;

/// Requires that tokio's outcomes are among the check's, both alone and through `run_async`, and that
/// tokio alone shows `rare`. Gives the check's outcomes.
#[track_caller]
fn compare(scenario: Scenario, rare: &[u8]) -> Outcomes {
    let subject = from_future(move |fx: Fx| scenario(Env::Checked(fx)));
    let checked = outcomes(subject.clone());
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_time().start_paused(true).build().unwrap();
    let (mut alone, mut handled) = (Outcomes::new(), Outcomes::new());
    for seed in 0..1000 {
        let real = || Real { cell: Cell::new(0), random: fastrand::Rng::with_seed(seed).into() };
        alone.insert(LocalSet::new().block_on(&runtime, scenario(Env::Real(Rc::new(real())))));
        let real = real();
        handled.insert(runtime.block_on(subject.clone().run_async(async |call| {
            let is_cancel_safe = matches!(call, SysNode::Take(_));
            real.delay().await;
            let reply = serve(&real.cell, call);
            if !is_cancel_safe {
                real.delay().await;
            }
            reply
        })));
    }
    assert!(alone.is_subset(&checked), "tokio gave {alone:?}, and the check {checked:?}");
    assert!(handled.is_subset(&checked), "`run_async` gave {handled:?}, and the check {checked:?}");
    assert!(alone.contains(rare), "tokio gave only {alone:?}");
    checked
}

#[test]
fn ids_can_be_pushed_in_reverse_order() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let log = Mutex::new(Vec::new());
            let work = async || {
                let id = env.increment().await;
                log.lock().await.push(id);
            };
            join!(work(), work());
            log.into_inner()
        })
    };
    assert_eq!(compare(scenario, &[2, 1]), set(&[&[1, 2], &[2, 1]]));
}

#[test]
fn a_biased_select_can_time_out_with_a_message_waiting() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let ((sender, mut receiver), inner) = (mpsc::unbounded_channel(), env.clone());
            let _sender = env.spawn(async move {
                let id = inner.increment().await;
                sender.send(id).map_or(0, |()| id)
            });
            let (pause, timer) = (env.sleep(), env.sleep());
            let waiter = env.spawn(async move {
                pause.await;
                select! { biased; () = timer => receiver.len() as u8, _ = receiver.recv() => 2 }
            });
            vec![waiter.await]
        })
    };
    assert_eq!(compare(scenario, &[1]), set(&[&[0], &[1], &[2]]));
}

#[test]
fn try_lock_can_fail_on_a_lock_held_over_a_yield() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let mutex = Rc::new(Mutex::new(()));
            let (held, timer) = (Rc::clone(&mutex), env.sleep());
            let holder = env.spawn(async move {
                timer.await;
                let _guard = held.lock().await;
                yield_now().await;
                0
            });
            let timer = env.sleep();
            let prober = env.spawn(timer.map(move |()| u8::from(mutex.try_lock().is_ok())));
            vec![holder.await + prober.await]
        })
    };
    assert_eq!(compare(scenario, &[0]), set(&[&[0], &[1]]));
}

#[test]
fn the_winner_of_a_race_can_see_the_losers_increment() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let winner = select! { biased; id = env.increment() => id, id = env.increment() => id };
            vec![winner, env.increment().await]
        })
    };
    assert_eq!(compare(scenario, &[2, 3]), set(&[&[1, 2], &[1, 3], &[2, 3]]));
}

#[test]
fn one_poll_can_receive_two_answers_before_a_branch_that_the_first_wakes() {
    fn branches(env: Env, operation: fn(&Env) -> Local<u8>) -> Local<Vec<u8>> {
        Box::pin(async move {
            let (log, signal) = (RefCell::new(Vec::new()), Notify::new());
            let push = |entry| log.borrow_mut().push(entry);
            futures::join!(
                operation(&env).map(|_| (push(1), signal.notify_one())),
                operation(&env).map(|_| push(2)),
                signal.notified().map(|()| push(3)),
            );
            log.into_inner()
        })
    }
    let all = set(&[&[1, 2, 3], &[1, 3, 2], &[2, 1, 3]]);
    assert_eq!(compare(|env| branches(env, Env::increment), &[1, 2, 3]), all);
    assert_eq!(compare(|env| branches(env, Env::take), &[1, 2, 3]), all);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_cancel_safe_answer_is_never_lost_to_a_timer_or_a_channel() {
    fn listen(env: Env, operation: fn(&Env) -> Local<u8>) -> Local<Vec<u8>> {
        Box::pin(async move {
            let (sender, mut stop) = mpsc::unbounded_channel();
            let _stopper = env.spawn(env.sleep().map(move |()| sender.send(0).map_or(0, |()| 1)));
            let first = select! {
                biased;
                _ = stop.recv() => 0,
                () = env.sleep() => 0,
                id = operation(&env) => id,
            };
            vec![first, env.take().await]
        })
    }
    assert_eq!(compare(|env| listen(env, Env::take), &[0, 1]), set(&[&[0, 1], &[1, 2]]));
    let lossy = compare(|env| listen(env, Env::increment), &[0, 2]);
    assert_eq!(lossy, set(&[&[0, 1], &[0, 2], &[1, 2]]));
}

#[test]
fn a_cancel_safe_operation_takes_no_effect_while_nothing_polls_it() {
    fn neglect(fx: Fx, wrap: fn(Local<u8>) -> Local<u8>) -> Local<Vec<u8>> {
        Box::pin(async move {
            let mut take = wrap(fx.perform(Sys::take()).boxed_local());
            assert!(futures::poll!(&mut take).is_pending());
            fx.perform(Sys::read()).await;
            drop(take);
            vec![fx.perform(Sys::read()).await]
        })
    }
    let wrappers: [fn(Local<u8>) -> Local<u8>; 3] = [
        |take| take,
        |take| take.shared().boxed_local(),
        |take| FuturesUnordered::from_iter([take]).fold(0, async |_, id| id).boxed_local(),
    ];
    for wrap in wrappers {
        assert_eq!(outcomes(from_future(move |fx| neglect(fx, wrap))), set(&[&[0]]));
    }
}

#[test]
fn a_cancel_safe_operation_can_be_woken_long_before_it_is_received() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let (signal, is_sent) = (Rc::new(Notify::new()), Rc::new(Cell::new(0)));
            let (sender, flag) = (Rc::clone(&signal), Rc::clone(&is_sent));
            let _sender = env.spawn(env.sleep().map(move |()| {
                sender.notify_one();
                flag.replace(1)
            }));
            let mut both = FuturesUnordered::from_iter([
                env.take().map(move |_| is_sent.get()).boxed_local(),
                async move { signal.notified().await }.map(|()| 2).boxed_local(),
            ]);
            vec![env.spawn(async move { both.next().await.unwrap() }).await]
        })
    };
    assert_eq!(compare(scenario, &[1]), set(&[&[0], &[1], &[2]]));
}

#[test]
fn either_holder_of_a_shared_cancel_safe_operation_can_receive_it() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let (shared, turn) = (env.take().shared(), Rc::new(Cell::new(0)));
            let read = move |id| turn.replace(turn.get() + id);
            let other = env.spawn(shared.clone().map(read.clone()));
            vec![shared.map(read).await, other.await]
        })
    };
    assert_eq!(compare(scenario, &[0, 1]), set(&[&[0, 1], &[1, 0]]));
}

#[test]
fn a_cancel_safe_operation_is_received_after_a_wake_up_that_is_passed_on() {
    let subject = from_future(|fx: Fx| async move {
        let _other = fx.spawn(fx.perform(Sys::hang()));
        let mut take = fx.perform(Sys::take());
        assert!(futures::poll!(&mut take).is_pending());
        futures::pending!();
        yield_now().await;
        vec![take.await]
    });
    assert_eq!(outcomes(subject), set(&[&[1]]));
}

#[test]
fn a_race_around_a_future_does_not_lose_the_cancel_safe_answer_that_ends_it() {
    let future = from_future(|fx: Fx| async move {
        select! { id = fx.perform(Sys::take()) => id, _ = fx.perform(Sys::read()) => 0 }
    });
    let raced = race(future, Sys::sleep().map(|()| 0)).map(|id| vec![id]).boxed();
    let is_kept = |world: &World, result: &Vec<u8>| result[0] == world.cell;
    check(raced).under(START).on_return("nothing is lost", is_kept).verdict().assert_proved();
}

#[test]
fn an_answer_that_is_ignored_does_not_make_another_arrive_without_end() {
    let subject = from_future(|fx: Fx| async move {
        let both = async move {
            let mut ignored = fx.perform(Sys::increment());
            assert!(futures::poll!(&mut ignored).is_pending());
            fx.perform(Sys::read()).await
        };
        FuturesUnordered::from_iter([both]).collect().await
    });
    let verdict = check(subject as Subject).max_states(1000).under(START).terminates().verdict();
    verdict.assert_proved();
}

#[program(Sys)]
async fn read_then_take() -> u8 {
    Sys::read().await;
    Sys::take().await
}

#[test]
fn a_longer_program_whose_cancel_safe_answer_could_be_lost_is_unknown() {
    let subject = from_future(|fx: Fx| async move {
        let stop = fx.spawn(async {});
        select! { biased; () = stop => Vec::new(), id = fx.perform(read_then_take()) => vec![id] }
    });
    assert_unknown(subject, &["schedules.rs", "a `perform` of its own"]);
}

#[test]
fn an_answer_that_nobody_polls_for_blocks_no_other_and_is_ready_later() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let mut slow = pin!(env.increment());
            assert_eq!(slow.as_mut().now_or_never(), None);
            let mut late = pin!(env.sleep());
            assert_eq!(futures::poll!(&mut late), std::task::Poll::Pending);
            env.sleep().await;
            let is_ready = late.now_or_never().is_some();
            vec![u8::from(is_ready), slow.await]
        })
    };
    assert_eq!(compare(scenario, &[1, 1]), set(&[&[0, 1], &[1, 1]]));
}

#[test]
fn a_pending_perform_can_be_ready_at_its_first_poll_by_another_future() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let mut timer = env.sleep();
            select! { biased; () = env.sleep() => {}, () = &mut timer => return vec![2] }
            vec![env.spawn(async move { u8::from(timer.now_or_never().is_some()) }).await]
        })
    };
    assert_eq!(compare(scenario, &[1]), set(&[&[0], &[1], &[2]]));
}

#[test]
fn a_shared_perform_reaches_both_futures_in_either_order() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let (shared, turn) = (env.increment().shared(), Rc::new(Cell::new(0)));
            let reader = || {
                let turn = Rc::clone(&turn);
                env.spawn(shared.clone().map(move |id| turn.replace(turn.get() + id)))
            };
            let (first, second) = (reader(), reader());
            vec![first.await, second.await]
        })
    };
    assert_eq!(compare(scenario, &[0, 1]), set(&[&[0, 1], &[1, 0]]));
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn futures_unordered_mixes_answers_with_other_wake_ups() {
    let scenario: Scenario = |env| {
        Box::pin(async move {
            let spawned = env.spawn(env.increment().map(|id| id + 10));
            let all = FuturesUnordered::from_iter([
                env.increment(),
                spawned,
                env.take().map(|id| id + 20).boxed_local(),
            ]);
            all.collect().await
        })
    };
    compare(scenario, &[23, 12, 1]);
}
