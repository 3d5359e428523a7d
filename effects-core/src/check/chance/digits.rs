//! Prints fractions, however many digits they have, as short phrases.

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::ratio::Ratio;

fn is_short(number: &Ratio, most_denominator: u64) -> bool {
    *number.0.denominator() <= UBig::from(most_denominator)
}

/// `number` as a fraction, or rounded if that would be long.
pub(super) fn exactly(number: &Ratio) -> String {
    match is_short(number, u64::MAX) {
        true => number.to_string(),
        false => format!("about {}", decimal(&number.0, RBig::round)),
    }
}

/// A number that lies within these bounds. If they are long they are rounded outward.
pub(super) fn between(lower: &Ratio, upper: Option<&Ratio>) -> String {
    if upper == Some(lower) {
        let word = if is_short(lower, u64::MAX) { "exactly " } else { "" };
        return format!("{word}{}", exactly(lower));
    }
    let are_short = upper.into_iter().chain([lower]).all(|bound| is_short(bound, 1_000_000));
    let text = |bound: &Ratio, round| match are_short {
        true => bound.to_string(),
        false => decimal(&bound.0, round),
    };
    let lower = text(lower, RBig::floor as fn(&RBig) -> IBig);
    match upper {
        Some(upper) => format!("between {lower} and {}", text(upper, RBig::ceil)),
        None => format!("at least {lower}"),
    }
}

/// A number to twelve significant digits or more. An `f64` would show a tiny one as zero.
fn decimal(number: &RBig, round: fn(&RBig) -> IBig) -> String {
    const DIGITS: usize = 12;
    if number.is_int() {
        return number.to_string();
    }
    let inverse = number.denominator() / number.numerator().unsigned_abs();
    let zeros = if inverse.is_zero() { 0 } else { inverse.ilog(&UBig::from(10_u8)) };
    let places = zeros + DIGITS;
    let digits = round(&(number * UBig::from(10_u8).pow(places))).to_string();
    if zeros < 6 {
        let padded = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = padded.split_at(padded.len() - places);
        format!("{whole}.{fraction}")
    } else {
        format!("{}.{}e-{}", &digits[..1], &digits[1..], places + 1 - digits.len())
    }
}
