//! A program that asks for bits, observed by what it does after a given list of them.

use effects_core::{catalog::*, prelude::*};

/// Counts the ones before the first zero.
#[program(Input<bool>)]
async fn unary() -> u32 {
    let mut ones = 0;
    while Input::<bool>::read().await {
        ones += 1;
    }
    ones
}

fn returns_after(bits: &[bool]) -> InputObs<bool> {
    InputObs::Returns { after: bits.to_vec().into() }
}

fn asks_after(bits: &[bool]) -> InputObs<bool> {
    InputObs::Asks { after: bits.to_vec().into() }
}

fn main() {
    // It must take exactly these bits: it may neither want more, nor leave some unread.
    check(unary()).total(returns_after(&[true, true, false]), |&ones| ones == 2).assert_proved();
    check(unary()).total(returns_after(&[false, true]), |_| true).assert_refuted();
    let wants_more = check(unary()).total(returns_after(&[true, true]), |_| true);
    wants_more.assert_refuted();
    println!("{wants_more}");

    // Asking again is an observation of its own, whatever the predicate.
    check(unary()).total(asks_after(&[true, true]), |_| false).assert_proved();
    check(unary()).total(asks_after(&[true, false]), |_| true).assert_refuted();

    // The duals deny these: if it returns after these bits then rightly, and it does not ask again.
    check(unary()).partial(returns_after(&[true, false]).dual(), |&ones| ones == 1).assert_proved();
    check(unary()).partial(returns_after(&[true]).dual(), |_| false).assert_proved();
    check(unary()).partial(asks_after(&[true, false]).dual(), |_| false).assert_proved();
    check(unary()).partial(asks_after(&[true]).dual(), |_| true).assert_refuted();
}

#[test]
fn runs() {
    main();
}
