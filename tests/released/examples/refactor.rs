//! Shows that one refactoring changes nothing observable, and is told how another one does.

use effects_core::{catalog::*, logic::*, prelude::*};

const STOCK: u8 = 5;

/// Takes up to `wanted` items from the stock, one at a time, and returns how many it got.
#[program(Store<u8>)]
async fn reserve(wanted: u8) -> u8 {
    let mut taken = 0;
    while taken < wanted && Store::lookup().await > 0 {
        let left = Store::lookup().await;
        Store::update(left - 1).await;
        taken += 1;
    }
    taken
}

/// The same, with one lookup and one update.
#[program(Store<u8>)]
async fn reserve_at_once(wanted: u8) -> u8 {
    let left = Store::lookup().await;
    let taken = wanted.min(left);
    Store::update(left - taken).await;
    taken
}

/// Shorter still, but it reports items that were not there.
#[program(Store<u8>)]
async fn reserve_carelessly(wanted: u8) -> u8 {
    let left = Store::lookup().await;
    Store::update(left.saturating_sub(wanted)).await;
    wanted
}

/// Every way to go from one stock to another.
fn changes() -> impl Iterator<Item = StoreObs<u8>> {
    (0..=STOCK).flat_map(|from| (0..=STOCK).map(move |to| StoreObs::Goes { from, to }))
}

fn main() {
    compare(reserve(3), reserve_at_once(3)).under(changes()).bisimilar().assert_proved();

    // As functions, they are compared on each argument of a list.
    let result = compare(Func::new(reserve), Func::new(reserve_at_once))
        .under(changes())
        .arguments(0..=STOCK + 1)
        .bisimilar();
    result.assert_proved();
    println!("{result}\n");

    let result = compare(reserve(3), reserve_carelessly(3)).under(changes()).bisimilar();
    result.assert_refuted();
    println!("{result}");

    // The formula is a regression test: the original passes it, and the careless version fails.
    let why = result.formula().unwrap();
    check(reserve(3)).satisfies(why).assert_proved();
    check(reserve_carelessly(3)).satisfies(why).assert_refuted();
}

#[test]
fn runs() {
    main();
}
