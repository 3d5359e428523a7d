//! Random runs of every kind of program, held against the search.

use effects_core::handler::forward;
use effects_core::prelude::*;
use effects_tests::{seeded, sweep};

use crate::monitor::{padded, swap_in_two_steps, watched};
use crate::over_futures::{as_future, pair, small_shapes};
use crate::register::*;

#[test]
fn a_sample_meets_only_real_outcomes_and_refutes_their_absence() {
    seeded(sweep(2, 20), small_shapes(), |shape| {
        for upper in [perform(shape.clone()), as_future(shape)] {
            let monitored = watched(upper.clone()).translate(forward).map(Result::unwrap).boxed();
            for program in [upper.clone(), upper.translate(padded).boxed(), monitored] {
                let begin = || check(then_get(program.clone())).sample(30);
                let (verdict, sampled) = outcomes_met(begin());
                verdict.assert_not_refuted();
                assert!(sampled.is_subset(&outcomes(program.clone())), "{sampled:?}");
                let last = sampled.last().expect("some run returns");
                begin().total(Holds(0), |outcome| outcome != last).assert_refuted();
            }
        }
    });
}

#[test]
fn a_sample_finds_a_layer_that_is_not_atomic() {
    let shape = Shape::Join(pair(Reg::Swap(1), Reg::Swap(2)));
    for upper in [perform(shape.clone()), as_future(shape)] {
        let layered = watched(upper).translate(swap_in_two_steps).boxed();
        let verdict = check(layered).sample(50).total(Holds(0), Result::is_ok);
        assert!(verdict.is_refuted() && verdict.to_string().contains("seed(0)"), "{verdict}");
    }
}
