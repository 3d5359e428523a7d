//! Panics, hidden randomness, and numbers that are out of range.

use std::cell::Cell;

use effects_core::future::{Effects, from_future_with};
use effects_core::{Probability, catalog::*, prelude::*};

use crate::models::numbers;
use crate::ratio;

#[track_caller]
fn assert_panicked(verdict: Verdict, message: &str) {
    assert!(verdict.is_panicked() && verdict.to_string().contains(message), "{verdict}");
}

#[track_caller]
fn assert_no_number(chance: Probability, message: &str) {
    assert!(chance.is_panicked() && chance.to_string().contains(message), "{chance}");
    for chance in [chance.rejection(), chance.divergence(), chance] {
        assert_eq!((chance.exact(), chance.to_f64(), chance.limit()), (None, None, None));
        assert_eq!(chance.bounds(), (Ratio::ZERO, Ratio::ONE));
        assert_panicked(chance.above(Ratio::ZERO), message);
        assert_panicked(chance.at_most(ratio("0.99")), message);
    }
}

#[test]
fn a_panic_in_the_program_gives_the_way_to_it() {
    let program = numbers(0).map(|n| assert!(n != 2, "two"));
    assert_no_number(
        check(program).probability(|()| true),
        "The panic said: two\n  That was after the flips gave [false, false, true].",
    );
}

#[test]
fn a_panic_in_the_predicate_gives_no_number() {
    let chance = check(numbers(0)).probability(|&n| n < 99 || panic!("too far"));
    assert_no_number(chance, "too far\n  That was after 100 flips, of which the last gave [false,");
    let chance = check(Tree::<Coin, ()>::leaf(())).probability(|()| panic!("at once"));
    assert_no_number(chance, "at once\n  That was before any flip was answered.");
}

#[test]
fn a_program_that_is_not_deterministic_gets_no_number() {
    let calls = Cell::new(0);
    let count = || calls.replace(calls.get() + 1);
    let afresh = |chance: Probability| {
        calls.set(0);
        chance
    };
    let kept_for_later = Coin::flip().and_then(|_| Tree::leaf(count()).and_then(numbers));
    let chances = [
        afresh(check(Coin::flip().map(|_| count())).probability(|&n| n == 0)),
        afresh(check(Coin::flip()).probability(|_| count() == 0)),
        afresh(check(kept_for_later).max_states(20).probability(|&n| n == 0)),
        check(Tree::leaf(()).and_then(|()| Coin::biased(Ratio::new(1, 3 + count()))))
            .probability(|&heads| heads),
    ];
    for chance in chances {
        assert_eq!((chance.bounds(), chance.limit()), ((Ratio::ZERO, Ratio::ONE), None));
        let verdict = chance.above(Ratio::ZERO);
        assert!(verdict.is_unknown(), "{verdict}");
        for text in [chance.to_string(), verdict.to_string()] {
            assert!(text.contains("not deterministic"), "{text}");
        }
    }
}

#[test]
fn a_chance_above_one() {
    let message = "the chance of `Coin::biased` must be at most 1, not 3/2";
    let program = || Coin::biased(ratio("1.5"));
    assert_no_number(check(program()).probability(|_| true), message);
    assert_panicked(check(program()).total(CoinObs::Above { p: Ratio::ZERO }, |_| true), message);
}

#[test]
fn a_bound_of_one_or_more() {
    for p in [ratio("1"), ratio("7/3")] {
        let message = format!("the bound `p` on a chance must be in [0, 1), not {p}");
        let token = CoinObs::Above { p: p.clone() };
        assert_panicked(check(Coin::flip()).total(token.clone(), |_| true), &message);
        assert_panicked(check(Tree::leaf(())).partial(token.dual(), |()| true), &message);
        assert_panicked(check(Coin::flip()).probability(|_| true).above(p), &message);
    }
}

#[test]
fn a_loop_of_futures_that_perform_closures_is_no_mistake() {
    async fn round(fx: Effects<Skip>, amount: u8) -> u8 {
        fx.perform(Skip::step()).await;
        fx.perform(Skip::step().map(move |()| amount)).await
    }

    // The seed differs after the first round, so the first state to repeat is inside the future.
    let endless = iterate(0, |_| from_future_with(1, round).map(ControlFlow::<(), u8>::Continue));
    check(endless.clone()).under(SkipObs::Terminates).terminates().verdict().assert_refuted();
    let cost = check(endless).expected_cost(SkipObs::Terminates, |_| 1);
    assert!(cost.is_infinite(), "{cost}");
}
