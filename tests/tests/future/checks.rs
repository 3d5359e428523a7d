//! Each kind of check and of run, and what they print.

use std::cell::Cell;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::time::Duration;

use effects_core::future::from_future;
use effects_core::prelude::*;
use effects_core::task::{join, race};
use effects_core::{Limit, Replay};
use futures::FutureExt;
use futures::executor::block_on;

use crate::world::*;

async fn increment(fx: Fx) {
    let seen = fx.perform(Sys::read()).await;
    fx.perform(Sys::write(seen + 1)).await;
}

fn racy() -> Subject {
    from_future(|fx: Fx| async move {
        let other = fx.spawn(increment(fx.clone()));
        increment(fx.clone()).await;
        other.await;
        vec![fx.perform(Sys::read()).await]
    })
}

fn panic_text(work: impl FnOnce()) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work)).expect_err("it panics");
    let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
    text.or(payload.downcast_ref::<String>().cloned()).expect("it says why")
}

#[test]
fn a_lost_update_is_found_and_replays() {
    assert_eq!(outcomes(racy()), set(&[&[1], &[2]]));
    let verdict = total(racy(), &|cell| cell == &[2]);
    verdict.assert_refuted();
    let trace = verdict.traces().next().unwrap();
    assert_eq!(check(racy()).replay(START, &trace), Ok(Replay::Returned(vec![1])));
}

#[test]
fn evidence_gives_each_perform_its_task_and_line() {
    let text = total(racy(), &|cell| cell == &[2]).to_string();
    let source = include_str!("checks.rs");
    let line = 1 + source.lines().position(|line| line.contains("Sys::write(seen")).unwrap();
    for task in ["main: ", "spawn1: "] {
        let is_write = |step: &&str| step.contains(task) && step.contains("Write(1) →");
        let write = text.lines().find(is_write).unwrap_or_else(|| panic!("{text}"));
        assert!(write.contains(&format!("checks.rs:{line}")), "{text}");
    }
}

#[test]
fn certificates_verify_against_a_fresh_program_and_no_other() {
    let wanted: &dyn Fn(&Vec<u8>) -> bool = &|cell| cell[0] > 0;
    let verdict = check(racy()).with_certificate().partial(START, wanted);
    verdict.assert_proved();
    assert_says(&verdict, &["assumes that the future is deterministic"]);
    let certificate = verdict.certificate().unwrap();
    assert!(certificate.verify(racy(), START, wanted).unwrap().holds());
    let other: Subject =
        from_future(|fx: Fx| async move { vec![fx.perform(Sys::increment()).await] });
    assert!(certificate.verify(other, START, wanted).is_err());

    let claims = || {
        let properties = check(racy()).with_certificate().under(START);
        properties.always("at most two", |world| world.cell <= 2).terminates()
    };
    let verdict = claims().verdict();
    verdict.assert_proved();
    assert_says(&verdict, &["assumes that the future is deterministic"]);
    assert!(claims().verify(verdict.certificate().unwrap()).unwrap().holds());
}

#[test]
fn a_sequential_future_has_the_traces_of_a_program() {
    let twice: Subject = from_future(|fx: Fx| async move {
        let answers = [fx.perform(Sys::request(1)).await, fx.perform(Sys::request(2)).await];
        answers.into_iter().flatten().collect()
    });
    let verdict = total(twice.clone(), &|answers| answers != &[2]);
    assert_eq!(verdict.traces().next().unwrap(), ["None", "Some(2)"]);
    assert_eq!(check(twice).replay(START, &["None"]), Ok(Replay::Asks(Sys::Request(2))));
}

#[test]
fn neither_the_future_nor_its_output_needs_a_trait() {
    struct Opaque(Rc<Cell<u8>>);
    let program = from_future(|fx: Fx| async move {
        let shared = Rc::new(Cell::new(0));
        let (inner, fx2) = (Rc::clone(&shared), fx.clone());
        fx.spawn(async move { inner.set(fx2.perform(Sys::increment()).await) }).await;
        Opaque(shared)
    });
    let cell = Cell::new(4);
    assert_eq!(program.boxed().run(|node| serve(&cell, node)).0.get(), 5);
}

#[test]
fn a_run_calls_the_closure_once() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let subject: Subject = from_future(move |fx: Fx| {
        counter.fetch_add(1, Ordering::Relaxed);
        async move { futures::future::join_all((0..40).map(|_| fx.perform(Sys::increment()))).await }
    });
    let (cell, all) = (Cell::new(0), Vec::from_iter(1..=40));
    assert_eq!(subject.clone().run(|node| serve(&cell, node)), all);
    cell.set(0);
    assert_eq!(block_on(subject.run_async(async |call| serve(&cell, call))), all);
    assert_eq!(calls.load(Ordering::Relaxed), 2);
}

#[test]
fn a_continuation_can_be_resumed_twice() {
    let subject: Subject = from_future(|fx: Fx| async move { vec![fx.perform(Sys::read()).await] });
    let Step::Node(SysNode::Read(k)) = subject.start() else { panic!("it reads first") };
    assert!(matches!(k.clone().resume(1), Step::Leaf(result) if result == [1]));
    assert!(matches!(k.resume(2), Step::Leaf(result) if result == [2]));
}

#[tokio::test(start_paused = true)]
async fn an_asynchronous_run_is_send_and_hears_wake_ups_from_outside() {
    let subject: Subject = from_future(|fx: Fx| async move {
        tokio::time::sleep(Duration::from_secs(1)).await;
        tokio::task::yield_now().await;
        assert_eq!(fx.perform(Sys::increment()).now_or_never(), None);
        vec![fx.perform(Sys::increment()).await]
    });
    let run = subject.run_async(async |call| serve(&Cell::new(6), call));
    assert_eq!(tokio::spawn(run).await.unwrap(), [7]);
}

#[test]
fn an_asynchronous_run_can_move_to_another_thread() {
    let is_open = Arc::new(Mutex::new(false));
    let gate = Arc::clone(&is_open);
    let mut run = racy().run_async(move |call| {
        let gate = Arc::clone(&gate);
        async move {
            poll_fn(|_| if *gate.lock().unwrap() { Poll::Ready(()) } else { Poll::Pending }).await;
            serve(&Cell::new(3), call)
        }
    });
    assert_eq!((&mut run).now_or_never(), None);
    *is_open.lock().unwrap() = true;
    assert_eq!(std::thread::spawn(|| block_on(run)).join().unwrap(), [3]);
}

#[test]
fn a_run_that_moves_to_another_thread_warns_that_its_code_runs_again() {
    let name = "checks::an_asynchronous_run_can_move_to_another_thread";
    let stderr_of = |name: &str| {
        let mut test = std::process::Command::new(std::env::current_exe().unwrap());
        String::from_utf8(test.args([name, "--exact", "--nocapture"]).output().unwrap().stderr)
    };
    assert!(stderr_of(name).unwrap().contains("its code runs again from the start"));
    assert_eq!(stderr_of("checks::a_continuation_can_be_resumed_twice").unwrap(), "");
}

#[test]
fn an_aborted_future_can_be_awaited() {
    let subject: Subject = from_future(|fx: Fx| async move {
        let worker = fx.spawn(fx.perform(Sys::increment()));
        fx.perform(Sys::read()).await;
        worker.abort();
        Vec::from_iter(worker.ended().await)
    });
    assert_eq!(outcomes(subject), set(&[&[], &[1]]));
}

#[test]
fn a_handle_takes_the_join_of_an_extension_trait() {
    trait Join: Future + Sized {
        async fn join<F: Future>(self, other: F) -> (Self::Output, F::Output) {
            (self.await, other.await)
        }
    }
    impl<F: Future> Join for F {}

    let subject: Subject = from_future(|fx: Fx| async move {
        let (first, second) = fx.spawn(async { 1 }).join(async { 2 }).await;
        vec![first, second]
    });
    assert_eq!(outcomes(subject), set(&[&[1, 2]]));
}

#[test]
fn released_types_keep_their_auto_traits() {
    use std::panic::{RefUnwindSafe, UnwindSafe};

    use effects_core::catalog::{ChannelObs, LockObs, NetworkObs};

    fn has_all<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn crosses_threads<T: Send + Sync + Unpin>() {}

    has_all::<(LockObs, ChannelObs<u8>, NetworkObs<u8>, Fx)>();
    crosses_threads::<(Certificate, effects_core::future::Performing<Sys, Rc<u8>>)>();
}

#[test]
fn a_proof_says_what_it_assumed() {
    let verdict = total(racy(), &|_| true);
    assert_says(&verdict, &["no poll without a wake-up", "no forced yield"]);
}

#[test]
fn a_stuck_run_panics_and_does_not_hang() {
    let stuck: Subject = from_future(|_: Fx| std::future::pending());
    let text = panic_text(|| drop(stuck.clone().run(|node| serve(&Cell::new(0), node))));
    assert!(text.contains("deadlock"), "{text}");
    assert_deadlocks(stuck);
}

#[program(Sys)]
async fn insist(id: u8) -> u8 {
    loop {
        if let Some(answer) = Sys::request(id).await {
            return answer;
        }
    }
}

#[program(Sys)]
async fn insist_on_a_future() -> Vec<u8> {
    loop {
        let attempt = from_future(|fx: Fx| async move {
            let (first, second) =
                tokio::join!(fx.perform(Sys::request(1)), fx.perform(Sys::request(2)));
            Some(vec![first?, second?])
        });
        if let Some(answers) = attempt.await {
            return answers;
        }
    }
}

#[test]
fn loops_inside_and_around_a_future_are_cycles() {
    let inside: Subject = from_future(|fx: Fx| async move {
        <[u8; 2]>::from(tokio::join!(fx.perform(insist(1)), fx.perform(insist(2)))).to_vec()
    });
    for subject in [inside.boxed(), insist_on_a_future().boxed()] {
        let properties = check(subject.clone()).under(START).terminates();
        properties.on_return("both", |_, answers| answers == &[1, 2]).verdict().assert_proved();
        let wanted: &dyn Fn(&Vec<u8>) -> bool = &|_| true;
        check(subject).total(START, wanted).assert_refuted();
    }
}

#[test]
fn a_future_is_a_task_and_performs_tasks() {
    let pair: Subject = from_future(|fx: Fx| async move {
        let offset = fx.perform(Tree::<Sys, u8>::leaf(10)).await;
        let both = join(Sys::increment(), Sys::increment()).map(move |(a, b)| vec![a + offset, b]);
        fx.perform(both).await
    });
    assert_eq!(outcomes(pair.clone()), set(&[&[11, 2], &[12, 1]]));

    let timed = race(pair, Sys::sleep().map(|()| Vec::new()));
    let after = timed.and_then(|won| Sys::read().map(move |cell| vec![won.len() as u8, cell]));
    let nested: Subject = from_future(move |fx: Fx| fx.perform(after.clone()));
    assert_eq!(outcomes(nested), set(&[&[0, 0], &[0, 1], &[0, 2], &[2, 2]]));
}

#[test]
fn a_panic_in_a_spawned_future_is_the_programs() {
    let subject: Subject = from_future(|fx: Fx| async move {
        let request = fx.perform(Sys::request(1));
        drop(fx.spawn(async move { request.await.expect("no loss") }));
        vec![fx.perform(Sys::read()).await]
    });
    let verdict = total(subject, &|_| true);
    assert!(verdict.is_panicked(), "{verdict}");
    assert_says(&verdict, &["no loss", "Request(1) → None"]);
}

#[test]
fn an_effects_that_outlives_its_run_says_so() {
    let leak = from_future(|fx: Fx| async move { fx });
    let fx = leak.run(|node| serve(&Cell::new(0), node));
    let perform = panic_text(|| assert_eq!(block_on(fx.perform(Sys::read())), 0));
    for text in [perform, panic_text(|| drop(fx.spawn(async {})))] {
        assert!(text.contains("used after its run had ended"), "{text}");
    }
}

#[test]
fn a_future_that_wakes_itself_for_ever_ends_within_the_limits() {
    let spinner: Subject = from_future(|_: Fx| async move {
        loop {
            tokio::task::yield_now().await;
        }
    });
    let verdict = check(spinner).max_states(100).under(START).verdict();
    assert_eq!(verdict.limit(), Some(Limit::States), "{verdict}");
    assert_says(&verdict, &["grew without end", "main is polled"]);
}

#[test]
fn an_endless_retry_shows_what_repeats_and_the_mends_work() {
    let retry: Subject = from_future(|fx: Fx| async move {
        fx.perform(Sys::write(1)).await;
        while fx.perform(Sys::request(7)).await.is_none() {
            fx.perform(Sys::sleep()).await;
        }
        Vec::new()
    });
    let wanted: &dyn Fn(&Vec<u8>) -> bool = &|_| true;
    let limited = || check(retry.clone()).max_states(100);
    for verdict in [limited().under(START).terminates().verdict(), limited().partial(START, wanted)]
    {
        assert_eq!(verdict.limit(), Some(Limit::States), "{verdict}");
        assert_says(
            &verdict,
            &["grew without end", "Request(7) → None", "Sleep", "max_faults", "#[program]"],
        );
        assert!(!verdict.to_string().contains("Write"), "{verdict}");
    }
    limited().under(START).max_faults(5).terminates().verdict().assert_proved();

    let wide = check(racy()).max_states(10).under(START).verdict();
    assert!(wide.is_unknown() && !wide.to_string().contains("grew without end"), "{wide}");
}

#[test]
fn a_run_that_never_forks_is_not_replayed_at_each_step() {
    let steps = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&steps);
    let long: Subject = from_future(move |fx: Fx| {
        let counter = Arc::clone(&counter);
        async move {
            for _ in 0..200 {
                counter.fetch_add(fx.perform(Sys::read()).await as usize + 1, Ordering::Relaxed);
            }
            Vec::new()
        }
    });
    assert_eq!(check(long).replay(START, &["0"; 200]), Ok(Replay::Returned(Vec::new())));
    assert_eq!(steps.load(Ordering::Relaxed), 200);
}
