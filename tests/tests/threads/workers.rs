//! Workers step ahead of a search on threads, and that shows in neither its verdict nor its limits.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use effects_core::{Limit, Properties, catalog::*, prelude::*};

use crate::support::*;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Cargo {
    Bytes(Vec<u8>),
    /// It panics when it is dropped.
    Fragile,
}

impl Drop for Cargo {
    fn drop(&mut self) {
        assert!(!matches!(self, Self::Fragile) || thread::panicking(), "it broke");
    }
}

const NOTHING: Cargo = Cargo::Bytes(Vec::new());
/// With this many ways, the first of the 600 states never returns.
const LOOPING_WAYS: usize = 6;

/// Reaches 600 states, and in each calls `load` in as many `ways`, with that state's index.
#[program(Nondet)]
async fn loads(ways: usize, load: fn(usize) -> Cargo) {
    let index = Nondet::choose(20).await;
    let index = 30 * index + Nondet::choose(30).await;
    // Workers take no part until they have met the rule once.
    Nondet::choose(1).await;
    Nondet::choose(1).await;
    while index == 0 && ways == LOOPING_WAYS {
        Nondet::choose(ways).await;
    }
    let way = Nondet::choose(ways).await;
    let cargo = load(index);
    Nondet::choose(1).await;
    black_box((way, index, &cargo));
}

fn begin(
    threads: usize,
    ways: usize,
    load: fn(usize) -> Cargo,
) -> Properties<
    'static,
    impl Program<Signature = Nondet, Output = ()>,
    impl Observation<Signature = Nondet>,
> {
    check(loads(ways, load)).threads(threads).under(Must).terminates()
}

#[test]
fn a_search_that_is_solved_early_meets_the_panics_that_one_thread_meets() {
    static FATAL: AtomicUsize = AtomicUsize::new(0);
    let load = |index| {
        assert_ne!(index, FATAL.load(Relaxed));
        NOTHING
    };
    let mut outcomes = Vec::new();
    for fatal in (10..600).step_by(80) {
        FATAL.store(fatal, Relaxed);
        let [alone, shared] = [1, 2].map(|threads| begin(threads, LOOPING_WAYS, load).verdict());
        assert_eq!((lines(&shared), shared.states()), (lines(&alone), alone.states()));
        outcomes.push(alone.is_refuted());
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false), "{outcomes:?}");
}

#[test]
fn a_panic_in_dropping_work_past_a_refutation_is_not_reported() {
    // The search finds the loop when it pauses, before it has expanded 400 of the 600 states.
    let load = |index| if index == 420 { Cargo::Fragile } else { NOTHING };
    for threads in [1, 2, 8] {
        assert!(!decided(&begin(threads, LOOPING_WAYS, load).verdict()));
    }
}

#[test]
fn workers_stop_in_the_middle_of_a_state_when_the_time_is_up() {
    static STEPS: AtomicUsize = AtomicUsize::new(0);
    let load = |_| {
        // The bound keeps a failure short.
        if STEPS.fetch_add(1, Relaxed) < 400 {
            thread::sleep(Duration::from_millis(10));
        }
        NOTHING
    };
    let verdict = begin(2, 250, load).timeout(Duration::from_millis(300)).verdict();
    assert_eq!(verdict.limit(), Some(Limit::Time));
    assert!(STEPS.load(Relaxed) < 250, "{STEPS:?}");
}

#[test]
fn workers_stop_in_the_middle_of_a_state_whose_successors_are_large() {
    static LOADS: AtomicUsize = AtomicUsize::new(0);
    let load = |_| {
        LOADS.fetch_add(1, Relaxed);
        Cargo::Bytes(vec![0; 1 << 20])
    };
    let verdict = begin(2, 200, load).max_memory(16 << 20).verdict();
    assert_eq!(verdict.limit(), Some(Limit::Memory));
    assert!(LOADS.load(Relaxed) < 50, "{LOADS:?}");
}

#[test]
fn a_worker_has_the_stack_of_a_main_thread() {
    fn use_stack(blocks: usize) -> usize {
        let block = [0_u8; 1 << 16];
        if blocks == 0 { 0 } else { use_stack(blocks - 1) + black_box(&block).len() }
    }
    let load = |_| Cargo::Bytes(use_stack(48).to_ne_bytes().to_vec());
    let search = move || begin(4, 1, load).verdict().is_proved();
    assert!(thread::Builder::new().stack_size(8 << 20).spawn(search).unwrap().join().unwrap());
}

static STEPS_AFTER_A_FAULT: AtomicUsize = AtomicUsize::new(0);

#[program(Shop, boxed)]
async fn minds_faults() -> u8 {
    let mut history = 0_u16;
    for _ in 0..12 {
        let winner = first_of(act(Shop::AddSafely(0), 0), act(Shop::AddSafely(0), 1)).await;
        history = (2 * history + u16::from(winner)) % 512;
        if !Shop::send().await {
            STEPS_AFTER_A_FAULT.fetch_add(1, Relaxed);
        }
    }
    u8::from(history == 0)
}

#[test]
fn workers_take_no_fault_that_the_bound_leaves_out() {
    let properties = check(minds_faults()).threads(2).under(Till::default());
    assert!(decided(&properties.max_faults(0).verdict()));
    assert_eq!(STEPS_AFTER_A_FAULT.load(Relaxed), 0);
}

/// Only the run with this `history` reads, and only in this `round`.
#[program(Shop, boxed)]
async fn reads_once(round: u8, history: u16) -> u8 {
    let mut own = 0_u16;
    for _ in 0..9 {
        own = 2 * own + u16::from(!Shop::send().await);
    }
    for index in 0..5 {
        if (index, own) == (round, history) {
            Shop::read().await;
        } else {
            Shop::send().await;
        }
    }
    0
}

#[test]
fn a_rule_that_a_worker_meets_just_past_a_pause_counts_as_reached() {
    // The search first pauses early in the fourth round, to be solved.
    for history in [40, 100, 160] {
        let [alone, shared] = [1, 2].map(|threads| {
            check(reads_once(3, history)).threads(threads).under(Till::default()).verdict()
        });
        let [alone, shared] = [alone, shared].map(|verdict| {
            let text = format!("{verdict:#}");
            Vec::from_iter(
                text.lines().skip(1).filter(|line| !is_speed_advice(line)).map(str::to_owned),
            )
        });
        assert!(!alone.is_empty());
        assert_eq!(shared, alone);
    }
}
