//! Random choices.

use crate::ratio::Ratio;
use crate::test::{Test, any_nat, atom};
use crate::{observations, signature};

/// A source of independent random bits.
///
/// [`probability`](crate::Check::probability) finds the exact chance of a result.
#[signature]
pub enum Coin {
    /// Gives `true` or `false`, evenly.
    #[arity(bool)]
    Flip,

    /// Gives `true` with this chance. A check that meets a chance above 1 ends as panicked.
    #[arity(bool)]
    Biased(Ratio),
}

/// A bound on the chance that a [`Coin`] program returns an accepted value.
///
/// Its rule searches the endless ways to split the bound between the two sides of a flip. That
/// finds small proofs, and seldom a refutation. [`probability`](crate::Check::probability) answers
/// the same questions by solving for the chance.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let any_heads = Coin::flip().and_then(|first| Coin::flip().map(move |second| first || second));
/// check(any_heads).total(CoinObs::Above { p: Ratio::new(2, 3) }, |&heads| heads).assert_proved();
/// ```
#[observations(Coin)]
#[non_exhaustive]
pub enum CoinObs {
    /// Under `total`, the chance of returning an accepted value is strictly above `p`.
    ///
    /// Under `partial`, its [`dual`](crate::Observation::dual) says that the chance of returning
    /// an accepted value or running for ever is at least `1 - p`.
    #[leaf({ assert_threshold(&p); true })]
    #[node(Flip => split(p, HALF).and_then(|(side, p)| atom(side, Self::Above { p })))]
    #[node(Biased(chance) => split(p, chance).and_then(|(side, p)| atom(side, Self::Above { p })))]
    Above {
        /// The bound. A check that meets one outside `[0, 1)` ends as panicked.
        p: Ratio,
    },
}

/// The token under which each coin falls as its chance says.
#[observations(Coin)]
#[leaf(true)]
#[node(Flip => Test::chance(HALF, atom(true, self), atom(false, self)))]
#[node(Biased(chance) => {
    assert_chance(&chance);
    Test::chance(chance, atom(true, self), atom(false, self))
})]
pub(crate) struct ByChance;

const HALF: Ratio = Ratio::new(1, 2);

fn assert_chance(chance: &Ratio) {
    assert!(chance.is_chance(), "the chance of `Coin::biased` must be at most 1, not {chance}");
}

pub(crate) fn threshold_error(p: &Ratio) -> Option<String> {
    (*p >= Ratio::ONE).then(|| format!("the bound `p` on a chance must be in [0, 1), not {p}"))
}

fn assert_threshold(p: &Ratio) {
    if let Some(error) = threshold_error(p) {
        panic!("{error}");
    }
}

/// When `heads * x + (1 - heads) * y > p`, in terms of strict bounds on the chances `x` and `y`.
///
/// Either one side is enough and the other may give nothing, or each beats its share of `p`. The
/// shares that work then form an open interval, so it is enough to try a dense set of them.
fn split(p: Ratio, heads: Ratio) -> Test<(bool, Ratio)> {
    assert_threshold(&p);
    assert_chance(&heads);
    let tails = Ratio::ONE - &heads;
    let alone =
        |side, weight: &Ratio| if p < *weight { atom((side, &p / weight)) } else { false.into() };
    let one_side = alone(true, &heads) | alone(false, &tails);

    // Between these, the share of heads leaves both bounds inside (0, 1).
    let least = if p > tails { &p - &tails } else { Ratio::ZERO };
    let most = (&p).min(&heads).clone();
    if least >= most {
        return one_side;
    }
    let width = most - &least;
    one_side
        | any_nat(move |index| {
            let share = &least + &width * dyadic(index);
            atom((true, &share / &heads)) & atom((false, (&p - &share) / &tails))
        })
}

/// The sequence 1/2, 1/4, 3/4, 1/8, 3/8, and so on.
fn dyadic(index: u64) -> Ratio {
    let position = index.saturating_add(1);
    let level = 1 << position.ilog2();
    (Ratio::from(position - level) + Ratio::new(1, 2)) / Ratio::from(level)
}
