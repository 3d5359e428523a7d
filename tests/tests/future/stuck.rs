//! Steps that never return. Each case runs in a process of its own, which the watchdog ends.

use std::io::{BufRead, BufReader};
use std::pin::pin;
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;
use std::{env, thread};

use effects_core::future::from_future;
use effects_core::prelude::*;
use futures::FutureExt;
use tokio::join;
use tokio::sync::Semaphore;

use crate::world::*;

const CASE: &str = "STUCK_CASE";
const TIMEOUT: Duration = Duration::from_secs(1);

/// The body of a loop that never ends. It sleeps, to leave the processor to other tests.
fn spin() {
    thread::sleep(Duration::from_millis(10));
}

async fn run(case: &str, fx: Fx) {
    match case {
        "pending stream" => {
            fx.perform(Sys::write(7)).await;
            let mut next = pin!(fx.perform(Sys::read()));
            while next.as_mut().now_or_never().is_none() {
                spin();
            }
        }
        "no permit" => {
            let semaphore = Semaphore::new(1);
            let user = || async {
                let _permit = loop {
                    match semaphore.try_acquire() {
                        Ok(permit) => break permit,
                        Err(_) => spin(),
                    }
                };
                fx.perform(Sys::read()).await
            };
            join!(user(), user());
        }
        "mutex" => {
            let mutex = Mutex::new(());
            #[expect(clippy::await_holding_lock)]
            let user = || async {
                let _guard = mutex.lock().unwrap();
                fx.perform(Sys::read()).await
            };
            join!(user(), user());
        }
        "block_on" => {
            let inner = fx.clone();
            fx.spawn(async move { futures::executor::block_on(inner.perform(Sys::read())) }).await;
        }
        "fresh thread" => {
            fx.perform(Sys::write(7)).await;
            while thread::current().name().is_none() {
                spin();
            }
            fx.perform(Sys::write(8)).await;
        }
        "slow replay" => {
            for _ in 0..10 {
                fx.perform(Sys::read()).await;
                if thread::current().name().is_none() {
                    thread::sleep(Duration::from_millis(250));
                }
            }
        }
        _ => unreachable!("{case}"),
    }
}

#[program(Sys)]
async fn wait_for_one() {
    let seen = Sys::read().await;
    while std::hint::black_box(seen) != 1 {
        spin();
    }
}

/// Quick in the search, which takes each step once, and slow when the steps are taken again.
#[program(Sys)]
async fn slow_the_second_time() {
    for step in 0..20_u8 {
        Sys::write(step).await;
        sleep_in_second_round();
    }
}

fn sleep_in_second_round() {
    static CALLS: AtomicU8 = AtomicU8::new(0);
    if (20..40).contains(&CALLS.fetch_add(1, Ordering::Relaxed)) {
        thread::sleep(Duration::from_millis(250));
    }
}

#[test]
#[ignore = "the other test runs it, in processes of their own"]
fn case() {
    let Ok(case) = env::var(CASE) else { return };
    let case: &str = case.leak();
    if case == "program" {
        let _ = check(wait_for_one()).timeout(TIMEOUT).total(START, |_| true);
    } else if case == "slow kernel" {
        let _ = check(slow_the_second_time()).timeout(TIMEOUT).total(START, |_| false);
    } else {
        let subject: Subject = from_future(move |fx: Fx| run(case, fx).map(|()| Vec::new()));
        let _ = check(subject).timeout(TIMEOUT).total(START, |_| true);
    }
}

fn start(case: &str, exits: &str) -> Child {
    Command::new(env::current_exe().unwrap())
        .args(["--exact", "stuck::case", "--ignored"])
        .envs([(CASE, case), ("EFFECTS_EXIT_WHEN_STUCK", exits)])
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_step_that_never_returns_is_reported_and_a_slow_check_is_not() {
    const MAIN: &str = "A poll of main, spawned at tests/tests/future/stuck.rs:";
    const AFTER_WRITE: &str = "main is polled, with an answer to Write(7)";
    let cases: [(&str, &[&str]); 6] = [
        ("pending stream", &[MAIN, "starts Write(7)", AFTER_WRITE, "a loop with no `.await`"]),
        ("no permit", &[MAIN, "1. main is polled  <- stuck"]),
        ("mutex", &[MAIN, "`std::sync::Mutex`"]),
        ("block_on", &["A poll of spawn1, spawned at tests/", "spawns 1 future", "`block_on("]),
        ("fresh thread", &[MAIN, AFTER_WRITE]),
        ("program", &["with `future::stuck::wait_for_one` in it", "a loop with no `.await`"]),
    ];
    let children = cases.map(|(case, _)| start(case, "1"));
    let slow = ["slow replay", "slow kernel"].map(|case| start(case, "1"));
    let mut left_running = start("mutex", "0");

    let mut lines = BufReader::new(left_running.stderr.take().unwrap()).lines();
    let has_advice = lines.any(|line| line.unwrap().contains("Set EFFECTS_EXIT_WHEN_STUCK=1"));
    let outputs = children.map(|child| child.wait_with_output().unwrap());
    let slow = slow.map(|child| child.wait_with_output().unwrap());
    let is_running = left_running.try_wait().unwrap().is_none();
    left_running.kill().unwrap();
    left_running.wait().unwrap();

    assert!(has_advice && is_running);
    assert!(slow.iter().all(|slow| slow.status.success() && slow.stderr.is_empty()), "{slow:?}");
    for ((case, phrases), output) in cases.into_iter().zip(outputs) {
        let text = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(101), "{case}: {text}");
        for phrase in ["'stuck::case' is stuck, past its timeout(1s)"].iter().chain(phrases) {
            assert!(text.contains(phrase), "{case}: no `{phrase}` in {text}");
        }
    }
}
