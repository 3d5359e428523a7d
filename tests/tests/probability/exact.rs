//! Chains that are solved to the end.

use effects_core::{catalog::*, prelude::*};

use crate::chains::{haddad_monmege, race, walk};
use crate::models::{drift, wander};
use crate::{power, ratio};

#[test]
fn a_long_walk_fits_on_a_test_thread() {
    let chance = check(walk(50_000)).probability(|&is_top| is_top);
    assert_eq!(chance.exact(), Some(Ratio::new(1, 50_000)));
    assert_eq!(chance.divergence().exact(), Some(Ratio::ZERO));
    assert_eq!(chance.to_f64(), Some(0.000_02));
}

#[test]
fn a_chain_that_fools_value_iteration() {
    for n in [20, 300] {
        let chance = check(haddad_monmege(n)).probability(|&is_bottom| is_bottom);
        assert_eq!(chance.exact(), Some(Ratio::new(7, 10)));
    }
}

#[test]
fn a_race_follows_the_negative_binomial_law() {
    let goal = 100;
    let mut term = power(&Ratio::new(1, 3), goal);
    let mut expected = Ratio::ZERO;
    for lost in 0..u64::from(goal) {
        expected = expected + &term;
        term = term * Ratio::new(2 * (u64::from(goal) + lost), 3 * (lost + 1));
    }
    assert_eq!(check(race(goal)).probability(|&won| won).exact(), Some(expected));
}

#[test]
fn a_biased_walk_follows_the_gamblers_ruin() {
    let chance = check(drift(Ratio::new(1, 3), 2000)).probability(|&is_top| is_top);
    assert_eq!(chance.exact(), Some(Ratio::ONE / (power(&2.into(), 2000) - Ratio::ONE)));
    assert!(chance.to_string().starts_with("the chance of acceptance is about 8.70980981622e-603"));
}

#[test]
fn a_component_with_many_exits() {
    assert_eq!(check(wander(1, 5)).probability(|&axis| axis == 0).exact(), Some(ratio("1/2")));
    assert_eq!(check(wander(2, 2)).probability(|&axis| axis == 0).exact(), Some(ratio("1/4")));
}

#[program(Coin)]
async fn three_fates() -> bool {
    if Coin::biased(Ratio::new(1, 6)).await {
        return false;
    }
    if Coin::biased(Ratio::new(3, 5)).await {
        return true;
    }
    loop {
        Coin::flip().await;
    }
}

#[test]
fn verdicts_are_strict_on_one_side_only() {
    let chance = check(three_fates()).probability(|&result| result);
    assert_eq!(chance.bounds(), (ratio("1/2"), ratio("1/2")));
    assert_eq!(chance.divergence().exact(), Some(ratio("1/3")));
    assert_eq!(chance.limit(), None);
    chance.above(ratio("0.4999")).assert_proved();
    chance.above(ratio("1/2")).assert_refuted();
    chance.rejection().at_most(ratio("1/6")).assert_proved();
    chance.rejection().at_most(ratio("0.1666")).assert_refuted();
    assert_eq!(
        chance.above(ratio("1/2")).to_string(),
        "refuted: the chance of acceptance is above 1/2 (3 states)\n  The chance is exactly 1/2."
    );
}

#[test]
fn programs_without_flips() {
    let leaf = check(Tree::<Coin, u8>::leaf(1)).probability(|&n| n == 1);
    assert_eq!(leaf.exact(), Some(Ratio::ONE));
    let spin = check(Tree::<Coin, u8>::diverge()).probability(|_| true);
    assert_eq!((spin.exact(), spin.divergence().exact()), (Some(Ratio::ZERO), Some(Ratio::ONE)));
}

#[test]
fn a_branch_of_chance_zero_is_never_run() {
    for certain in [false, true] {
        let program = Coin::biased(u64::from(certain).into())
            .map(move |side| assert_eq!(side, certain, "the impossible happened"));
        assert_eq!(check(program.clone()).probability(|()| true).exact(), Some(Ratio::ONE));
        let token = CoinObs::Above { p: ratio("0.99") };
        check(program.clone()).total(token.clone(), |()| true).assert_proved();
        check(program).total(token, |()| false).assert_refuted();
    }
}

#[test]
fn a_walk_on_a_grid_is_exact_though_its_equations_fill_in() {
    let chance = check(crate::chains::grid(20)).probability(|&is_right| is_right);
    assert_eq!(chance.exact(), Some(Ratio::new(1, 4)));
}
