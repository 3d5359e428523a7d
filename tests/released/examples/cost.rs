//! Steps that are counted, or not: termination, time limits and divergence.

use effects_core::catalog::SkipObs::{Terminates, Within};
use effects_core::{catalog::*, prelude::*};

/// Takes one step for each round of Euclid's algorithm.
#[program(Skip)]
async fn gcd(mut a: u32, mut b: u32) -> u32 {
    while b != 0 {
        Skip::step().await;
        (a, b) = (b, a % b);
    }
    a
}

#[program(Skip)]
async fn busy() -> u32 {
    loop {
        Skip::step().await;
    }
}

fn main() {
    // Total correctness: it returns, and rightly. That implies partial correctness.
    check(gcd(48, 18)).total(Terminates, |&divisor| divisor == 6).assert_proved();
    check(gcd(48, 18)).partial(Terminates, |&divisor| divisor == 6).assert_proved();

    // A program that diverges is partially correct for any predicate, and totally for none.
    check(busy()).partial(Terminates, |_| false).assert_proved();
    check(busy()).total(Terminates, |_| true).assert_refuted();

    // A token that counts is a time limit.
    check(gcd(48, 18)).total(Within { steps: 3 }, |&divisor| divisor == 6).assert_proved();
    let too_slow = check(gcd(48, 18)).total(Within { steps: 2 }, |_| true);
    too_slow.assert_refuted();
    println!("{too_slow}");

    // Its dual reads: if it returns in time, it returns rightly.
    check(gcd(48, 18)).partial(Within { steps: 3 }.dual(), |&divisor| divisor == 6).assert_proved();
    check(gcd(48, 18)).partial(Within { steps: 3 }.dual(), |_| false).assert_refuted();
    check(gcd(48, 18)).partial(Within { steps: 2 }.dual(), |_| false).assert_proved();
}

#[test]
fn runs() {
    main();
}
