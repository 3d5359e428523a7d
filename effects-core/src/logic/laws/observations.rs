//! A double tree and tokens in; the truth of every tower on the tree, and of every lifting on its
//! flattening, out.
//!
//! Each layer is explored once for each token, and its equations are solved for many predicates.

use std::fmt::Debug;
use std::hash::Hash;
use std::rc::Rc;

use crate::limits::Budget;
use crate::logic::exploration::{Equations, Exploration};
use crate::observation::Observation;
use crate::program::{Program, Tree};

/// All that the order ⊑ reads of a double tree and of its flattening.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Observations {
    /// By the outer token, the inner token, and `alpha` then `beta`.
    towers: Vec<bool>,
    /// By the token, and `alpha` then `beta`.
    flattened: Vec<bool>,
}

impl Observations {
    /// The observations of `tree`, unless a limit leaves one of them unknown.
    pub(super) fn of<O: Observation + 'static>(
        tree: &Tree<O::Signature, Tree<O::Signature, bool>>,
        tokens: &[O],
        budget: &Budget<'_>,
    ) -> Option<Self> {
        let (outer, results) = explore(tree, tokens, budget);
        let inner = results.iter().map(|result| liftings(result, tokens, budget));
        let inner = inner.collect::<Option<Vec<_>>>()?;
        let mut towers = Vec::new();
        for equations in &outer {
            for (at, is_beta) in tokens.iter().flat_map(|_| [false, true]).enumerate() {
                budget.tick().then_some(())?;
                towers.push(lift(equations, is_beta, |result| inner[result][at])?);
            }
        }
        Some(Self { towers, flattened: liftings(&tree.clone().flatten().boxed(), tokens, budget)? })
    }

    /// Whether this double tree is below `other`, while its flattening is not below `other`'s.
    pub(super) fn is_ordered_until_flattened(&self, other: &Self) -> bool {
        let implies =
            |low: &[bool], high: &[bool]| low.iter().zip(high).all(|(low, high)| low <= high);
        !implies(&self.flattened, &other.flattened) && implies(&self.towers, &other.towers)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + self.towers.len() + self.flattened.len()
    }
}

/// `alpha` and `beta` of `eq(true)` on `tree`, for each token.
fn liftings<O: Observation + 'static>(
    tree: &Tree<O::Signature, bool>,
    tokens: &[O],
    budget: &Budget<'_>,
) -> Option<Vec<bool>> {
    let (equations, results) = explore(tree, tokens, budget);
    let both = |equations| [false, true].map(|is_beta| lift(equations, is_beta, |at| results[at]));
    equations.iter().flat_map(both).collect()
}

/// The equations of `tree` under each token, and the results that they number.
fn explore<O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static>(
    tree: &Tree<O::Signature, A>,
    tokens: &[O],
    budget: &Budget<'_>,
) -> (Vec<Equations>, Vec<A>) {
    let values = Rc::default();
    // Each explorer lives, and counts against the memory limit, until the last has finished.
    let mut explorations = Vec::from_iter(
        tokens.iter().map(|token| Exploration::new((tree.clone(), token.clone()), &values, budget)),
    );
    explorations.iter_mut().for_each(|exploration| exploration.grow(u64::MAX));
    (
        explorations.into_iter().map(|exploration| exploration.equations).collect(),
        values.take().values().to_vec(),
    )
}

/// One lifting of a predicate on numbered results, if the explored part decides it.
fn lift(equations: &Equations, is_beta: bool, accepts: impl Fn(usize) -> bool) -> Option<bool> {
    // `beta` of a predicate is the negation of `alpha` of the complement.
    let alpha = |guess| equations.solve(guess, |result| Some(accepts(result) != is_beta)).holds();
    let at_least = alpha(false);
    (equations.is_complete || at_least == alpha(true)).then_some(at_least != is_beta)
}
