//! The builder that collects named claims about every run, and checks them all in one search.

mod hindrance;
mod judge;
mod reduced;
mod search;
mod wording;

use std::fmt::{self, Debug};

use super::Check;
use super::inquiry::{Inquiry, Keep};
use crate::certificate::{
    Certificate, CertificateError, Claim, Condition, Fairness, Liveness, Named, Specification,
};
use crate::explore::Sampling;
use crate::limits::{Budget, Limits, limit_setters};
use crate::observation::Observation;
use crate::program::Program;
use crate::report::verdict::Verdict;
use judge::Judge;
use search::Threads;
use wording::Wording;

impl<'a, P: Program> Check<'a, P> {
    /// Begins a list of named claims about every run that the rules of `token` offer. End it with
    /// [`verdict`](Properties::verdict).
    ///
    /// These are always checked: no deadlock, no panic, no rule that is `false`, and the leaf rule
    /// at each return.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{prelude::*, task::join};
    ///
    /// #[signature]
    /// enum Door { Enter, Leave }
    ///
    /// #[observations(Door)]
    /// #[leaf(inside == 0)]
    /// #[node(Enter if inside > 0 => Test::blocked())]
    /// #[node(Enter => atom((), Self { inside: inside + 1 }))]
    /// #[node(Leave => atom((), Self { inside: inside - 1 }))]
    /// struct Room { inside: u8 }
    ///
    /// let visit = || Door::enter().and_then(|()| Door::leave());
    /// check(join(visit(), visit()))
    ///     .under(Room { inside: 0 })
    ///     .always("one at a time", |room| room.inside <= 1)
    ///     .sometimes("someone gets in", |room| room.inside == 1)
    ///     .terminates()
    ///     .verdict()
    ///     .assert_proved();
    /// ```
    pub fn under<O: Observation<Signature = P::Signature>>(self, token: O) -> Properties<'a, P, O> {
        let Self { program, limits, keep, sampling } = self;
        let (start, specification) = ((program, token), Specification::new());
        Properties { start, specification, limits, keep, sampling, threads: None, reduces: None }
    }
}

/// Claims about every run of a program `P` under a token `O`. [`Check::under`] makes one.
///
/// A run is *fair* if it returns, deadlocks, or goes on for ever with finitely many faults and with
/// the chosen [`fairness`](Self::fairness).
///
/// The verdict cannot be "proved" by accident. It is unknown if a rule offers no answer to an
/// operation whose arity is not `!`, if a rule has a `|`, if [`on_return`](Self::on_return) is given
/// and no run returns, or if the first condition of a [`leads_to`](Self::leads_to) is never true.
#[must_use = "nothing is checked until `.verdict()` is called"]
pub struct Properties<'a, P: Program, O: Observation<Signature = P::Signature>> {
    start: (P, O),
    specification: Specification<'a, O, P::Output>,
    limits: Limits<'a>,
    keep: Keep,
    sampling: Sampling,
    threads: Option<Threads<'a, P, O>>,
    /// `None` unless the user has said whether to reduce the search.
    reduces: Option<bool>,
}

fn named<T>(method: &str, name: &str, test: T) -> Named<T> {
    Named { name: format!("{method} \"{name}\""), test }
}

impl<'a, P: Program, O: Observation<Signature = P::Signature>> Properties<'a, P, O> {
    pub(super) fn on(self, threads: Threads<'a, P, O>) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Claims that `condition` is true at the start and after every operation.
    pub fn always(mut self, name: impl AsRef<str>, condition: impl Fn(&O) -> bool + 'a) -> Self {
        self.specification.always.push(named("always", name.as_ref(), Box::new(condition)));
        self
    }

    /// Claims that `condition` is true somewhere in some run.
    pub fn sometimes(mut self, name: impl AsRef<str>, condition: impl Fn(&O) -> bool + 'a) -> Self {
        self.specification.sometimes.push(named("sometimes", name.as_ref(), Box::new(condition)));
        self
    }

    /// Claims that `condition` is true of the last token and the result, whenever the program returns.
    pub fn on_return(
        mut self,
        name: impl AsRef<str>,
        condition: impl Fn(&O, &P::Output) -> bool + 'a,
    ) -> Self {
        self.specification.on_return.push(named("on_return", name.as_ref(), Box::new(condition)));
        self
    }

    /// Claims that `condition` is true of every operation that takes effect, with the tokens before
    /// and after it. That includes a fault, and an operation whose answer is then lost. It leaves out
    /// an operation of arity `!`, which has no token after it.
    ///
    /// A search with this property runs on one thread, whatever [`threads`](Check::threads) says.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, prelude::*, task::join};
    ///
    /// let bump = || Store::lookup().and_then(|n: u8| Store::update(n + 1));
    /// check(join(bump(), bump()))
    ///     .under(StoreObs::From { from: 0 })
    ///     .on_step("each write counts", |before, operation, after| {
    ///         *operation == Store::Lookup || before != after
    ///     })
    ///     .verdict()
    ///     .assert_refuted();
    /// ```
    #[doc(alias("refinement", "action property"))]
    pub fn on_step(
        mut self,
        name: impl AsRef<str>,
        condition: impl Fn(&O, &P::Signature, &O) -> bool + 'a,
    ) -> Self {
        self.specification.on_step.push(named("on_step", name.as_ref(), Box::new(condition)));
        self
    }

    /// Claims that every fair run returns.
    pub fn terminates(mut self) -> Self {
        let test = Liveness::Terminates;
        self.specification.liveness.push(Named { name: "terminates".to_owned(), test });
        self
    }

    /// Claims that `condition` is true somewhere in every fair run.
    pub fn eventually(
        mut self,
        name: impl AsRef<str>,
        condition: impl Fn(&O) -> bool + 'a,
    ) -> Self {
        let test = Liveness::Eventually(Box::new(condition));
        self.specification.liveness.push(named("eventually", name.as_ref(), test));
        self
    }

    /// Claims that in every fair run, wherever `trigger` is true, `goal` is true then or later.
    pub fn leads_to(
        mut self,
        name: impl AsRef<str>,
        trigger: impl Fn(&O) -> bool + 'a,
        goal: impl Fn(&O) -> bool + 'a,
    ) -> Self {
        let test = Liveness::LeadsTo { trigger: Box::new(trigger), goal: Box::new(goal) };
        self.specification.liveness.push(named("leads_to", name.as_ref(), test));
        self
    }

    /// Claims that in every fair run `condition` is true again and again. If the run returns or
    /// deadlocks, the condition must be true at its end.
    pub fn infinitely_often(
        mut self,
        name: impl AsRef<str>,
        condition: impl Fn(&O) -> bool + 'a,
    ) -> Self {
        let test = Liveness::InfinitelyOften(Box::new(condition));
        self.specification.liveness.push(named("infinitely_often", name.as_ref(), test));
        self
    }

    /// Claims that in every fair run `condition` is true from some point on. If the run returns or
    /// deadlocks, the condition must be true at its end.
    pub fn eventually_always(
        mut self,
        name: impl AsRef<str>,
        condition: impl Fn(&O) -> bool + 'a,
    ) -> Self {
        let test = Liveness::EventuallyAlways(Box::new(condition));
        self.specification.liveness.push(named("eventually_always", name.as_ref(), test));
        self
    }

    /// Sets what the scheduler promises. The default is [`Fairness::Weak`].
    pub fn fairness(mut self, fairness: Fairness) -> Self {
        self.specification.fairness = fairness;
        self
    }

    /// Makes a deadlock only a place where a run may end.
    pub fn allow_deadlock(mut self) -> Self {
        self.specification.allows_deadlock = true;
        self
    }

    /// Leaves out the runs with more than `faults` faults. A timer counts, unless it fires when no
    /// task could otherwise move.
    pub fn max_faults(mut self, faults: usize) -> Self {
        self.specification.max_faults = Some(faults.try_into().unwrap_or(u32::MAX));
        self
    }

    /// Leaves out the schedules with more than `delays` delays, so that many tasks or futures fit.
    ///
    /// By default the task that has waited longest moves next. To send that task to the back of the
    /// queue is one delay. So zero is one fair schedule, each bound includes those below it, and a
    /// large bound includes every run that ends. Every answer of a rule is still tried. Faults and
    /// early timers cost no delay: [`max_faults`](Self::max_faults) bounds those.
    ///
    /// A refutation is a real run. A proof names the bound, and claims nothing beyond it.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, prelude::*, task::join_all};
    ///
    /// let write = |value: u8| Store::update(value).and_then(|()| Store::lookup());
    /// let is_last_read = |delays| {
    ///     let properties = check(join_all([1, 2].map(write))).under(StoreObs::From { from: 0 });
    ///     properties.on_return("both read 2", |_, read| read == &[2, 2]).max_delays(delays).verdict()
    /// };
    /// is_last_read(0).assert_proved();
    /// is_last_read(1).assert_refuted();
    /// ```
    pub fn max_delays(mut self, delays: usize) -> Self {
        // No run that a search can hold has that many delays, so such a bound is no bound.
        self.specification.max_delays = delays.try_into().ok().filter(|&delays| delays < u32::MAX);
        self
    }

    /// Cuts each run just before an operation that makes `condition` false. Nothing is claimed of
    /// what would follow.
    pub fn within(mut self, name: impl AsRef<str>, condition: impl Fn(&O) -> bool + 'a) -> Self {
        let condition: Condition<'a, O> = Box::new(condition);
        self.specification.within.push(named("within", name.as_ref(), condition));
        self
    }

    /// Says whether to leave out the schedules that cannot matter: from the start, or never. By
    /// default that is tried once the search has passed 10,000 states.
    ///
    /// It never turns proved into refuted or the reverse, but a counterexample may be longer. The
    /// members of a `join` are taken in one order where they use different cells of the token, and those
    /// of a `join_all` that began equal stand for each other. Where that does not help, the full search
    /// takes over.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, prelude::*, task::join_all};
    ///
    /// let visit = |lock: usize| Lock::acquire(lock).map(move |()| lock).and_then(Lock::release);
    /// let states = |reduce| {
    ///     let properties = check(join_all((0..6).map(visit))).under(LockObs::default());
    ///     properties.terminates().reduce(reduce).verdict().states()
    /// };
    /// assert!(states(true) < 20 && states(false) > 700);
    /// ```
    #[doc(alias("partial order reduction", "symmetry"))]
    pub fn reduce(mut self, reduce: bool) -> Self {
        self.reduces = Some(reduce);
        self
    }

    limit_setters!('a);

    /// Keeps the whole proof, as [`Check::with_certificate`] does.
    pub fn with_certificate(mut self) -> Self {
        self.keep.certificate = true;
        self
    }

    /// Explores the runs once, for all the properties. A refutation names the property that fails.
    pub fn verdict(self) -> Verdict
    where
        P::Output: Debug,
    {
        let Self { start, specification, limits, keep, sampling, threads, reduces } = self;
        let (budget, specification) = (&Budget::new(limits), &specification);
        let wording = &Wording::new(specification, &start.1);
        let verdict = Inquiry::decide(start, &wording.subject(), budget, |inquiry, original| {
            Judge { inquiry, specification, wording, keep }.verdict(
                original,
                (sampling, reduces),
                threads,
            )
        });
        wording.bounds().into_iter().fold(verdict, Verdict::with_note).with_speed_advice(budget)
    }

    /// Replays a certificate through the kernel, with no search, and returns the claim that it shows.
    ///
    /// # Errors
    ///
    /// If the certificate does not show its claim of this program, token and list of properties.
    pub fn verify(self, certificate: &Certificate) -> Result<Claim, CertificateError> {
        certificate.require_whole(|| {
            certificate.replay_properties(self.start, &self.specification, &mut |_| {})
        })
    }
}

impl<P: Program, O: Observation<Signature = P::Signature>> Debug for Properties<'_, P, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Properties")
            .field("token", &self.start.1)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}
