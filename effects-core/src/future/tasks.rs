//! The places and names of the tasks of a run of futures.
//!
//! A future's poll is the task at the place `[future]`, and its `perform`s are at `[future, slot]`.

use std::cell::RefCell;
use std::sync::Arc;

use super::live::Woken;
use super::node::Node;
use super::registry::Waiter;
use super::request::PerformId;
use super::words::{future_name, spawned_name};
use crate::program::owner::future_label;
use crate::program::step::{Host, spent};
use crate::program::waiting::{Name, Owner, Silence, Site, Task, Wait};
use crate::signature::Signature;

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

pub(super) struct TaskList<'a, S: Signature> {
    tasks: Vec<Task<S>>,
    /// The node that has the futures' names, if the tasks are for evidence.
    node: Option<&'a Node<S>>,
}

impl<'a, S: Signature> TaskList<'a, S> {
    pub(super) fn new(node: Option<&'a Node<S>>) -> Self {
        Self { tasks: Vec::new(), node }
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

    /// Adds a future to a roll call.
    pub(super) fn add_pending(&mut self, future: Woken, last_perform: Option<(String, Site)>) {
        self.add_poll(future);
        if let Some(owner) = self.tasks.last_mut().and_then(|task| task.owner.as_mut()) {
            owner.last_perform = last_perform;
        }
    }

    fn add(&mut self, future: u32, mut task: Task<S>) {
        let levels = task.place.len();
        if let Some(node) = self.node {
            let (future, levels) = (spawned_name(node, future), levels + 1);
            match &mut task.owner {
                // The `perform` runs futures of its own, whose root is a part of this future.
                Some(inner) if inner.outer.is_none() => {
                    let label = |name| {
                        future_label(Some(name), Some(&future_label(future.as_deref(), None)))
                            .into()
                    };
                    let name = inner.future.as_deref().map(label);
                    (inner.future, inner.levels) = (name.or(future), levels);
                }
                None if task.name.is_none() => {
                    task.owner =
                        Some(Box::new(Owner { future, levels, outer: None, last_perform: None }));
                }
                _ => {}
            }
        }
        task.name.get_or_insert_with(|| Name { text: shared_name(future), levels });
        task.place.nest(future);
        self.tasks.push(task);
    }

    /// The tasks, in the order of their places. The order of wake-ups may be a matter of chance,
    /// and a certificate must not depend on it.
    pub(super) fn finish(mut self) -> Vec<Task<S>> {
        self.tasks.sort_by(|left, right| left.place.indices().cmp(right.place.indices()));
        self.tasks
    }
}

/// A future's [name](future_name). Every listing needs it, so a thread spells it out only once.
fn shared_name(future: u32) -> Arc<str> {
    thread_local! {
        static NAMES: RefCell<Vec<Arc<str>>> = const { RefCell::new(Vec::new()) };
    }
    let known = NAMES.try_with(|names| {
        let mut names = names.borrow_mut();
        let missing = names.len() as u32..=future;
        names.extend(missing.map(|future| Arc::from(future_name(future))));
        Arc::clone(&names[future as usize])
    });
    known.unwrap_or_else(|_| future_name(future).into())
}
