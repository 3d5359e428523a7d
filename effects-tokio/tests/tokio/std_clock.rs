//! `virtual_std_clock!`, which is in force for every test of this binary.

#![cfg(all(
    target_os = "linux",
    target_env = "gnu",
    target_pointer_width = "64",
    not(target_feature = "crt-static")
))]

use std::future::pending;
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use effects_core::catalog::{Nondet, NondetNode};
use effects_core::prelude::*;
use tokio::task::yield_now;
use tokio::time::{self, sleep};

use crate::programs::{assert_panicked, assert_unknown, outputs, printing, run};

effects_tokio::virtual_std_clock!();

/// No test takes this long, so a clock that has moved so far is not the real one.
const MONTH: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// Whether this thread's clock moves by itself, and has not jumped by a month since `start`.
fn is_real_since(start: Instant) -> bool {
    const NAP: Duration = Duration::from_millis(1);
    let before = Instant::now();
    thread::sleep(NAP);
    before.elapsed() >= NAP && start.elapsed() < MONTH
}

#[test]
fn it_follows_the_paused_clock_in_the_root_and_in_tasks() {
    async fn nap() -> Duration {
        let start = Instant::now();
        sleep(Duration::from_millis(1500)).await;
        assert_eq!(Instant::now(), time::Instant::now().into_std());
        start.elapsed()
    }
    let program = printing(|fx| async move {
        (nap().await, tokio::spawn(nap()).await.unwrap(), fx.spawn(nap()).await)
    });
    assert_eq!(run(program.clone()), "(1.5s, 1.5s, 1.5s)");
    assert_eq!(outputs(program), ["(1.5s, 1.5s, 1.5s)"]);
}

#[test]
fn it_stands_still_until_the_paused_clock_moves() {
    let program = printing(|_| async {
        let start = Instant::now();
        thread::sleep(Duration::from_millis(1));
        yield_now().await;
        let before = start.elapsed();
        time::advance(Duration::from_secs(7)).await;
        (before, start.elapsed())
    });
    assert_eq!(outputs(program), ["(0ns, 7s)"]);
}

#[test]
fn the_closure_that_makes_the_root_reads_it_too() {
    let program = effects_tokio::from_tokio(|_| {
        let start = Instant::now();
        async move {
            time::sleep_until((start + Duration::from_secs(2)).into()).await;
            format!("{:?}", start.elapsed())
        }
    });
    assert_eq!(outputs(program), ["2s"]);
}

#[test]
fn a_task_that_is_dropped_at_the_end_reads_it_too() {
    static LIFETIMES: Mutex<Vec<Duration>> = Mutex::new(Vec::new());
    struct Timed(Instant);
    impl Drop for Timed {
        fn drop(&mut self) {
            LIFETIMES.lock().unwrap().push(self.0.elapsed());
        }
    }
    run(printing(|_| async {
        let timed = Timed(Instant::now());
        tokio::spawn(async move {
            let _held = timed;
            pending::<()>().await;
        });
        sleep(MONTH).await;
    }));
    assert_eq!(*LIFETIMES.lock().unwrap(), [MONTH]);
}

#[test]
fn it_does_not_hide_that_the_code_resumes_tokios_clock() {
    let program = printing(|_| async {
        sleep(MONTH).await;
        time::resume();
    });
    assert_unknown(program, "moves the clock by itself");
}

#[test]
fn other_threads_and_the_system_time_stay_real() {
    let program = printing(|_| async {
        let (start, date) = (Instant::now(), SystemTime::now());
        sleep(2 * MONTH).await;
        let is_real_elsewhere = thread::spawn(move || is_real_since(start)).join().unwrap();
        let is_date_real = date.elapsed().unwrap_or_default() < MONTH;
        (is_real_since(start), is_real_elsewhere, is_date_real)
    });
    assert_eq!(outputs(program), ["(false, true, true)"]);
}

#[test]
fn it_is_real_before_between_and_after_polls() {
    let start = Instant::now();
    assert!(is_real_since(start));
    let program = printing(|fx| async move {
        sleep(2 * MONTH).await;
        fx.perform(Nondet::choose(2)).await
    });
    assert_eq!(outputs(program.clone()), ["0", "1"]);
    assert!(is_real_since(start));
    let answer = program.run(|node| {
        assert!(is_real_since(start));
        let NondetNode::Choose(_, rest) = node else { unreachable!("it only chooses") };
        rest.resume(1)
    });
    assert_eq!(answer, "1");
}

#[test]
fn it_is_real_after_a_poll_that_panics() {
    let start = Instant::now();
    let program = printing(|_| async {
        sleep(2 * MONTH).await;
        panic!("too late");
    });
    assert_panicked(program, "too late");
    assert!(is_real_since(start));
}

#[tokio::test(start_paused = true)]
async fn it_is_real_on_a_paused_runtime_that_no_check_drives() {
    let start = Instant::now();
    sleep(2 * MONTH).await;
    assert!(is_real_since(start));
}
