//! Every kind of check that is slow in an unoptimised build names the setting that mends that.

use std::sync::{Arc, Once};
use std::thread;
use std::time::Duration;

use effects_core::{catalog::*, logic::*, prelude::*};

const SETTING: &str = "`opt-level = 2` in `[profile.test]`";

/// This workspace's profiles optimise exactly when they drop debug assertions.
const MENTIONS_WHEN_SLOW: usize = if cfg!(debug_assertions) { 1 } else { 0 };

/// Long enough for a check to count as slow. A busy machine only makes the check slower.
const SLOW: Duration = Duration::from_secs(3);

/// `program`, whose first run sleeps for `delay` before it returns.
fn delayed<P: Program<Output = bool> + Send + Sync + 'static>(
    program: P,
    delay: Duration,
) -> Tree<P::Signature, bool> {
    let first = Arc::new(Once::new());
    let sleep = move |value: bool| {
        first.call_once(|| thread::sleep(delay));
        value
    };
    program.map(sleep).boxed()
}

fn choice(delay: Duration) -> Tree<Nondet, bool> {
    delayed(Nondet::or(), delay)
}

fn flip(delay: Duration) -> Tree<Coin, bool> {
    delayed(Coin::flip(), delay)
}

fn trees(delay: Duration) -> impl Iterator<Item = DoubleTree<Skip>> {
    let trees = SmallTrees::new().operation(Skip::step(), [()]).up_to(1);
    let first = Once::new();
    trees.inspect(move |_| first.call_once(|| thread::sleep(delay)))
}

/// Runs a check that takes at least the given time, and prints its answer.
type PrintedCheck = fn(Duration) -> String;

const CHECKS: &[PrintedCheck] = &[
    |delay| check(choice(delay)).total(Must, |_| true).to_string(),
    |delay| check(choice(delay)).partial(Must, |&it| it).to_string(),
    |delay| check(choice(delay)).sample(5).total(Must, |_| true).to_string(),
    |delay| check(choice(delay)).under(Must).terminates().verdict().to_string(),
    |delay| check(choice(delay)).satisfies(&alpha(May, eq(true))).to_string(),
    |delay| check_value(choice(delay)).satisfies(&alpha(Must, eq(true))).to_string(),
    |delay| compare(choice(delay), Tree::leaf(true)).under([May]).bisimilar().to_string(),
    |delay| compare(choice(delay), Tree::leaf(true)).under([May]).below().to_string(),
    |delay| compare(choice(delay), Tree::leaf(true)).under([May]).related_by([]).to_string(),
    |delay| check_simulation([May]).pairs([(choice(delay), Tree::leaf(true))]).run().to_string(),
    |delay| check_decomposition([SkipObs::Terminates], trees(delay)).run().to_string(),
    |delay| check_strong_decomposability([SkipObs::Terminates], trees(delay)).run().to_string(),
    |delay| check(flip(delay)).probability(|&it| it).to_string(),
    |delay| check(flip(delay)).probability(|&it| it).above(Ratio::ZERO).to_string(),
    |delay| check(choice(delay)).chance(Must, |&it| it).to_string(),
    |delay| check(choice(delay)).expected_cost(Must, |_| 1).to_string(),
];

#[test]
fn a_slow_check_of_any_kind_names_the_setting_once() {
    let running = Vec::from_iter(CHECKS.iter().map(|&run| thread::spawn(move || run(SLOW))));
    for text in running.into_iter().map(|thread| thread.join().unwrap()) {
        assert_eq!(text.matches(SETTING).count(), MENTIONS_WHEN_SLOW, "{text}");
    }
}

#[test]
fn the_advice_leaves_the_evidence_last() {
    let [quick, slow] =
        [Duration::ZERO, SLOW].map(|delay| check(choice(delay)).total(Must, |&it| it).to_string());
    assert_eq!(slow.lines().last(), quick.lines().last());
}

#[test]
fn progress_names_the_setting_from_three_seconds_on() {
    let count_for_ever = iterate(0, |n: u32| {
        thread::sleep(Duration::from_millis(5));
        Skip::step().map(move |()| ControlFlow::<(), u32>::Continue(n + 1))
    });
    let mut reports = Vec::new();
    let _ = check(count_for_ever)
        .timeout(SLOW + Duration::from_millis(500))
        .on_progress(|progress| reports.push(*progress))
        .total(SkipObs::Terminates, |()| true);
    assert!(reports.last().unwrap().elapsed >= SLOW);
    for progress in reports {
        let mentions = if progress.elapsed >= SLOW { MENTIONS_WHEN_SLOW } else { 0 };
        assert_eq!(progress.to_string().matches(SETTING).count(), mentions, "{progress}");
    }
}
