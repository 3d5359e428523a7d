//! The order of tasks, their ends, and their budgets.

use std::future::pending;
use std::rc::Rc;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use effects_core::catalog::Nondet;
use tokio::sync::oneshot;
use tokio::task::{JoinSet, coop, yield_now};

use crate::programs::{assert_unknown, explore, outputs, printing, run, verdict};

#[test]
fn a_join_set_ends_in_every_order() {
    let program = printing(|_| async {
        JoinSet::from_iter(['a', 'b', 'c'].map(std::future::ready))
            .join_all()
            .await
            .iter()
            .collect::<String>()
    });
    assert_eq!(
        outputs(program),
        ["abc", "acb", "bac", "bca", "cab", "cba"].map(|order| format!("{order:?}"))
    );
}

#[test]
fn a_handler_runs_tasks_in_the_order_of_their_wake_ups() {
    let program = printing(|_| async {
        let (mut senders, mut tasks) = (Vec::new(), JoinSet::new());
        for id in 0..3 {
            let (sender, receiver) = oneshot::channel();
            senders.push(sender);
            tasks.spawn(async move { receiver.await.map(|()| id).unwrap() });
        }
        yield_now().await;
        senders.into_iter().rev().for_each(|sender| sender.send(()).unwrap());
        tasks.join_all().await
    });
    assert_eq!(run(program), "[2, 1, 0]");
}

#[test]
fn an_abort_may_come_before_any_poll_or_too_late() {
    let program = printing(|_| async {
        let steps = Arc::new(AtomicUsize::new(0));
        let shared = Arc::clone(&steps);
        let task = tokio::spawn(async move {
            shared.fetch_add(1, SeqCst);
            yield_now().await;
            shared.fetch_add(1, SeqCst);
        });
        yield_now().await;
        task.abort();
        (task.await.is_err_and(|error| error.is_cancelled()), steps.load(SeqCst))
    });
    assert_eq!(outputs(program), ["(false, 2)", "(true, 0)", "(true, 1)"]);
}

#[test]
fn a_task_performs_and_a_local_future_spawns() {
    let program = printing(|fx| async move {
        let (shared, unsendable) = (fx.clone(), Rc::new(10));
        let local = fx.spawn(async move {
            let task = tokio::spawn(async move { shared.perform(Nondet::choose(2)).await });
            task.await.unwrap() + *unsendable
        });
        local.await
    });
    assert_eq!(outputs(program), ["10", "11"]);
}

#[test]
fn tasks_that_wait_for_each_other_are_a_deadlock() {
    let verdict = verdict(printing(|_| async {
        let (_sender, receiver) = oneshot::channel::<()>();
        tokio::spawn(receiver).await.is_ok()
    }));
    assert!(verdict.is_refuted() && verdict.to_string().contains("eadlock"), "{verdict}");
}

#[test]
fn more_tasks_than_one_turn_of_the_scheduler_takes_are_all_found() {
    let program = printing(|_| async {
        JoinSet::from_iter((0..100).map(std::future::ready)).join_all().await
            == Vec::from_iter(0..100)
    });
    assert_eq!(run(program), "true");
}

/// Spends `units` of budget, and says after how many another task has run, if it has.
async fn units_before_a_yield(units: usize) -> Option<usize> {
    let task = tokio::spawn(async move {
        let other = tokio::spawn(async {});
        for spent in 0..units {
            coop::consume_budget().await;
            if other.is_finished() {
                return Some(spent);
            }
        }
        None
    });
    task.await.unwrap()
}

#[test]
fn a_poll_has_tokios_own_budget() {
    assert_eq!(outputs(printing(|_| units_before_a_yield(128))), ["None"]);
    assert_eq!(outputs(printing(|_| units_before_a_yield(129))), ["None", "Some(128)"]);
}

#[test]
fn preempt_yields_at_each_ready_operation() {
    let program = printing(|_| units_before_a_yield(3)).preempt();
    assert_eq!(explore(program, Some(2)).1, ["None", "Some(0)", "Some(1)", "Some(2)"]);
}

#[test]
fn no_run_leaves_a_task_behind() {
    static ALIVE: AtomicIsize = AtomicIsize::new(0);
    /// When it is dropped, it spawns a task that holds the next.
    struct Chain(u8);
    impl Chain {
        fn spawn(self) {
            ALIVE.fetch_add(1, SeqCst);
            tokio::spawn(async move {
                let _held = &self;
                pending::<()>().await;
            });
        }
    }
    impl Drop for Chain {
        fn drop(&mut self) {
            ALIVE.fetch_sub(1, SeqCst);
            self.0.checked_sub(1).into_iter().for_each(|rest| Self(rest).spawn());
        }
    }
    let program = printing(|fx| async move {
        Chain(2).spawn();
        Chain(0).spawn();
        fx.perform(Nondet::choose(2)).await
    });
    assert_eq!(outputs(program), ["0", "1"]);
    assert_eq!(ALIVE.load(SeqCst), 0);
}

#[test]
fn the_root_is_dropped_first_and_then_the_tasks_in_order() {
    static DROPPED: Mutex<Vec<u8>> = Mutex::new(Vec::new());
    struct Noted(u8);
    impl Drop for Noted {
        fn drop(&mut self) {
            DROPPED.lock().unwrap().push(self.0);
        }
    }
    verdict(printing(|_| async {
        let _root = Noted(0);
        for noted in [1, 2, 3].map(Noted) {
            tokio::spawn(async move { drop(noted) });
        }
    }))
    .assert_proved();
    let dropped = DROPPED.lock().unwrap();
    assert!(!dropped.is_empty() && dropped.chunks(4).all(|run| run == [0, 1, 2, 3]), "{dropped:?}");
}

#[test]
fn a_real_socket_is_unknown_with_the_mend() {
    async fn listen() -> bool {
        tokio::net::TcpListener::bind((std::net::Ipv4Addr::LOCALHOST, 0)).await.is_ok()
    }
    assert_unknown(printing(|_| listen()), "effects_tokio::pipe");
    assert_unknown(
        printing(|_| async { tokio::spawn(listen()).await.is_ok() }),
        "effects_tokio::pipe",
    );
}

#[test]
fn a_proof_says_what_it_leaves_out() {
    let text = verdict(printing(|_| async {}).select_arms(6)).to_string();
    for part in ["`.preempt()`", "6 arms", "64 ms", "spawn_blocking", "Time passes only"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn what_an_invariant_holds_is_dropped_inside_the_runtime() {
    struct Spawner;
    impl Drop for Spawner {
        fn drop(&mut self) {
            tokio::spawn(async {});
        }
    }
    let program = printing(|fx| async move {
        let held = Some(Spawner);
        fx.invariant("held", move || held.is_some());
    });
    assert_eq!(outputs(program), ["()"]);
}

#[test]
fn an_enter_guard_that_outlives_its_poll_is_unknown_with_the_mend() {
    let program = printing(|_| async {
        let _guard = tokio::runtime::Handle::current().enter();
        tokio::task::yield_now().await;
    });
    assert_unknown(program, "drop the guard first");
}

#[test]
fn spawn_local_without_a_local_set_is_unknown_with_the_mend() {
    assert_unknown(printing(|_| async { drop(tokio::task::spawn_local(async {})) }), "run_until");
}
