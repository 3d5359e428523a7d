//! Property tests that try the same cases on every run.

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// A number of cases: `quick` in a plain test run, and `full` if `FULL_SWEEP` is set, as in `.ci/sweep`.
pub fn sweep(quick: u32, full: u32) -> u32 {
    if std::env::var_os("FULL_SWEEP").is_some() { full } else { quick }
}

/// Runs `property`, which asserts, on `cases` values of `strategy`.
///
/// # Panics
///
/// If it fails on one, with the smallest failing value that was found.
#[track_caller]
pub fn seeded<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let result = TestRunner::new_with_rng(config, rng).run(&strategy, |value| {
        property(value);
        Ok(())
    });
    if let Err(failure) = result {
        panic!("{failure}");
    }
}
