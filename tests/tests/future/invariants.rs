//! `fx.invariant`, in each kind of check and inside each combinator.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use effects_core::future::from_future;
use effects_core::prelude::*;
use effects_core::task::{join, race};
use effects_core::{Replay, Tree};

use crate::world::*;

const NAMED: &str = "invariant \"few enough\" is false";

fn gauge(fx: &Fx, most: u8) -> Rc<Cell<u8>> {
    let count = Rc::new(Cell::new(0));
    let seen = Rc::clone(&count);
    fx.invariant("few enough", move || seen.get() <= most);
    count
}

/// Two spawned futures each raise a count for a while. It is zero again at the end of every run.
fn crowd(most: u8) -> Tree<Sys, ()> {
    let program = from_future(move |fx: Fx| async move {
        let inside = gauge(&fx, most);
        let visit = |fx: Fx, inside: Rc<Cell<u8>>| async move {
            fx.perform(Sys::read()).await;
            inside.set(inside.get() + 1);
            fx.perform(Sys::read()).await;
            inside.set(inside.get() - 1);
        };
        for handle in [(); 2].map(|()| fx.spawn(visit(fx.clone(), Rc::clone(&inside)))) {
            handle.await;
        }
    });
    program.boxed()
}

/// It breaks its invariant in the poll in which it returns.
fn last_poll(reads: u8) -> Tree<Sys, ()> {
    let program = from_future(move |fx: Fx| async move {
        let count = gauge(&fx, 0);
        for _ in 0..reads {
            fx.perform(Sys::take()).await;
        }
        count.set(1);
    });
    program.boxed()
}

#[track_caller]
fn assert_broken(program: Tree<Sys, ()>) {
    let asked = || check(program.clone());
    let under = asked().with_certificate().under(START).verdict();
    assert_says(&under, &["refuted: invariant \"few enough\" under"]);
    asked().under(START).verify(under.certificate().unwrap()).unwrap();
    let total = asked().with_certificate().total(START, |()| true);
    total.certificate().unwrap().verify(program.clone(), START, |()| true).unwrap();
    for verdict in [
        under,
        total,
        asked().partial(START, |()| true),
        asked().sample(200).total(START, |()| true),
        asked().sample(200).under(START).verdict(),
        asked().threads(2).under(START).verdict(),
        asked().under(START).allow_deadlock().max_delays(4).verdict(),
    ] {
        verdict.assert_refuted();
        assert_says(&verdict, &[NAMED, "invariants.rs"]);
        let trace = verdict.traces().next().unwrap();
        let trace = Vec::from_iter(trace.iter().map(AsRef::as_ref));
        assert!(matches!(asked().replay(START, &trace), Ok(Replay::Waits(_))), "{verdict}");
    }
}

#[test]
fn a_false_invariant_refutes_by_name_and_a_true_one_is_proved() {
    assert_broken(crowd(1));
    assert_broken(last_poll(0));
    assert_broken(last_poll(1));
    check(crowd(2)).under(START).terminates().verdict().assert_proved();
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn nothing_around_the_future_hides_it() {
    for inner in [crowd(1), last_poll(1)] {
        assert_broken(join(inner.clone(), Sys::read()).map(drop).boxed());
        assert_broken(race(inner.clone(), Sys::write(1)).boxed());
        assert_broken(from_future(move |fx: Fx| fx.perform(inner.clone())).boxed());
    }
    let translated = last_poll(1).translate(|node| match node {
        SysNode::Take(k) => Sys::increment().map(move |sum| k.clone().resume(sum)).boxed(),
        _ => unreachable!("it only takes"),
    });
    assert_broken(translated.boxed());
}

#[test]
fn a_race_that_is_won_at_its_start_is_not_proved() {
    let won = race(last_poll(0), from_future(|_: Fx| async {})).map(drop);
    let verdict = check(won).under(START).verdict();
    assert!(verdict.is_unknown(), "{verdict}");
    assert_says(&verdict, &["few enough"]);
}

#[test]
fn a_poll_that_is_only_looked_ahead_at_refutes_nothing() {
    /// No `Take` is ever answered, so nothing wakes a future that waits at one.
    #[observations(Sys)]
    #[leaf(true)]
    #[node(_ => Test::blocked())]
    struct Stalled;

    let program = from_future(|fx: Fx| async move {
        let (polls, mut take) = (gauge(&fx, 1), fx.perform(Sys::take()));
        let counted = std::future::poll_fn(|context| {
            polls.set(polls.get() + 1);
            std::pin::Pin::new(&mut take).poll(context)
        });
        counted.await;
    });
    check(program.clone()).under(Stalled).allow_deadlock().verdict().assert_proved();
    assert_broken(program.boxed());
}

#[test]
fn a_handlers_run_panics() {
    let run = || last_poll(1).run(|node| serve(&Cell::new(0), node));
    let payload = catch_unwind(AssertUnwindSafe(run)).unwrap_err();
    let text = payload.downcast_ref::<String>().unwrap();
    assert!(text.contains("invariant \"few enough\"") && text.ends_with("is false"), "{text}");
}
