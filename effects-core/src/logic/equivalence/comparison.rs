//! A verdict and a distinguishing formula in, the [`Comparison`] that users read out.

use std::fmt;
use std::ops::Deref;

use crate::limits::Budget;
use crate::logic::formula::Formula;
use crate::report::verdict::Verdict;

/// The [`Verdict`] on two terms of type `T`, and the formula that tells them apart if one does.
///
/// It has all of a verdict's methods, such as [`assert_proved`](Verdict::assert_proved).
#[must_use = "a comparison fails no test until it is asserted, as with `.assert_proved()`"]
pub struct Comparison<T: 'static> {
    pub(super) verdict: Verdict,
    pub(super) formula: Option<Formula<T>>,
}

impl<T> Comparison<T> {
    /// If the comparison is refuted, a formula that the first term satisfies, and whose negation
    /// the second does. It uses the listed tokens and arguments only.
    pub fn formula(&self) -> Option<&Formula<T>> {
        self.formula.as_ref()
    }

    pub(super) fn with_speed_advice(self, budget: &Budget<'_>) -> Self {
        Self { verdict: self.verdict.with_speed_advice(budget), ..self }
    }
}

impl<T> Deref for Comparison<T> {
    type Target = Verdict;

    fn deref(&self) -> &Verdict {
        &self.verdict
    }
}

impl<T> Clone for Comparison<T> {
    fn clone(&self) -> Self {
        Self { verdict: self.verdict.clone(), formula: self.formula.clone() }
    }
}

impl<T> fmt::Display for Comparison<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.verdict.fmt(f)
    }
}

impl<T> fmt::Debug for Comparison<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.verdict.fmt(f)
    }
}
