//! The formers for programs: a token and a formula about results in, a lifting out.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::fast::FixedState;

use super::deepening::{Attempt, Deepening, Quotas};
use super::formula::{Explanation, Former, Formula, Style, test, thunk};
use super::real_runs::{self, RESULT_QUOTA, show_result};
use crate::check::lifting::{Keep, LiftingQuery};
use crate::graph::equations::Gate;
use crate::observation::{Decompose, Observation};
use crate::program::Tree;
use crate::solve::boolean::{Accepts, Lifting, Mode, Search};
use crate::wording::{SHORT_TEXT, describe};

/// Holds of a program when the runs that `token` asks about all end, with results that satisfy
/// `phi`. This is [`total`](crate::Check::total) correctness.
///
/// `alpha(May, phi)` speaks of some run, and `alpha(Must, phi)` of every run.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*, prelude::*};
///
/// check(Nondet::choose(3)).satisfies(&alpha(May, eq(2))).assert_proved();
/// check(Nondet::choose(3)).satisfies(&alpha(Must, eq(2))).assert_refuted();
/// ```
#[doc(alias("α", "obs_α"))]
pub fn alpha<O, A>(token: O, phi: Formula<A>) -> Formula<Tree<O::Signature, A>>
where
    O: Observation + 'static,
    A: Debug,
{
    static MADE: AtomicU64 = AtomicU64::new(0);
    Formula::former(Alpha { id: MADE.fetch_add(1, Ordering::Relaxed), token, body: phi }, false)
}

/// The complement of [`alpha`]: `beta(token, phi)` is `!alpha(token, !phi)`.
///
/// **It swaps "some" and "every".** It is [`partial`](crate::Check::partial) correctness under
/// `token.dual()`, not under `token`.
///
/// | Formula | Meaning |
/// |---|---|
/// | `beta(May, phi)` | **every** run that returns gives a result that satisfies `phi` |
/// | `beta(Must, phi)` | **some** run goes on for ever, or gives a result that satisfies `phi` |
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*, prelude::*};
///
/// let never_returns = beta(May, falsity());
/// check(Tree::<Nondet, u8>::diverge()).satisfies(&never_returns).assert_proved();
/// ```
#[doc(alias("β", "obs_β"))]
pub fn beta<O, A>(token: O, phi: Formula<A>) -> Formula<Tree<O::Signature, A>>
where
    O: Observation + 'static,
    A: Debug,
{
    !alpha(token, !phi)
}

/// Holds of a program that returns a program exactly when `alpha(token, phi)` holds of its
/// [`flatten`](crate::Program::flatten), provided that the token's decomposition is lawful.
///
/// It says so in terms of the two programs apart: each pair of tokens in the decomposition becomes
/// `alpha(first, thunk(alpha(second, phi)))`.
///
/// # Panics
///
/// If the token's `#[decompose]` rule does.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*, prelude::*};
///
/// let one_step_each = Skip::step().map(|()| Skip::step().map(|()| 0).boxed());
///
/// let within = |steps| alpha_decomposed(SkipObs::Within { steps }, eq(0));
/// check(one_step_each).satisfies(&(within(2) & !within(1))).assert_proved();
/// ```
pub fn alpha_decomposed<O, A>(token: O, phi: Formula<A>) -> Formula<Double<O, A>>
where
    O: Decompose + 'static,
    A: Debug,
{
    let tower = move |(first, second)| alpha(first, thunk(alpha(second, phi.clone())));
    test(token.decompose().map(tower))
}

/// What [`alpha_decomposed`] is to [`alpha`], for [`beta`]. It uses the dual of the decomposition.
///
/// # Panics
///
/// If the token's `#[decompose]` rule does.
pub fn beta_decomposed<O, A>(token: O, phi: Formula<A>) -> Formula<Double<O, A>>
where
    O: Decompose + 'static,
    A: Debug,
{
    !alpha_decomposed(token, !phi)
}

type Double<O, A> = Tree<<O as Observation>::Signature, Tree<<O as Observation>::Signature, A>>;

struct Alpha<O, A: 'static> {
    /// Unlike an address, an id is not reused when a lazy junction's term is dropped.
    id: u64,
    token: O,
    body: Formula<A>,
}

/// What is known of each lifting, by its id, on each program.
type Attempts<E, A> = HashMap<(u64, Tree<E, A>), Attempt<bool>, FixedState>;

impl<O: Observation + 'static, A: Debug> Alpha<O, A> {
    fn search(
        &self,
        tree: &Tree<O::Signature, A>,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<bool> {
        /// Enough of the graph for real runs to try every branch of a small program.
        const MOVES_KEPT: usize = 256;

        let budget = deepening.budget;
        // The start counts, or countless searches that end at once would never reach a limit.
        if !budget.admit_state() {
            return None;
        }
        let accepts: Accepts<'_, A> = &predicate(&self.body, quota, deepening);
        let accepts_real: Accepts<'_, A> = &predicate(&self.body, RESULT_QUOTA, deepening);
        let start = || (tree.clone(), self.token.clone());
        let mut search =
            Search::new(start(), Lifting::new(Mode::Total, accepts), budget, MOVES_KEPT);
        let holds = budget.with_quota(quota, || {
            let holds = search.run();
            if holds.is_none() && budget.is_quota_spent() {
                deepening.note_ran_out();
            }
            holds
        })?;

        let Search { explorer, graph, .. } = &mut search;
        let chooser = if holds { Gate::Or } else { Gate::And };
        if let Some((steps, strategy)) = real_runs::plan::<A>(graph, Some(chooser), deepening) {
            explorer.objective = Lifting::new(Mode::Total, accepts_real);
            let runs = || explorer.confirm_within(steps, graph, strategy, None, &show_result);
            deepening.aside(runs).unwrap_or_else(|it| real_runs::withdraw(it, start()));
        }
        Some(holds)
    }
}

/// Judges a program's results by `body`. The results divide `quota` among themselves, and take
/// no ticks from the search of the program.
fn predicate<A>(
    body: &Formula<A>,
    quota: u64,
    deepening: &Deepening<'_, '_>,
) -> impl Fn(&A) -> Option<bool> {
    let quotas = Quotas::new(quota, deepening);
    move |value| {
        let evaluate = || quotas.allot(|quota| body.evaluate(value, quota, deepening));
        deepening.budget.with_quota(u64::MAX, evaluate)
    }
}

impl<O: Observation + 'static, A: Debug> Former<Tree<O::Signature, A>> for Alpha<O, A> {
    fn evaluate(
        &self,
        tree: &Tree<O::Signature, A>,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<bool> {
        let key = (self.id, tree.clone());
        let earlier = deepening.table::<Attempts<O::Signature, A>>().get(&key).cloned();
        let attempt = deepening.attempt(earlier, quota, || self.search(tree, quota, deepening));
        if deepening.table::<Attempts<O::Signature, A>>().insert(key, attempt.clone()).is_none() {
            deepening.count_memory(size_of::<(u64, Tree<O::Signature, A>, Attempt<bool>)>());
        }
        attempt.answer()
    }

    fn explain(
        &self,
        tree: &Tree<O::Signature, A>,
        is_negated: bool,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<Explanation> {
        /// Room to look for a shorter counterexample, which the first search did not do.
        const EXTRA_TICKS: u64 = 1 << 18;

        let (budget, keep) = (deepening.budget, Keep { certificate: false, ..deepening.evidence });
        let body = self.body.negated_if(is_negated);
        let (judge, was_unsure) = (predicate(&body, quota, deepening), Cell::new(false));
        let accepts: Accepts<'_, A> = &|value| {
            let accepted = judge(value);
            was_unsure.set(was_unsure.get() || accepted.is_none());
            accepted
        };
        let style = Style { is_negated, lazy_depth: 0 };
        let part = describe(&fmt::from_fn(|f| self.show(style, f)), 2 * SHORT_TEXT);
        let (tree, token, subject) = (tree.clone(), self.token.clone(), part.clone());
        budget.forget_states();
        budget.with_quota(quota.saturating_add(EXTRA_TICKS), || {
            let verdict = if is_negated {
                let (start, mode) = ((tree, token.dual()), Mode::Partial);
                LiftingQuery { start, mode, accepts, subject }.judge(keep, budget)
            } else {
                let (start, mode) = ((tree, token), Mode::Total);
                LiftingQuery { start, mode, accepts, subject }.judge(keep, budget)
            };
            let lacked_room =
                was_unsure.get() || verdict.limit().is_some() || budget.is_exhausted();
            (!verdict.is_unknown() || !lacked_room).then_some(Explanation { part, verdict })
        })
    }

    fn is_one_search(&self) -> bool {
        self.body.is_immediate()
    }

    fn show(&self, style: Style, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({:?}, ", if style.is_negated { "beta" } else { "alpha" }, self.token)?;
        self.body.show(style, f)?;
        f.write_str(")")
    }
}
