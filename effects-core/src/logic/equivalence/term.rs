//! Applicative simulation, type by type.
//!
//! A term's parts have smaller types than it has, so the greatest simulation can be found by
//! recursion on the type, with no fixed point of its own.

use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::context::Context;
use super::gap::Gap;
use super::relator::{Relator, ValueOrder};
use crate::footprint::hashed_bytes;
use crate::logic::effort::{Attempt, Shares};
use crate::logic::{Formula, Func, Ground, alpha, apply, eq, fst, snd, test, thunk};
use crate::observation::Observation;
use crate::program::{Program, Tree};
use crate::signature::Signature;
use crate::test::{all, any};

/// A formula that one term satisfies and another does not, or `Some(None)` if there is none.
type Difference<T> = Option<Option<Formula<T>>>;

/// A type that [`compare`](super::compare) can judge by its behaviour under the signature `E`: a
/// [`Ground`] type, or a pair, [`Tree`] or [`Func`] of such.
///
/// It is implemented by this crate only.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be compared by its behaviour under the signature `{E}`",
    note = "for plain data of your own, write `impl Ground for YourType {{}}`",
    note = "anything else must be a pair, or a `Tree` or a `Func` over the tokens' signature"
)]
pub trait Term<E: Signature>: Simulate<E> {}

#[diagnostic::do_not_recommend]
impl<E: Signature, T: Simulate<E>> Term<E> for T {}

/// The workings of [`Term`]. Users cannot name it, so they neither implement nor import these.
pub trait Simulate<E: Signature>: Clone + Debug + Eq + Hash + 'static {
    /// Whether no two different values are related.
    const IS_PLAIN: bool = false;

    /// If the type is plain, the formula that holds of this value alone.
    fn characteristic(&self) -> Option<Formula<Self>> {
        None
    }

    /// Makes a formula about the term one about the term as a value.
    fn held(phi: Formula<Self>) -> Formula<Self> {
        phi
    }

    fn difference<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        share: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<Self>;
}

impl<E: Signature, T: Ground> Simulate<E> for T {
    const IS_PLAIN: bool = true;

    fn characteristic(&self) -> Option<Formula<T>> {
        Some(eq(self.clone()))
    }

    fn difference<O>([left, right]: [&T; 2], _: u64, _: &Context<'_, '_, O>) -> Difference<T> {
        Some((left != right).then(|| eq(left.clone())))
    }
}

impl<E: Signature, A: Simulate<E>, B: Simulate<E>> Simulate<E> for (A, B) {
    const IS_PLAIN: bool = A::IS_PLAIN && B::IS_PLAIN;

    fn characteristic(&self) -> Option<Formula<Self>> {
        Some(fst(self.0.characteristic()?) & snd(self.1.characteristic()?))
    }

    fn difference<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        share: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<Self> {
        context.first_difference([true, false], share, |is_first, share| {
            Some(if is_first {
                A::difference(terms.map(|pair| &pair.0), share, context)?.map(A::held).map(fst)
            } else {
                B::difference(terms.map(|pair| &pair.1), share, context)?.map(B::held).map(snd)
            })
        })
    }
}

/// The program that each function runs on each argument, by its index. A second call might give
/// one with a new closure in it, which would have to be unfolded afresh.
type Calls<E, A, B> = HashMap<(Func<E, A, B>, usize), Tree<E, B>, FixedState>;

impl<E: Signature + 'static, A: Clone + Debug + 'static, B: Simulate<E>> Simulate<E>
    for Func<E, A, B>
{
    fn difference<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        share: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<Self> {
        let arguments = context.arguments::<A>()?.iter().enumerate();
        context.first_difference(arguments, share, |(index, argument), share| {
            let trees = terms.map(|func| {
                let mut calls = context.effort.table::<Calls<E, A, B>>();
                let call = calls.entry((func.clone(), index));
                let tree = call.or_insert_with(|| {
                    let tree = func.call(argument.clone());
                    let entry = size_of::<(Self, usize, Tree<E, B>)>();
                    context.effort.keep(entry + hashed_bytes(&tree) as usize);
                    tree
                });
                tree.clone()
            });
            let difference = Tree::difference(trees.each_ref(), share, context)?;
            Some(difference.map(|phi| apply(argument.clone(), phi)))
        })
    }
}

impl<E: Signature + 'static, A: Simulate<E>> Simulate<E> for Tree<E, A> {
    fn held(phi: Formula<Self>) -> Formula<Self> {
        thunk(phi)
    }

    fn difference<O: Observation<Signature = E> + 'static>(
        [left, right]: [&Self; 2],
        share: u64,
        context: &Context<'_, '_, O>,
    ) -> Difference<Self> {
        // To keep every `beta` from left to right is to keep every `alpha` from right to left.
        let directions: &[bool] = if context.is_symmetric { &[false, true] } else { &[false] };
        let tokens = 0..context.tokens.len();
        let parts = directions.iter().flat_map(|&back| tokens.clone().map(move |at| (back, at)));
        context.with_table(|(relator, known): &mut (Relator<O, A>, Differences<A>)| {
            context.first_difference(parts, share, |(is_backwards, token), share| {
                let trees = if is_backwards { [right, left] } else { [left, right] };
                let shares = Shares::new(share, &context.effort);
                let mut is_below = |values: &[A], low, high| {
                    Some(known.find(values, [low, high], &shares, context)?.is_none())
                };
                let order = (!A::IS_PLAIN).then_some(&mut is_below as ValueOrder<'_, A>);
                let Some(gap) = relator.gap(trees, token, order, share, context)? else {
                    return Some(None);
                };
                let body = known.separate(&gap, relator.values(), context.is_symmetric);
                let phi = alpha(context.tokens[token].clone(), body);
                Some(Some(if is_backwards { !phi } else { phi }))
            })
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
        shares: &Shares<'_, '_>,
        context: &Context<'_, '_, O>,
    ) -> Difference<A>
    where
        A: Simulate<O::Signature>,
    {
        if let Some(difference) = self.recall(pair, context.is_symmetric) {
            return Some(difference);
        }
        if !context.effort.budget.tick() {
            return None;
        }
        let attempt = shares.deal(|share| {
            context.effort.attempt(self.0.get(&pair).cloned(), share, || {
                Some(A::difference(pair.map(|at| &values[at]), share, context)?.map(A::held))
            })
        });
        if self.0.insert(pair, attempt.clone()).is_none() {
            context.effort.keep(size_of::<([usize; 2], Attempt<Option<Formula<A>>>)>());
        }
        attempt.answer()
    }

    fn recall(&self, [left, right]: [usize; 2], is_symmetric: bool) -> Difference<A> {
        let decided = |pair| self.0.get(&pair)?.clone().answer();
        let mirrored = || Some(decided([right, left]).filter(|_| is_symmetric)?.map(|phi| !phi));
        decided([left, right]).or_else(mirrored)
    }

    /// A formula that holds of the values which `gap` accepts, and fails of those that it rejects.
    fn separate<E: Signature>(&self, gap: &Gap, values: &[A], is_symmetric: bool) -> Formula<A>
    where
        A: Simulate<E>,
    {
        if A::IS_PLAIN {
            let one_of = |numbers: &[usize]| {
                test(any(numbers.iter().filter_map(|&at| values[at].characteristic()), |phi| phi))
            };
            let is_shorter = gap.rejected.len() < gap.accepted.len();
            return if is_shorter { !one_of(&gap.rejected) } else { one_of(&gap.accepted) };
        }
        // What holds of a value holds of those above it, so those need no formula of their own.
        let is_below = |low, high| matches!(self.recall([low, high], is_symmetric), Some(None));
        let accepted = unsubsumed(&gap.accepted, is_below);
        let rejected = unsubsumed(&gap.rejected, |high, low| is_below(low, high));
        let apart = |low, high| self.recall([low, high], is_symmetric).flatten();
        test(any(&accepted, |&low| {
            all(&rejected, |&high| apart(low, high).expect("a gap's values are known to differ"))
        }))
    }
}

/// The values that no earlier one subsumes.
fn unsubsumed(values: &[usize], subsumes: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut kept = Vec::new();
    for &value in values {
        if !kept.iter().any(|&earlier| subsumes(earlier, value)) {
            kept.push(value);
        }
    }
    kept
}

/// What [`compare`](super::compare) takes: any program, a [`Func`], or a pair of values.
#[diagnostic::on_unimplemented(
    message = "`compare` takes programs, `Func`s or pairs, not `{Self}`",
    note = "to compare plain values, use `==`"
)]
pub trait IntoTerm {
    /// The type that formulae about it describe. For a program that is a [`Tree`].
    type Term: 'static;

    fn into_term(self) -> Self::Term;
}

impl<P: Program + Send + Sync + 'static> IntoTerm for P {
    type Term = Tree<P::Signature, P::Output>;

    fn into_term(self) -> Self::Term {
        self.boxed()
    }
}

impl<E: Signature + 'static, A: 'static, B: 'static> IntoTerm for Func<E, A, B> {
    type Term = Self;

    fn into_term(self) -> Self {
        self
    }
}

impl<A: 'static, B: 'static> IntoTerm for (A, B) {
    type Term = Self;

    fn into_term(self) -> Self {
        self
    }
}

/// Finds the first function in a type, so that a list of bare numbers takes its argument's type.
pub trait FirstFunction {
    /// What that function takes, or `Otherwise` if there is none.
    type Argument<Otherwise>;
}

impl<T: Ground> FirstFunction for T {
    type Argument<Otherwise> = Otherwise;
}

impl<A: FirstFunction, B: FirstFunction> FirstFunction for (A, B) {
    type Argument<Otherwise> = A::Argument<B::Argument<Otherwise>>;
}

impl<E: Signature, A: FirstFunction> FirstFunction for Tree<E, A> {
    type Argument<Otherwise> = A::Argument<Otherwise>;
}

impl<E: Signature, A, B> FirstFunction for Func<E, A, B> {
    type Argument<Otherwise> = A;
}
