//! A search stores each state of a task once, and remembers that state's moves.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;
use effects_core::task::{join, join_all};
use effects_tests::Colliding;

use crate::support::{Shop, act, both, first_of, for_ever, script, under};

#[signature]
enum Desk {
    Tick,
    #[arity(u64)]
    Pick(u64),
    #[arity(PathBuf)]
    Path,
}

#[observations(Desk)]
#[leaf(true)]
#[node(Tick => atom((), self))]
#[node(Pick(count) => all_below(count, |n| atom(n, self)))]
#[node(Path => atom(PathBuf::from("a"), self) & atom(PathBuf::from("a/"), self))]
struct Anything;

type Work = Tree<Desk, bool>;

fn verdict(work: Work) -> Verdict {
    check(work).max_evidence(0).total(Anything, |&is_fine| is_fine)
}

fn all_of(tasks: impl IntoIterator<Item = Work>) -> Work {
    join_all(tasks).map(|results| !results.contains(&false)).boxed()
}

#[program(Desk, boxed)]
async fn ticks(mut count: u32) -> bool {
    while count > 0 {
        count -= 1;
        Desk::tick().await;
    }
    true
}

static ANSWERS_SEEN: AtomicUsize = AtomicUsize::new(0);

#[program(Desk, boxed)]
async fn counted_picks() -> bool {
    for _ in 0..5 {
        Desk::pick(3).await;
        ANSWERS_SEEN.fetch_add(1, Ordering::Relaxed);
    }
    true
}

#[test]
fn a_task_runs_once_for_each_answer_and_real_runs_still_run_it() {
    let verdict = verdict(all_of((0..5).map(|_| counted_picks())));
    verdict.assert_proved();
    assert_eq!(verdict.states(), 6_usize.pow(5) - 1);
    // The graph has 97,200 edges. The search needs 75 moves, and the real runs take the rest.
    let seen = ANSWERS_SEEN.load(Ordering::Relaxed);
    assert!((4000..5000).contains(&seen), "{seen}");
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_task_with_more_states_than_a_store_holds_has_each_found_once() {
    let verdict = verdict(all_of([ticks(70_000), ticks(1)]));
    verdict.assert_proved();
    assert_eq!(verdict.states(), 2 * 70_001 - 1);
}

#[test]
fn groups_that_start_apart_meet_in_the_same_states() {
    // Only the first of the 200 groups have a store.
    let countdowns = Desk::pick(200).and_then(|count| join(ticks(count as u32 + 1), ticks(2)));
    let verdict = verdict(countdowns.map(|_| true).boxed());
    verdict.assert_proved();
    assert_eq!(verdict.states(), 201 * 3);
}

#[test]
fn equal_answers_that_own_memory_are_each_given_to_the_task() {
    let has_no_slash = Desk::path().map(|path| !path.to_string_lossy().ends_with('/'));
    verdict(all_of([has_no_slash.boxed(), ticks(1)])).assert_refuted();
}

#[test]
fn states_of_a_task_that_hash_alike_are_told_apart() {
    let tasks = [3, 4].map(|count| Colliding::new(ticks(count)));
    let verdict = verdict(join_all(tasks).map(|_| true).boxed());
    verdict.assert_proved();
    assert_eq!(verdict.states(), 4 * 5 - 1);
}

/// The loser is owed no move, since it is dropped in each lap, and not only in the first.
#[test]
fn a_move_that_drops_a_task_does_so_each_time() {
    let laps = for_ever(first_of(act(Shop::AddSafely(0), 0), act(Shop::AddSafely(1), 0)));
    let properties = under(both(laps, script(vec![Shop::Read; 3])));
    let properties = properties.within("small", |till| till.sum < 2);
    properties.eventually("the loser wins", |till| till.sum == 1).verdict().assert_refuted();
}

#[program(Desk, boxed)]
async fn makes_a_closure() -> bool {
    let first = Desk::pick(2).await;
    Desk::pick(2).map(move |second| first + second <= 2).await
}

#[program(Desk, boxed)]
async fn makes_a_future() -> bool {
    let first = Desk::pick(2).await;
    let later = from_future(move |_: Effects<Desk>| async move { first < 2 });
    Desk::tick().await;
    later.await
}

/// The chain has too many items to compare, so the chain equals only its own clones.
#[program(Desk, boxed)]
async fn makes_an_iterator() -> bool {
    let first = Desk::pick(2).await;
    let chain = (first..300).chain(0..300);
    for item in chain {
        Desk::tick().await;
        if item > 0 {
            break;
        }
    }
    true
}

#[test]
fn a_move_that_makes_a_value_with_an_identity_is_taken_each_time() {
    for task in [makes_a_closure(), makes_a_future(), makes_an_iterator()] {
        let work = all_of([task, ticks(2)]);
        let verdict = check(work.clone()).with_certificate().total(Anything, |&is_fine| is_fine);
        verdict.assert_proved();
        let claim = verdict.certificate().unwrap().verify(work, Anything, |&is_fine| is_fine);
        assert_eq!(claim.map(Claim::holds), Ok(true));
    }
}
