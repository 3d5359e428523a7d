//! A global cell, observed by what it holds before a program runs and after.

use effects_core::catalog::StoreObs::Goes;
use effects_core::{catalog::*, prelude::*};

type Cell = Store<u64>;

#[program(Cell)]
async fn fetch_and_add(amount: u64) -> u64 {
    let before = Cell::lookup().await;
    Cell::update(before + amount).await;
    before
}

/// Nobody else writes to the cell, so this returns at once or never.
#[program(Cell)]
async fn wait_for_zero() {
    while Cell::lookup().await != 0 {}
}

fn main() {
    // From 3 it ends at 5, and returns the 3.
    check(fetch_and_add(2)).total(Goes { from: 3, to: 5 }, |&before| before == 3).assert_proved();
    let elsewhere = check(fetch_and_add(2)).total(Goes { from: 3, to: 6 }, |_| true);
    elsewhere.assert_refuted();
    println!("{elsewhere}");

    // Partial correctness judges the value only if the program ends in the state that is named.
    check(fetch_and_add(2)).partial(Goes { from: 3, to: 5 }, |&before| before == 3).assert_proved();
    check(fetch_and_add(2)).partial(Goes { from: 3, to: 5 }, |_| false).assert_refuted();
    check(fetch_and_add(2)).partial(Goes { from: 3, to: 6 }, |_| false).assert_proved();

    // Whether a program diverges may depend on the state that it starts in.
    check(wait_for_zero()).total(StoreObs::From { from: 0 }, |()| true).assert_proved();
    check(wait_for_zero()).partial(StoreObs::From { from: 1 }, |()| false).assert_proved();
}

#[test]
fn runs() {
    main();
}
