//! Von Neumann's fair coin, made from one whose bias is not known.

use effects_core::{catalog::*, prelude::*};

/// Heads then tails is as likely as tails then heads, whatever the bias.
#[program(Coin)]
async fn fair_coin(bias: Ratio) -> bool {
    loop {
        let first = Coin::biased(bias.clone()).await;
        let second = Coin::biased(bias.clone()).await;
        if first != second {
            return first;
        }
    }
}

fn main() {
    for bias in ["1/2", "0.7", "1/1000000007"] {
        let heads = check(fair_coin(bias.parse().unwrap())).probability(|&heads| heads);
        println!("bias {bias}: {heads}");
        assert_eq!(heads.exact(), Some(Ratio::new(1, 2)));
    }

    // A coin with two heads never gives a pair that differs.
    let stuck = check(fair_coin(Ratio::ONE)).probability(|&heads| heads).divergence();
    println!("bias 1: {stuck}");
    assert_eq!(stuck.exact(), Some(Ratio::ONE));
}

#[test]
fn runs() {
    main();
}
