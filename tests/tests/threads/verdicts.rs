//! A search on several threads gives what one thread gives.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use effects_core::task::{join_all, quorum};
use effects_core::{Fairness, Limit, Properties, prelude::*};
use effects_tests::sweep;

use crate::machines::{cases, copies};
use crate::support::Shop::*;
use crate::support::*;

fn thread_counts() -> impl Iterator<Item = usize> {
    std::iter::repeat_n([2, 8], sweep(1, 8) as usize).flatten()
}

/// The test binary `threads` has every case, but in a release build, without overflow checks.
#[test]
fn the_first_conformance_cases_hold_on_any_number_of_threads() {
    let with_hashes = cases().filter(|&(.., collides)| !collides);
    for (case, token, _) in with_hashes.take(sweep(4, 40) as usize) {
        let mut counts = Vec::new();
        for threads in [1, 2, 8] {
            let begin = || check(copies(case, 260)).threads(threads);
            assert_eq!(decided(&begin().total(token.clone(), |_| true)), case.0["total"]);
            let terminates = begin().under(token.clone()).allow_deadlock().terminates().verdict();
            assert_eq!(decided(&terminates), case.0["weak"]["terminates"]);
            counts.extend(terminates.is_proved().then(|| terminates.states()));
        }
        assert!(counts.iter().all(|&count| count == counts[0]), "{counts:?}");
    }
}

/// Some thousands of states, wide enough for the threads to share, with a lock, faults and a race.
fn crowd(last: Job) -> Job {
    let tasks = [
        script(vec![Lock, Add(1), Unlock]),
        script(vec![Send, Send, Add(2)]),
        script(vec![Send, Read, Add(4)]),
        script(vec![Read, Lock, Unlock]),
        first_of(script(vec![Add(8), Read]), act(Sleep, 0)),
        last,
    ];
    join_all(tasks).map(|_| 0).boxed()
}

type Question = fn(Properties<'static, Job, Till>) -> Properties<'static, Job, Till>;

#[test]
fn verdicts_counts_and_evidence_are_those_of_one_thread() {
    let waiter = until_nonzero(script(vec![Read]).map(|sum| sum & 4).boxed());
    let questions: [(Question, bool); 9] = [
        (|properties| properties.terminates(), true),
        (
            |properties| {
                properties.fairness(Fairness::None).leads_to(
                    "ends",
                    |till| till.sum == 11,
                    |till| till.sum > 11,
                )
            },
            false,
        ),
        (
            |properties| {
                properties.max_faults(1).within("small", |till| till.sum < 12).allow_deadlock()
            },
            true,
        ),
        (|properties| properties.always("not all", |till| till.sum != 15 || !till.held), false),
        (|properties| properties.infinitely_often("paid", |till| till.sum >= 7), true),
        (|properties| properties.eventually_always("free", |till| !till.held), true),
        (|properties| properties.eventually_always("small", |till| till.sum < 15), false),
        (|properties| properties.on_step("grows", |old, _, new| old.sum <= new.sum), true),
        (
            |properties| {
                properties.on_step("not last", |old, it, _| (old.sum, it) != (15, &Unlock))
            },
            false,
        ),
    ];
    for (question, holds) in questions {
        let begin = |threads| {
            question(check(crowd(waiter.clone())).threads(threads).under(Till::default()))
        };
        let alone = begin(1).verdict();
        assert!(decided(&alone) == holds && alone.states() > 900, "{alone}");
        for threads in thread_counts() {
            let shared = begin(threads).with_certificate().verdict();
            begin(1).verify(shared.certificate().unwrap()).unwrap();
            assert_eq!((lines(&shared), shared.states()), (lines(&alone), alone.states()));
        }
    }
}

#[program(Shop)]
async fn sends(mut winners: Vec<u8>) -> u8 {
    loop {
        Shop::send().await;
        winners.truncate(3);
    }
}

#[test]
fn a_fault_that_changes_nothing_else_is_counted() {
    let states = |faults: usize, threads: usize| {
        let winners = quorum(3, (0..8).map(|result| act(AddSafely(0), result)));
        let tasks = winners.and_then(sends).boxed();
        let properties = check(tasks).threads(threads).under(Till::default());
        properties.max_faults(faults).verdict().states()
    };
    // The faults start where the search is wide: after each order of three winners.
    let with_two_faults = states(0, 1) + 2 * (8 * 7 * 6);
    assert_eq!([states(2, 1), states(2, 2)], [with_two_faults; 2]);
}

#[test]
fn a_panic_on_a_worker_is_reported_with_its_path() {
    let fragile = act(Read, 0).map(|sum| if sum == 15 { panic!("saw it all") } else { 0 }).boxed();
    let verdict =
        |threads| check(crowd(fragile.clone())).threads(threads).total(Till::default(), |_| true);
    let alone = verdict(1);
    assert!(alone.is_panicked() && alone.states() > 1000, "{alone}");
    for threads in thread_counts() {
        assert_eq!(lines(&verdict(threads)), lines(&alone));
    }
}

#[test]
fn the_limits_hold() {
    let begin = || check(join_all((0..40).map(|_| act(Read, 0))).map(|_| 0_u8).boxed()).threads(3);
    let limit = |verdict: Verdict| (verdict.limit(), verdict.states());
    assert_eq!(
        limit(begin().max_states(900).total(Till::default(), |_| true)),
        (Some(Limit::States), 900)
    );
    assert_eq!(
        limit(begin().max_memory(1 << 20).total(Till::default(), |_| true)).0,
        Some(Limit::Memory)
    );
    let hurried = begin().timeout(Duration::from_millis(200)).total(Till::default(), |_| true);
    assert_eq!(hurried.limit(), Some(Limit::Time));
}

/// Neighbours in the frontier share their successors, and every fourth of them meets a `|`.
#[program(Shop, boxed)]
async fn chooses_here_and_there() -> u8 {
    let mut history = 0_u16;
    for _ in 0..9 {
        history = 2 * history + u16::from(Shop::send().await);
    }
    for _ in 0..4 {
        let bit = if history % 4 == 0 { Shop::either().await } else { Shop::send().await };
        history = history / 2 * 2 + u16::from(bit);
        Shop::add(0).await;
    }
    u8::from(history == 0)
}

#[test]
fn the_states_after_an_open_choice_keep_their_own_successors() {
    let verdict =
        |threads| check(chooses_here_and_there()).threads(threads).under(Till::default()).verdict();
    let alone = verdict(1);
    assert!(alone.is_unknown() && alone.states() > 3000, "{alone}");
    for threads in thread_counts() {
        assert_eq!(lines(&verdict(threads)), lines(&alone));
        assert_eq!(verdict(threads).states(), alone.states());
    }
}

/// Its states never merge, and one run in 16 returns zero.
#[program(Shop, boxed)]
async fn fails_deep_down() -> u8 {
    let mut history = 1_u64;
    for _ in 0..40 {
        history = 2 * history + u64::from(Shop::send().await);
    }
    (history % 16) as u8
}

#[test]
fn a_probe_finds_the_run_that_it_finds_on_one_thread() {
    let verdict = |threads| {
        check(fails_deep_down()).threads(threads).total(Till::default(), |&result| result != 5)
    };
    let alone = verdict(1);
    assert!(alone.is_refuted() && alone.to_string().contains("probe"), "{alone}");
    assert_eq!(lines(&verdict(2)), lines(&alone));
}

#[test]
fn a_probe_finds_a_bad_step_a_bad_end_and_a_bad_loop() {
    let deep = |last: Job| {
        let rest = move |result| if result == 5 { last.clone() } else { act(Read, 0) };
        check(fails_deep_down().and_then(rest).boxed()).threads(2).under(Till::default())
    };
    let blinks = for_ever(script(vec![Lock, Unlock]));
    for properties in [
        deep(act(Add(1), 0)).on_step("unpaid", |_, operation, _| *operation != Add(1)),
        deep(act(Add(1), 0)).infinitely_often("unpaid", |till| till.sum == 0),
        deep(blinks).eventually_always("free", |till| !till.held),
    ] {
        let verdict = properties.verdict();
        assert!(verdict.is_refuted() && verdict.to_string().contains("probe"), "{verdict}");
    }
}

/// A variable that panics if it is cloned once its `history` is `fatal`.
#[derive(Debug, PartialEq, Eq)]
struct Parcel {
    history: u16,
    fatal: Option<u16>,
    contents: Vec<u8>,
}

impl Clone for Parcel {
    fn clone(&self) -> Self {
        assert_ne!(Some(self.history), self.fatal, "it cannot be copied");
        Self { contents: self.contents.clone(), ..*self }
    }
}

/// Neighbours in the frontier have successors that hash alike.
impl Hash for Parcel {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.history & !2, &self.contents).hash(hasher);
    }
}

/// It holds `bytes` in 512 states. It is not boxed, so a copy of a state clones the parcel.
#[program(Shop)]
async fn packs(fatal: Option<u16>, bytes: usize) -> u16 {
    let mut parcel = Parcel { history: 1, fatal, contents: Vec::new() };
    while parcel.history < 256 {
        parcel.history = 2 * parcel.history + u16::from(Shop::send().await);
    }
    // Workers take no part until they have met the rule once.
    Shop::send().await;
    let bit = Shop::send().await;
    parcel.history = 2 * parcel.history + u16::from(bit);
    Shop::send().await;
    parcel.contents = vec![0; bytes];
    Shop::send().await;
    parcel.contents = Vec::new();
    Shop::send().await;
    parcel.history
}

#[test]
fn a_panic_in_a_copy_for_a_worker_is_reported_with_its_path() {
    let verdict =
        |threads| check(packs(Some(300), 0)).threads(threads).total(Till::default(), |_| true);
    let alone = verdict(1);
    assert!(alone.is_panicked() && alone.to_string().contains("cannot be copied"), "{alone}");
    for threads in thread_counts() {
        assert_eq!(lines(&verdict(threads)), lines(&alone));
    }
}

#[test]
fn no_state_is_lost_to_a_shared_hash_or_to_a_job_that_is_cut_short() {
    let begin = |threads| check(packs(None, 80 << 10)).threads(threads);
    let alone = begin(1).total(Till::default(), |_| true);
    let shared = begin(2).total(Till::default(), |_| true);
    assert_eq!((decided(&shared), shared.states()), (true, alone.states()));
    assert!(!decided(&begin(2).total(Till::default(), |&history| history != 1023)));
}
