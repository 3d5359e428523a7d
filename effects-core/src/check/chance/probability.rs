//! The answer of `probability`: the chances that a run is accepted, is rejected or diverges.

use std::fmt;

use super::search::{solve, with_assumptions};
use super::value::Chance;
use crate::limits::{Budget, Limit};
use crate::ratio::Ratio;
use crate::report::verdict::Verdict;
use crate::solve::chance::{ChainSolver, Game, GameSolver, Measure, Model};
use crate::wording::Count;

/// A chance that [`probability`](crate::Check::probability) found: exactly, or between bounds.
///
/// Take that check for a program that only flips a [`Coin`](crate::catalog::Coin). For any other
/// signature, put the odds in a token's rules with [`Test::chance`](crate::Test::chance), and ask
/// for a [`Chance`].
///
/// A run returns an accepted value, returns a rejected one, or diverges, and the three chances add
/// up to one. This is the first, and it leads to the [other](Self::rejection)
/// [two](Self::divergence).
///
/// If the program or the predicate panicked, or was seen not to be deterministic, nothing is known:
/// there is no exact value, the bounds are 0 and 1, and no verdict is proved or refuted. Printing
/// it tells what happened.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let flaky = Coin::biased(Ratio::new(9, 10))
///     .and_then(|works| if works { Tree::leaf("done") } else { Tree::diverge() });
/// let chance = check(flaky).probability(|&reply| reply == "done");
///
/// assert_eq!(chance.exact(), Some(Ratio::new(9, 10)));
/// assert_eq!(chance.divergence().exact(), Some(Ratio::new(1, 10)));
/// chance.above(Ratio::new(9, 10)).assert_refuted();
/// chance.rejection().at_most(Ratio::ZERO).assert_proved();
/// ```
#[derive(Clone)]
#[must_use = "a chance fails no test until it is asserted, as with `.above(p).assert_proved()`"]
pub struct Probability {
    event: Event,
    /// A lower bound for each event. The upper bound of an event is what the other two leave.
    least: [Ratio; 3],
    /// The verdict, but for its subject, on a question that the bounds leave open.
    fallback: Verdict,
}

#[derive(Clone, Copy)]
enum Event {
    Acceptance,
    Rejection,
    Divergence,
}

impl Probability {
    pub(super) fn unknown(cause: Verdict) -> Self {
        let flips = cause.traces().next().filter(|_| cause.is_panicked()).map(describe_flips);
        let fallback = flips.into_iter().fold(cause, Verdict::with_note);
        Self { event: Event::Acceptance, least: Default::default(), fallback }
    }

    pub(super) fn solve(model: Model, budget: &Budget<'_>) -> Self {
        if model.has_choices() {
            return Self::for_every_schedule(Game::of_outcomes(&{ model }), budget);
        }
        let mut solver = ChainSolver::new(&{ model }, budget);
        let fallback = solve(&mut solver, budget);
        Self { event: Event::Acceptance, least: solver.least(), fallback }
    }

    /// Finds the least chance of each event under any schedule.
    fn for_every_schedule(mut game: Game, budget: &Budget<'_>) -> Self {
        let mut limited = None;
        let mut reach = |game: &Game, targets| {
            let mut solver = GameSolver::new(game, Measure::Failure, targets, budget);
            let fallback = solve(&mut solver, budget);
            limited = limited.take().or(fallback.limit().map(|_| fallback));
            solver.chance()
        };
        let (accepted, rejected) = (reach(&game, [false, true]).0, reach(&game, [true, false]).0);
        game.swap_owners();
        let diverged = Ratio::ONE - reach(&game, [true, true]).1;
        let fallback = limited.unwrap_or_else(|| {
            let cause = "The chance depends on the schedule of the program's tasks.";
            with_assumptions(Verdict::of(None, String::new(), budget).with_note(cause), budget)
        });
        Self { event: Event::Acceptance, least: [accepted, rejected, diverged], fallback }
    }

    pub(super) fn with_speed_advice(mut self, budget: &Budget<'_>) -> Self {
        self.fallback.closing_notes.extend(budget.speed_advice());
        self
    }

    fn chance(&self) -> Chance {
        let name = match self.event {
            Event::Acceptance => "the chance of acceptance",
            Event::Rejection => "the chance of rejection",
            Event::Divergence => "the chance of divergence",
        };
        Chance::new(name.to_owned(), self.bounds(), self.fallback.clone())
    }

    /// The chance, unless something left it open, such as a [limit](Self::limit) or a
    /// [panic](Self::is_panicked).
    pub fn exact(&self) -> Option<Ratio> {
        self.chance().exact()
    }

    /// The least and the most that the chance can be. They are equal if it is exact.
    pub fn bounds(&self) -> (Ratio, Ratio) {
        let lower = &self.least[self.event as usize];
        let unaccounted = self.least.iter().fold(Ratio::ONE, |rest, least| rest - least);
        (lower.clone(), lower + unaccounted)
    }

    /// The nearest `f64` to the chance, if the bounds are close enough to tell which that is.
    pub fn to_f64(&self) -> Option<f64> {
        self.chance().to_f64()
    }

    /// Whether the chance is strictly above `p`. It is unknown if the bounds do not decide that.
    ///
    /// This is what `total` asks under [`CoinObs::Above`](crate::catalog::CoinObs::Above). As
    /// there, the verdict is panicked if `p` is outside `[0, 1)`.
    pub fn above(&self, p: Ratio) -> Verdict {
        self.chance().above(p)
    }

    /// Whether the chance is at most `p`: the opposite of [`above`](Self::above).
    ///
    /// `rejection().at_most(p)` is the coinductive verdict, that acceptance or divergence has a
    /// chance of at least `1 - p`. It is what `partial` asks under the dual of `Above { p }`.
    pub fn at_most(&self, p: Ratio) -> Verdict {
        self.chance().at_most(p)
    }

    /// The chance that the program returns a value that the predicate rejects.
    pub fn rejection(&self) -> Self {
        Self { event: Event::Rejection, ..self.clone() }
    }

    /// The chance that the program never returns.
    pub fn divergence(&self) -> Self {
        Self { event: Event::Divergence, ..self.clone() }
    }

    /// The limit that kept the chance from being exact, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.chance().limit()
    }

    /// Whether the program or the predicate panicked, or a coin had a chance above 1.
    pub fn is_panicked(&self) -> bool {
        self.fallback.is_panicked()
    }

    /// How many states the check kept.
    pub fn states(&self) -> usize {
        self.fallback.states()
    }
}

fn describe_flips(flips: Vec<&str>) -> String {
    const SHOWN: usize = 32;
    let last = flips[flips.len().saturating_sub(SHOWN)..].join(", ");
    match flips.len() {
        0 => "That was before any flip was answered.".to_owned(),
        1..=SHOWN => format!("That was after the flips gave [{last}]."),
        count => format!("That was after {} flips, of which the last gave [{last}].", Count(count)),
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.chance(), f)
    }
}

impl fmt::Debug for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
