//! Two terms of one type in; a distinguishing formula, or that there is none, out.
//!
//! A term's parts have smaller types than it has, so the greatest simulation can be found by
//! recursion on the type, with no fixed point of its own.

use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::context::{Context, Relation};
use super::listed::{self, ListedRelation};
use super::relator::{Relator, ValueOrder, Witness};
use crate::footprint::hashed_bytes;
use crate::logic::deepening::{Attempt, Deepening, Quotas};
use crate::logic::formula::{Formula, test, thunk};
use crate::logic::func::Func;
use crate::logic::ground::Ground;
use crate::logic::lifting::alpha;
use crate::logic::real_runs::RESULT_QUOTA;
use crate::logic::values::{apply, eq, fst, snd};
use crate::observation::Observation;
use crate::program::Tree;
use crate::signature::Signature;
use crate::test::{all, any};

/// A formula that one term satisfies and another does not, or `Some(None)` if there is none.
type Difference<T> = Option<Option<Formula<T>>>;

/// The methods behind `Term`. Users cannot name this trait, so they cannot implement or call them.
pub trait Simulate<E: Signature>: Clone + Debug + Eq + Hash + 'static {
    /// Whether the type is ground, or made of pairs of ground types.
    const IS_PLAIN: bool = false;

    /// If the type is plain, the formula that holds of this value alone.
    fn characteristic(&self) -> Option<Formula<Self>> {
        None
    }

    /// Turns a formula about the term into a formula about the term as a value.
    fn as_value(phi: Formula<Self>) -> Formula<Self> {
        phi
    }

    fn difference<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<Self>;
}

/// Whether a short comparison shows that one of two terms is not related to the other.
pub(super) fn differ<O: Observation + 'static, T: Simulate<O::Signature>>(
    [left, right]: [&T; 2],
    context: &Context<'_, '_, O>,
) -> bool {
    let differs = |terms| matches!(T::difference(terms, RESULT_QUOTA, context), Some(Some(_)));
    differs([left, right]) || context.relation != Relation::Bisimilarity && differs([right, left])
}

impl<E: Signature, T: Ground> Simulate<E> for T {
    const IS_PLAIN: bool = true;

    fn characteristic(&self) -> Option<Formula<T>> {
        Some(eq(self.clone()))
    }

    fn difference<O: Observation<Signature = E>>(
        terms: [&T; 2],
        _: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<T> {
        plain_difference(terms, context)
    }
}

/// Plain values are related if they are equal, or if a chain of listed pairs leads from one to the
/// other.
fn plain_difference<O: Observation, T: Simulate<O::Signature>>(
    terms: [&T; 2],
    context: &Context<'_, '_, O>,
) -> Difference<T> {
    if context.relation != Relation::Listed {
        return Some(terms[0].characteristic().filter(|_| terms[0] != terms[1]));
    }
    let mut listed = context.deepening.table::<ListedRelation<T>>();
    if listed.reaches(terms, &context.deepening)? {
        return Some(None);
    }
    Some(Some(one_of(listed.upward_closure(&terms[..1], &context.deepening)?)))
}

/// The formula that holds of these plain values alone.
fn one_of<'v, E: Signature, T: Simulate<E>>(values: impl IntoIterator<Item = &'v T>) -> Formula<T> {
    test(any(values.into_iter().filter_map(T::characteristic), |phi| phi))
}

impl<E: Signature, A: Simulate<E>, B: Simulate<E>> Simulate<E> for (A, B) {
    const IS_PLAIN: bool = A::IS_PLAIN && B::IS_PLAIN;

    fn characteristic(&self) -> Option<Formula<Self>> {
        Some(fst(self.0.characteristic()?) & snd(self.1.characteristic()?))
    }

    fn difference<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<Self> {
        if Self::IS_PLAIN && context.relation == Relation::Listed {
            return plain_difference(terms, context);
        }
        context.first_difference([true, false], quota, |is_first, quota| {
            Some(if is_first {
                A::difference(terms.map(|pair| &pair.0), quota, context)?.map(A::as_value).map(fst)
            } else {
                B::difference(terms.map(|pair| &pair.1), quota, context)?.map(B::as_value).map(snd)
            })
        })
    }
}

/// The program that each function runs on each argument, by its index. A second call might give
/// a program with a new closure in it, which would have to be explored afresh.
type Calls<E, A, B> = HashMap<(Func<E, A, B>, usize), Tree<E, B>, FixedState>;

/// The program that `func` runs on a numbered argument. It is the same program in each round.
pub(super) fn call<E: Signature + 'static, A: Clone + 'static, B: 'static>(
    func: &Func<E, A, B>,
    (index, argument): (usize, &A),
    deepening: &Deepening<'_, '_>,
) -> Tree<E, B> {
    let mut calls = deepening.table::<Calls<E, A, B>>();
    let tree = calls.entry((func.clone(), index)).or_insert_with(|| {
        let tree = func.call(argument.clone());
        let entry = size_of::<(Func<E, A, B>, usize, Tree<E, B>)>();
        deepening.count_memory(entry + hashed_bytes(&tree) as usize);
        tree
    });
    tree.clone()
}

impl<E: Signature + 'static, A: Clone + Debug + 'static, B: Simulate<E>> Simulate<E>
    for Func<E, A, B>
{
    fn difference<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<Self> {
        let arguments = context.arguments::<A>()?.iter().enumerate();
        context.first_difference(arguments, quota, |(index, argument), quota| {
            let trees = terms.map(|func| call(func, (index, argument), &context.deepening));
            let difference = Tree::difference(trees.each_ref(), quota, context)?;
            Some(difference.map(|phi| apply(argument.clone(), phi)))
        })
    }
}

impl<E: Signature + 'static, A: Simulate<E>> Simulate<E> for Tree<E, A> {
    fn as_value(phi: Formula<Self>) -> Formula<Self> {
        thunk(phi)
    }

    fn difference<O: Observation<Signature = E> + 'static>(
        trees: [&Self; 2],
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<Self> {
        context.with_table(|(relator, known): &mut (Relator<O, A>, Differences<A>)| {
            let is_listed = context.relation == Relation::Listed;
            let order: ValueOrder<'_, A> = &mut |values, pair, quotas| {
                Some(known.find(values, pair, quotas, context)?.is_none())
            };
            let witness = if A::IS_PLAIN && is_listed {
                listed::relate(relator, trees, differ, quota, context)
            } else {
                relator.relate(trees, (!A::IS_PLAIN).then_some(order), differ, quota, context)
            };
            let Some(Witness { token, is_beta, predicate }) = witness? else { return Some(None) };
            let (accepted, rejected) = (&predicate.accepted, &predicate.rejected);
            let body = if is_beta && is_listed {
                // The predicate is closed downward, so its complement is what a formula can say.
                !known.separate(rejected, accepted, relator.values.borrow().values(), context)?
            } else {
                known.separate(accepted, rejected, relator.values.borrow().values(), context)?
            };
            Some(Some(alpha(context.tokens[token].clone(), body).negated_if(is_beta)))
        })
    }
}

/// What is known of pairs of results, by their numbers.
struct Differences<A: 'static>(HashMap<[usize; 2], Attempt<Option<Formula<A>>>, FixedState>);

impl<A> Default for Differences<A> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<A> Differences<A> {
    fn find<O: Observation + 'static>(
        &mut self,
        values: &[A],
        pair: [usize; 2],
        quotas: &Quotas<'_, '_>,
        context: &Context<'_, '_, O>,
    ) -> Difference<A>
    where
        A: Simulate<O::Signature>,
    {
        if let Some(difference) = self.recall(pair, context.relation) {
            return Some(difference);
        }
        if !context.deepening.budget.tick() {
            return None;
        }
        let attempt = quotas.allot(|quota| {
            context.deepening.attempt(self.0.get(&pair).cloned(), quota, || {
                Some(A::difference(pair.map(|at| &values[at]), quota, context)?.map(A::as_value))
            })
        });
        if self.0.insert(pair, attempt.clone()).is_none() {
            context.deepening.count_memory(size_of::<([usize; 2], Attempt<Option<Formula<A>>>)>());
        }
        attempt.answer()
    }

    fn recall(&self, [left, right]: [usize; 2], relation: Relation) -> Difference<A> {
        let is_symmetric = relation == Relation::Bisimilarity;
        let decided = |pair| self.0.get(&pair)?.clone().answer();
        let mirrored = || Some(decided([right, left]).filter(|_| is_symmetric)?.map(|phi| !phi));
        decided([left, right]).or_else(mirrored)
    }

    /// A formula that holds of the values `accepted` and of those above them, and fails of the values
    /// `rejected`. No accepted value may be below a rejected value.
    fn separate<O: Observation>(
        &self,
        accepted: &[usize],
        rejected: &[usize],
        values: &[A],
        context: &Context<'_, '_, O>,
    ) -> Option<Formula<A>>
    where
        A: Simulate<O::Signature>,
    {
        let relation = context.relation;
        let values_of = |numbers: &[usize]| Vec::from_iter(numbers.iter().map(|&at| &values[at]));
        if A::IS_PLAIN {
            return Some(if relation == Relation::Listed {
                let mut listed = context.deepening.table::<ListedRelation<A>>();
                one_of(listed.upward_closure(&values_of(accepted), &context.deepening)?)
            } else if rejected.len() < accepted.len() {
                !one_of(values_of(rejected))
            } else {
                one_of(values_of(accepted))
            });
        }
        // What holds of a value holds of the values above it, which need no formula of their own.
        let is_below = |low, high| matches!(self.recall([low, high], relation), Some(None));
        let accepted = unsubsumed(accepted, is_below);
        let rejected = unsubsumed(rejected, |high, low| is_below(low, high));
        let apart = |low, high| self.recall([low, high], relation).flatten();
        Some(test(any(&accepted, |&low| {
            all(&rejected, |&high| apart(low, high).expect("separated values are known to differ"))
        })))
    }
}

/// The values that no earlier value subsumes.
fn unsubsumed(values: &[usize], subsumes: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut kept = Vec::new();
    for &value in values {
        if !kept.iter().any(|&earlier| subsumes(earlier, value)) {
            kept.push(value);
        }
    }
    kept
}
