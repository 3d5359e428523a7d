//! Protocols whose values are in the literature, modelled from their descriptions.

use effects_core::{catalog::Ratio, prelude::*};

use crate::ratio;
use crate::shared_coin::{Sum, system};

#[test]
fn the_shared_coin_has_its_published_values() {
    let begin = || check(system(2, 2));
    let all_heads = begin().chance(Sum(0), |sides| sides == &[true, true]);
    assert_eq!(all_heads.exact(), Some(ratio("49/128")));
    let disagreement = begin().chance(Sum(0).dual(), |sides| sides[0] != sides[1]);
    assert_eq!(disagreement.exact(), Some(ratio("13/120")));
    assert_eq!(begin().expected_cost(Sum(0), |_| 1).exact(), Some(ratio("75")));
    assert_eq!(begin().expected_cost(Sum(0).dual(), |_| 1).exact(), Some(ratio("48")));
}

#[signature]
enum Ring {
    /// Gives a bit for each process.
    #[arity(u64)]
    Start {
        processes: u32,
    },
    Round,
    #[arity(bool)]
    Flip,
}

#[observations(Ring)]
#[leaf(true)]
#[node(Start { processes } => all_below(1 << processes, |bits| atom(bits, self)))]
#[node(Round => atom((), self))]
#[node(Flip => Test::chance(Ratio::new(1, 2), atom(true, self), atom(false, self)))]
struct AnyStart;

#[program(Ring)]
async fn herman(processes: u32) {
    let (mut bits, everyone) = (Ring::start(processes).await, (1 << processes) - 1);
    loop {
        let left: u64 = (bits << 1 | bits >> (processes - 1)) & everyone;
        let mut tokens: u64 = !(bits ^ left) & everyone;
        if tokens.count_ones() == 1 {
            return;
        }
        Ring::round().await;
        bits = left & !tokens;
        while tokens != 0 {
            let lowest = 1 << tokens.trailing_zeros();
            tokens ^= lowest;
            if Ring::flip().await {
                bits |= lowest;
            }
        }
    }
}

#[test]
fn hermans_ring_settles_in_its_published_time() {
    for (processes, rounds) in [(3, "4/3"), (5, "16/5"), (7, "48/7")] {
        let is_round = |operation: &Ring| u64::from(*operation == Ring::Round);
        let cost = check(herman(processes)).expected_cost(AnyStart, is_round);
        assert_eq!(cost.exact(), Some(ratio(rounds)));
    }
}
