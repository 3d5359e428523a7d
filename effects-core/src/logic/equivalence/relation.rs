//! Lifts a relation that the user lists.
//!
//! A predicate that respects a relation respects its chains too, and a chain may pass through values
//! that neither program returns. Only a list shows those, which is why a closure will not do.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::context::Context;
use super::gap::Gap;
use super::relator::Relator;
use super::{Compare, conclude, subject};
use crate::check::Verdict;
use crate::limits::Budget;
use crate::logic::effort::Effort;
use crate::logic::ground::Plain;
use crate::observation::Observation;
use crate::program::Tree;
use crate::wording::{SHORT_TEXT, describe};

impl<A, O: Observation + 'static> Compare<'_, Tree<O::Signature, A>, O> {
    /// Whether the programs are related by the relator, which lifts a relation from their results.
    ///
    /// They are when each token's two liftings carry over from the first program to the second,
    /// for every predicate that holds of `b` whenever it holds of `a` and `(a, b)` is in `pairs`.
    /// So there is no need to list `(a, a)`, or what follows from a chain of other pairs.
    ///
    /// Results are looked up in the list with `==`, so they must be
    /// [`Ground`](crate::logic::Ground) values or pairs of such.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, logic::*};
    ///
    /// let modulo = |m| (0..6).flat_map(move |n| [(n, n + m), (n + m, n)]);
    /// let two_and_six = || compare(Nondet::choose(2), Nondet::choose(6)).under([May, Must]);
    /// two_and_six().related_by(modulo(2)).assert_proved();
    /// two_and_six().related_by(modulo(3)).assert_refuted();
    /// ```
    pub fn related_by(self, pairs: impl IntoIterator<Item = (A, A)>) -> Verdict
    where
        A: Plain,
    {
        let pairs = Vec::from_iter(pairs);
        let mut chains = Chains::new(&pairs);
        let budget = Budget::new(self.limits);
        let context = Context::new(&self.tokens, &self.arguments, false, &budget);
        let subject = subject("the lifted relation", &self.tokens, &self.arguments);
        let [left, right] = &self.terms;
        let mut relator = Relator::<O, A>::default();
        let (verdict, difference) = conclude(context, &subject, |share, context| {
            let tokens = 0..context.tokens.len();
            let parts = tokens.flat_map(|token| [(token, false), (token, true)]);
            context.first_difference(parts, share, |(token, is_beta), share| {
                // `beta` of a predicate fails where `alpha` of its complement holds, and the
                // complement respects the opposite relation.
                let trees = if is_beta { [right, left] } else { [left, right] };
                let mut order = |values: &[A], low, high| {
                    let ends = if is_beta { [high, low] } else { [low, high] };
                    chains.link(values, ends, &context.effort)
                };
                let gap = relator.gap(trees, token, Some(&mut order), share, context)?;
                Some(gap.map(|gap| tell(&gap, relator.values(), &context.tokens[token], is_beta)))
            })
        });
        difference.into_iter().fold(verdict, Verdict::with_note)
    }
}

fn tell(gap: &Gap, values: &[impl Debug], token: &impl Debug, is_beta: bool) -> String {
    let [accepted, rejected] = [&gap.accepted, &gap.rejected].map(|numbers| {
        describe(&Vec::from_iter(numbers.iter().map(|&at| &values[at])), SHORT_TEXT)
    });
    let (lifting, accepted, rejected) =
        if is_beta { ("beta", rejected, accepted) } else { ("alpha", accepted, rejected) };
    format!(
        "Take a predicate that accepts {accepted} and rejects {rejected}.\nIts {lifting} under {} \
         holds of the first program, and fails of the second.",
        describe(token, SHORT_TEXT)
    )
}

/// The transitive closure of some pairs, worked out as far as it is asked for.
struct Chains<'p, A> {
    successors: HashMap<&'p A, Vec<&'p A>, FixedState>,
    /// Where the chains from a result lead, by its number.
    reached: HashMap<usize, HashSet<&'p A, FixedState>, FixedState>,
}

impl<'p, A: Eq + Hash> Chains<'p, A> {
    fn new(pairs: &'p [(A, A)]) -> Self {
        let mut successors = HashMap::<_, Vec<_>, _>::default();
        for (from, to) in pairs {
            successors.entry(from).or_default().push(to);
        }
        Self { successors, reached: HashMap::default() }
    }

    /// Whether a chain leads from one result to another, if that can be told within the limits.
    fn link(
        &mut self,
        values: &[A],
        [from, to]: [usize; 2],
        effort: &Effort<'_, '_>,
    ) -> Option<bool> {
        effort.budget.tick().then_some(())?;
        if !self.reached.contains_key(&from) {
            let reached = self.follow(&values[from], effort.budget)?;
            effort.keep(reached.capacity() * size_of::<&A>());
            self.reached.insert(from, reached);
        }
        Some(self.reached[&from].contains(&values[to]))
    }

    fn follow(&self, start: &A, budget: &Budget<'_>) -> Option<HashSet<&'p A, FixedState>> {
        let mut reached = HashSet::default();
        let mut agenda = vec![start];
        while let Some(value) = agenda.pop() {
            for &next in self.successors.get(value).into_iter().flatten() {
                budget.tick().then_some(())?;
                if reached.insert(next) {
                    agenda.push(next);
                }
            }
        }
        Some(reached)
    }
}
