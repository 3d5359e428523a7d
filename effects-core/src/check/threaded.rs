//! The builder for a search on several threads. It differs from `Check` only in its bounds.

use std::fmt::{self, Debug};

use super::{Check, Properties};
use crate::limits::limit_setters;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::verdict::Verdict;
use crate::solve::boolean::Mode;

impl<'a, P: Program + Send + Sync> Check<'a, P> {
    /// Shares one exact search among `count` threads. Zero counts as one.
    ///
    /// The verdict is that of one thread. The program and the token must be `Send + Sync`. Predicates
    /// and conditions need not be, since they run on the calling thread.
    ///
    /// - The limits hold for all the threads together, and a panic is reported with its path.
    /// - Threads step a little ahead of the search: past the point where it ends, and one operation past
    ///   a `within`. Such a step never changes the verdict, but its panic is printed, and the check hangs
    ///   if the step never ends.
    /// - While fewer than 256 states wait to be explored, the search stays on one thread. So a long and
    ///   narrow search gains nothing.
    /// - Only the calling thread takes a step that returns or that runs a future.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, prelude::*};
    ///
    /// let sum = Nondet::choose(50).and_then(|a| Nondet::choose(50).map(move |b| a + b));
    /// check(sum).threads(2).total(Must, |&sum| sum < 99).assert_proved();
    /// ```
    pub fn threads(self, count: usize) -> ThreadedCheck<'a, P> {
        ThreadedCheck { check: self, count }
    }
}

/// A [`Check`] that runs on several threads. [`Check::threads`] makes one.
#[must_use = "nothing is checked until a question is asked, as with `.total(..)`"]
pub struct ThreadedCheck<'a, P> {
    check: Check<'a, P>,
    count: usize,
}

impl<'a, P: Program + Send + Sync> ThreadedCheck<'a, P> {
    limit_setters!('a, check.limits);

    /// As [`Check::max_evidence`].
    pub fn max_evidence(self, steps: usize) -> Self {
        Self { check: self.check.max_evidence(steps), ..self }
    }

    /// As [`Check::with_certificate`].
    pub fn with_certificate(self) -> Self {
        Self { check: self.check.with_certificate(), ..self }
    }

    /// As [`Check::sample`]. The runs are taken on the calling thread.
    pub fn sample(self, runs: usize) -> Self {
        Self { check: self.check.sample(runs), ..self }
    }

    /// As [`Check::seed`].
    pub fn seed(self, seed: u64) -> Self {
        Self { check: self.check.seed(seed), ..self }
    }

    /// As [`Check::under`].
    pub fn under<O: Observation<Signature = P::Signature> + Send + Sync>(
        self,
        token: O,
    ) -> Properties<'a, P, O> {
        self.check.under(token).on((self.count, |explorer, count| explorer.use_threads(count)))
    }

    /// As [`Check::total`].
    pub fn total<O: Observation<Signature = P::Signature> + Send + Sync>(
        self,
        token: O,
        predicate: impl Fn(&P::Output) -> bool,
    ) -> Verdict
    where
        P::Output: Debug,
    {
        self.check.ask(Mode::Total, token, &predicate, &|explorer| explorer.use_threads(self.count))
    }

    /// As [`Check::partial`].
    pub fn partial<O: Observation<Signature = P::Signature> + Send + Sync>(
        self,
        token: O,
        predicate: impl Fn(&P::Output) -> bool,
    ) -> Verdict
    where
        P::Output: Debug,
    {
        self.check
            .ask(Mode::Partial, token, &predicate, &|explorer| explorer.use_threads(self.count))
    }
}

impl<P> Debug for ThreadedCheck<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ThreadedCheck")
            .field("check", &self.check)
            .field("count", &self.count)
            .finish()
    }
}
