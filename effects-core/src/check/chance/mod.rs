//! The checks whose answer is a number: a chance or an expected cost.

mod answer;
mod cost;
mod digits;
mod probability;
mod search;
mod value;

use std::fmt::{self, Debug};

pub use cost::ExpectedCost;
pub use probability::Probability;
pub use value::Chance;

use super::Check;
use super::inquiry::Inquiry;
use crate::catalog::coin::{ByChance, Coin};
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::solve::chance::Question;
use crate::wording::{SHORT_TEXT, describe};
use search::{explore, show_run};

impl<P: Program> Check<'_, P> {
    /// The chance that a run ends well, where rules take sides by [`Test::chance`](crate::Test::chance).
    ///
    /// A run ends well as in [`total`](Self::total). A `&` and the schedule take the least chance,
    /// and a `|` the greatest. Under `token.dual()` they swap.
    ///
    /// It is exact, unless a limit is hit. Then there are still bounds, and finding them may run
    /// over the [`timeout`](Self::timeout) by about a quarter. Its verdicts have no certificate.
    ///
    /// This needs the cargo feature `probability`.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::Ratio, prelude::*};
    ///
    /// #[signature]
    /// enum Net {
    ///     #[arity(bool)]
    ///     Send,
    /// }
    ///
    /// #[observations(Net)]
    /// #[leaf(true)]
    /// #[node(Send => Test::chance(Ratio::new(1, 100), atom(false, self), atom(true, self)))]
    /// struct Lossy;
    ///
    /// #[program(Net)]
    /// async fn send_twice() -> bool {
    ///     Net::send().await || Net::send().await
    /// }
    ///
    /// let delivered = check(send_twice()).chance(Lossy, |&is_delivered| is_delivered);
    /// assert_eq!(delivered.exact(), Some(Ratio::new(9999, 10_000)));
    /// assert_eq!(delivered.traces().next().unwrap(), ["false", "false"]);
    ///
    /// let sent = check(send_twice()).expected_cost(Lossy, |_| 1);
    /// assert_eq!(sent.exact(), Some(Ratio::new(101, 100)));
    /// ```
    pub fn chance<O: Observation<Signature = P::Signature>>(
        self,
        token: O,
        predicate: impl Fn(&P::Output) -> bool,
    ) -> Chance
    where
        P::Output: Debug,
    {
        let (budget, question) = (Budget::new(self.limits), Question::Chance(&predicate));
        let name = format!("the chance of success under {}", describe(&token, SHORT_TEXT));
        let found = Inquiry::run((self.program, token), "", &budget, |inquiry, original| {
            let model = explore(inquiry, original, &question)?;
            let (chance, run) = Chance::solve(name.clone(), model, &budget);
            let evidence = run.map(|run| show_run(inquiry, run, &question)).transpose()?;
            Ok(chance.with_evidence(evidence))
        });
        found.unwrap_or_else(|verdict| Chance::unknown(name, verdict)).with_speed_advice(&budget)
    }

    /// The expected sum of `cost` over the operations of a run, until it returns or meets a rule
    /// that is `true` or `false`.
    ///
    /// A `&` and the schedule take the greatest cost, and a `|` the least. Under `token.dual()`
    /// they swap. The cost is infinite if, with a chance above zero, a run deadlocks or never ends.
    /// Limits are as in [`chance`](Self::chance), which has an example.
    ///
    /// This needs the cargo feature `probability`.
    pub fn expected_cost<O: Observation<Signature = P::Signature>>(
        self,
        token: O,
        cost: impl Fn(&P::Signature) -> u64,
    ) -> ExpectedCost
    where
        P::Output: Debug,
    {
        let (budget, question) = (Budget::new(self.limits), Question::Cost(&cost));
        let name = format!("the expected cost under {}", describe(&token, SHORT_TEXT));
        let found = Inquiry::run((self.program, token), "", &budget, |inquiry, original| {
            let model = explore(inquiry, original, &question)?;
            let (cost, run) = ExpectedCost::solve(name.clone(), model, &budget);
            let evidence = run.map(|run| show_run(inquiry, run, &question)).transpose()?;
            Ok(cost.with_evidence(evidence))
        });
        found
            .unwrap_or_else(|verdict| ExpectedCost::unknown(name, verdict))
            .with_speed_advice(&budget)
    }
}

impl<P: Program<Signature = Coin>> Check<'_, P> {
    /// The chance that the program returns a value that `predicate` accepts.
    ///
    /// It is exact, unless a limit is hit. Then there are still bounds, and finding them may run
    /// over the [`timeout`](Self::timeout) by about a quarter. A branch of chance zero is never run.
    /// If the program has tasks, the bounds hold for every schedule.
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
        let accepts = |result: &Unprintable<P::Output>| predicate(&result.0);
        let (budget, question) = (Budget::new(self.limits), Question::Outcomes(&accepts));
        let start = (self.program.map(Unprintable), ByChance);
        let found = Inquiry::run(start, "", &budget, |inquiry, original| {
            Ok(Probability::solve(explore(inquiry, original, &question)?, &budget))
        });
        found.unwrap_or_else(Probability::unknown).with_speed_advice(&budget)
    }
}

/// A result of `probability`, which does not ask for `Debug`.
struct Unprintable<A>(A);

impl<A> Debug for Unprintable<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a result")
    }
}
