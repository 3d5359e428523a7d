//! Systems that are written to mislead a reduced search, and that no random one is like.

use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use effects_core::catalog::keyed::{Keyed, KeyedObs};
use effects_core::future::{Effects, from_future};
use effects_core::task::{join, join_all};
use effects_core::{catalog::*, prelude::*};

#[program(Keyed<u8, Store<u32>>)]
async fn count(key: u8, last: u32) {
    for number in 1..=last {
        Keyed::at(key, Store::update(number)).await;
    }
}

/// The footprints of the long task would have 4.5 million entries, and the full search 12,000 states.
#[test]
fn a_reduction_that_costs_far_more_than_the_full_search_is_given_up() {
    let both = check(join(count(0, 3000), count(1, 3))).max_states(10_100);
    let cells = KeyedObs::from_iter((0..2).map(|key| (key, StoreObs::From { from: 0 })));
    let verdict = both.under(cells).verdict();
    assert!(verdict.to_string().contains("given up as it grew large"), "{verdict}");
}

/// A number that `==` ignores, as a user may write for a name or a handle.
#[derive(Clone, Debug)]
struct Ignored(usize);

impl PartialEq for Ignored {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Ignored {}

impl Hash for Ignored {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// Only the task with number 3 takes lock 9, and only if it has won every other lock.
#[program(Lock)]
async fn compete(number: Ignored) {
    let mut won = 0;
    for lock in 0..6 {
        won += usize::from(Lock::try_acquire(lock).await);
    }
    Lock::try_acquire(if won == 6 && number.0 == 3 { 9 } else { 8 }).await;
}

#[test]
fn tasks_that_compare_equal_but_act_differently_are_not_twins() {
    check(join_all((0..4).map(Ignored).map(compete)))
        .under(LockObs::default())
        .always("lock 9 is free", |locks| !locks.is_held(9))
        .reduce(true)
        .verdict()
        .assert_refuted();
}

#[signature]
enum Files {
    Open(PathBuf),
    #[arity(bool)]
    IsDone,
}

#[observations(Files)]
#[leaf(true)]
#[node(Open(path) => atom((), Self(path.to_string_lossy().ends_with('/'))))]
#[node(IsDone => atom(true, self) & atom(false, self))]
struct HasOpenedDirectory(bool);

/// Only one run in a million gets to the second path, so no real run does.
#[program(Files)]
async fn open_both() {
    Files::open(PathBuf::from("a")).await;
    for _ in 0..20 {
        if Files::is_done().await {
            return;
        }
    }
    Files::open(PathBuf::from("a/")).await;
}

#[test]
fn operations_that_compare_equal_but_print_differently_are_kept_apart() {
    assert_eq!(Files::Open("a".into()), Files::Open("a/".into()));
    check(open_both())
        .under(HasOpenedDirectory(false))
        .always("no directory is opened", |has_opened| !has_opened.0)
        .reduce(true)
        .verdict()
        .assert_refuted();
}

#[test]
fn a_future_whose_result_varies_between_runs_is_not_proved() {
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    let node = |lock| {
        from_future(move |fx: Effects<Lock>| async move {
            fx.perform(Lock::acquire(lock)).await;
            RUNS.fetch_add(1, Ordering::Relaxed) % 5 == 4
        })
    };
    let verdict = check(join(node(0), node(1))).under(LockObs::default()).reduce(true).verdict();
    assert!(verdict.is_unknown(), "{verdict}");
}
