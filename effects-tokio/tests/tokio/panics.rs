//! Tokio swallows a task's panic, and a check must not.

use std::future::pending;
use std::panic::catch_unwind;

use tokio::task::{LocalSet, spawn_blocking, yield_now};

use crate::programs::{assert_panicked, outputs, printing, verdict};

struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("in a destructor");
    }
}

async fn hold(_bomb: Bomb) {
    pending().await
}

#[test]
fn a_panic_is_seen_whether_or_not_its_task_is_joined() {
    assert_panicked(printing(|_| async { panic!("in the root") as () }), "in the root");
    let joined = printing(|_| async { tokio::spawn(async { panic!("in {}", 1) }).await.is_err() });
    assert_panicked(joined, "in 1");
    let detached = printing(|_| async {
        tokio::spawn(async { panic!("detached") });
        yield_now().await;
    });
    assert_panicked(detached, "detached");
    assert_panicked(
        printing(|_| async { spawn_blocking(|| panic!("in a job")).await.is_err() }),
        "in a job",
    );
}

#[test]
fn a_panic_in_a_destructor_is_seen_at_an_abort_and_when_the_root_returns() {
    let aborted = printing(|_| async {
        let task = tokio::spawn(hold(Bomb));
        task.abort();
        task.await.is_err()
    });
    assert_panicked(aborted, "in a destructor");
    assert_panicked(printing(|_| async { drop(tokio::spawn(hold(Bomb))) }), "in a destructor");
}

#[test]
fn a_panic_that_a_task_catches_is_no_failure() {
    let program = printing(|_| async {
        let task = tokio::spawn(async {
            let is_caught = catch_unwind(|| panic!("caught")).is_err();
            yield_now().await;
            is_caught
        });
        task.await.unwrap()
    });
    assert_eq!(outputs(program), ["true"]);
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "optimised code does not show who catches a panic")]
fn nor_is_one_that_it_catches_in_its_last_poll() {
    let program = printing(|_| async {
        tokio::spawn(async { catch_unwind(|| panic!("caught")).is_err() }).await.unwrap()
    });
    assert_eq!(outputs(program), ["true"]);
}

#[test]
fn a_caught_panic_hides_no_later_one() {
    let program = printing(|_| async {
        let task = tokio::spawn(async {
            _ = catch_unwind(|| panic!("caught"));
            panic!("not caught at all");
        });
        task.await.is_err()
    });
    assert_panicked(program, "not caught at all");
}

#[test]
fn a_panic_that_a_joiner_passes_on_is_seen() {
    let program = printing(|_| async {
        let task = tokio::spawn(async { panic!("passed on") });
        tokio::spawn(async { std::panic::resume_unwind(task.await.unwrap_err().into_panic()) })
            .await
            .is_err()
    });
    assert_panicked(program, "passed on");
}

#[test]
fn a_function_with_the_name_of_stds_catcher_hides_no_panic() {
    fn do_call() {
        panic!("in do_call");
    }
    assert_panicked(
        printing(|_| async { tokio::spawn(async { do_call() }).await.is_err() }),
        "in do_call",
    );
}

#[test]
fn a_panic_in_a_task_that_the_check_does_not_poll_is_never_proved_away() {
    let in_a_local_set = printing(|_| async {
        let set = LocalSet::new();
        set.run_until(set.spawn_local(async { drop(Bomb) })).await.is_err()
    });
    let in_an_output = printing(|_| async {
        let parent = tokio::spawn(async {
            let (sender, receiver) = tokio::sync::oneshot::channel();
            let child = tokio::spawn(async { (sender.send(()), Bomb) });
            _ = receiver.await;
            drop(child);
            yield_now().await;
        });
        parent.await.is_ok()
    });
    for verdict in [in_a_local_set, in_an_output].map(verdict) {
        // Optimised code does not show who catches a panic.
        let is_seen = verdict.is_panicked() || !cfg!(debug_assertions) && verdict.is_unknown();
        assert!(is_seen && verdict.to_string().contains("in a destructor"), "{verdict}");
    }
}
