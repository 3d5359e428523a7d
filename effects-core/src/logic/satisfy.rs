//! Asks whether a term satisfies a formula, and words the answer.

use std::fmt::{self, Debug};

use super::effort::Effort;
use super::formula::{Formula, Shape};
use super::junctions::Evaluation;
use crate::check::lifting::{Keep, NOT_DETERMINISTIC};
use crate::check::{Check, Verdict};
use crate::limits::{Budget, Limits, limit_setters};
use crate::program::{Program, Tree};
use crate::report::verdict::Outcome;
use crate::solve::boolean::catch;
use crate::wording::{SHORT_TEXT, describe};

impl<P: Program + Send + Sync + 'static> Check<'_, P> {
    /// Whether the program satisfies a formula of the [`logic`](crate::logic).
    ///
    /// All the searches that the formula needs share this check's limits. They take turns, so an
    /// endless one does not keep another from deciding the matter, and the states of one that has
    /// to start again count again. The verdict has no certificate.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, logic::*, prelude::*};
    ///
    /// let returns_a_choice = Nondet::choose(3).map(|n| Nondet::choose(n).boxed());
    /// let phi = alpha(May, thunk(alpha(May, eq(0)) & alpha(May, eq(1))));
    /// check(returns_a_choice).satisfies(&phi).assert_proved();
    /// ```
    pub fn satisfies(self, formula: &Formula<Tree<P::Signature, P::Output>>) -> Verdict {
        formula.judge(&self.program.boxed(), self.keep, &Budget::new(self.limits))
    }
}

/// Begins a check of a value, as [`check`](crate::check) does of a program.
///
/// # Example
///
/// ```
/// use effects_core::logic::*;
///
/// check_value((1, "one")).satisfies(&(fst(eq(1)) & snd(neq("two")))).assert_proved();
/// ```
pub fn check_value<'a, T>(value: T) -> ValueCheck<'a, T> {
    ValueCheck { value, limits: Limits::default() }
}

/// A value and the settings to check it with. [`check_value`] makes one.
#[must_use = "nothing is checked until a question is asked, with `.satisfies(..)`"]
pub struct ValueCheck<'a, T> {
    value: T,
    limits: Limits<'a>,
}

impl<'a, T> ValueCheck<'a, T> {
    limit_setters!('a);

    /// Whether the value satisfies `formula`. The limits work as in [`Check::satisfies`].
    pub fn satisfies(self, formula: &Formula<T>) -> Verdict {
        formula.judge(&self.value, Keep::default(), &Budget::new(self.limits))
    }
}

impl<T> Debug for ValueCheck<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ValueCheck").field("limits", &self.limits).finish_non_exhaustive()
    }
}

/// The lifting that settled a formula, and a verdict on it alone, which has evidence.
pub(super) struct Explanation {
    pub(super) part: String,
    pub(super) verdict: Verdict,
}

impl<T> Formula<T> {
    /// Whether `term` satisfies the formula, if that can be told within the limits.
    pub(crate) fn decide(&self, term: &T, effort: &Effort<'_, '_>) -> Option<bool> {
        if self.is_one_search() {
            effort.give_all();
        }
        effort.deepen(|share| self.evaluate(term, share, effort))
    }

    fn is_one_search(&self) -> bool {
        matches!(&self.node.shape, Shape::Former(former) if former.is_one_search())
    }

    fn judge(&self, term: &T, keep: Keep, budget: &Budget<'_>) -> Verdict {
        let text = catch(|| describe(self, 2 * SHORT_TEXT));
        self.judge_as(text.unwrap_or_else(|_| "a formula".to_owned()), term, keep, budget)
    }

    /// The verdict on whether `term` satisfies the formula, with `subject` in its headline.
    pub(crate) fn judge_as(
        &self,
        subject: String,
        term: &T,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        let mut effort = Effort::new(budget);
        effort.evidence = keep;
        let verdict = match catch(|| self.decide(term, &effort)) {
            Ok(holds) => Verdict::of(holds, subject.clone(), budget),
            Err(payload) => Verdict::of_panic(&payload, subject.clone(), budget),
        };
        // One run says little about why a junction holds.
        let is_former = matches!(self.node.shape, Shape::Former(_));
        if verdict.is_unknown() || verdict.is_proved() && !is_former {
            return verdict;
        }
        budget.forget_states();
        let explain =
            || budget.with_share(u64::MAX, || self.explain(term, effort.ample_share(), &effort));
        let Ok(Some(Explanation { part, verdict: again })) = catch(explain) else { return verdict };
        match again.outcome() {
            outcome if outcome == verdict.outcome() && is_former => verdict.with_evidence_of(again),
            outcome if outcome == verdict.outcome() => {
                verdict.with_note(format!("In the part {part}:")).with_evidence_of(again)
            }
            // Looking for a shorter counterexample may go where the first search did not.
            Outcome::Panicked => verdict,
            _ if verdict.is_panicked() => verdict,
            Outcome::Proved | Outcome::Refuted if !self.is_one_search() => verdict,
            _ => Verdict::new(Outcome::Unknown(None), subject, verdict.states())
                .with_note(NOT_DETERMINISTIC),
        }
    }

    /// Finds the former that settles the formula, or panics, and has it explain itself.
    pub(super) fn explain(
        &self,
        term: &T,
        share: u64,
        effort: &Effort<'_, '_>,
    ) -> Option<Explanation> {
        if let Shape::Former(former) = &self.node.shape {
            return former.explain(term, self.is_negated, share, effort);
        }
        let mut evaluation = Evaluation::new(self, term, share, effort);
        if let Ok(None) = catch(|| evaluation.run()) {
            return None;
        }
        evaluation.latest?.explain(term, share, effort)
    }
}
