//! Checks of random futures, against a plain executor that shares no code with the library.
//!
//! A check must find all that the plain executor does. Whatever else it finds, the plain executor must
//! find too once it is allowed a few wake-ups in vain. Both hold with and without the shortcuts.
//! `FUTURE_SEEDS=7..8` runs only the given seeds.

mod checked;
mod fairness;
mod generate;
mod operations;
mod plain;
mod script;
mod search;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use effects_core::Fairness;
use effects_tests::sweep;
use fastrand::Rng;

use checked::Shortcuts;
use generate::{Beside, Case, Layer, Repeat};
use search::{End, Runs, search};

/// A case with more states than this on the plain executor is drawn again.
const MAX_STATES: usize = 200;
const MAX_IN_VAIN: usize = 3;
const MAX_STATES_IN_VAIN: usize = 100_000;
const FAIRNESSES: [Fairness; 3] = [Fairness::None, Fairness::Weak, Fairness::Strong];

fn small_runs(case: &Case) -> Option<Runs> {
    Some(search(case, 0, |runs| runs.size() > MAX_STATES)).filter(|runs| runs.is_complete)
}

/// Whether the plain executor reaches each of these ends with a few wake-ups in vain.
fn reaches_in_vain(case: &Case, ends: &[&End]) -> bool {
    let has_all = |runs: &Runs| ends.iter().all(|end| runs.ends.contains(end));
    let enough = |runs: &Runs| has_all(runs) || runs.size() > MAX_STATES_IN_VAIN;
    (1..=MAX_IN_VAIN).any(|in_vain| has_all(&search(case, in_vain, enough)))
}

fn compare_ends(case: &Case, runs: &Runs, shortcuts: Shortcuts) -> Result<(), String> {
    let found = checked::ends(case, shortcuts)?;
    let missed: Vec<_> = runs.ends.difference(&found).collect();
    if !missed.is_empty() {
        return Err(format!("the check misses {missed:?}"));
    }
    let extra: Vec<_> = found.difference(&runs.ends).collect();
    if !reaches_in_vain(case, &extra) {
        return Err(format!("no wake-ups in vain explain all of {extra:?}"));
    }
    Ok(())
}

/// A panic ends a check, so it is looked for apart from the other ends.
fn compare_panics(case: &Case, shortcuts: Shortcuts) -> Result<(), String> {
    let armed = Case { is_armed: true, ..case.clone() };
    let panics = search(&armed, 0, |_| false).ends.contains(&End::Panic);
    match (panics, checked::panics(&armed, shortcuts)?) {
        (true, false) => Err("the check misses a panic".into()),
        (false, true) if !reaches_in_vain(&armed, &[&End::Panic]) => {
            Err("the check invents a panic".into())
        }
        _ => Ok(()),
    }
}

fn terminates(runs: &Runs, fairness: Fairness) -> bool {
    !runs.ends.contains(&End::Deadlock) && !fairness::has_fair_cycle(&runs.states, fairness)
}

fn compare_liveness(case: &Case, runs: &Runs, shortcuts: Shortcuts) -> Result<(), String> {
    for fairness in FAIRNESSES {
        let fails_in_vain = |in_vain: usize| {
            !terminates(&search(case, in_vain, |runs| runs.size() > MAX_STATES_IN_VAIN), fairness)
        };
        let verdict = checked::termination(case, shortcuts, fairness);
        match (terminates(runs, fairness), verdict.is_proved()) {
            (_, false) if !verdict.is_refuted() => return Err(verdict.to_string()),
            (false, true) => {
                return Err(format!("the check misses an endless run, under {fairness:?}"));
            }
            (true, false) if !(1..=MAX_IN_VAIN).any(fails_in_vain) => {
                return Err(format!(
                    "the check invents an endless run, under {fairness:?}: {verdict}"
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

fn chosen_seeds() -> Option<Range<u64>> {
    let range = std::env::var("FUTURE_SEEDS").ok()?;
    let (start, end) = range.split_once("..").expect("FUTURE_SEEDS is a range, such as 7..8");
    Some(start.parse().unwrap()..end.parse().unwrap())
}

/// Compares the first small case that `draw` gives for each seed, and reports every disagreement.
fn assert_agreement(
    count: u32,
    draw: impl Fn(&mut Rng) -> Option<Case>,
    compare: impl Fn(&Case, &Runs, Shortcuts) -> Result<(), String>,
) {
    let disagreement = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        let mut cases = std::iter::repeat_with(|| draw(&mut rng)).flatten();
        let (runs, case) = cases.find_map(|case| Some((small_runs(&case)?, case)))?;
        // A check with no shortcuts takes several times as long, so only some seeds have one.
        let without = seed.is_multiple_of(8).then_some(Shortcuts::Off);
        [Shortcuts::On].into_iter().chain(without).find_map(|shortcuts| {
            let fault = compare(&case, &runs, shortcuts).err()?;
            Some(format!("seed {seed}, shortcuts {shortcuts:?}: {fault}\n  {case:?}"))
        })
    };
    let faults: Vec<String> =
        chosen_seeds().unwrap_or(0..count.into()).filter_map(disagreement).collect();
    assert!(faults.is_empty(), "{} seeds disagree:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn a_check_finds_the_outcomes_deadlocks_and_panics_of_the_plain_executor() {
    let compare = |case: &Case, runs: &Runs, shortcuts: Shortcuts| {
        compare_ends(case, runs, shortcuts)?;
        if case.script.may_panic() { compare_panics(case, shortcuts) } else { Ok(()) }
    };
    assert_agreement(sweep(20, 10_000), |rng| Some(generate::case(rng)), compare);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn the_ends_of_the_plain_executor_are_reached_as_the_bound_on_delays_grows() {
    let compare = |case: &Case, _: &Runs, shortcuts: Shortcuts| {
        let (all, mut below) = (checked::ends(case, shortcuts)?, BTreeSet::new());
        for delays in [0, 1, 2, 4, 8, 16, 32, 64] {
            let found = checked::ends_within(case, shortcuts, delays)?;
            if !(below.is_subset(&found) && found.is_subset(&all)) {
                return Err(format!("{delays} delays give {found:?}, and fewer {below:?}"));
            }
            if found == all {
                let is_certified = checked::is_certified_within(case, delays.min(2));
                return is_certified.then_some(()).ok_or("a certificate is rejected".into());
            }
            below = found;
        }
        Err(format!("no bound reaches more than {below:?} of {all:?}"))
    };
    assert_agreement(sweep(6, 300), |rng| Some(generate::case(rng)), compare);
}

/// A loop that goes on or stops at some of the logs that its future can return.
fn draw_loop(rng: &mut Rng) -> Option<Case> {
    let layer = generate::pick(rng, &[Layer::Bare, Layer::Bare, Layer::TranslateFuture]);
    let case = Case { beside: generate::beside_a_loop(rng), layer, ..generate::case(rng) };
    let ends = small_runs(&case)?.ends;
    if ends.contains(&End::Deadlock) {
        return None;
    }
    let logs = ends.into_iter().filter_map(|end| match end {
        End::Returns(log, ..) => log,
        End::Deadlock | End::Panic => None,
    });
    let logs: Vec<_> = logs.filter(|_| rng.bool()).collect();
    let repeat = match case.beside {
        Beside::Race(_) => Repeat::Until(logs),
        Beside::Endless(_) if rng.bool() => Repeat::Never,
        _ if logs.is_empty() => return None,
        _ => Repeat::While(logs),
    };
    Some(Case { repeat, ..case })
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_loop_round_a_future_terminates_when_it_does_on_the_plain_executor() {
    let weakest_that_suffice = RefCell::new(BTreeSet::new());
    assert_agreement(sweep(6, 400), draw_loop, |case, runs, shortcuts| {
        let weakest = FAIRNESSES.iter().position(|&fairness| terminates(runs, fairness));
        weakest_that_suffice.borrow_mut().insert(weakest);
        compare_liveness(case, runs, shortcuts)
    });
    let is_varied = weakest_that_suffice.take().len() >= sweep(2, 4) as usize;
    assert!(is_varied || chosen_seeds().is_some(), "the loops do not tell the fairnesses apart");
}
