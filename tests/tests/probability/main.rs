//! Exact chances and costs, their bounds, and the `Coin` effect.

mod agreement;
mod automaton;
mod bounds;
mod chains;
mod exact;
mod games;
mod mistakes;
mod models;
mod published;
mod ratio;
mod rules;
mod shared_coin;
mod split;

use effects_core::catalog::Ratio;

fn ratio(text: &str) -> Ratio {
    text.parse().unwrap()
}

fn power(base: &Ratio, exponent: u32) -> Ratio {
    (0..exponent).fold(Ratio::ONE, |product, _| product * base)
}
