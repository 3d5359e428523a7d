//! What is known of a chance, and the verdicts that follow from it.

use std::fmt;

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::chain::Shares;
use crate::catalog::Ratio;
use crate::catalog::coin::threshold_error;
use crate::limits::Limit;
use crate::report::verdict::{Outcome, Verdict};
use crate::wording::{Counted, SHORT_TEXT, describe};

/// A chance that [`probability`](crate::Check::probability) found: exactly, or between bounds.
///
/// A run returns an accepted value, returns a rejected one, or diverges, and the three chances add
/// up to one. This is the first, and it leads to the [other](Self::rejection)
/// [two](Self::divergence).
///
/// If the program or the predicate panicked, or was seen not to be deterministic, nothing is known:
/// there is no exact value, the bounds are 0 and 1, and no verdict is proved or refuted. Printing
/// it tells what happened.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let flaky = Coin::biased(Ratio::new(9, 10))
///     .and_then(|works| if works { Tree::leaf("done") } else { Tree::diverge() });
/// let chance = check(flaky).probability(|&reply| reply == "done");
///
/// assert_eq!(chance.exact(), Some(Ratio::new(9, 10)));
/// assert_eq!(chance.divergence().exact(), Some(Ratio::new(1, 10)));
/// chance.above(Ratio::new(9, 10)).assert_refuted();
/// chance.rejection().at_most(Ratio::ZERO).assert_proved();
/// ```
#[derive(Clone)]
#[must_use = "a chance fails no test until it is asserted, as with `.above(p).assert_proved()`"]
pub struct Probability {
    fate: Fate,
    /// A lower bound for each fate. The upper bound of one is what the others leave.
    least: [Ratio; 3],
    /// The verdict, but for its subject, on a question that the bounds leave open.
    fallback: Verdict,
}

#[derive(Clone, Copy)]
enum Fate {
    Acceptance,
    Rejection,
    Divergence,
}

impl Probability {
    pub(super) fn new(least: Shares, fallback: Verdict) -> Self {
        let [accepted, rejected, diverged, _unexplored] = least.map(Ratio);
        Self { fate: Fate::Acceptance, least: [accepted, rejected, diverged], fallback }
    }

    /// The chance, unless something left it open, such as a [limit](Self::limit) or a
    /// [panic](Self::is_panicked).
    pub fn exact(&self) -> Option<Ratio> {
        let (lower, upper) = self.bounds();
        (lower == upper).then_some(lower)
    }

    /// The least and the most that the chance can be. They are equal if it is exact.
    pub fn bounds(&self) -> (Ratio, Ratio) {
        let lower = &self.least[self.fate as usize];
        let unaccounted = self.least.iter().fold(Ratio::ONE, |rest, share| rest - share);
        (lower.clone(), lower + unaccounted)
    }

    /// The nearest `f64` to the chance, if the bounds are close enough to tell which that is.
    pub fn to_f64(&self) -> Option<f64> {
        let (lower, upper) = self.bounds();
        Some(lower.to_f64()).filter(|&nearest| nearest == upper.to_f64())
    }

    /// Whether the chance is strictly above `p`. It is unknown if the bounds do not decide that.
    ///
    /// This is what `total` asks under [`CoinObs::Above`](crate::catalog::CoinObs::Above). As
    /// there, the verdict is panicked if `p` is outside `[0, 1)`.
    pub fn above(&self, p: Ratio) -> Verdict {
        self.judge("above", &p, true)
    }

    /// Whether the chance is at most `p`: the opposite of [`above`](Self::above).
    ///
    /// `rejection().at_most(p)` is the coinductive verdict, that acceptance or divergence has a
    /// chance of at least `1 - p`. It is what `partial` asks under the dual of `Above { p }`.
    pub fn at_most(&self, p: Ratio) -> Verdict {
        self.judge("at most", &p, false)
    }

    /// The chance that the program returns a value that the predicate rejects.
    pub fn rejection(&self) -> Self {
        Self { fate: Fate::Rejection, ..self.clone() }
    }

    /// The chance that the program never returns.
    pub fn divergence(&self) -> Self {
        Self { fate: Fate::Divergence, ..self.clone() }
    }

    /// The limit that kept the chance from being exact, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.fallback.limit().filter(|_| self.exact().is_none())
    }

    /// Whether the program or the predicate panicked, or a coin had a chance above 1.
    pub fn is_panicked(&self) -> bool {
        self.fallback.is_panicked()
    }

    /// How many states the check kept.
    pub fn states(&self) -> usize {
        self.fallback.states()
    }

    fn judge(&self, relation: &str, p: &Ratio, holds_if_above: bool) -> Verdict {
        let subject = format!("{} is {relation} {}", self.name(), describe(p, SHORT_TEXT));
        if let Some(error) = threshold_error(p) {
            return Verdict::new(Outcome::Panicked, subject, self.states()).with_note(error);
        }
        if self.is_panicked() {
            return self.fallback.clone().about(subject);
        }
        let (lower, upper) = self.bounds();
        let verdict = if lower <= *p && *p < upper {
            self.fallback.clone().about(subject)
        } else {
            let holds = (lower > *p) == holds_if_above;
            let outcome = if holds { Outcome::Proved } else { Outcome::Refuted };
            Verdict::new(outcome, subject, self.states())
        };
        verdict.with_note(format!("The chance is {}.", self.value()))
    }

    fn name(&self) -> &'static str {
        match self.fate {
            Fate::Acceptance => "the chance of acceptance",
            Fate::Rejection => "the chance of rejection",
            Fate::Divergence => "the chance of divergence",
        }
    }

    /// The chance in a few words, however many digits it has.
    fn value(&self) -> String {
        let (lower, upper) = self.bounds();
        let is_within = |ratio: &Ratio, most: u64| *ratio.0.denominator() <= UBig::from(most);
        if lower == upper && is_within(&lower, u64::MAX) {
            format!("exactly {lower}")
        } else if lower == upper {
            format!("about {}", decimal(&lower.0, RBig::round))
        } else if is_within(&lower, 1_000_000) && is_within(&upper, 1_000_000) {
            format!("between {lower} and {upper}")
        } else {
            let (lower, upper) = (decimal(&lower.0, RBig::floor), decimal(&upper.0, RBig::ceil));
            format!("between {lower} and {upper}")
        }
    }
}

/// A chance to twelve significant digits. An `f64` would show a tiny one as zero.
fn decimal(chance: &RBig, round: fn(&RBig) -> IBig) -> String {
    const DIGITS: usize = 12;
    if chance.is_int() {
        return chance.to_string();
    }
    let zeros = (chance.denominator() / chance.numerator().unsigned_abs()).ilog(&UBig::from(10_u8));
    let places = zeros + DIGITS;
    let digits = round(&(chance * UBig::from(10_u8).pow(places))).to_string();
    if zeros < 6 {
        let padded = format!("{digits:0>width$}", width = places + 1);
        format!("{}.{}", &padded[..1], &padded[1..])
    } else {
        format!("{}.{}e-{}", &digits[..1], &digits[1..], places + 1 - digits.len())
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_panicked() {
            return self.fallback.clone().about(self.name().to_owned()).fmt(f);
        }
        write!(f, "{} is {} ({})", self.name(), self.value(), Counted(self.states(), "state"))?;
        if self.exact().is_none() { self.fallback.write_notes(f) } else { Ok(()) }
    }
}

impl fmt::Debug for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
