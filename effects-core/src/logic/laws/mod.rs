//! Tokens and double trees in; a report on whether the laws of decomposition hold on them out.

mod decomposability;
mod observations;
mod report;
mod trees;

use std::fmt::{self, Debug};

pub use decomposability::{
    DecomposabilityCheck, DecomposabilityReport, check_strong_decomposability,
};
pub use report::LawReport;
pub use trees::{DoubleTree, SmallTrees};

use super::deepening::Deepening;
use super::formula::Formula;
use super::lifting::{alpha, alpha_decomposed, beta, beta_decomposed};
use super::values::eq;
use crate::limits::{Budget, Limits, limit_setters};
use crate::observation::Decompose;
use crate::program::{Program, Tree};
use crate::report::verdict::Verdict;
use crate::unwind::catch;
use report::{Fault, Outcome};

/// Begins a test of the `#[decompose]` rules of `tokens`, on each of `trees`. End it with
/// [`run`](LawCheck::run).
///
/// There are two laws. `alpha` of a token holds of a flattened tree exactly when
/// [`alpha_decomposed`] holds of the tree; and likewise for `beta`.
/// This is a test and not a proof: it says nothing of other tokens or trees.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*};
///
/// let tokens = (0..3).map(|steps| SkipObs::Within { steps });
/// let trees = SmallTrees::new().operation(Skip::step(), [()]).up_to(3);
/// check_decomposition(tokens, trees).run().assert_no_fault();
/// ```
pub fn check_decomposition<'a, O: Decompose + 'static>(
    tokens: impl IntoIterator<Item = O>,
    trees: impl IntoIterator<Item = DoubleTree<O::Signature>, IntoIter: 'a>,
) -> LawCheck<'a, O> {
    let (tokens, trees) = (Vec::from_iter(tokens), Box::new(trees.into_iter()));
    LawCheck { tokens, trees, max_terms: 32, limits: Limits::new::<O>() }
}

/// Tokens, trees and the settings to test them with. [`check_decomposition`] makes one.
///
/// `max_states` is a limit on each side of each case, and the other limits are on the whole test.
#[must_use = "nothing is tested until `.run()` is called"]
pub struct LawCheck<'a, O: Decompose> {
    tokens: Vec<O>,
    trees: Box<dyn Iterator<Item = DoubleTree<O::Signature>> + 'a>,
    max_terms: u64,
    limits: Limits<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Law {
    Alpha,
    Beta,
}

impl<'a, O: Decompose + 'static> LawCheck<'a, O> {
    limit_setters!('a);

    /// Tries no more than `terms` terms of each countable or lazy test in a decomposition. A case
    /// that they do not decide is counted as [open](LawReport::open). The default is 32.
    pub fn max_terms(mut self, terms: u64) -> Self {
        self.max_terms = terms;
        self
    }

    /// Compares both sides of both laws for each token and tree, and stops at the first fault.
    pub fn run(self) -> LawReport<O::Signature> {
        let Self { tokens, trees, max_terms, limits } = self;
        let budget = Budget::new(limits);
        let mut report = LawReport::new();
        // With no tokens nothing would look at the limits, and the trees may be endless.
        'trees: for tree in trees.take_while(|_| !tokens.is_empty()) {
            for (token, law) in tokens.iter().flat_map(|it| [(it, Law::Alpha), (it, Law::Beta)]) {
                let case = Case { token, law, tree: &tree.tree, max_terms, budget: &budget };
                let sides = catch(|| Some((case.flattened()?, case.decomposed()?)));
                report.outcome = match sides {
                    Ok(Some((flattened, decomposed))) if flattened == decomposed => {
                        report.agreed += 1;
                        continue;
                    }
                    Ok(Some((holds_flattened, _))) => {
                        let token = format!("{token:?}");
                        Outcome::Fault(Fault { law, token, tree, holds_flattened })
                    }
                    Ok(None) if budget.is_exhausted() => {
                        Outcome::Stopped(Verdict::of(None, "the laws".to_owned(), &budget))
                    }
                    Ok(None) => {
                        report.open += 1;
                        continue;
                    }
                    Err(payload) => {
                        let subject = format!("{token:?} on {tree}");
                        Outcome::Stopped(Verdict::of_panic(&payload, subject, &budget))
                    }
                };
                break 'trees;
            }
        }
        LawReport { speed_advice: budget.speed_advice(), ..report }
    }
}

/// One law, for one token and one tree.
struct Case<'c, 'a, O: Decompose> {
    token: &'c O,
    law: Law,
    tree: &'c Tree<O::Signature, Tree<O::Signature, bool>>,
    max_terms: u64,
    budget: &'c Budget<'a>,
}

impl<O: Decompose + 'static> Case<'_, '_, O> {
    fn flattened(&self) -> Option<bool> {
        let lift = if self.law == Law::Alpha { alpha } else { beta };
        self.decide(&lift(self.token.clone(), eq(true)), &self.tree.clone().flatten().boxed())
    }

    fn decomposed(&self) -> Option<bool> {
        let lift = if self.law == Law::Alpha { alpha_decomposed } else { beta_decomposed };
        self.decide(&lift(self.token.clone(), eq(true)), self.tree)
    }

    fn decide<T>(&self, formula: &Formula<T>, term: &T) -> Option<bool> {
        self.budget.forget_states();
        let mut deepening = Deepening::new(self.budget);
        deepening.max_terms = deepening.max_terms.min(self.max_terms);
        // A test of many thousands of small trees proves nothing that real runs would have to guard.
        deepening.wants_real_runs.set(false);
        formula.decide(term, &deepening)
    }
}

impl<O: Decompose> Debug for LawCheck<'_, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LawCheck")
            .field("tokens", &self.tokens)
            .field("max_terms", &self.max_terms)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}
