//! A term, a formula and limits in; a verdict on whether the term satisfies the formula out.

use std::fmt::{self, Debug};

use super::deepening::Deepening;
use super::formula::{Explanation, Formula, Shape};
use super::junctions::Evaluation;
use crate::check::lifting::Keep;
use crate::check::withdraw::NOT_DETERMINISTIC;
use crate::check::{Check, Verdict};
use crate::limits::{Budget, Limits, limit_setters};
use crate::program::{Program, Tree};
use crate::report::verdict::Outcome;
use crate::unwind::catch;
use crate::wording::{SHORT_TEXT, describe};

impl<P: Program + Send + Sync + 'static> Check<'_, P> {
    /// Whether the program satisfies a formula of the [`logic`](crate::logic).
    ///
    /// All the searches that the formula needs share this check's limits. They take turns, so an
    /// endless one does not keep another from deciding the matter, and the states of one that has
    /// to start again count again. The verdict has no certificate.
    ///
    /// Beside other finite searches, the states of the one that decides count up to about 2.5 times. For
    /// each endless search that comes before it, they count tens of times.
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
        formula.verdict(&self.program.boxed(), self.keep, &Budget::new(self.limits))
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
    ValueCheck { value, limits: Limits::new::<T>() }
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
        formula.verdict(&self.value, Keep::default(), &Budget::new(self.limits))
    }
}

impl<T> Debug for ValueCheck<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ValueCheck").field("limits", &self.limits).finish_non_exhaustive()
    }
}

impl<T> Formula<T> {
    /// Whether `term` satisfies the formula, if that can be told within the limits.
    pub(crate) fn decide(&self, term: &T, deepening: &Deepening<'_, '_>) -> Option<bool> {
        if self.is_one_search() {
            deepening.skip_to_last_round();
        }
        deepening.deepen(|quota| self.evaluate(term, quota, deepening))
    }

    fn is_one_search(&self) -> bool {
        matches!(&self.node.shape, Shape::Former(former) if former.is_one_search())
    }

    fn verdict(&self, term: &T, keep: Keep, budget: &Budget<'_>) -> Verdict {
        let text = catch(|| describe(self, 2 * SHORT_TEXT));
        self.verdict_as(text.unwrap_or_else(|_| "a formula".to_owned()), term, keep, budget)
            .with_speed_advice(budget)
    }

    /// The verdict on whether `term` satisfies the formula, with `subject` in its headline.
    pub(crate) fn verdict_as(
        &self,
        subject: String,
        term: &T,
        keep: Keep,
        budget: &Budget<'_>,
    ) -> Verdict {
        let mut deepening = Deepening::new(budget);
        deepening.evidence = keep;
        let verdict = match catch(|| self.decide(term, &deepening)) {
            Ok(holds) => Verdict::of(holds, subject.clone(), budget).after_repeats(budget),
            Err(payload) => Verdict::of_panic(&payload, subject.clone(), budget),
        };
        // One run says little about why a junction holds.
        let is_former = matches!(self.node.shape, Shape::Former(_));
        if verdict.is_unknown() || verdict.is_proved() && !is_former {
            return verdict;
        }
        budget.forget_states();
        let explain = || {
            budget.with_quota(u64::MAX, || self.explain(term, deepening.next_quota(), &deepening))
        };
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
            Outcome::Unknown(None) => again.about(subject),
            _ => Verdict::new(Outcome::Unknown(None), subject, verdict.states())
                .with_note(NOT_DETERMINISTIC),
        }
    }

    /// The explanation of the former that decides the formula, or that panics.
    pub(super) fn explain(
        &self,
        term: &T,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<Explanation> {
        if let Shape::Former(former) = &self.node.shape {
            return former.explain(term, self.is_negated, quota, deepening);
        }
        let mut evaluation = Evaluation::new(self, term, quota, deepening);
        if let Ok(None) = catch(|| evaluation.run()) {
            return None;
        }
        evaluation.latest?.explain(term, quota, deepening)
    }
}
