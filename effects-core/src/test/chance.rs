//! Builds the test that takes one of two sides by chance.

use std::panic::Location;

use super::{Form, Junction, Offer, Test};
use crate::ratio::Ratio;

impl<A> Test<A> {
    /// Takes `yes` with the chance `p`, and `no` otherwise. Each side is a test or a `bool`.
    ///
    /// This states odds in a rule, and a [`Chance`](crate::Chance) is what a check works out from
    /// them. If it is the program that draws at random, let it flip a [`Coin`](crate::catalog::Coin),
    /// and ask for a [`Probability`](crate::Probability).
    ///
    /// [`chance`](crate::Check::chance) and [`expected_cost`](crate::Check::expected_cost) weigh
    /// the two sides. Every other check reads this as the `&` of the sides whose chance is above
    /// zero. The [`dual`](Self::dual) has the same odds, and is read as their `|`.
    ///
    /// This needs the cargo feature `probability`.
    ///
    /// # Panics
    ///
    /// If `p` is above 1, or a side is [`blocked`](Self::blocked).
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::Ratio, prelude::*};
    ///
    /// let is_even = |n: &u64| Some(n % 2 == 0);
    /// assert_eq!(Test::chance(Ratio::new(1, 100), atom(1), atom(2)).eval(0, is_even), Some(false));
    /// assert_eq!(Test::chance(Ratio::ZERO, atom(1), atom(2)).eval(0, is_even), Some(true));
    /// ```
    #[track_caller]
    pub fn chance(p: Ratio, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        let (sides, caller) = ([yes.into(), no.into()], Location::caller());
        let (file, line) = (caller.file(), caller.line());
        assert!(
            p.is_chance(),
            "the chance in `Test::chance` must be from 0 to 1, not {p}, at {file}:{line}"
        );
        assert!(
            sides.iter().all(|side| side.offer() != Offer::Blocked),
            "{}, at {file}:{line}",
            super::BLOCKED_SIDE
        );
        let [yes, no] = sides;
        match (&yes.0, &no.0) {
            _ if p.0.is_zero() => no,
            _ if p.0.is_one() => yes,
            (Form::Const(first), Form::Const(second)) if first == second => yes,
            _ => Self(Form::Chance(Junction::All, vec![yes, no], Box::new(p))),
        }
    }
}
