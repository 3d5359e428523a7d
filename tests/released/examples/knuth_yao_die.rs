//! Knuth and Yao's die: six equally likely faces from a fair coin, and a shortcut that is not fair.

use effects_core::{catalog::*, prelude::*};

/// The first flip chooses between the low faces and the high ones.
#[program(Coin)]
async fn die() -> u8 {
    let lowest = if Coin::flip().await { 4 } else { 1 };
    loop {
        // Two flips have four outcomes. Three are faces, and the fourth tries again.
        match (Coin::flip().await, Coin::flip().await) {
            (false, false) => return lowest,
            (false, true) => return lowest + 1,
            (true, false) => return lowest + 2,
            (true, true) => {}
        }
    }
}

/// Three flips, modulo six.
#[program(Coin)]
async fn hasty_die() -> u8 {
    let mut bits = 0;
    for _ in 0..3 {
        bits = 2 * bits + u8::from(Coin::flip().await);
    }
    bits % 6 + 1
}

fn main() {
    for wanted in 1..=6 {
        let chance = check(die()).probability(|&face| face == wanted);
        println!("face {wanted}: {chance}");
        assert_eq!(chance.exact(), Some(Ratio::new(1, 6)));
        chance.above(Ratio::new(166, 1000)).assert_proved();
        chance.above(Ratio::new(1, 6)).assert_refuted();
        // It can go on for ever, but the chance of that is zero.
        assert_eq!(chance.divergence().exact(), Some(Ratio::ZERO));
    }

    let verdict = check(hasty_die()).probability(|&face| face == 1).at_most(Ratio::new(1, 6));
    println!("{verdict}");
    verdict.assert_refuted();
}

#[test]
fn runs() {
    main();
}
