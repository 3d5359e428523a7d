//! The builders that users call: `check(program)`, its settings, and the questions that end it.

#[cfg(feature = "probability")]
pub(crate) mod chance;
mod growth;
mod inquiry;
pub(crate) mod lifting;
mod replay;
mod sampled;
mod threaded;
mod under;
pub(crate) mod withdraw;

use std::fmt::{self, Debug};

pub(crate) use crate::report::verdict::Verdict;
pub use replay::{Replay, ReplayError};
pub use threaded::ThreadedCheck;
pub use under::Properties;

use crate::explore::Sampling;
use crate::limits::{Budget, Limits, limit_setters};
use crate::observation::Observation;
use crate::program::Program;
use crate::solve::boolean::Mode;
use crate::wording::{SHORT_TEXT, describe};
use inquiry::Keep;
use lifting::{LiftingQuery, Prepare};

/// Begins a check of `program`. Go on with [`under`](Check::under) and its properties, or end it
/// with [`total`](Check::total) or [`partial`](Check::partial).
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let maybe_stuck = Nondet::or().and_then(|stuck| if stuck { Tree::diverge() } else { Tree::leaf(1) });
///
/// // Some run returns 1, and no run returns anything else, but not every run returns.
/// check(maybe_stuck.clone()).total(May, |&n| n == 1).assert_proved();
/// check(maybe_stuck.clone()).partial(Must, |&n| n == 1).assert_proved();
/// check(maybe_stuck).total(Must, |&n| n == 1).assert_refuted();
/// ```
pub fn check<'a, P: Program>(program: P) -> Check<'a, P> {
    let limits = Limits::new::<P>();
    Check { program, limits, keep: Keep::default(), sampling: Sampling::default() }
}

/// A program and the settings to check it with. [`check`] makes one.
///
/// `'a` is what the [progress callback](Self::on_progress) borrows.
#[must_use = "nothing is checked until a question is asked, as with `.total(..)`"]
pub struct Check<'a, P> {
    pub(crate) program: P,
    pub(crate) limits: Limits<'a>,
    pub(crate) keep: Keep,
    sampling: Sampling,
}

impl<'a, P: Program> Check<'a, P> {
    limit_setters!('a);

    /// Keeps about `steps` steps of evidence that branches. The default is 10,000.
    ///
    /// Evidence that is one run is kept whole. This never changes what is proved or refuted.
    pub fn max_evidence(mut self, steps: usize) -> Self {
        self.keep.evidence = steps;
        self
    }

    /// Keeps the whole proof, as [`Verdict::certificate`]. That takes more memory. No more of the proof
    /// is checked than otherwise, until the certificate's `verify` is called.
    pub fn with_certificate(mut self) -> Self {
        self.keep.certificate = true;
        self
    }

    /// Takes `runs` random runs in place of the search, in the memory of one run.
    ///
    /// The verdict is refuted, panicked or unknown, and never proved. End a test with
    /// [`assert_not_refuted`](Verdict::assert_not_refuted). This is a setting for
    /// [`under`](Self::under), [`total`](Self::total) and [`partial`](Self::partial).
    ///
    /// Half of the runs pick any task and answer with equal chances. The others take the tasks in turn,
    /// but for a few random delays and faults. The runs share about a million steps, and each may take at
    /// least 2,000. A run keeps its states, to find loops, until they fill an eighth of `max_memory`. It
    /// then forgets them if it is within its first 2,000 steps, and otherwise is given up.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, prelude::*};
    ///
    /// let huge = || check(Nondet::choose(usize::MAX)).sample(100);
    /// huge().total(Must, |&n| n != 7).assert_not_refuted();
    /// huge().total(Must, |&n| n < usize::MAX / 2).assert_refuted();
    /// ```
    pub fn sample(mut self, runs: usize) -> Self {
        self.sampling.runs = Some(runs);
        self
    }

    /// Sets the seed of the random runs: those of [`sample`](Self::sample), and the probes that a
    /// large search takes. The default is zero, so a check gives the same verdict each time.
    pub fn seed(mut self, seed: u64) -> Self {
        self.sampling.seed = seed;
        self
    }

    /// Total correctness: the runs that `token` asks about all end, and end well.
    ///
    /// A run ends well if it returns, where the leaf rule holds, a value that `predicate` accepts,
    /// or if it meets a node rule that is `true`. A run that goes on for ever fails. This is the
    /// inductive lifting, a least fixed point.
    #[doc(alias("α", "alpha", "inductive", "lifting"))]
    pub fn total<O: Observation<Signature = P::Signature>>(
        self,
        token: O,
        predicate: impl Fn(&P::Output) -> bool,
    ) -> Verdict
    where
        P::Output: Debug,
    {
        self.ask(Mode::Total, token, &predicate, &|_| {})
    }

    /// Partial correctness: none of the runs that `token` asks about goes wrong.
    ///
    /// A run goes wrong if it returns, where the leaf rule holds, a value that `predicate` rejects,
    /// or if it meets a node rule that is `false`. A run that goes on for ever passes. This is the
    /// coinductive lifting, a greatest fixed point.
    ///
    /// For "whenever it returns, the predicate holds", the token must ask about every run, as
    /// [`Must`](crate::catalog::Must) does. Under `May`, one endless run is enough to pass.
    #[doc(alias("β", "beta", "coinductive", "lifting"))]
    pub fn partial<O: Observation<Signature = P::Signature>>(
        self,
        token: O,
        predicate: impl Fn(&P::Output) -> bool,
    ) -> Verdict
    where
        P::Output: Debug,
    {
        self.ask(Mode::Partial, token, &predicate, &|_| {})
    }

    fn ask<O: Observation<Signature = P::Signature>>(
        self,
        mode: Mode,
        token: O,
        predicate: &dyn Fn(&P::Output) -> bool,
        prepare: Prepare<'_, P, O>,
    ) -> Verdict
    where
        P::Output: Debug,
    {
        let kind = if mode == Mode::Total { "total" } else { "partial" };
        let subject = format!("{kind} correctness under {}", describe(&token, SHORT_TEXT));
        let accepts = &|value: &P::Output| Some(predicate(value));
        let budget = Budget::new(self.limits);
        LiftingQuery { start: (self.program, token), mode, accepts, subject }
            .judge_by(self.sampling, prepare, self.keep, &budget)
            .with_speed_advice(&budget)
    }
}

impl<P> Debug for Check<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Check")
            .field("limits", &self.limits)
            .field("keep", &self.keep)
            .finish_non_exhaustive()
    }
}
