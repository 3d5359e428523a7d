//! The answer of `expected_cost`: an exact cost, or bounds on it.

use std::fmt;

use super::answer::Answer;
use super::digits;
use super::search::{ShownRun, solve};
use crate::limits::{Budget, Limit};
use crate::ratio::Ratio;
use crate::report::verdict::Verdict;
use crate::solve::chance::{FailingRun, Game, GameSolver, Measure, Model};

/// What [`expected_cost`](crate::Check::expected_cost) found: a fraction, infinity, or bounds.
///
/// Printing an infinite cost shows a run that deadlocks or never ends.
///
/// If the user's code panicked, or a real run did something that the search did not see, nothing is
/// known: the cost is neither exact nor infinite. Printing it tells what happened.
#[derive(Clone)]
#[must_use = "a cost fails no test until it is asserted, as with `assert_eq!(cost.exact(), ..)`"]
pub struct ExpectedCost {
    /// In both bounds, `None` is infinity.
    lower: Option<Ratio>,
    upper: Option<Ratio>,
    answer: Answer,
}

impl ExpectedCost {
    pub(super) fn unknown(name: String, cause: Verdict) -> Self {
        Self { lower: Some(Ratio::ZERO), upper: None, answer: Answer::new(name, cause) }
    }

    pub(super) fn solve(
        name: String,
        model: Model,
        budget: &Budget<'_>,
    ) -> (Self, Option<FailingRun>) {
        let game = Game::of_costs(&model);
        drop(model);
        let mut solver = GameSolver::new(&game, Measure::Cost, [false, true], budget);
        let answer = Answer::new(name, solve(&mut solver, budget));
        let (lower, upper) = solver.loss();
        let run = lower.is_none().then(|| solver.failing_run()).flatten();
        (Self { lower, upper, answer }, run)
    }

    pub(super) fn with_evidence(mut self, run: Option<ShownRun>) -> Self {
        self.answer.run = run;
        self
    }

    pub(super) fn with_speed_advice(mut self, budget: &Budget<'_>) -> Self {
        self.answer.fallback.closing_notes.extend(budget.speed_advice());
        self
    }

    /// The cost, unless it is [infinite](Self::is_infinite), or something left it open, such as a
    /// [limit](Self::limit) or a [panic](Self::is_panicked).
    pub fn exact(&self) -> Option<Ratio> {
        self.lower.clone().filter(|_| self.lower == self.upper)
    }

    /// Whether the cost is known to be infinite.
    pub fn is_infinite(&self) -> bool {
        self.lower.is_none()
    }

    /// A number that the cost is at least, and one that it is at most, unless it may be infinite.
    /// They are equal if the cost is exact. An infinite cost gives zero and `None`.
    pub fn bounds(&self) -> (Ratio, Option<Ratio>) {
        (self.lower.clone().unwrap_or_default(), self.upper.clone())
    }

    /// The answers along the run that printing shows, if there is one, as
    /// [`replay`](crate::Check::replay) takes them.
    pub fn traces(&self) -> impl Iterator<Item = Vec<&str>> {
        self.answer.traces()
    }

    /// The limit that kept the cost from being known, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.answer.fallback.limit().filter(|_| self.lower != self.upper)
    }

    /// Whether the program, a rule or the cost of an operation panicked.
    pub fn is_panicked(&self) -> bool {
        self.answer.fallback.is_panicked()
    }

    /// How many states the check kept.
    pub fn states(&self) -> usize {
        self.answer.fallback.states()
    }
}

impl fmt::Display for ExpectedCost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let finite = self.lower.as_ref().map(|lower| digits::between(lower, self.upper.as_ref()));
        self.answer.write(finite.as_deref().unwrap_or("infinite"), self.lower == self.upper, f)
    }
}

impl fmt::Debug for ExpectedCost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
