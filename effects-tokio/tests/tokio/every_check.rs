//! Each kind of check, and each way to run, from a plain test and from inside a runtime.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use effects_core::Replay;
use effects_core::catalog::{Must, Nondet, NondetNode};
use effects_core::future::Effects;
use effects_core::prelude::*;
use tokio::sync::Mutex;
use tokio::task::{JoinSet, yield_now};
use tokio::time::sleep;

use crate::programs::{Printing, assert_panicked, assert_unknown, printing, run};

/// Gives 2, or 1 if an update is lost.
fn racy() -> Printing {
    async fn increment(count: Arc<Mutex<u8>>) {
        let seen = *count.lock().await;
        yield_now().await;
        *count.lock().await = seen + 1;
    }
    printing(|_| async {
        // The root need not be `Send`, wherever it runs.
        let count = Rc::new(Arc::new(Mutex::new(0)));
        JoinSet::from_iter([(); 2].map(|()| increment(Arc::clone(&count)))).join_all().await;
        sleep(Duration::from_secs(60)).await;
        *count.lock().await
    })
}

fn assert_every_check_works() {
    // Nor need a predicate.
    let two = Rc::new("2".to_owned());
    let is_two: &dyn Fn(&String) -> bool = &|count| *count == *two;
    let is_some: &dyn Fn(&String) -> bool = &|count| count != "0";

    let proof = check(racy()).with_certificate().total(Must, is_some);
    proof.assert_proved();
    assert_eq!(proof.certificate().unwrap().verify(racy(), Must, is_some), Ok(Claim::TotalHolds));
    assert!(proof.certificate().unwrap().verify(racy(), Must, is_two).is_err());

    let loss = check(racy()).total(Must, is_two);
    loss.assert_refuted();
    let trace = loss.traces().next().unwrap();
    assert_eq!(check(racy()).replay(Must, &trace), Ok(Replay::Returned("1".to_owned())));

    check(racy()).partial(Must, is_some).assert_proved();
    check(racy()).partial(Must, is_two).assert_refuted();
    check(racy()).sample(20).total(Must, is_some).assert_not_refuted();
    check(racy()).sample(200).total(Must, is_two).assert_refuted();

    let under = |wanted| {
        let wanted: &dyn Fn(&String) -> bool = wanted;
        check(racy()).under(Must).terminates().on_return("counts", move |_, count| wanted(count))
    };
    let proof = under(is_some).with_certificate().verdict();
    assert_eq!(under(is_some).verify(proof.certificate().unwrap()), Ok(Claim::PropertiesHold));
    under(is_two).verdict().assert_refuted();
    under(is_some).max_delays(1).verdict().assert_proved();
    under(is_two).max_delays(2).verdict().assert_refuted();

    assert_panicked(
        printing(|_| async { tokio::spawn(async { panic!("boom") }).await.is_ok() }),
        "boom",
    );
    assert_unknown(printing(|_| async { tokio::time::resume() }), "tokio::time::resume");
    assert_eq!(run(printing(|_| sleep(Duration::from_secs(60)))), "()");
}

// Every other test of this crate is a plain one too.
#[test]
#[ignore = "slow"]
fn from_a_plain_test() {
    assert_every_check_works();
}

#[tokio::test]
async fn from_inside_a_runtime() {
    assert_every_check_works();
}

#[tokio::test]
async fn an_asynchronous_run_may_wait_for_the_runtime_around_it() {
    let program = printing(|fx: Effects<Nondet>| async move {
        sleep(Duration::from_secs(60)).await;
        tokio::spawn(fx.perform(Nondet::choose(3))).await.unwrap()
    });
    let run = program.run_async(async |node| {
        let NondetNode::Choose(_, k) = node else { unreachable!("it only chooses") };
        yield_now().await;
        k.resume(2)
    });
    assert_eq!(run.await, "2");
}

#[test]
#[should_panic = "a future of a `from_tokio` was woken from outside its run"]
fn a_handlers_run_refuses_a_wake_up_from_outside_once_its_clock_has_run_out() {
    let bell = Arc::new(tokio::sync::Notify::new());
    let heard = bell.clone();
    let program = effects_tokio::from_tokio(move |_: Effects<Nondet>| {
        let bell = heard.clone();
        async move { bell.notified().await }
    });
    let mut run = std::pin::pin!(program.run_async(async |_| unreachable!("it performs nothing")));
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    assert!(run.as_mut().poll(&mut context).is_pending());
    bell.notify_one();
    _ = run.poll(&mut context);
}
