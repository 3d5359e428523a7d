//! Tests: the positive formulae, possibly infinite, in which node rules are written.

mod build;
#[cfg(feature = "probability")]
mod chance;
mod eval;
mod offer;

use std::fmt;
use std::rc::Rc;

pub use build::{all, all_below, all_nat, any, any_below, any_nat, atom};
pub(crate) use offer::Offer;

/// A formula over atoms of type `A`, without negation.
///
/// It has seven forms: [`atom`], `true`, `false`, `&`, `|`, and the countable [`all_nat`] and
/// [`any_nat`]. [`all`], [`any`], [`all_below`] and [`any_below`] are finite shorthands. A node
/// rule can also be [`blocked`](Self::blocked), and mark branches as a [`fault`](Self::fault) or a
/// [`timeout`](Self::timeout). The feature `probability` adds `Test::chance`.
///
/// # Example
///
/// ```
/// use effects_core::prelude::*;
///
/// let test = atom(2) & (atom(3) | atom(4));
/// let is_even = |n: &u64| Some(n % 2 == 0);
/// assert_eq!(test.eval(0, is_even), Some(true));
///
/// // No prefix of a countable conjunction can show that it holds.
/// assert_eq!(all_nat(|n| atom(2 * n)).eval(100, is_even), None);
/// assert_eq!(all_nat(atom).eval(100, is_even), Some(false));
/// ```
#[derive(Clone)]
#[must_use]
// rustc quotes the next line in its error for `!test`, whose words no attribute can change.
pub struct Test<A>(pub(crate) Form<A>); // There is no `!`: see `dual`, which keeps the atoms.

#[derive(Clone)]
pub(crate) enum Form<A> {
    Atom(A, Option<Mark>),
    Const(bool),
    Blocked,
    /// Two or more terms. None is a constant or a finite junction of the same kind. `Blocked` is
    /// a term only where lazy terms left it open whether there is a branch.
    Finite(Junction, Vec<Test<A>>),
    Lazy(Lazy<A>),
    /// Two sides, of which neither is blocked, and the chance of the first, strictly between 0 and
    /// 1. A Boolean check reads the sides as the terms of the junction.
    #[cfg_attr(not(feature = "probability"), expect(dead_code, reason = "`Odds` has no values"))]
    Chance(Junction, Vec<Test<A>>, Odds),
}

/// The chance of the first side of a [`Form::Chance`].
#[cfg(feature = "probability")]
pub(crate) type Odds = Box<crate::ratio::Ratio>;
/// Without fractions, no test is a [`Form::Chance`].
#[cfg(not(feature = "probability"))]
pub(crate) type Odds = std::convert::Infallible;

const BLOCKED_SIDE: &str =
    "a side of `Test::chance` cannot be `blocked()`: block the whole rule, or answer on both sides";

/// Sets a branch apart from the ordinary ones. Of two marks on one branch, the greater counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Timeout,
    Fault,
}

impl Mark {
    /// Whether a branch with `mark` is a fault, in a state that is idle or not. A state is idle if
    /// no task can move but by a timer.
    #[inline]
    pub(crate) fn is_fault(mark: Option<Self>, is_idle: bool) -> bool {
        mark.is_some_and(|mark| mark == Self::Fault || !is_idle)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Junction {
    All,
    Any,
}

impl Junction {
    /// The value of a term that decides the whole, which then has that value too.
    #[inline]
    pub(crate) fn decisive(self) -> bool {
        self == Self::Any
    }

    #[inline]
    pub(crate) fn dual(self) -> Self {
        match self {
            Self::All => Self::Any,
            Self::Any => Self::All,
        }
    }
}

/// A junction whose terms are made on demand.
pub(crate) struct Lazy<A> {
    pub(crate) junction: Junction,
    /// How many terms there are: at least one, or `None` for one for each natural number.
    pub(crate) count: Option<u64>,
    /// Whether what `make_term` gives has yet to be dualised.
    dualised: bool,
    /// The mark that has yet to be put on what `make_term` gives.
    mark: Option<Mark>,
    /// Whether a thorough reading has agreed with the quick one on what the junction offers.
    is_offer_checked: bool,
    make_term: Rc<dyn Fn(u64) -> Test<A>>,
}

impl<A> Lazy<A> {
    #[inline]
    pub(crate) fn term(&self, index: u64) -> Test<A> {
        // A variable for the term would cost the search a copy of each.
        let is_changed = self.dualised || self.mark.is_some();
        if is_changed { self.changed_term(index) } else { (self.make_term)(index) }
    }

    fn changed_term(&self, index: u64) -> Test<A> {
        let term = (self.make_term)(index).marked(self.mark);
        if self.dualised { term.dual() } else { term }
    }
}

impl<A> Clone for Lazy<A> {
    fn clone(&self) -> Self {
        Self { make_term: Rc::clone(&self.make_term), ..*self }
    }
}

impl<A> Test<A> {
    /// Swaps `true` with `false` and every conjunction with a disjunction, and keeps the atoms.
    ///
    /// The dual holds of some atoms exactly when the test fails of the others.
    #[inline]
    #[doc(alias = "dualTest")]
    pub fn dual(mut self) -> Self {
        if !matches!(self.0, Form::Atom(..)) {
            self.dualise();
        }
        self
    }

    fn dualise(&mut self) {
        match &mut self.0 {
            Form::Atom(..) | Form::Blocked => {}
            Form::Const(value) => *value = !*value,
            Form::Finite(junction, terms) | Form::Chance(junction, terms, _) => {
                *junction = junction.dual();
                terms.iter_mut().for_each(Self::dualise);
            }
            Form::Lazy(lazy) => {
                lazy.junction = lazy.junction.dual();
                lazy.dualised = !lazy.dualised;
            }
        }
    }
}

impl<A: 'static> Test<A> {
    /// Applies `f` to each atom.
    #[doc(alias = "mapTest")]
    pub fn map<B>(self, f: impl Fn(A) -> B + 'static) -> Test<B> {
        self.and_then(move |value| atom(f(value)))
    }

    /// Puts the test that `f` makes of each atom in that atom's place.
    #[inline]
    pub fn and_then<B>(self, f: impl Fn(A) -> Test<B> + 'static) -> Test<B> {
        match self.0 {
            Form::Atom(value, None) => f(value),
            Form::Const(value) => value.into(),
            _ => self.substitute(&Rc::new(f)),
        }
    }

    fn substitute<B, F: Fn(A) -> Test<B> + 'static>(self, f: &Rc<F>) -> Test<B> {
        match self.0 {
            Form::Atom(value, mark) => f(value).marked(mark),
            Form::Const(value) => value.into(),
            Form::Blocked => Test::blocked(),
            Form::Finite(junction, terms) => {
                Test::finite(junction, terms.into_iter().map(|term| term.substitute(f)))
            }
            Form::Chance(junction, sides, odds) => {
                let sides = Vec::from_iter(sides.into_iter().map(|side| side.substitute(f)));
                assert!(sides.iter().all(|side| side.offer() != Offer::Blocked), "{BLOCKED_SIDE}");
                match (&sides[0].0, &sides[1].0) {
                    (&Form::Const(yes), &Form::Const(no)) if yes == no => yes.into(),
                    _ => Test(Form::Chance(junction, sides, odds)),
                }
            }
            Form::Lazy(lazy) => {
                let (f, mark) = (Rc::clone(f), lazy.mark);
                Test::lazy(lazy.junction, lazy.count, move |index| lazy.term(index).substitute(&f))
                    .marked(mark)
            }
        }
    }
}

impl<A: fmt::Debug> fmt::Debug for Test<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Atom(value, mark) => {
                f.debug_tuple("atom").field(value).finish()?;
                f.write_str(match mark {
                    None => "",
                    Some(Mark::Timeout) => ".timeout()",
                    Some(Mark::Fault) => ".fault()",
                })
            }
            Form::Blocked => f.write_str("blocked()"),
            Form::Const(value) => value.fmt(f),
            Form::Finite(junction, terms) => {
                let operator = if *junction == Junction::All { " & " } else { " | " };
                for (index, term) in terms.iter().enumerate() {
                    write!(f, "{}{term:?}", if index == 0 { "(" } else { operator })?;
                }
                f.write_str(")")
            }
            Form::Chance(Junction::All, sides, odds) => {
                write!(f, "chance({odds:?}, {:?}, {:?})", sides[0], sides[1])
            }
            Form::Chance(Junction::Any, sides, odds) => {
                write!(f, "dual_chance({odds:?}, {:?}, {:?})", sides[0], sides[1])
            }
            Form::Lazy(lazy) => {
                let name = if lazy.junction == Junction::All { "all" } else { "any" };
                match lazy.count {
                    Some(count) => write!(f, "{name}_below({count}, ..)"),
                    None => write!(f, "{name}_nat(..)"),
                }
            }
        }
    }
}
