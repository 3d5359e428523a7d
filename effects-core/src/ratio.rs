//! Exact fractions: whole numbers or text come in, and arithmetic that loses nothing goes out.
//!
//! `dashu-ratio` is many times faster than `num-rational` on long fractions and, unlike `malachite`, is
//! not under the LGPL.

use std::error::Error;
use std::fmt;
use std::ops::{Add, Div, Mul, Sub};
use std::str::FromStr;

use dashu_int::{Sign, UBig};
use dashu_ratio::RBig;

/// An exact fraction of any size, never negative and always in lowest terms.
///
/// It has `+`, `-`, `*` and `/`. As with an unsigned integer, a difference below zero or a
/// division by zero panics. The default is zero.
///
/// # Example
///
/// ```
/// use effects_core::catalog::Ratio;
///
/// let chance: Ratio = "0.7".parse().unwrap();
/// assert_eq!(chance, Ratio::new(7, 10));
/// assert_eq!((Ratio::ONE - &chance * &chance).to_string(), "51/100");
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ratio(pub(crate) RBig);

impl Ratio {
    /// The chance of what never happens.
    pub const ZERO: Self = Self(RBig::ZERO);

    /// The chance of what always happens.
    pub const ONE: Self = Self(RBig::ONE);

    /// The fraction `numerator / denominator`. For larger numbers, parse or multiply.
    ///
    /// # Panics
    ///
    /// If `denominator` is zero.
    #[track_caller]
    pub const fn new(numerator: u64, denominator: u64) -> Self {
        assert!(denominator != 0, "the denominator of a `Ratio` must not be zero");
        Self(RBig::from_parts_const(Sign::Positive, numerator as _, denominator as _))
    }

    /// Whether it is at most one. This is quicker than a comparison of two fractions.
    pub(crate) fn is_chance(&self) -> bool {
        self.0.numerator() <= self.0.denominator().as_ibig()
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
}

impl From<u64> for Ratio {
    fn from(whole: u64) -> Self {
        Self::new(whole, 1)
    }
}

impl fmt::Display for Ratio {
    /// Writes `7/10`, or a whole number without its denominator.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `pad` would take a precision as a length, and cut the fraction down to another one.
        f.pad_integral(true, "", &self.0.to_string())
    }
}

impl fmt::Debug for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Ratio {
    type Err = ParseRatioError;

    /// Reads a fraction (`7/10`), a decimal (`0.7`) or a whole number, exactly.
    fn from_str(text: &str) -> Result<Self, ParseRatioError> {
        let (numerator, denominator) = if let Some((above, below)) = text.split_once('/') {
            (digits(above.trim())?, digits(below.trim())?)
        } else {
            let (whole, decimals) = text.trim().split_once('.').unwrap_or((text.trim(), ""));
            (digits(&[whole, decimals].concat())?, UBig::from(10_u8).pow(decimals.len()))
        };
        if denominator.is_zero() {
            return Err(ParseRatioError::ZeroDenominator);
        }
        Ok(Self(RBig::from_parts(numerator.into(), denominator)))
    }
}

/// `UBig`'s own parser takes signs and underscores too, which would miscount decimal places.
fn digits(text: &str) -> Result<UBig, ParseRatioError> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain).ok_or(ParseRatioError::Malformed)
}

/// Why some text is not a [`Ratio`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ParseRatioError {
    /// It is not a fraction, a decimal or a whole number, or it has a sign.
    Malformed,
    /// It is a fraction over zero.
    ZeroDenominator,
}

impl fmt::Display for ParseRatioError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Malformed => "expected a fraction like 7/10 or a decimal like 0.7, with no sign",
            Self::ZeroDenominator => "the denominator of a `Ratio` must not be zero",
        })
    }
}

impl Error for ParseRatioError {}

/// Implements an operator for values and references alike.
macro_rules! operator {
    ($operator:ident, $method:ident, |$left:ident, $right:ident| $result:expr) => {
        impl $operator<&Ratio> for &Ratio {
            type Output = Ratio;

            #[track_caller]
            fn $method(self, other: &Ratio) -> Ratio {
                let ($left, $right) = (&self.0, &other.0);
                Ratio($result)
            }
        }

        operator!($operator, $method, Ratio, Ratio);
        operator!($operator, $method, Ratio, &Ratio);
        operator!($operator, $method, &Ratio, Ratio);
    };
    ($operator:ident, $method:ident, $left:ty, $right:ty) => {
        impl $operator<$right> for $left {
            type Output = Ratio;

            #[track_caller]
            fn $method(self, other: $right) -> Ratio {
                <&Ratio as $operator<&Ratio>>::$method(&self, &other)
            }
        }
    };
}

operator!(Add, add, |left, right| left + right);
operator!(Mul, mul, |left, right| left * right);
operator!(Sub, sub, |left, right| {
    assert!(left >= right, "a `Ratio` cannot be negative, as {left} - {right} is");
    left - right
});
operator!(Div, div, |left, right| {
    assert!(!right.is_zero(), "a `Ratio` cannot be divided by zero");
    left / right
});
