//! The order ⊑: two trees of truth values, or two double trees, in; an observational tower that
//! holds of the first and fails of the second, or that there is none, out.
//!
//! A tower is one lifting for each layer of the tree, all `alpha` or all `beta`, around `eq(true)`.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::context::Context;
use super::similarity::Simulate;
use crate::logic::deepening::Quotas;
use crate::logic::formula::Formula;
use crate::logic::lifting::{alpha, beta};
use crate::logic::values::eq;
use crate::observation::Observation;
use crate::program::Tree;
use crate::signature::Signature;

/// A truth value under some layers of [`Tree`]. Users cannot name this trait.
#[diagnostic::on_unimplemented(
    message = "`below` orders trees of `bool` and trees of such trees, not `{Self}`",
    note = "map each result to whether your predicate holds of it",
    note = "every tree must be over the tokens' signature, `{E}`"
)]
pub trait Layers<E: Signature>: Simulate<E> {
    const COUNT: u32;

    /// The tower whose tokens are the digits of `index` in base `tokens.len()`, outermost first.
    fn tower<O: Observation<Signature = E> + 'static>(
        tokens: &[O],
        index: usize,
        is_beta: bool,
    ) -> Formula<Self>;
}

#[diagnostic::do_not_recommend]
impl<E: Signature> Layers<E> for bool {
    const COUNT: u32 = 0;

    fn tower<O>(_: &[O], _: usize, _: bool) -> Formula<Self> {
        eq(true)
    }
}

#[diagnostic::do_not_recommend]
impl<E: Signature + 'static, A: Layers<E>> Layers<E> for Tree<E, A> {
    const COUNT: u32 = A::COUNT + 1;

    fn tower<O: Observation<Signature = E> + 'static>(
        tokens: &[O],
        index: usize,
        is_beta: bool,
    ) -> Formula<Self> {
        let inner = tokens.len().saturating_pow(A::COUNT);
        let lift = if is_beta { beta } else { alpha };
        lift(tokens[index / inner].clone(), A::as_value(A::tower(tokens, index % inner, is_beta)))
    }
}

/// The towers that have been built. What is known of a lifting is lost if it is built again.
type Towers<T> = HashMap<(bool, usize), Formula<T>, FixedState>;

/// A tower that holds of `left` and fails of `right`, or `Some(None)` if there is none.
pub(super) fn difference<O: Observation + 'static, T: Layers<O::Signature>>(
    [left, right]: [&T; 2],
    quota: u64,
    context: &Context<'_, '_, O>,
) -> Option<Option<Formula<T>>> {
    let (deepening, count) = (&context.deepening, context.tokens.len().saturating_pow(T::COUNT));
    let parts =
        [false, true].into_iter().flat_map(|is_beta| (0..count).map(move |at| (is_beta, at)));
    context.first_difference(parts, quota, |(is_beta, index), quota| {
        let build = || T::tower(context.tokens, index, is_beta);
        let tower =
            deepening.table::<Towers<T>>().entry((is_beta, index)).or_insert_with(build).clone();
        let quotas = Quotas::new(quota, deepening);
        let holds = |term| quotas.allot(|quota| tower.evaluate(term, quota, deepening));
        let of_left = holds(left);
        if of_left == Some(false) || holds(right)? {
            return Some(None);
        }
        of_left.map(|_| Some(tower))
    })
}
