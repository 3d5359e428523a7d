//! One live run of the user's futures. It applies inputs, and reports what the futures did.
//!
//! It chooses nothing: every poll and every answer is an [`Input`] from the caller.

use std::any::Any;
use std::panic;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Waker;
use std::time::Duration;

use super::collector::Collector;
use super::effects::Effects;
use super::executor::{Executor, Output, Polled, ROOT, Steering};
use super::invariant::{DECLARED, Invariant, Label, first_broken};
use super::port::{Change, Port};
use super::registry::{Log, Registry, Waiter};
use super::request::{PerformId, Request, Value};
use super::source::Source;
use super::spawn::SPAWNED;
use crate::program::Closure;
use crate::program::waiting::Site;
use crate::signature::Signature;
use crate::unwind::catch;

/// All that the user's futures can see of a schedule is a list of these.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Input {
    /// A `perform` calls its latest waker.
    Wake(PerformId),
    /// In a handler's run, a `perform` calls its latest waker, and is ready from then on.
    Answer(PerformId, Value),
    /// A future is polled once.
    Poll {
        future: u32,
        /// Each is ready once those before it have been received or dropped. Any of them that has
        /// a waker calls it first.
        answers: Box<[(PerformId, Value)]>,
        /// The `perform` for which to report [`Change::Reached`]. It too calls its waker first.
        watched: Option<PerformId>,
        /// How the poll departs from its runtime's default choices, if it does.
        detours: Option<Box<Detours>>,
    },
    /// The runtime's clock jumps to its next deadline.
    Jump,
    /// The whole program is cancelled, and its futures are dropped.
    Cancel,
}

impl Input {
    /// A poll with no answers and no detours.
    pub(super) fn poll(future: u32, watched: Option<PerformId>) -> Self {
        Self::Poll { future, answers: [].into(), watched, detours: None }
    }
}

/// The parts of a [`Steering`] that a check chooses.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Detours {
    pub(super) draws: Vec<u8>,
    pub(super) budget: Option<u8>,
}

/// What an input made the runtime do. It is the default if there is no runtime.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct RuntimeUse {
    pub(super) draws: u8,
    pub(super) budget_used: u8,
    /// After a jump, the clock's time. `None` if there was no timer to jump to.
    pub(super) time: Option<Duration>,
}

/// What an input made the futures do. Every replay must do the same.
pub(super) struct Activity<S: Signature> {
    pub(super) started: Box<[(PerformId, Request<S>)]>,
    pub(super) changes: Box<[(PerformId, Change)]>,
    /// The `perform`s that had called their wakers, and were polled after the poll had used up
    /// its answers, in that order. A `select!` may leave this to chance, so replays need not agree.
    pub(super) wanted: Box<[PerformId]>,
    /// As `wanted`, whether or not they had called their wakers.
    pub(super) left_pending: Box<[PerformId]>,
    pub(super) spawned: u32,
    /// The polled future, if it has ended.
    pub(super) ended: Option<u32>,
    /// The first invariant that is false after the poll.
    pub(super) broken: Option<Arc<Label>>,
    pub(super) runtime: RuntimeUse,
}

impl<S: Signature> Activity<S> {
    pub(super) fn none() -> Self {
        Self {
            started: [].into(),
            changes: [].into(),
            wanted: [].into(),
            left_pending: [].into(),
            spawned: 0,
            ended: None,
            broken: None,
            runtime: RuntimeUse::default(),
        }
    }

    pub(super) fn has(&self, id: PerformId, change: Change) -> bool {
        self.changes.contains(&(id, change))
    }

    /// Whether two runs have done the same, in all that replays must agree on.
    pub(super) fn matches(&self, other: &Self, may_hold_closures: bool) -> bool
    where
        S: 'static,
    {
        (&self.changes, self.spawned, self.ended) == (&other.changes, other.spawned, other.ended)
            && (&self.broken, self.runtime.time) == (&other.broken, other.runtime.time)
            && self.starts_match(other, may_hold_closures)
    }

    pub(super) fn starts_match(&self, other: &Self, may_hold_closures: bool) -> bool
    where
        S: 'static,
    {
        self.started.len() == other.started.len()
            && (self.started.iter().zip(&other.started))
                .all(|(left, right)| left.1.matches(&right.1, may_hold_closures))
    }

    /// Whether the futures have only polled what they were waiting for, and go on waiting.
    pub(super) fn is_idle(&self) -> bool {
        self.started.is_empty()
            && self.changes.iter().all(|&(_, change)| change == Change::Reached)
            && self.spawned == 0
            && self.ended.is_none()
            && self.broken.is_none()
    }
}

/// A future that has been woken, and where it was made.
pub(super) type Woken = (u32, Site);

/// The futures that have names, if any has. Nodes share the list until it grows.
pub(super) type Names = Option<Arc<Vec<(u32, String)>>>;

pub(super) struct LiveRun<S: Signature> {
    registry: Arc<Registry<S>>,
    executor: Box<dyn Executor>,
    output: Output,
    invariants: Vec<Invariant>,
    pub(super) names: Names,
    /// Whether the futures have made a program that holds a closure with captures.
    pub(super) has_made_closures: bool,
}

impl<S: Signature> LiveRun<S> {
    /// The futures that wait for a poll, in the order of their wake-ups.
    pub(super) fn woken(&self) -> Box<[Woken]> {
        let futures = self.executor.woken().into_iter();
        futures.map(|future| (future, self.executor.site(future))).collect()
    }

    /// The first future that waits for a poll and `is_wanted`.
    pub(super) fn find_woken(&self, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        self.executor.find_woken(&is_wanted)
    }

    pub(super) fn waiters(&self) -> Box<[Waiter]> {
        self.registry.waiters()
    }

    /// Has the next wake-up of any future wake `outer` too.
    pub(super) fn forward_wake(&self, outer: &Waker) {
        self.executor.forward_wake(Some(outer));
    }

    /// What the root future has returned.
    pub(super) fn take_output(&self) -> Option<Box<dyn Any>> {
        self.output.take()
    }

    /// Drops every future. Their destructors may still use the run, and may spawn more futures.
    pub(super) fn close(&mut self) {
        self.executor.forward_wake(None);
        let (_polling, collector) =
            (self.registry.enter(ROOT, Waker::noop()), Collector::of(&SPAWNED));
        let _declarations = Collector::of(&DECLARED);
        self.executor.close();
        self.executor.within(&mut || {
            self.invariants.clear();
            while !collector.take().is_empty() {}
        });
        // Those destructors may have given the runtime more tasks.
        self.executor.close();
        self.registry.end();
    }
}

impl<S: Signature + 'static> LiveRun<S> {
    pub(super) fn new(source: &Source<S>) -> Self {
        let (registry, output) =
            (Arc::new(Registry::new(source.misuse.clone())), Output::default());
        let effects = Effects::over(registry.clone());
        let executor = source.start(effects, Rc::clone(&output));
        Self {
            registry,
            executor,
            output,
            invariants: Vec::new(),
            names: None,
            has_made_closures: false,
        }
    }

    /// Applies an input, and leaves any random draws to chance.
    pub(super) fn apply(&mut self, input: &Input) -> Activity<S> {
        self.apply_steered(input, 0)
    }

    /// Applies an input, and steers its first `horizon` draws.
    pub(super) fn apply_steered(&mut self, input: &Input, horizon: u8) -> Activity<S> {
        let activity = catch(|| self.apply_unchecked(input, horizon));
        // A misuse comes first, since it may be why the user's code has panicked.
        self.registry.misuse().require_none();
        activity.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }

    fn apply_unchecked(&mut self, input: &Input, horizon: u8) -> Activity<S> {
        let mut runtime = RuntimeUse::default();
        let (closures, futures) = (Closure::with_captures_so_far(), self.executor.count());
        let (mut ended, mut broken) = (None, None);
        match input {
            Input::Wake(id) => self.registry.wake(*id),
            Input::Answer(id, value) => self.registry.answer(*id, value.clone()),
            Input::Poll { future, answers, watched, detours } => {
                let (draws, budget) =
                    detours.as_ref().map_or((&[][..], None), |it| (&it.draws, it.budget));
                self.registry.offer(answers, *watched);
                let declarations = Collector::of(&DECLARED);
                let steering = Steering { draws, horizon, budget };
                let polled = self.poll_through_offer(*future, answers.len(), steering);
                ended = polled.has_ended.then_some(*future);
                (runtime.draws, runtime.budget_used) = (polled.draws, polled.budget_used);
                self.invariants.extend(declarations.take());
                drop(declarations);
                if !self.invariants.is_empty() {
                    self.executor.within(&mut || broken = first_broken(&self.invariants));
                }
            }
            Input::Jump => runtime.time = self.executor.jump(),
            Input::Cancel => self.close(),
        }
        if ended == Some(ROOT) {
            self.close();
        }
        self.has_made_closures |= Closure::with_captures_so_far() != closures;
        let Log { mut started, changes, wanted, left_pending } = self.registry.take_log();
        // `select!` polls its arms in a random order, which must not decide their ids.
        if started.len() > 1 {
            started.sort_by_cached_key(|started| started.request.sort_key(self.has_made_closures));
        }
        let started = self.registry.admit(started);
        let spawned = self.executor.count() - futures;
        Activity { started, changes, wanted, left_pending, spawned, ended, broken, runtime }
    }

    /// Has each of `ids` call its waker, and polls `future`. Returns whether that poll has reached
    /// them all, and has done nothing else that can be seen.
    pub(super) fn polls_only(&mut self, future: u32, ids: &[PerformId]) -> bool {
        let woken = self.executor.woken();
        ids.iter().for_each(|&id| self.registry.wake(id));
        let activity = self.apply(&Input::poll(future, None));
        activity.is_idle()
            && ids.iter().all(|id| activity.wanted.contains(id))
            && self.executor.woken() == woken
    }

    /// Polls a future, and again for as long as it takes some of the `offered` answers and leaves
    /// others.
    ///
    /// A `select!` may poll an arm either before or after the answer ahead of that arm's is taken.
    /// With the further polls, both orders come to the same: the run in which the later answer
    /// arrives just after the first poll.
    fn poll_through_offer(
        &mut self,
        future: u32,
        mut offered: usize,
        steering: Steering<'_>,
    ) -> Polled {
        let mut polled = self.poll(future, steering);
        while !polled.has_ended
            && let (left, Some(next)) = self.registry.on_offer()
            && left != std::mem::replace(&mut offered, left)
        {
            self.registry.wake(next);
            let draws = steering.draws.get(polled.draws.into()..).unwrap_or_default();
            let horizon = steering.horizon.saturating_sub(polled.draws);
            let again = self.poll(future, Steering { draws, horizon, budget: None });
            polled.has_ended = again.has_ended;
            polled.draws = polled.draws.saturating_add(again.draws);
        }
        polled
    }

    fn poll(&mut self, future: u32, steering: Steering<'_>) -> Polled {
        let Some(waker) = self.executor.waker(future) else { return Polled::default() };
        let (_polling, collector) = (self.registry.enter(future, waker), Collector::of(&SPAWNED));
        let polled = self.executor.poll(future, steering);
        for mut spawned in collector.take() {
            if let Some(name) = spawned.name.take() {
                Arc::make_mut(self.names.get_or_insert_default())
                    .push((self.executor.count(), name));
            }
            self.executor.spawn(spawned);
        }
        polled
    }
}

impl<S: Signature> Drop for LiveRun<S> {
    /// A check drops a half-done run when it has no more use for it. The program itself is not cut
    /// short there, so a destructor that objects is not heard.
    fn drop(&mut self) {
        while catch(|| self.close()).is_err() {}
        let _ = catch(|| drop(self.output.take()));
    }
}
