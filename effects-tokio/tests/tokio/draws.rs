//! The random draws of `select!` and `watch`, and the yields of `.preempt()`.

use std::collections::BTreeSet;
use std::future::ready;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use effects_core::Replay;
use effects_core::catalog::Must;
use effects_core::prelude::*;
use effects_tokio::from_tokio;
use tokio::sync::watch;
use tokio::task::{coop, yield_now};

use crate::programs::{Printing, assert_panicked, assert_unknown, outputs, printing, verdict};

/// The arm that a `select!` tries first.
macro_rules! first_of {
    ($($arm:literal)+) => {
        tokio::select! { $(arm = ready($arm) => arm,)+ }
    };
}

/// The arm that comes first in a `select!` of `arms` arms.
async fn first_arm(arms: u32) -> u32 {
    match arms {
        1 => first_of!(0),
        2 => first_of!(0 1),
        3 => first_of!(0 1 2),
        4 => first_of!(0 1 2 3),
        5 => first_of!(0 1 2 3 4),
        9 => first_of!(0 1 2 3 4 5 6 7 8),
        _ => unreachable!("no `select!` here has {arms} arms"),
    }
}

/// Runs a `select!` of each width, all in one poll, and gives the first arm of each as a digit.
fn selects(widths: &[u32]) -> Printing {
    let widths = widths.to_vec();
    from_tokio(move |_| {
        let widths = widths.clone();
        async move {
            let mut digits = String::new();
            for arms in widths {
                digits += &first_arm(arms).await.to_string();
            }
            digits
        }
    })
}

fn digits_below(count: u32) -> Vec<String> {
    (0..count).map(|digit| digit.to_string()).collect()
}

/// All outputs within that many delays. No program here sets a timer, so it tries no jump of the clock.
#[track_caller]
fn outputs_within(program: &Printing, delays: usize) -> Vec<String> {
    let outputs = Mutex::new(BTreeSet::new());
    let claim = check(program.clone()).under(Must).terminates().on_return("noted", |_, output| {
        outputs.lock().unwrap().insert(output.clone());
        true
    });
    claim.max_faults(0).max_delays(delays).verdict().assert_proved();
    Vec::from_iter(outputs.into_inner().unwrap())
}

/// The evidence that `program` can return `output`, once its trace has replayed to that output.
#[track_caller]
fn evidence_of(program: Printing, output: &str) -> String {
    let verdict = check(program.clone()).total(Must, |returned| returned != output);
    verdict.assert_refuted();
    let trace = verdict.traces().next().unwrap();
    let trace = Vec::from_iter(trace.iter().map(AsRef::as_ref));
    // One replay could take the same arms by chance.
    for _ in 0..8 {
        let replayed = check(program.clone()).replay(Must, &trace);
        assert_eq!(replayed, Ok(Replay::Returned(output.to_owned())), "{trace:?}");
    }
    verdict.to_string()
}

#[test]
fn each_of_up_to_four_arms_can_come_first() {
    for arms in 1..=4 {
        assert_eq!(outputs(selects(&[arms])), digits_below(arms));
    }
}

#[test]
fn select_arms_covers_a_wider_select_and_all_narrower_ones() {
    for (arms, widest) in [(5, 5), (9, 9), (2, 9), (3, 9), (4, 9), (5, 9), (9, 64)] {
        assert_eq!(outputs(selects(&[arms]).select_arms(widest)), digits_below(arms));
    }
}

#[test]
fn a_select_that_is_too_wide_to_steer_is_unknown_with_the_mend() {
    assert_unknown(selects(&[9]), "`.select_arms(n)`");
}

#[test]
#[should_panic = "`select_arms` takes 1 to 64 arms, and was given 65"]
fn select_arms_refuses_more_than_tokio_allows() {
    _ = selects(&[]).select_arms(65);
}

#[test]
fn a_spawned_task_draws_as_the_root_does() {
    let program = printing(|_| async { tokio::spawn(first_arm(3)).await.unwrap() });
    assert_eq!(outputs(program), digits_below(3));
}

#[test]
fn a_biased_select_has_one_order() {
    let program = printing(|_| async {
        tokio::select! { biased; arm = ready(0) => arm, arm = ready(1) => arm }
    });
    assert_eq!(outputs(program), ["0"]);
}

#[test]
fn selects_in_one_poll_give_every_combination() {
    let all = (0..2 * 3 * 4).map(|index| format!("{}{}{}", index / 12, index / 4 % 3, index % 4));
    assert_eq!(outputs(selects(&[2, 3, 4])), Vec::from_iter(all));
}

#[test]
fn a_select_that_only_one_arm_leads_to_is_tried_too() {
    let program = printing(|_| async {
        if first_arm(2).await == 1 { Some(first_arm(3).await) } else { None }
    });
    assert_eq!(outputs(program), ["None", "Some(0)", "Some(1)", "Some(2)"]);
}

#[test]
fn a_panic_behind_two_draws_is_found() {
    async fn unlucky() {
        assert!((first_arm(4).await, first_arm(4).await) != (2, 3), "unlucky");
    }
    assert_panicked(printing(|_| unlucky()), "unlucky");
    assert_panicked(printing(|_| async { tokio::spawn(unlucky()).await.is_ok() }), "unlucky");
}

#[test]
fn each_draw_other_than_the_first_costs_one_delay() {
    let in_one_poll = selects(&[2, 4]);
    assert_eq!(outputs_within(&in_one_poll, 0), ["00"]);
    assert_eq!(outputs_within(&in_one_poll, 1), ["00", "01", "02", "03", "10"]);
    assert_eq!(outputs_within(&in_one_poll, 2), outputs(in_one_poll));

    let in_two_polls = printing(|_| async {
        let first = first_arm(2).await;
        yield_now().await;
        first + first_arm(2).await
    });
    for delays in 0..=2 {
        assert_eq!(outputs_within(&in_two_polls, delays as usize), digits_below(delays + 1));
    }
}

#[test]
fn too_many_draws_in_one_poll_are_unknown_with_the_mend() {
    assert_unknown(selects(&[2; 8]), "`biased;`");
}

/// The order in which one `send` wakes `count` receivers of a `watch`, which began to wait in order.
async fn order_of_wake_ups(count: u8) -> Vec<u8> {
    struct Noted(u8, Arc<Mutex<Vec<u8>>>);
    impl Wake for Noted {
        fn wake(self: Arc<Self>) {
            self.1.lock().unwrap().push(self.0);
        }
    }
    let (sender, order) = (watch::Sender::new(()), Arc::default());
    let mut waits = Vec::new();
    for id in 0..count {
        let mut receiver = sender.subscribe();
        let mut wait = Box::pin(async move { receiver.changed().await });
        let waker = Waker::from(Arc::new(Noted(id, Arc::clone(&order))));
        assert!(wait.as_mut().poll(&mut Context::from_waker(&waker)).is_pending());
        waits.push(wait);
    }
    sender.send(()).unwrap();
    order.lock().unwrap().clone()
}

#[test]
fn receivers_of_a_watch_are_woken_in_every_order() {
    let two = printing(|_| order_of_wake_ups(2));
    assert_eq!(outputs_within(&two, 0), ["[0, 1]"]);
    assert_eq!(outputs_within(&two, 1), ["[0, 1]", "[1, 0]"]);
    assert_eq!(outputs(printing(|_| order_of_wake_ups(3))).len(), 6);
}

#[test]
fn a_proof_says_how_many_waits_on_a_watch_it_covers() {
    let three = printing(|_| order_of_wake_ups(3)).select_arms(2);
    assert!(!outputs(three.clone()).contains(&"[2, 1, 0]".to_owned()));
    let text = verdict(three).to_string();
    assert!(text.contains("no task has more than 2 waits on one `watch`"), "{text}");
}

#[test]
fn evidence_shows_the_draws_that_mattered_and_replays() {
    let text = evidence_of(selects(&[4, 4, 4]), "203");
    let draws = Vec::from_iter(text.lines().filter(|line| line.contains(": draws")));
    let [first, third] = draws[..] else { panic!("{text}") };
    assert!(first.contains("draws 2 in place of 0, at `select!` or `watch` number 1 "), "{text}");
    assert!(third.contains("draws 3 in place of 0, at `select!` or `watch` number 3 "), "{text}");

    let text = evidence_of(selects(&[4, 4, 4]), "000");
    assert!(!text.contains(": draws"), "{text}");
}

#[test]
fn evidence_names_the_task_that_drew() {
    let program = printing(|_| async { tokio::spawn(order_of_wake_ups(2)).await.unwrap() });
    let text = evidence_of(program, "[1, 0]");
    assert!(text.lines().any(|line| line.contains("spawn1") && line.contains(": draws")), "{text}");
}

/// The first arm of a `select!` of two, and whether a task that waits for its turn has moved during
/// each of `COUNT` ready operations after that.
async fn overtaken<const COUNT: usize>() -> (u32, [bool; COUNT]) {
    let ticks = Arc::new(AtomicUsize::new(0));
    let shared = Arc::clone(&ticks);
    let watcher = tokio::spawn(async move {
        let arm =
            tokio::select! { () = coop::consume_budget() => 0, () = coop::consume_budget() => 1 };
        let mut has_moved = [false; COUNT];
        for has_moved in &mut has_moved {
            let before = shared.load(SeqCst);
            coop::consume_budget().await;
            *has_moved = shared.load(SeqCst) != before;
        }
        (arm, has_moved)
    });
    tokio::spawn(async move {
        while ticks.fetch_add(1, SeqCst) + 1 < COUNT {
            yield_now().await;
        }
    });
    watcher.await.unwrap()
}

#[test]
fn a_yield_needs_preempt_and_costs_one_delay() {
    let program = printing(|_| async { overtaken::<2>().await.1 }).select_arms(1);
    assert_eq!(outputs_within(&program, 2), ["[false, false]"]);
    let program = program.preempt();
    assert_eq!(outputs_within(&program, 0), ["[false, false]"]);
    assert_eq!(outputs_within(&program, 1), ["[false, false]", "[false, true]", "[true, false]"]);
    assert!(outputs_within(&program, 2).contains(&"[true, true]".to_owned()));
}

#[test]
fn a_yield_and_a_draw_in_one_poll_cost_a_delay_each_and_replay() {
    let program = printing(|_| overtaken::<1>()).select_arms(2).preempt();
    assert_eq!(outputs_within(&program, 1), ["(0, [false])", "(0, [true])", "(1, [false])"]);
    assert!(outputs_within(&program, 2).contains(&"(1, [true])".to_owned()));
    let text = evidence_of(program, "(1, [true])");
    assert!(text.contains(": draws") && text.contains("yield at its ready operation"), "{text}");
}
