//! Random runs of futures: what they find, and what they keep in memory.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use effects_core::future::from_future;
use effects_core::prelude::*;

use crate::world::*;

/// Whether a request arrives. The count of `copies` tells how many of these programs are alive.
#[program(Sys)]
async fn arrives(copies: Arc<()>) -> bool {
    let body = Sys::request(0).await;
    drop(copies);
    body.is_some()
}

/// Says which of its requests arrived.
fn requests(count: usize, copies: &Arc<()>) -> Subject {
    let copies = Arc::clone(copies);
    from_future(move |fx: Fx| {
        let copies = Arc::clone(&copies);
        async move {
            let mut arrivals = Vec::new();
            for _ in 0..count {
                arrivals.push(u8::from(fx.perform(arrives(Arc::clone(&copies))).await));
            }
            arrivals
        }
    })
}

/// The most references to `copies` at the end of any of `runs` random runs.
fn most_copies(program: Tree<Sys, Vec<u8>>, runs: usize, copies: &Arc<()>) -> usize {
    let most = Cell::new(0);
    let count = |_: &Vec<u8>| {
        most.set(most.get().max(Arc::strong_count(copies)));
        true
    };
    check(program).sample(runs).total(START, count).assert_not_refuted();
    most.get()
}

#[test]
fn more_runs_of_a_future_take_no_more_memory() {
    let copies = Arc::new(());
    let [few, many] =
        [50, 200].map(|runs| most_copies(requests(40, &copies).boxed(), runs, &copies));
    assert!(few > 40 && many <= few + 40, "{few} and {many}");
}

#[test]
fn futures_that_each_run_makes_anew_are_forgotten() {
    let copies = Arc::new(());
    let captured = Arc::clone(&copies);
    let program = Sys::read().and_then(move |_| requests(5, &captured)).boxed();
    let [few, many] = [50, 200].map(|runs| most_copies(program.clone(), runs, &copies));
    assert!(few > 5 && many == few, "{few} and {many}");
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_run_that_fails_after_many_were_forgotten_is_replayed() {
    let (subject, runs) = (requests(40, &Arc::new(())), Cell::new(0));
    let is_fine = |arrivals: &Vec<u8>| !arrivals.ends_with(&[1; 8]);
    let verdict = check(subject.clone()).sample(2000).with_certificate().total(START, |arrivals| {
        runs.set(runs.get() + usize::from(is_fine(arrivals)));
        is_fine(arrivals)
    });
    assert!(verdict.is_refuted() && runs.get() > 50, "{runs:?} {verdict}");
    let claim = verdict.certificate().unwrap().verify(subject, START, is_fine);
    assert_eq!(claim, Ok(Claim::TotalFails));
}

#[test]
fn a_future_that_changes_after_many_runs_is_not_deterministic() {
    static CALLS: AtomicU8 = AtomicU8::new(0);
    let subject: Subject = from_future(|fx: Fx| async move {
        fx.perform(Sys::write(CALLS.fetch_add(1, Ordering::Relaxed) / 100)).await;
        for _ in 0..40 {
            fx.perform(Sys::request(0)).await;
        }
        Vec::new()
    });
    let verdict = check(subject).sample(150).total(START, |_| true);
    assert_says(&verdict, &["unknown", "not deterministic", "Write(0)", "Write(1)"]);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn an_endless_run_is_given_up_before_it_reaches_the_memory_limit() {
    let endless = requests(usize::MAX, &Arc::new(()));
    let verdict = check(endless).max_memory(32 << 20).sample(2).total(START, |_| true);
    verdict.assert_not_refuted();
    assert_says(&verdict, &["gave up 2 runs"]);
}

/// Says how many of its four requests each client has lost.
fn eight_clients() -> Subject {
    from_future(|fx: Fx| async move {
        let start = |id: u8| {
            let inner = fx.clone();
            fx.spawn(async move {
                let mut losses = 0;
                for _ in 0..4 {
                    losses += u8::from(inner.perform(Sys::request(id)).await.is_none());
                }
                losses
            })
        };
        let mut losses = Vec::new();
        for handle in Vec::from_iter((0..8).map(start)) {
            losses.push(handle.await);
        }
        losses
    })
}

/// Even picks lose every other request, so hardly any of their runs loses just one of the 32.
#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_bug_that_needs_one_fault_among_many_is_found_by_probes_and_by_a_sample() {
    let is_fine = |losses: &Vec<u8>| losses.iter().sum::<u8>() != 1;
    let begin = || check(eight_clients());
    assert_says(&begin().total(START, is_fine), &["refuted", "A probe beside the search"]);
    begin().sample(40).total(START, is_fine).assert_refuted();
}
