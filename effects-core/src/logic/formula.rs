//! The syntax of formulae: constants, junctions and formers in, a [`Formula`] out.

use std::any::Any;
use std::ops::{BitAnd, BitOr, Not};
use std::rc::Rc;
use std::{fmt, mem, vec};

use super::deepening::Deepening;
use crate::agenda::{Agenda, defer};
use crate::program::Tree;
use crate::report::verdict::Verdict;
use crate::signature::Signature;
use crate::test::{Form, Junction, Lazy, Test, atom};

/// A property of terms of type `T`. The [module](super) lists the ways to write one.
///
/// `!` is negation. It swaps [`eq`](super::eq) with [`neq`](super::neq), [`alpha`](super::alpha)
/// with [`beta`](super::beta), [`truth`] with [`falsity`], and each conjunction with a
/// disjunction. No term satisfies both a formula and its negation.
///
/// Cloning and negating take constant time. Like a [`Test`], a formula stays on its own thread.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*, prelude::*};
///
/// let phi: Formula<Tree<Nondet, u8>> = alpha(May, eq(0) | eq(1));
/// assert_eq!((!phi).to_string(), "beta(May, neq(0) & neq(1))");
/// ```
#[must_use = "a formula checks nothing until it is given to `.satisfies(..)`"]
pub struct Formula<T: 'static> {
    pub(super) node: Rc<Node<T>>,
    /// Whether this is the negation of `node`.
    pub(super) is_negated: bool,
}

pub(super) struct Node<T: 'static> {
    pub(super) shape: Shape<T>,
    /// Whether the formula is finite and runs no program, so that any quota decides it.
    is_immediate: bool,
}

pub(super) enum Shape<T: 'static> {
    Const(bool),
    Finite(Junction, Vec<Formula<T>>),
    Lazy(Lazy<Formula<T>>),
    /// Equivalent to its body: a thunk and the computation that it holds are one `Tree`.
    Thunk(Formula<T>),
    Former(Box<dyn Former<T>>),
}

/// A formula that looks into a term of one type. Its own parts describe smaller types, so
/// recursion through formers goes no deeper than `T` does.
pub(super) trait Former<T> {
    /// Whether `term` satisfies the former, if that can be told with about `quota` ticks of work.
    fn evaluate(&self, term: &T, quota: u64, deepening: &Deepening<'_, '_>) -> Option<bool>;

    /// Finds the run that shows why `term` does or does not satisfy the former, or its negation.
    fn explain(
        &self,
        term: &T,
        is_negated: bool,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<Explanation>;

    /// Whether the former is evaluated by one search, with no other search inside.
    fn is_one_search(&self) -> bool {
        false
    }

    fn show(&self, style: Style, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

/// The lifting that decided a formula, and a verdict with evidence on that lifting alone.
pub(super) struct Explanation {
    pub(super) part: String,
    pub(super) verdict: Verdict,
}

/// How to print a part of a formula.
#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    pub(super) is_negated: bool,
    /// How many lazy junctions enclose the part.
    pub(super) lazy_depth: u8,
}

/// Holds of every term.
pub fn truth<T>() -> Formula<T> {
    Formula::new(Shape::Const(true), true)
}

/// Holds of no term.
pub fn falsity<T>() -> Formula<T> {
    Formula::new(Shape::Const(false), true)
}

/// Holds of a [`Tree`] held as a value when running that tree satisfies `phi`.
pub fn thunk<E: Signature, A>(phi: Formula<Tree<E, A>>) -> Formula<Tree<E, A>> {
    let is_immediate = phi.is_immediate();
    Formula::new(Shape::Thunk(phi), is_immediate)
}

/// Holds when a [`Test`] whose atoms are formulae does. This is how to join many, or countably many.
///
/// # Example
///
/// ```
/// use effects_core::{logic::*, prelude::*};
///
/// let is_square = test(any_nat(|n| atom(eq(n * n))));
/// check_value(49).satisfies(&is_square).assert_proved();
///
/// // No finite search can rule out every `n`.
/// assert!(check_value(50).max_states(1000).satisfies(&is_square).is_unknown());
/// ```
pub fn test<T>(formulae: impl Into<Test<Formula<T>>>) -> Formula<T> {
    /// A finite junction, its unread terms, and the formulae made of the terms already read.
    type Open<T> = (Junction, vec::IntoIter<Test<Formula<T>>>, Vec<Formula<T>>);

    let mut open: Vec<Open<T>> = Vec::new();
    let mut next = Some(formulae.into());
    loop {
        let made = match next.map(|term| term.0) {
            Some(Form::Atom(formula, _)) => Some(formula),
            Some(Form::Const(value)) => Some(Formula::new(Shape::Const(value), true)),
            Some(Form::Blocked) => panic!("only a node rule can be `blocked()`, and no formula"),
            Some(Form::Lazy(lazy)) => Some(Formula::new(Shape::Lazy(lazy), false)),
            Some(Form::Finite(junction, terms) | Form::Chance(junction, terms, _)) => {
                open.push((junction, terms.into_iter(), Vec::new()));
                None
            }
            None => open.pop().map(|(junction, _, parts)| Formula::join(junction, parts)),
        };
        let Some((_, terms, parts)) = open.last_mut() else {
            return made.expect("only opening a junction makes nothing");
        };
        parts.extend(made);
        next = terms.next();
    }
}

impl<T> Formula<T> {
    fn new(shape: Shape<T>, is_immediate: bool) -> Self {
        Self { node: Rc::new(Node { shape, is_immediate }), is_negated: false }
    }

    pub(super) fn former(former: impl Former<T> + 'static, is_immediate: bool) -> Self {
        Self::new(Shape::Former(Box::new(former)), is_immediate)
    }

    fn join(junction: Junction, parts: Vec<Self>) -> Self {
        let is_immediate = parts.iter().all(Self::is_immediate);
        Self::new(Shape::Finite(junction, parts), is_immediate)
    }

    pub(super) fn is_immediate(&self) -> bool {
        self.node.is_immediate
    }

    pub(super) fn negated_if(&self, negate: bool) -> Self {
        Self { node: Rc::clone(&self.node), is_negated: self.is_negated != negate }
    }

    /// The meaning of a junction in `node`: its dual if this formula is negated.
    pub(super) fn orient(&self, junction: Junction) -> Junction {
        if self.is_negated { junction.dual() } else { junction }
    }
}

impl<T> Clone for Formula<T> {
    fn clone(&self) -> Self {
        self.negated_if(false)
    }
}

impl<T> Not for Formula<T> {
    type Output = Self;

    fn not(self) -> Self {
        !&self
    }
}

impl<T> Not for &Formula<T> {
    type Output = Formula<T>;

    fn not(self) -> Formula<T> {
        self.negated_if(true)
    }
}

impl<T> BitAnd for Formula<T> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::join(Junction::All, vec![self, other])
    }
}

impl<T> BitOr for Formula<T> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self::join(Junction::Any, vec![self, other])
    }
}

/// Lets the closure of [`all`](crate::all), [`any_nat`](crate::any_nat) and the like give a formula.
impl<T> From<Formula<T>> for Test<Formula<T>> {
    fn from(formula: Formula<T>) -> Self {
        atom(formula)
    }
}

thread_local! {
    /// While a formula is being dropped, its parts that are still to be dropped.
    static TO_DROP: Agenda<Box<dyn Any>> = const { Agenda::new() };
}

/// Parts nest through users' closures too, where no loop can follow them. So an inner drop leaves
/// its parts to the outermost one.
impl<T> Drop for Node<T> {
    fn drop(&mut self) {
        if matches!(self.shape, Shape::Const(_) | Shape::Former(_)) {
            return;
        }
        let shape = mem::replace(&mut self.shape, Shape::Const(true));
        defer(&TO_DROP, Box::new(shape), |parts| while parts.pop().is_some() {});
    }
}
