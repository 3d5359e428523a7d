//! The interface to whatever owns and polls the futures of one run.

use std::any::Any;
use std::cell::Cell;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::task::Waker;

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

    /// Polls a future once, whether or not it is woken. Returns whether it has ended.
    fn poll(&mut self, future: u32) -> bool;

    /// Drops every future, the root first. After a panic it can be called again, to go on.
    fn close(&mut self);

    /// Has the next wake-up of any future wake `outer` too, or no waker if that is `None`.
    fn forward_wake(&self, outer: Option<&Waker>);
}
