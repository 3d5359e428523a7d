//! Pairs that the user lists in; their reflexive and transitive closure, and Γ of it, out.
//!
//! A predicate that respects a relation respects its chains too, and a chain may pass through values
//! that neither program returns. Only a list shows such values, which is why a closure will not do.

use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::context::Context;
use super::relator::{Relator, ValueOrder, Witness};
use crate::logic::deepening::Deepening;
use crate::observation::Observation;
use crate::program::Tree;
use crate::wording::{SHORT_TEXT, describe};

/// The listed pairs of one type. A comparison keeps them in a table of its [`Deepening`].
pub(super) struct ListedRelation<A> {
    successors: HashMap<A, Vec<A>, FixedState>,
    /// The transitive closure, for the values that have been asked about.
    reachable: HashMap<A, HashSet<A, FixedState>, FixedState>,
}

impl<A> Default for ListedRelation<A> {
    fn default() -> Self {
        Self { successors: HashMap::default(), reachable: HashMap::default() }
    }
}

impl<A: Clone + Eq + Hash> ListedRelation<A> {
    pub(super) fn extend(&mut self, pairs: impl IntoIterator<Item = (A, A)>) {
        for (from, to) in pairs {
            self.successors.entry(from).or_default().push(to);
        }
    }

    /// `start` and the values that chains of pairs lead to from it, if the limits allow.
    pub(super) fn above(
        &mut self,
        start: &A,
        deepening: &Deepening<'_, '_>,
    ) -> Option<&HashSet<A, FixedState>> {
        deepening.budget.tick().then_some(())?;
        if !self.reachable.contains_key(start) {
            let (mut reached, mut worklist) = (HashSet::default(), vec![start]);
            while let Some(value) = worklist.pop() {
                deepening.budget.tick().then_some(())?;
                if reached.insert(value.clone()) {
                    worklist.extend(self.successors.get(value).into_iter().flatten());
                }
            }
            deepening.count_memory(reached.capacity() * size_of::<A>());
            self.reachable.insert(start.clone(), reached);
        }
        self.reachable.get(start)
    }
}

/// Why Γ of the listed pairs of results does not relate two programs, or `Some(None)` if it does.
pub(super) fn lift<O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static>(
    trees: [&Tree<O::Signature, A>; 2],
    quota: u64,
    context: &Context<'_, '_, O>,
) -> Option<Option<String>> {
    context.with_table(|relator: &mut Relator<O, A>| {
        let order: ValueOrder<'_, A> = &mut |values, [low, high], _| {
            let mut listed = context.deepening.table::<ListedRelation<A>>();
            Some(listed.above(&values[low], &context.deepening)?.contains(&values[high]))
        };
        let witness = relator.relate(trees, Some(order), quota, context)?;
        Some(witness.map(|witness| describe_witness(&witness, relator.values(), context.tokens)))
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
