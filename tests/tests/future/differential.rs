//! Random bodies whose tasks share nothing but operations, as a `#[program]` and as a future.

use std::cell::RefCell;
use std::collections::BTreeSet;

use effects_core::future::from_future;
use effects_core::prelude::*;
use effects_core::task::{join, race};
use effects_tests::{seeded, sweep};
use futures::future::{FutureExt, LocalBoxFuture};
use proptest::prelude::{Just, Strategy, prop_oneof};

use crate::world::*;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Body {
    Operation(Sys),
    Then(Box<Body>, Box<Body>),
    Join(Box<Body>, Box<Body>),
    /// A `Join` whose first side the future spawns.
    Spawn(Box<Body>, Box<Body>),
    Race(Box<Body>, Box<Body>),
    /// Runs the body until it gives something but zero, at most twice.
    Retry(Box<Body>),
}

fn mix(first: u8, second: u8) -> u8 {
    first.wrapping_mul(7).wrapping_add(second)
}

fn operation(operation: &Sys) -> Tree<Sys, u8> {
    match *operation {
        Sys::Read => Sys::read().boxed(),
        Sys::Write(value) => Sys::write(value).map(|()| 0).boxed(),
        Sys::Increment => Sys::increment().boxed(),
        Sys::Take => Sys::take().boxed(),
        Sys::Request(id) => Sys::request(id).map(|answer| answer.unwrap_or(0)).boxed(),
        Sys::Sleep => Sys::sleep().map(|()| 0).boxed(),
        Sys::Hang => Sys::hang().map(|()| 0).boxed(),
    }
}

fn tree(body: Body) -> Tree<Sys, u8> {
    as_program(body).boxed()
}

#[program(Sys)]
async fn as_program(body: Body) -> u8 {
    match body {
        Body::Operation(which) => operation(&which).await,
        Body::Then(first, second) => mix(tree(*first).await, tree(*second).await),
        Body::Join(first, second) | Body::Spawn(first, second) => {
            let (first, second) = join(tree(*first), tree(*second)).await;
            mix(first, second)
        }
        Body::Race(first, second) => race(tree(*first), tree(*second).map(|n| mix(1, n))).await,
        Body::Retry(body) => {
            for _ in 0..2 {
                let result = tree((*body).clone()).await;
                if result != 0 {
                    return result;
                }
            }
            0
        }
    }
}

/// `is_raced` says whether the body may be dropped, which would not drop what it has spawned.
fn as_future(fx: &Fx, body: &Body, is_raced: bool) -> LocalBoxFuture<'static, u8> {
    let (fx, body) = (fx.clone(), body.clone());
    Box::pin(async move {
        let part = |body: &Body| as_future(&fx, body, is_raced);
        match &body {
            Body::Operation(Sys::Take) => fx.perform(Sys::take()).await,
            Body::Operation(which) => fx.perform(operation(which)).await,
            Body::Then(first, second) => mix(part(first).await, part(second).await),
            Body::Spawn(first, second) if !is_raced => {
                let first = fx.spawn(part(first));
                let second = part(second).await;
                mix(first.await, second)
            }
            Body::Join(first, second) | Body::Spawn(first, second) => {
                let (first, second) = futures::join!(part(first), part(second));
                mix(first, second)
            }
            Body::Race(first, second) => futures::select_biased! {
                n = as_future(&fx, first, true).fuse() => n,
                n = as_future(&fx, second, true).fuse() => mix(1, n),
            },
            Body::Retry(body) => match part(body).await {
                0 => part(body).await,
                result => result,
            },
        }
    })
}

fn bodies() -> impl Strategy<Value = Body> {
    let operation = prop_oneof![
        3 => Just(Sys::Read),
        2 => Just(Sys::Write(5)),
        3 => Just(Sys::Increment),
        3 => Just(Sys::Take),
        2 => Just(Sys::Request(3)),
        2 => Just(Sys::Sleep),
        1 => Just(Sys::Hang),
    ];
    let part =
        operation.prop_map(Body::Operation).prop_recursive(2, 4, 2, |part| shapes(part.boxed()));
    shapes(part.boxed())
        .prop_filter("few operations", |body| operations(body) <= sweep(3, 4) as usize)
}

fn shapes(part: proptest::strategy::BoxedStrategy<Body>) -> impl Strategy<Value = Body> {
    (0..6, part.clone(), part).prop_map(|(shape, first, second)| {
        let (first, second) = (Box::new(first), Box::new(second));
        match shape {
            0 => Body::Then(first, second),
            1 => Body::Join(first, second),
            2 => Body::Spawn(first, second),
            3 => Body::Retry(first),
            _ => Body::Race(first, second),
        }
    })
}

fn operations(body: &Body) -> usize {
    match body {
        Body::Operation(_) => 1,
        Body::Retry(body) => 1 + operations(body),
        Body::Then(a, b) | Body::Join(a, b) | Body::Spawn(a, b) | Body::Race(a, b) => {
            operations(a) + operations(b)
        }
    }
}

/// Whether the subject can deadlock, and each result and last cell that it can end with.
fn behaviour(subject: Tree<Sys, Vec<u8>>) -> (bool, BTreeSet<(u8, u8)>) {
    let ends = RefCell::new(BTreeSet::new());
    let note = |world: &World, result: &Vec<u8>| {
        ends.borrow_mut().insert((result[0], world.cell));
        true
    };
    let all =
        check(subject.clone()).under(START).allow_deadlock().on_return("noted", note).verdict();
    assert!(all.is_proved() || ends.borrow().is_empty(), "{all}");
    let live = check(subject).under(START).terminates().verdict();
    assert!(live.is_proved() || live.is_refuted(), "{live}");
    (live.is_refuted(), ends.into_inner())
}

#[test]
#[ignore = "it is slow, so `.ci/sweep` runs it"]
fn a_future_has_the_outcomes_and_the_deadlocks_of_its_program() {
    let (deadlocks, most_ends) = (RefCell::new(0), RefCell::new(0));
    seeded(100, bodies(), |body| {
        let program = behaviour(tree(body.clone()).map(|n| vec![n]).boxed());
        let future: Subject =
            from_future(move |fx: Fx| as_future(&fx, &body, false).map(|n| vec![n]));
        assert_eq!(behaviour(Program::boxed(future)), program);
        *deadlocks.borrow_mut() += usize::from(program.0);
        most_ends.replace_with(|most| program.1.len().max(*most));
    });
    assert!(deadlocks.into_inner() > 3 && most_ends.into_inner() > 5, "the bodies are too plain");
}
