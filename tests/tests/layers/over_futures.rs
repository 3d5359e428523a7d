//! `translate`, `monitor` and `run_async` over `from_future`, whose tasks come and go as it is polled.

use std::future::pending;
use std::pin::Pin;
use std::time::Duration;

use effects_core::future::{Effects, from_future};
use effects_core::handler::{Call, forward};
use effects_core::prelude::*;
use effects_tests::{seeded, sweep};
use futures::future::{join, select};
use proptest::strategy::Strategy;

use crate::monitor::{keeps_the_rules, padded, swap_in_two_steps, take_by_swap, watched};
use crate::register::*;
use crate::run_async::{Clock, logged};

/// Does what `shape` says with the combinators of `futures`. A named shape is spawned.
fn interpret(fx: Effects<Reg>, shape: Shape) -> Pin<Box<dyn Future<Output = u8>>> {
    Box::pin(async move {
        let both = |shapes: Box<[Shape; 2]>| shapes.map(|shape| interpret(fx.clone(), shape));
        match shape {
            Shape::Return(value) => value,
            Shape::Do(Reg::Get) => fx.perform(Reg::get()).await,
            Shape::Do(Reg::Swap(new)) => fx.perform(Reg::swap(new)).await,
            Shape::Do(Reg::Nudge) => fx.perform(Reg::nudge()).await,
            Shape::Do(Reg::Take) => fx.perform(Reg::take()).await,
            Shape::Then(shapes) => {
                let [first, second] = both(shapes);
                mix((first.await, second.await))
            }
            Shape::Join(shapes) => {
                let [first, second] = both(shapes);
                mix(join(first, second).await)
            }
            Shape::Race(shapes) => {
                let [first, second] = both(shapes);
                select(first, second).await.factor_first().0
            }
            Shape::Named(shape) => fx.spawn(interpret(fx.clone(), *shape)).await,
        }
    })
}

pub fn as_future(shape: Shape) -> Tree<Reg, u8> {
    from_future(move |fx| interpret(fx, shape.clone())).boxed()
}

pub fn pair(first: Reg, second: Reg) -> Box<[Shape; 2]> {
    Box::new([first, second].map(Shape::Do))
}

pub fn small_shapes() -> impl Strategy<Value = Shape> {
    shapes(operations(), 2).prop_filter("too large", |shape| size(shape) <= 3)
}

#[test]
fn a_layer_that_keeps_each_operation_atomic_changes_no_outcome() {
    seeded(sweep(2, 6), small_shapes(), |shape| {
        let (future, expected) = (as_future(shape.clone()), outcomes(as_future(shape)));
        assert_eq!(
            outcomes(future.clone().translate(forward).translate(forward).boxed()),
            expected
        );
        assert_eq!(outcomes(future.clone().translate(padded).boxed()), expected);
        keeps_the_rules(watched(future.clone()).translate(padded).boxed()).assert_proved();
        assert!(run_log(watched(future).translate(padded).boxed()).1.is_ok());
    });
}

#[test]
fn a_translation_goes_on_where_it_was_while_the_future_is_polled() {
    let shape = Shape::Join(pair(Reg::Swap(1), Reg::Swap(2)));
    let table = [Reg::Get, Reg::Nudge, Reg::Nudge, Reg::Take]
        .map(|last| Shape::Then(pair(Reg::Nudge, last)));
    let [future, program] = [as_future(shape.clone()), perform(shape.clone())];
    let translated = |upper: Tree<Reg, u8>| outcomes(upper.translate(layer(table.clone())).boxed());
    assert_eq!(translated(future), translated(program));

    keeps_the_rules(watched(as_future(shape)).translate(swap_in_two_steps).boxed())
        .assert_refuted();
}

#[test]
fn a_layer_can_make_a_select_lose_a_cancel_safe_answer() {
    let shape =
        Shape::Then(Box::new([Shape::Do(Reg::Swap(3)), Shape::Race(pair(Reg::Get, Reg::Take))]));
    let future = as_future(shape).map(|_| 0).boxed();
    keeps_the_rules(watched(future.clone()).translate(padded).boxed()).assert_proved();
    keeps_the_rules(watched(future).translate(take_by_swap).boxed()).assert_refuted();

    let took = from_future(|fx: Effects<Reg>| async move {
        fx.perform(Reg::swap(3)).await;
        let winner = select(fx.perform(Reg::get().map(|_| 0)), fx.perform(Reg::take())).await;
        winner.factor_first().0
    });
    assert_eq!(outcomes(took.clone().translate(padded).boxed()), [(0, 3), (3, 0)].into());
    assert_eq!(outcomes(took.translate(take_by_swap).boxed()), [(0, 0), (0, 3), (3, 0)].into());
}

#[test]
fn a_translation_can_be_a_future() {
    let by_future = |call: Call<Reg>| {
        let future = as_future(Shape::Join(pair(Reg::Get, operation_of(&call))));
        let held = forward(call);
        future.map(drop).and_then(move |()| held.clone())
    };
    let twice = Reg::nudge().translate(by_future).boxed();
    assert_eq!(outcomes(twice), [(0, 0), (0, 1), (1, 1), (1, 2)].into());
}

#[test]
fn a_future_that_is_stuck_is_still_a_deadlock() {
    let stuck = from_future(|fx: Effects<Reg>| async move {
        fx.perform(Reg::get()).await;
        pending::<u8>().await
    });
    let verdict = keeps_the_rules(watched(stuck).translate(padded).boxed());
    assert!(verdict.is_refuted() && verdict.to_string().contains("deadlock"), "{verdict}");
}

#[tokio::test(start_paused = true)]
async fn run_async_drops_translations_and_hears_real_wakers() {
    let future = from_future(|fx: Effects<Clock>| async move {
        let winner = select(fx.perform(Clock::sleep(30)), fx.perform(Clock::sleep(10))).await;
        let first = winner.factor_first().0;
        tokio::time::sleep(Duration::from_millis(100)).await;
        first + fx.perform(Clock::sleep(5)).await
    });
    let (total, millis, log) = logged(future.translate(forward).boxed()).await;
    assert_eq!((total, millis), (15, 115));
    assert_eq!(log, "start 10, start 30, end 10, drop 30, start 5, end 5");
}
