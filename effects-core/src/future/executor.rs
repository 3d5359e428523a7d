//! The interface to whatever owns and polls the futures of one run.

use std::any::Any;
use std::cell::Cell;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::Waker;
use std::time::Duration;

use crate::program::waiting::Site;

/// The index of the future that the user's closure makes. Spawned futures follow it in order.
pub(super) const ROOT: u32 = 0;

/// Where the root future puts its output.
pub type Output = Rc<Cell<Option<Box<dyn Any>>>>;

/// A future that an executor is to poll, and where it was made.
pub struct Spawned {
    /// The future.
    pub future: Pin<Box<dyn Future<Output = ()>>>,
    /// The call that spawned it.
    pub site: &'static Location<'static>,
    /// What evidence is to call it.
    pub name: Option<String>,
}

/// Owns the futures of one run, and polls the one that it is told to. It chooses nothing itself.
///
/// A future starts out woken. An index is never used twice.
pub trait Executor {
    /// Adds a future.
    fn spawn(&mut self, spawned: Spawned);

    /// How many futures it has had, those that have ended included.
    fn count(&self) -> u32;

    /// The futures that wait for a poll, in the order of their wake-ups.
    fn woken(&self) -> Vec<u32>;

    /// The first of the [woken](Self::woken) futures that `is_wanted`.
    fn find_woken(&self, is_wanted: &dyn Fn(u32) -> bool) -> Option<u32> {
        self.woken().into_iter().find(|&future| is_wanted(future))
    }

    /// Where a future that has not ended was spawned.
    fn site(&self, future: u32) -> Site;

    /// The waker that a future is polled with, unless that future has ended.
    fn waker(&self, future: u32) -> Option<&Waker>;

    /// Polls a future once, whether or not it is woken.
    fn poll(&mut self, future: u32, steering: Steering<'_>) -> Polled;

    /// Moves the clock to the next deadline, and fires its timers. Gives the time since the start, or
    /// `None` if no timer is pending. After `None` the run is only closed, so it may be spoiled.
    fn jump(&mut self) -> Option<Duration> {
        None
    }

    /// Runs code of the user's that is in no future, with the clock and the runtime that a poll has.
    fn within(&self, work: &mut dyn FnMut()) {
        work();
    }

    /// Drops every future, the root first. After a panic it can be called again, to go on.
    fn close(&mut self);

    /// Has the next wake-up of a [`Spawned`] future wake `outer` too, or no waker if that is `None`.
    /// The tasks that a runtime spawns by itself have the runtime's own wakers, which go unheard.
    fn forward_wake(&self, outer: Option<&Waker>);
}

/// The choices that a runtime would make by itself within one poll.
#[derive(Clone, Copy, Default)]
pub struct Steering<'a> {
    /// The value of each of the poll's first random draws. Any later draw has the value zero.
    pub draws: &'a [u8],
    /// How many draws must have those values. Steering is dear, so the others are left to chance,
    /// and a poll that makes one is thrown away and made again.
    pub horizon: u8,
    /// If it is set, the task has only this much of the runtime's cooperative budget.
    pub budget: Option<u8>,
}

/// What came of one poll.
#[derive(Clone, Copy, Default)]
pub struct Polled {
    /// Whether the future has ended.
    pub has_ended: bool,
    /// How many random draws it made.
    pub draws: u8,
    /// How much of its budget it used. That matters only if the runtime [preempts](Runtime::preempts).
    pub budget_used: u8,
}

/// An asynchronous runtime with a clock and random draws, which another crate steers.
#[derive(Clone, Copy)]
pub struct Runtime {
    /// Makes an executor that has no futures.
    pub start: fn(&Runtime) -> Box<dyn Executor>,
    /// The most arms that a `select!` is taken to have.
    pub select_arms: u8,
    /// How many values of each draw are to be tried, given `select_arms`.
    pub draw_values: fn(u8) -> u8,
    /// Whether a poll is also to be tried with each smaller budget.
    pub preempts: bool,
    /// Whether this thread is inside such a runtime, so that runs must live on another thread.
    pub is_entered: fn() -> bool,
    /// The sentences in which a proof says what it leaves out.
    pub leaves_out: fn(&Runtime) -> String,
}
