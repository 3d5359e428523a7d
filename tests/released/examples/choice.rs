//! Nondeterminism: what may happen, what must, and how duals swap the two.

use effects_core::{catalog::*, prelude::*};

/// Returns 1 or 2, unless it goes on choosing for ever.
#[program(Nondet)]
async fn dither() -> u8 {
    while Nondet::or().await {}
    if Nondet::or().await { 1 } else { 2 }
}

/// Returns any number from `n` on. It has endlessly many states.
#[program(Nondet, boxed)]
async fn numbers(n: u64) -> u64 {
    if Nondet::or().await { numbers(n + 1).await } else { n }
}

fn main() {
    check(dither()).total(May, |&n| n == 2).assert_proved();
    check(dither()).total(May, |&n| n == 3).assert_refuted();

    let may_not_return = check(dither()).total(Must, |_| true);
    may_not_return.assert_refuted();
    println!("{may_not_return}");

    // Whenever it returns, the value is small. The dual of `May` says the same as `Must`.
    check(dither()).partial(Must, |&n| n < 3).assert_proved();
    check(dither()).partial(May.dual(), |&n| n < 3).assert_proved();
    check(dither()).partial(May.dual(), |&n| n == 1).assert_refuted();

    // The dual of `Must` asks for one run that does not go wrong, and the endless one will do.
    check(dither()).partial(Must.dual(), |_| false).assert_proved();

    // A finite proof is found in an infinite tree. Where there is none, the answer is unknown.
    check(numbers(0)).total(May, |&n| n == 5000).assert_proved();
    let endless = check(numbers(0)).max_states(10_000).total(Must, |_| true);
    assert!(endless.is_unknown());
    println!("{endless}");
}

#[test]
fn runs() {
    main();
}
