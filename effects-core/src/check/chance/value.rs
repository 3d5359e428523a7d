//! The answer of `chance`: bounds on a chance, and the verdicts that follow from them.

use std::fmt;

use super::answer::Answer;
use super::digits;
use super::search::{ShownRun, solve};
use crate::catalog::coin::threshold_error;
use crate::limits::{Budget, Limit};
use crate::ratio::Ratio;
use crate::report::verdict::{Outcome, Verdict};
use crate::solve::chance::{ChainSolver, FailingRun, Game, GameSolver, Measure, Model};
use crate::wording::{SHORT_TEXT, describe};

/// What [`chance`](crate::Check::chance) found: exactly, or between bounds.
///
/// Take that check when a token's rules have odds, written with [`Test::chance`](crate::Test::chance).
/// A program that only flips a [`Coin`](crate::catalog::Coin) needs no token, and has a
/// [`Probability`](crate::Probability).
///
/// Printing an exact chance below 1 shows the likeliest failing run, under the choices that give
/// that chance.
///
/// If the user's code panicked, or a real run did something that the search did not see, nothing is
/// known: there is no exact value, the bounds are 0 and 1, and no verdict is proved or refuted.
/// Printing it tells what happened.
#[derive(Clone)]
#[must_use = "a chance fails no test until it is asserted, as with `.above(p).assert_proved()`"]
pub struct Chance {
    lower: Ratio,
    upper: Ratio,
    answer: Answer,
}

impl Chance {
    pub(super) fn new(name: String, (lower, upper): (Ratio, Ratio), fallback: Verdict) -> Self {
        Self { lower, upper, answer: Answer::new(name, fallback) }
    }

    pub(super) fn unknown(name: String, cause: Verdict) -> Self {
        Self::new(name, (Ratio::ZERO, Ratio::ONE), cause)
    }

    pub(super) fn solve(
        name: String,
        model: Model,
        budget: &Budget<'_>,
    ) -> (Self, Option<FailingRun>) {
        if model.has_choices() {
            let game = Game::of_outcomes(&model);
            drop(model);
            let mut solver = GameSolver::new(&game, Measure::Failure, [false, true], budget);
            let fallback = solve(&mut solver, budget);
            return (Self::new(name, solver.chance(), fallback), solver.failing_run());
        }
        let mut solver = ChainSolver::new(&model, budget);
        let fallback = solve(&mut solver, budget);
        let [accepted, rejected, diverged] = solver.least();
        let chance = Self::new(name, (accepted, Ratio::ONE - rejected - diverged), fallback);
        let may_fail = chance.exact().is_some_and(|exact| exact < Ratio::ONE);
        (chance, may_fail.then(|| Game::of_outcomes(&model).failing_run_of_chain()).flatten())
    }

    pub(super) fn with_evidence(mut self, run: Option<ShownRun>) -> Self {
        self.answer.run = run;
        self
    }

    pub(super) fn with_speed_advice(mut self, budget: &Budget<'_>) -> Self {
        self.answer.fallback.closing_notes.extend(budget.speed_advice());
        self
    }

    /// The chance, unless something left it open, such as a [limit](Self::limit) or a
    /// [panic](Self::is_panicked).
    pub fn exact(&self) -> Option<Ratio> {
        (self.lower == self.upper).then(|| self.lower.clone())
    }

    /// The least and the most that the chance can be. They are equal if it is exact.
    pub fn bounds(&self) -> (Ratio, Ratio) {
        (self.lower.clone(), self.upper.clone())
    }

    /// The nearest `f64` to the chance, if the bounds are close enough to tell which that is.
    pub fn to_f64(&self) -> Option<f64> {
        Some(self.lower.to_f64()).filter(|&nearest| nearest == self.upper.to_f64())
    }

    /// Whether the chance is strictly above `p`. It is unknown if the bounds do not decide that, and
    /// panicked if `p` is outside `[0, 1)`. A refutation shows the likeliest failing run.
    pub fn above(&self, p: Ratio) -> Verdict {
        let mut verdict = self.judge("above", &p, true);
        if let Some(run) = self.answer.run.clone().filter(|_| verdict.is_refuted()) {
            verdict.evidence = Some(run.evidence);
            return verdict.with_note(run.heading);
        }
        verdict
    }

    /// Whether the chance is at most `p`: the opposite of [`above`](Self::above).
    pub fn at_most(&self, p: Ratio) -> Verdict {
        self.judge("at most", &p, false)
    }

    /// The answers along the run that printing shows, if there is one, as
    /// [`replay`](crate::Check::replay) takes them.
    pub fn traces(&self) -> impl Iterator<Item = Vec<&str>> {
        self.answer.traces()
    }

    /// The limit that kept the chance from being exact, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.answer.fallback.limit().filter(|_| self.lower != self.upper)
    }

    /// Whether the program, a rule or the predicate panicked.
    pub fn is_panicked(&self) -> bool {
        self.answer.fallback.is_panicked()
    }

    /// How many states the check kept.
    pub fn states(&self) -> usize {
        self.answer.fallback.states()
    }

    fn judge(&self, relation: &str, p: &Ratio, holds_if_above: bool) -> Verdict {
        let Answer { name, fallback, .. } = &self.answer;
        let subject = format!("{name} is {relation} {}", describe(p, SHORT_TEXT));
        if let Some(error) = threshold_error(p) {
            return Verdict::new(Outcome::Panicked, subject, self.states()).with_note(error);
        }
        if self.is_panicked() {
            return fallback.clone().about(subject);
        }
        let verdict = if self.lower <= *p && *p < self.upper {
            fallback.clone().about(subject)
        } else {
            let holds = (self.lower > *p) == holds_if_above;
            let outcome = if holds { Outcome::Proved } else { Outcome::Refuted };
            let mut verdict = Verdict::new(outcome, subject, self.states());
            verdict.closing_notes.clone_from(&fallback.closing_notes);
            verdict
        };
        verdict.with_note(format!("The chance is {}.", self.value()))
    }

    fn value(&self) -> String {
        digits::between(&self.lower, Some(&self.upper))
    }
}

impl fmt::Display for Chance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.answer.write(&self.value(), self.lower == self.upper, f)
    }
}

impl fmt::Debug for Chance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
