//! How evidence tells of futures.

use std::sync::Arc;

use effects_core::Replay;
use effects_core::future::from_future;
use effects_core::prelude::*;
use effects_core::task::{join_all, named};
use effects_tests::is_speed_advice;
use tokio::sync::{Mutex, oneshot};

use crate::world::*;

/// The lines of the run, without their tokens and locations.
fn run_of(verdict: &Verdict) -> Vec<String> {
    let text = verdict.to_string().replace(&format!("{}:", file!()), "@");
    let words = |line: &str| {
        let line = line.trim().split("  at ").next().unwrap().split(", now ").next().unwrap();
        match line.split_once('@') {
            Some((start, end)) => {
                format!("{}@{}", start, end.trim_start_matches(char::is_numeric))
            }
            None => line.trim_end().to_owned(),
        }
    };
    text.lines()
        .filter(|line| line.starts_with("  ") && !is_speed_advice(line))
        .map(words)
        .collect()
}

async fn increment(fx: Fx) {
    let seen = fx.perform(Sys::read()).await;
    fx.perform(Sys::write(seen + 1)).await;
}

fn racy(names: &'static [&'static str]) -> Subject {
    from_future(move |fx: Fx| async move {
        let spawn = |&name| fx.spawn_named(name, increment(fx.clone()));
        let others = Vec::from_iter(names.iter().map(spawn));
        increment(fx.clone()).await;
        for other in others {
            other.await;
        }
        vec![fx.perform(Sys::read()).await]
    })
}

/// Its actor drops the request that it is sent.
fn unanswered() -> Subject {
    from_future(|fx: Fx| async move {
        let (reply, answer) = oneshot::channel::<u8>();
        fx.spawn_named("actor", async move { drop(reply) });
        Vec::from_iter(answer.await)
    })
}

#[test]
fn an_effect_and_its_answer_are_one_line_and_two_entries_of_the_trace() {
    let verdict = total(racy(&["clerk"]), &|cell| cell == &[2]);
    assert_eq!(
        run_of(&verdict),
        [
            "1. main: Read → 0",
            "2. clerk: is polled",
            "3. clerk: Read → 0",
            "4. main: Write(1) → ()",
            "5. clerk: receives the answer to Read",
            "6. clerk: Write(1) → ()",
            "7. main: Read → 1",
            "returns [1], which the predicate rejects"
        ]
    );
    let trace = verdict.traces().next().unwrap();
    assert!(trace.contains(&"spawn1.1: (receives)"), "{trace:?}");
    assert_eq!(check(racy(&["clerk"])).replay(START, &trace), Ok(Replay::Returned(vec![1])));
}

#[test]
fn futures_that_share_a_name_are_told_apart() {
    let verdict = total(racy(&["clerk", "clerk"]), &|cell| cell == &[3]);
    assert_says(&verdict, &["main: Write", "clerk: Write", "clerk #2: Write"]);
}

#[test]
fn a_deadlock_lists_each_pending_future() {
    async fn lock_both(fx: Fx, locks: [Arc<Mutex<()>>; 2], value: u8) {
        let _first = locks[0].lock().await;
        fx.perform(Sys::write(value)).await;
        let _second = locks[1].lock().await;
    }
    let opposed = from_future(|fx: Fx| async move {
        let [left, right] = [(); 2].map(|()| Arc::new(Mutex::new(())));
        fx.spawn(async {});
        fx.spawn_named("idler", fx.perform(Sys::hang()));
        let other = fx.spawn(lock_both(fx.clone(), [right.clone(), left.clone()], 2));
        lock_both(fx, [left, right], 1).await;
        other.await;
        Vec::new()
    });
    let run = run_of(&total(opposed, &|_| true));
    assert_eq!(
        run[run.len() - 4..],
        [
            "deadlock: no task can move",
            "↳ main waits to be woken, after Write(1) (started at @)",
            "↳ idler waits at Hang (spawned at @)",
            "↳ spawn3 waits to be woken, after Write(2) (spawned at @)",
        ]
    );
}

#[test]
fn a_future_that_performs_nothing_is_in_the_run() {
    let run = run_of(&total(unanswered(), &|reply| !reply.is_empty()));
    assert_eq!(run[0], "at the start, actor is polled, and ends");
    let later = from_future(|fx: Fx| async move {
        fx.perform(Sys::read()).await;
        fx.spawn_named("actor", async {}).await;
        Vec::new()
    });
    let run = run_of(&total(later, &|_| false));
    assert_eq!(run[..2], ["1. main: Read → 0", "↳ actor is polled, and ends"]);
}

#[test]
fn futures_in_a_task_go_by_the_name_of_that_task() {
    let nodes = [named("ann", racy(&["clerk"])).boxed(), racy(&[]).boxed(), unanswered().boxed()];
    let run = run_of(&check(join_all(nodes)).total(START, |_| false));
    assert_eq!(run[0], "at the start, actor of task 3 is polled, and ends");
    let steps = run.iter().filter_map(|line| line.split_once(". ")?.1.split_once(": "));
    let tasks = std::collections::BTreeSet::from_iter(steps.map(|(task, _)| task));
    assert_eq!(Vec::from_iter(tasks), ["ann", "clerk of ann", "task 2"]);
}

#[test]
fn the_notes_on_a_fair_loop_count_merged_lines() {
    #[program(Sys)]
    async fn idle() {
        loop {
            Sys::write(9).await;
        }
    }
    #[program(Sys)]
    async fn race_then_idle() {
        racy(&["clerk"]).await;
        named("idler", idle()).await;
    }
    let verdict = check(race_then_idle()).under(START).terminates().verdict();
    let run = run_of(&verdict);
    let (step, _) = run.iter().find_map(|line| line.split_once(". [loop] idler")).unwrap();
    assert_says(&verdict, &[&format!("idler moves at step {step}")]);
}
