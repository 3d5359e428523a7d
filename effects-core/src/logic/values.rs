//! The formers for values: a ground value, or a formula about a half or a call, in; a formula out.

use std::fmt::{self, Debug};

use super::deepening::Deepening;
use super::formula::{Explanation, Former, Formula, Style};
use super::func::Func;
use super::ground::Ground;
use crate::program::Tree;
use crate::signature::Signature;

/// Holds of `value` alone.
pub fn eq<T: Ground>(value: T) -> Formula<T> {
    Formula::former(Equals(value), true)
}

/// Holds of everything but `value`.
pub fn neq<T: Ground>(value: T) -> Formula<T> {
    !eq(value)
}

/// Holds of a pair whose first half satisfies `phi`.
pub fn fst<A, B>(phi: Formula<A>) -> Formula<(A, B)> {
    Half::formula("fst", |(first, _)| first, phi)
}

/// Holds of a pair whose second half satisfies `phi`.
pub fn snd<A, B>(phi: Formula<B>) -> Formula<(A, B)> {
    Half::formula("snd", |(_, second)| second, phi)
}

/// Holds of a function when the program that it runs on `argument` satisfies `phi`.
pub fn apply<E: Signature, A: Clone + Debug, B>(
    argument: A,
    phi: Formula<Tree<E, B>>,
) -> Formula<Func<E, A, B>> {
    let is_immediate = phi.is_immediate();
    Formula::former(Apply { argument, body: phi }, is_immediate)
}

struct Equals<T>(T);

impl<T: Ground> Former<T> for Equals<T> {
    fn evaluate(&self, term: &T, _: u64, _: &Deepening<'_, '_>) -> Option<bool> {
        Some(*term == self.0)
    }

    fn explain(&self, _: &T, _: bool, _: u64, _: &Deepening<'_, '_>) -> Option<Explanation> {
        None
    }

    fn show(&self, style: Style, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({:?})", if style.is_negated { "neq" } else { "eq" }, self.0)
    }
}

struct Half<Pair, T: 'static> {
    name: &'static str,
    select: fn(&Pair) -> &T,
    body: Formula<T>,
}

impl<Pair, T> Half<Pair, T> {
    fn formula(name: &'static str, select: fn(&Pair) -> &T, body: Formula<T>) -> Formula<Pair> {
        let is_immediate = body.is_immediate();
        Formula::former(Self { name, select, body }, is_immediate)
    }
}

impl<Pair, T> Former<Pair> for Half<Pair, T> {
    fn evaluate(&self, pair: &Pair, quota: u64, deepening: &Deepening<'_, '_>) -> Option<bool> {
        self.body.evaluate((self.select)(pair), quota, deepening)
    }

    fn explain(
        &self,
        pair: &Pair,
        is_negated: bool,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<Explanation> {
        self.body.negated_if(is_negated).explain((self.select)(pair), quota, deepening)
    }

    fn show(&self, style: Style, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}(", self.name)?;
        self.body.show(style, f)?;
        f.write_str(")")
    }
}

struct Apply<A, T: 'static> {
    argument: A,
    body: Formula<T>,
}

impl<E: Signature, A: Clone + Debug + 'static, B> Former<Func<E, A, B>> for Apply<A, Tree<E, B>> {
    fn evaluate(
        &self,
        func: &Func<E, A, B>,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<bool> {
        self.body.evaluate(&func.call(self.argument.clone()), quota, deepening)
    }

    fn explain(
        &self,
        func: &Func<E, A, B>,
        is_negated: bool,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<Explanation> {
        self.body.negated_if(is_negated).explain(
            &func.call(self.argument.clone()),
            quota,
            deepening,
        )
    }

    fn show(&self, style: Style, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "apply({:?}, ", self.argument)?;
        self.body.show(style, f)?;
        f.write_str(")")
    }
}
