//! The rule of `CoinObs::Above`, through the general checker.

use effects_core::{Limit, catalog::*, prelude::*};

use crate::models::numbers;
use crate::ratio;

fn above(p: &str) -> CoinObs {
    CoinObs::Above { p: ratio(p) }
}

#[test]
fn finite_proofs_about_an_endless_program() {
    for p in ["0", "1/3", "1/2", "0.6"] {
        let is_even = |n: &u64| n.is_multiple_of(2);
        let verdict = check(numbers(0)).with_certificate().total(above(p), is_even);
        verdict.assert_proved();
        verdict.certificate().unwrap().verify(numbers(0), above(p), is_even).unwrap();
    }
}

#[test]
fn a_side_may_contribute_nothing() {
    for side in [false, true] {
        let chance = if side { "0.7" } else { "0.3" };
        let program = Coin::biased(ratio(chance))
            .and_then(move |answer| if answer == side { Tree::leaf(()) } else { Tree::diverge() });
        check(program.clone()).total(above("0.699999"), |()| true).assert_proved();
        // No split of the chance itself works, and there are endlessly many to try.
        let verdict = check(program).max_memory(1 << 18).total(above("0.7"), |()| true);
        assert_eq!(verdict.limit(), Some(Limit::Memory), "{verdict}");
    }
}

#[test]
fn every_bound_below_the_chance_has_a_proof() {
    let twice = || Coin::biased(ratio("1/3")).and_then(|a| Coin::flip().map(move |b| a || b));
    for thirtieths in 0..20 {
        let token = CoinObs::Above { p: Ratio::new(thirtieths, 30) };
        check(twice()).total(token, |&either| either).assert_proved();
    }
    check(Coin::flip()).total(above("0.999999"), |_| true).assert_proved();
}

#[test]
fn a_bound_of_zero_is_decided_both_ways() {
    let retry = iterate((), |()| {
        Coin::flip()
            .map(|stop| if stop { ControlFlow::Break(1) } else { ControlFlow::Continue(()) })
    });
    check(retry.clone()).total(above("0"), |&n| n == 2).assert_refuted();
    check(retry.clone()).partial(above("0").dual(), |&n| n == 1).assert_proved();
    check(retry).partial(above("0.9").dual(), |&n| n == 2).assert_refuted();
}
