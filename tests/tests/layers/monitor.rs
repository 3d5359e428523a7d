//! `monitor`: what it accepts, what a violation says, and what it proves of a layer.

use std::cell::Cell;
use std::error::Error;
use std::time::Duration;

use effects_core::handler::{Call, Reply, Violation, forward, monitor};
use effects_core::task::{join, join_all, named, race};
use effects_core::{catalog::*, prelude::*};
use effects_tests::{seeded, sweep};
use proptest::strategy::Strategy;
use tokio::time::sleep;

use crate::register::*;

type Watched = Tree<Reg, Result<u8, Violation>>;

pub fn watched(
    client: impl Program<Signature = Reg, Output = u8> + Send + Sync + 'static,
) -> Watched {
    monitor(client.boxed(), Holds(0)).boxed()
}

pub fn keeps_the_rules(program: Watched) -> Verdict {
    check(program).total(Holds(0), Result::is_ok)
}

/// Each `Swap` takes 20 ms, and each `Get` takes 10 ms and answers `read`.
async fn with_reads_of(read: u8, program: Watched) -> Result<u8, String> {
    let run = program.run_async(async |call| {
        let is_read = matches!(call, RegNode::Get(_));
        sleep(Duration::from_millis(if is_read { 10 } else { 20 })).await;
        resume(call, if is_read { read } else { 0 })
    });
    run.await.map_err(|violation| (&violation as &dyn Error).to_string())
}

#[tokio::test(start_paused = true)]
async fn an_operation_in_flight_explains_an_answer_and_a_finished_one_forbids_a_stale_one() {
    let beside = || watched(join(named("writer", Reg::swap(1)), Reg::get()).map(|(_, read)| read));
    assert_eq!(with_reads_of(0, beside()).await, Ok(0));
    assert_eq!(with_reads_of(1, beside()).await, Ok(1));
    let expected = "Get was answered 2, but the rules allow only 0 or 1
  1. task 2: Get → 2
  2. writer: Swap(1) is still in flight";
    assert_eq!(with_reads_of(2, beside()).await.unwrap_err(), expected);

    let after = watched(Reg::swap(1).and_then(|_| Reg::get()));
    let expected = "Get was answered 0, but the rules allow only 1\n  1. Swap(1) → 0\n  2. Get → 0";
    assert_eq!(with_reads_of(0, after).await.unwrap_err(), expected);
}

#[program(Reg)]
async fn swap_times(times: Option<u32>) -> u8 {
    let (mut left, mut new) = (times, 0);
    while left != Some(0) {
        (left, new) = (left.map(|left| left - 1), (new + 1) % 4);
        Reg::swap(new).await;
    }
    Reg::get().await
}

#[test]
fn memory_does_not_grow_with_the_run() {
    let cell = Cell::new(0);
    let result = watched(swap_times(Some(1000))).run(|node| {
        let operation = operation_of(&node);
        resume(node, apply(&cell, operation) + u8::from(operation == Reg::Get))
    });
    let text = result.unwrap_err().to_string();
    assert_eq!(text.lines().count(), 66);
    assert!(text.contains("\n  … 937 earlier operations\n  938. Swap(2) → 1\n"), "{text}");

    // The states of endless clients repeat, with operations in flight too.
    let endless = watched(race(swap_times(None), swap_times(None)));
    check(endless.translate(padded).boxed()).partial(Holds(0), |_| false).assert_proved();
}

#[test]
fn the_rules_keep_themselves() {
    seeded(
        sweep(12, 80),
        shapes(operations(), 2).prop_filter("too large", |shape| size(shape) <= 3),
        |shape| {
            keeps_the_rules(watched(perform(shape.clone()))).assert_proved();
            keeps_the_rules(watched(perform(shape.clone())).translate(padded).boxed())
                .assert_proved();
            assert!(run_log(watched(perform(shape)).translate(padded).boxed()).1.is_ok());
        },
    );
}

/// Each operation takes effect in the middle of its translation, or at the end if it is `Take`.
#[program(Reg)]
pub async fn padded(call: Call<Reg>) -> Reply<Reg> {
    let is_cancel_safe = matches!(call, RegNode::Take(_));
    Reg::get().await;
    let reply = forward(call).await;
    if !is_cancel_safe {
        Reg::get().await;
    }
    reply
}

#[program(Reg)]
pub async fn swap_in_two_steps(call: Call<Reg>) -> Reply<Reg> {
    let RegNode::Swap(new, k) = call else { return forward(call).await };
    let old = Reg::get().await;
    Reg::swap(new).await;
    k.resume(old)
}

#[test]
fn a_layer_that_is_not_atomic_is_refuted_only_with_tasks() {
    let in_a_row = watched(Reg::swap(1).and_then(|_| Reg::swap(2)));
    keeps_the_rules(in_a_row.translate(swap_in_two_steps).boxed()).assert_proved();

    let at_once = watched(join(Reg::swap(1), Reg::swap(2)).map(|_| 0)).translate(swap_in_two_steps);
    // A lower layer, and a group round the monitor, change nothing.
    let nested = join(Reg::get(), at_once.clone()).map(|(_, result)| result).translate(padded);
    for program in [at_once.boxed(), nested.boxed()] {
        let verdict = keeps_the_rules(program);
        verdict.assert_refuted();
        assert!(
            verdict.to_string().contains("was answered 0, but the rules allow only"),
            "{verdict}"
        );
    }
}

#[test]
fn an_operation_starts_at_the_first_operation_of_its_translation() {
    // The read is stale only if the write ends before the read's translation begins.
    #[program(Reg)]
    async fn stale(call: Call<Reg>) -> Reply<Reg> {
        let RegNode::Get(k) = call else { return forward(call).await };
        Reg::get().await;
        k.resume(0)
    }
    let beside = watched(join(Reg::get(), Reg::swap(1)).map(|_| 0));
    keeps_the_rules(beside.clone().translate(stale).boxed()).assert_refuted();
    keeps_the_rules(beside.translate(padded).translate(padded).boxed()).assert_proved();
}

#[program(Reg)]
pub async fn take_by_swap(call: Call<Reg>) -> Reply<Reg> {
    let RegNode::Take(k) = call else { return forward(call).await };
    k.resume(Reg::swap(0).await)
}

#[test]
fn a_layer_must_keep_an_operation_cancel_safe() {
    #[program(Reg)]
    async fn time_out_a_take() -> u8 {
        Reg::swap(3).await;
        race(Reg::take(), Reg::nudge()).await;
        Reg::get().await
    }
    #[program(Reg)]
    async fn take_or_look() -> u8 {
        Reg::swap(3).await;
        race(Reg::take(), Reg::get()).await
    }
    let with_layer = |client: Watched| keeps_the_rules(client.translate(take_by_swap).boxed());
    with_layer(watched(Reg::swap(3).and_then(|_| Reg::take()))).assert_proved();
    with_layer(watched(time_out_a_take())).assert_refuted();
    let verdict = with_layer(watched(take_or_look()));
    assert!(verdict.to_string().contains("Take was cancelled after it took effect"), "{verdict}");

    // A race round the monitor can lose an answer too, but then nothing is left to judge.
    let outside = race(watched(Reg::swap(3).and_then(|_| Reg::take())), Reg::get().map(Ok));
    with_layer(outside.boxed()).assert_proved();
}

#[test]
fn an_answer_needs_only_partial_eq() {
    #[derive(Debug, PartialEq)]
    struct Degrees(f64);

    #[signature]
    enum Sensor {
        #[arity(Degrees)]
        Read,
        Wait,
    }
    #[observations(Sensor)]
    #[leaf(true)]
    #[node(Read => atom(Degrees(0.5), self) & atom(Degrees(-1.0), self).fault())]
    #[node(Wait => Test::blocked())]
    struct Mild;

    let run = |degrees| {
        let program = Sensor::read().and_then(|_| Sensor::wait());
        let result = monitor(program, Mild).run(|node| match node {
            SensorNode::Read(k) => k.resume(Degrees(degrees)),
            SensorNode::Wait(k) => k.resume(()),
        });
        result.unwrap_err().to_string().lines().next().unwrap().to_owned()
    };
    assert_eq!(run(0.5), "Wait was answered (), but the rules allow no answer");
    assert_eq!(run(-1.0), run(0.5));
    let expected =
        "Read was answered Degrees(2.0), but the rules allow only Degrees(0.5) or Degrees(-1.0)";
    assert_eq!(run(2.0), expected);
}

#[observations(Input<u64>)]
#[leaf(true)]
enum Even {
    #[node(Read => all_below(_0, move |n| atom(2 * n, self.clone())))]
    Below(u64),
    #[node(Read => all_nat(move |n| atom(2 * n, self.clone())))]
    Any,
}

#[observations(Input<u64>)]
#[leaf(true)]
#[node(Read => atom(1, self))]
struct One;

#[test]
fn a_rule_that_is_too_wide_never_gives_a_false_violation() {
    let read = |token, n| monitor(Input::read(), token).run(|InputNode::Read(k)| k.resume(n));
    assert_eq!(read(Even::Any, 500), Ok(500));
    let text = read(Even::Below(100), 7).unwrap_err().to_string();
    assert!(text.contains("allow 0 or 2 or") && text.contains("28 or 30 or …"), "{text}");

    let verdict = check(monitor(Input::read(), Even::Any)).total(One, Result::is_ok);
    assert!(verdict.is_unknown() && verdict.to_string().contains("cannot tell"), "{verdict}");
}

#[signature]
enum Tickets {
    #[arity(u32)]
    Take,
}

#[observations(Tickets)]
#[leaf(true)]
#[node(Take => atom(_0, Self(_0 + 1)))]
struct Next(u32);

/// Each ticket is drawn at once and delivered late, so answers come in another order than effects.
async fn draw(clients: usize, each: u32, given_twice: Option<u32>) -> Result<Vec<()>, Violation> {
    #[program(Tickets)]
    async fn client(tickets: u32) {
        for _ in 0..tickets {
            Tickets::take().await;
        }
    }
    let next = Cell::new(0);
    let clients = monitor(join_all(vec![client(each); clients]), Next(0));
    let run = clients.run_async(async |TicketsNode::Take(k)| {
        let ticket = next.replace(next.get() + 1);
        sleep(Duration::from_millis(u64::from(ticket * 7 % 13) + 1)).await;
        k.resume(ticket - u32::from(given_twice == Some(ticket)))
    });
    run.await
}

#[tokio::test(start_paused = true)]
async fn many_operations_in_flight_are_judged_by_a_search_for_one_order() {
    assert!(draw(40, 1, None).await.is_ok());
    assert!(draw(12, 25, None).await.is_ok());
    let violation = draw(11, 1, Some(8)).await.unwrap_err().to_string();
    assert!(violation.starts_with("Take was answered 7, but the rules allow only"), "{violation}");
}
