//! Exact chances of [`Coin`] programs.
//!
//! `explore` unfolds a program into a `chain`. `components` settles what the graph alone can, and
//! `flow` carries the chance through the rest, with `eliminate` for the loops. `solve` chooses the
//! `arithmetic`: exact, or rounded down once a limit has been hit, with `spread` as a last resort.

mod answer;
mod arithmetic;
mod calculator;
mod chain;
mod components;
mod eliminate;
mod explore;
mod flow;
mod solve;
mod spread;

pub use answer::Probability;

use crate::catalog::Coin;
use crate::check::withdraw::NOT_DETERMINISTIC;
use crate::check::{Check, Verdict};
use crate::limits::Budget;
use crate::program::Program;
use crate::report::verdict::Outcome;
use crate::unwind::catch;
use crate::wording::Count;
use chain::{Chain, Shares};
use explore::{Failure, explore};
use solve::Solver;

impl<P: Program<Signature = Coin>> Check<'_, P> {
    /// The chance that the program returns a value that `predicate` accepts.
    ///
    /// It is exact, unless a limit is hit. Then there are still bounds, and finding them may run
    /// over the [`timeout`](Self::timeout) by about a quarter. A branch of chance zero is never run.
    ///
    /// All of the program's randomness must come from [`Coin`]. Its verdicts have no certificate.
    ///
    /// This needs the cargo feature `probability`.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, prelude::*};
    ///
    /// // Two players flip in turn, and the first to get heads wins.
    /// let winner = iterate(0, |player| {
    ///     Coin::flip().map(move |heads| match heads {
    ///         true => ControlFlow::Break(player),
    ///         false => ControlFlow::Continue(1 - player),
    ///     })
    /// });
    /// let chance = check(winner).probability(|&player| player == 0);
    /// assert_eq!(chance.exact(), Some(Ratio::new(2, 3)));
    /// chance.above(Ratio::new(1, 2)).assert_proved();
    /// ```
    pub fn probability(self, predicate: impl Fn(&P::Output) -> bool) -> Probability {
        let budget = Budget::new(self.limits);
        conclude(explore(&self.program, predicate, &budget), &budget)
    }
}

fn conclude(explored: Result<Chain, Failure>, budget: &Budget<'_>) -> Probability {
    let (least, fallback) = match explored.map(|chain| catch(|| solve(chain, budget))) {
        Ok(Ok(solved)) => solved,
        // The progress callback runs while the chain is solved.
        Ok(Err(payload)) => (Shares::default(), Verdict::of_panic(&payload, String::new(), budget)),
        Err(Failure::Panic { payload, flips }) => {
            let verdict = Verdict::of_panic(&payload, String::new(), budget);
            (Shares::default(), verdict.with_note(tell_flips(&flips)))
        }
        Err(Failure::NotDeterministic) => {
            let verdict = Verdict::new(Outcome::Unknown(None), String::new(), budget.states());
            (Shares::default(), verdict.with_note(NOT_DETERMINISTIC))
        }
    };
    Probability::new(least, fallback)
}

/// Lower bounds on the shares of the ends, and the verdict on whatever they leave open.
fn solve(chain: Chain, budget: &Budget<'_>) -> (Shares, Verdict) {
    let mut solver = Solver::new(chain, budget);
    let is_exact = budget.limit().is_none() && solver.solve_exactly();
    // The limit to blame is the one that spoiled exactness, and not one that is hit in overtime.
    let fallback = Verdict::of(None, String::new(), budget);
    if !is_exact {
        solver.find_bounds();
    }
    (solver.least, fallback)
}

fn tell_flips(flips: &[bool]) -> String {
    const SHOWN: usize = 32;
    match flips.len() {
        0 => "That was before any flip was answered.".to_owned(),
        1..=SHOWN => format!("That was after the flips gave {flips:?}."),
        count => {
            let last = &flips[count - SHOWN..];
            format!("That was after {} flips, of which the last gave {last:?}.", Count(count))
        }
    }
}
