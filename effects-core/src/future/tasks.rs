//! The places and names of the tasks of a run of futures.
//!
//! A future's poll is the task at the place `[future]`, and its `perform`s are at `[future, slot]`.

use super::live::Woken;
use super::registry::Waiter;
use super::request::PerformId;
use super::words::future_name;
use crate::program::step::{Host, spent};
use crate::program::waiting::{Name, Silence, Task, Wait};

/// The task that a driver has named.
pub(super) enum Target<'a> {
    Poll(u32),
    /// A `perform`, with the host for its program.
    Perform(PerformId, Host<'a>),
}

impl<'a> Target<'a> {
    pub(super) fn of(host: &Host<'a>) -> Self {
        let (future, future_host) = host.targeted_task().unwrap_or_else(|| spent());
        match future_host.targeted_task() {
            None => Self::Poll(future as u32),
            Some((slot, task_host)) => {
                Self::Perform(PerformId { future: future as u32, slot: slot as u32 }, task_host)
            }
        }
    }
}

pub(super) struct TaskList<S>(Vec<Task<S>>);

impl<S> TaskList<S> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    /// Adds a task of the program that a `perform` runs.
    pub(super) fn add_perform(&mut self, waiter: &Waiter, mut task: Task<S>) {
        task.site = task.site.or(waiter.site);
        task.place.nest(waiter.id.slot);
        self.add(waiter.id.future, task);
    }

    /// Adds a silent move of the answer to a `perform`.
    pub(super) fn add_silent(&mut self, waiter: &Waiter, silence: Silence) {
        self.add_perform(waiter, Task::new(Wait::Silent(silence), None));
    }

    pub(super) fn add_poll(&mut self, (future, site): Woken) {
        self.add(future, Task::new(Wait::Silent(Silence::Poll), site));
    }

    fn add(&mut self, future: u32, mut task: Task<S>) {
        let levels = task.place.len();
        task.name.get_or_insert_with(|| Name { text: future_name(future).into(), levels });
        task.place.nest(future);
        self.0.push(task);
    }

    /// The tasks, in the order of their places. The order of wake-ups may be a matter of chance,
    /// and a certificate must not depend on it.
    pub(super) fn finish(mut self) -> Vec<Task<S>> {
        self.0.sort_by(|left, right| left.place.indices().cmp(right.place.indices()));
        self.0
    }
}
