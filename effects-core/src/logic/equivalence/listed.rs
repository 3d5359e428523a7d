//! The reflexive and transitive closure of the pairs that a user lists, and Γ of that closure.
//!
//! A predicate that respects a relation respects its chains too, and a chain may pass through values
//! that neither program returns. Only a list shows such values, which is why a closure will not do.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Debug;
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::context::Context;
use super::relator::{Differ, Relator, ValueOrder, Witness};
use crate::intern::Interner;
use crate::logic::deepening::Deepening;
use crate::observation::Observation;
use crate::program::Tree;
use crate::wording::{SHORT_TEXT, describe};

/// The listed pairs of one type. A comparison keeps them in a table of its [`Deepening`].
pub(super) struct ListedRelation<A> {
    values: Interner<A>,
    /// Each listed pair, as the numbers of its lower and its higher value.
    pairs: BTreeSet<[u32; 2]>,
    /// The reflexive and transitive closure, for the values that have been asked about.
    reachable: HashMap<u32, BTreeSet<u32>, FixedState>,
}

impl<A> Default for ListedRelation<A> {
    fn default() -> Self {
        Self { values: Interner::default(), pairs: BTreeSet::new(), reachable: HashMap::default() }
    }
}

impl<A: Clone + Eq + Hash> ListedRelation<A> {
    pub(super) fn insert(&mut self, low: &A, high: &A) {
        self.pairs.insert([low, high].map(|value| self.values.intern(value)));
    }

    /// Whether the two values are equal, or are listed as a pair.
    pub(super) fn contains(&self, [low, high]: [&A; 2]) -> bool {
        let numbers = self.values.find(low).zip(self.values.find(high));
        low == high || numbers.is_some_and(|pair| self.pairs.contains(&<[u32; 2]>::from(pair)))
    }

    /// Whether a chain of pairs leads from `low` to `high`, if that can be told within the limits.
    pub(super) fn reaches(
        &mut self,
        [low, high]: [&A; 2],
        deepening: &Deepening<'_, '_>,
    ) -> Option<bool> {
        deepening.budget.tick().then_some(())?;
        let Some((low, high)) = self.values.find(low).zip(self.values.find(high)) else {
            return Some(low == high);
        };
        Some(self.closure(low, deepening)?.contains(&high))
    }

    /// `lows`, and every value to which a chain of pairs leads from one of them.
    pub(super) fn upward_closure(
        &mut self,
        lows: &[&A],
        deepening: &Deepening<'_, '_>,
    ) -> Option<Vec<&A>> {
        let mut numbers = BTreeSet::<u32>::new();
        for low in lows {
            let low = self.values.intern(*low);
            numbers.extend(self.closure(low, deepening)?);
        }
        Some(numbers.into_iter().map(|number| &self.values[number]).collect())
    }

    fn closure(&mut self, start: u32, deepening: &Deepening<'_, '_>) -> Option<&BTreeSet<u32>> {
        if !self.reachable.contains_key(&start) {
            let (mut reached, mut worklist) = (BTreeSet::new(), vec![start]);
            while let Some(number) = worklist.pop() {
                deepening.budget.tick().then_some(())?;
                if reached.insert(number) {
                    let pairs = self.pairs.range([number, 0]..=[number, u32::MAX]);
                    worklist.extend(pairs.map(|&[_, high]| high));
                }
            }
            deepening.count_memory(2 * reached.len() * size_of::<usize>());
            self.reachable.insert(start, reached);
        }
        self.reachable.get(&start)
    }
}

/// Γ of the listed pairs of results: a witness that it does not relate two programs, or
/// `Some(None)` if it does.
pub(super) fn relate<O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static>(
    relator: &mut Relator<O, A>,
    trees: [&Tree<O::Signature, A>; 2],
    differ: Differ<O, A>,
    quota: u64,
    context: &Context<'_, '_, O>,
) -> Option<Option<Witness>> {
    let order: ValueOrder<'_, A> = &mut |values, pair, _| {
        let mut listed = context.deepening.table::<ListedRelation<A>>();
        listed.reaches(pair.map(|at| &values[at]), &context.deepening)
    };
    relator.relate(trees, Some(order), differ, quota, context)
}

/// [`relate`], with the witness in words.
pub(super) fn explain<O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static>(
    trees: [&Tree<O::Signature, A>; 2],
    differ: Differ<O, A>,
    quota: u64,
    context: &Context<'_, '_, O>,
) -> Option<Option<String>> {
    context.with_table(|relator: &mut Relator<O, A>| {
        let witness = relate(relator, trees, differ, quota, context)?;
        Some(witness.map(|witness| {
            describe_witness(&witness, relator.values.borrow().values(), context.tokens)
        }))
    })
}

fn describe_witness(witness: &Witness, values: &[impl Debug], tokens: &[impl Debug]) -> String {
    let Witness { token, is_beta, predicate } = witness;
    let [accepted, rejected] = [&predicate.accepted, &predicate.rejected].map(|numbers| {
        describe(&Vec::from_iter(numbers.iter().map(|&at| &values[at])), SHORT_TEXT)
    });
    let (lifting, accepted, rejected) =
        if *is_beta { ("beta", rejected, accepted) } else { ("alpha", accepted, rejected) };
    format!(
        "Take a predicate that accepts {accepted} and rejects {rejected}.\nIts {lifting} under {} \
         holds of the first program, and fails of the second.",
        describe(&tokens[*token], SHORT_TEXT)
    )
}
