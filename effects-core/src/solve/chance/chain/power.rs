//! Finds lower bounds for a Markov chain by the power method, as a last resort.
//!
//! It moves the distribution along the edges again and again, in whole numbers. That takes one word
//! a state whatever the loops are, and may be stopped at any time. It rounds down, so what has
//! reached an end is a lower bound.

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::states::{Chain, Distribution, ENDS, UNEXPLORED};
use crate::limits::Budget;
use crate::solve::chance::linear::{Arithmetic, LowerBound, RoundedDown};

const PLACES: usize = 63;
const WHOLE: u64 = 1 << PLACES;
/// How many states may be looked at in all.
const MOST_WORK: usize = 1 << 28;

pub(super) fn iterate(chain: &Chain, budget: &Budget<'_>) -> Distribution {
    let arithmetic = RoundedDown { places: PLACES };
    let round = |chance: &RBig| {
        u64::try_from(arithmetic.part(&UBig::from(WHOLE), chance)).expect("a chance is at most 1")
    };
    let coins: Vec<[u64; 2]> = chain.coins.iter().map(|coin| coin.each_ref().map(round)).collect();

    let mut held = vec![0_u64; chain.states.len()];
    held[chain.start as usize] = WHOLE;
    // States are numbered breadth first, so the chance tends to stay among the early ones.
    let mut last_reached = chain.start as usize;
    let mut work = 0;
    while work < MOST_WORK && budget.tick() {
        let mut id = ENDS;
        while id <= last_reached && (!id.is_multiple_of(1024) || budget.tick()) {
            let amount = u128::from(std::mem::take(&mut held[id]));
            let state = chain.states[id];
            for side in 0..2 {
                let part = (amount * u128::from(coins[state.coin as usize][side])) >> PLACES;
                if part > 0 {
                    held[state.next[side] as usize] += part as u64;
                    last_reached = last_reached.max(state.next[side] as usize);
                }
            }
            id += 1;
        }
        work += last_reached + 16;
        // What is still on its way could no longer narrow the bounds by much.
        let moving: u64 = held[..=last_reached].iter().skip(ENDS).sum();
        if moving <= held[UNEXPLORED as usize] / 64 {
            break;
        }
    }
    std::array::from_fn(|end| arithmetic.to_ratio(held[end].into()))
}
