//! The kinds of number in which equations are solved: exact, rounded down, and floating point.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;

/// Arithmetic on numbers that are never negative. `Default` gives zero.
pub(crate) trait Arithmetic {
    type Number: Clone + Default + PartialEq;

    fn one(&self) -> Self::Number;

    fn sum(&self, left: Self::Number, right: Self::Number) -> Self::Number;

    fn product(&self, left: &Self::Number, right: &Self::Number) -> Self::Number;

    /// The part of `whole` that follows an edge of this chance.
    fn part(&self, whole: &Self::Number, chance: &RBig) -> Self::Number;

    /// `1 + x + x² + …`, for `x` below one.
    fn series(&self, x: &Self::Number) -> Self::Number;

    fn bytes(number: &Self::Number) -> usize;

    /// The work of a [`sum`](Self::sum) or a [`part`](Self::part) of this size, in small steps.
    fn light_work(bytes: usize) -> usize;

    /// The same for a [`product`](Self::product) or a [`series`](Self::series).
    fn heavy_work(bytes: usize) -> usize {
        1 + (bytes / 32).saturating_pow(2)
    }
}

/// Arithmetic whose results may be below the true ones, and never above. Each operation is
/// monotone, so whatever is computed from lower bounds is a lower bound.
pub(crate) trait LowerBound: Arithmetic {
    fn to_ratio(&self, number: Self::Number) -> RBig;
}

/// Fractions in lowest terms, which lose nothing and can grow without end.
pub(crate) struct Exact;

impl Arithmetic for Exact {
    type Number = RBig;

    fn one(&self) -> RBig {
        RBig::ONE
    }

    fn sum(&self, left: RBig, right: RBig) -> RBig {
        left + right
    }

    fn product(&self, left: &RBig, right: &RBig) -> RBig {
        left * right
    }

    fn part(&self, whole: &RBig, chance: &RBig) -> RBig {
        whole * chance
    }

    fn series(&self, x: &RBig) -> RBig {
        RBig::ONE / (RBig::ONE - x)
    }

    fn bytes(number: &RBig) -> usize {
        (number.numerator().bit_len() + number.denominator().bit_len()) / 8
    }

    /// Even a sum takes a greatest common divisor.
    fn light_work(bytes: usize) -> usize {
        Self::heavy_work(bytes)
    }
}

impl LowerBound for Exact {
    fn to_ratio(&self, number: RBig) -> RBig {
        number
    }
}

/// Whole multiples of `2^-places`, rounded down.
pub(crate) struct RoundedDown {
    pub(crate) places: usize,
}

impl Arithmetic for RoundedDown {
    type Number = UBig;

    fn one(&self) -> UBig {
        UBig::ONE << self.places
    }

    fn sum(&self, left: UBig, right: UBig) -> UBig {
        left + right
    }

    fn product(&self, left: &UBig, right: &UBig) -> UBig {
        (left * right) >> self.places
    }

    fn part(&self, whole: &UBig, chance: &RBig) -> UBig {
        whole * chance.numerator().unsigned_abs() / chance.denominator()
    }

    fn series(&self, x: &UBig) -> UBig {
        (self.one() << self.places) / (self.one() - x)
    }

    fn bytes(number: &UBig) -> usize {
        number.bit_len() / 8
    }

    fn light_work(bytes: usize) -> usize {
        1 + bytes / 256
    }
}

impl LowerBound for RoundedDown {
    fn to_ratio(&self, number: UBig) -> RBig {
        RBig::from_parts(number.into(), self.one())
    }
}

/// Floating point, whose results only ever guide the search for a strategy.
pub(crate) struct Float;

impl Arithmetic for Float {
    type Number = f64;

    fn one(&self) -> f64 {
        1.0
    }

    fn sum(&self, left: f64, right: f64) -> f64 {
        left + right
    }

    fn product(&self, left: &f64, right: &f64) -> f64 {
        left * right
    }

    fn part(&self, whole: &f64, chance: &RBig) -> f64 {
        whole * chance.to_f64().value()
    }

    fn series(&self, x: &f64) -> f64 {
        1.0 / (1.0 - x).max(f64::EPSILON)
    }

    fn bytes(_: &f64) -> usize {
        0
    }

    fn light_work(_: usize) -> usize {
        1
    }
}
