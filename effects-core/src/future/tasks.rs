//! The places and names of the tasks of a run of futures.
//!
//! A future's poll is the task at the place `[future]`, and its `perform`s are at `[future, slot]`.
//! The detours of its poll are at slots that no `perform` reaches, and the clock comes after all futures.

use std::cell::RefCell;
use std::num::NonZeroU64;
use std::sync::Arc;
use std::time::Duration;

use super::live::Woken;
use super::node::Node;
use super::registry::Waiter;
use super::request::PerformId;
use super::words::{future_name, spawned_name};
use crate::program::owner::future_label;
use crate::program::step::{Host, spent};
use crate::program::waiting::{Detour, Name, Owner, Silence, Site, Task, Wait};
use crate::signature::Signature;

const CLOCK: u32 = u32::MAX;
const FIRST_DETOUR: u32 = 1 << 31;

fn slot_of(detour: Detour) -> u32 {
    let [kind, first, second] = match detour {
        Detour::Yield { budget } => [0, budget, 0],
        Detour::Draw { draw, value } => [1, draw, value],
    };
    FIRST_DETOUR + u32::from_be_bytes([0, kind, first, second])
}

fn detour_at(slot: u32) -> Option<Detour> {
    Some(match slot.checked_sub(FIRST_DETOUR)?.to_be_bytes() {
        [_, 0, budget, _] => Detour::Yield { budget },
        [_, _, draw, value] => Detour::Draw { draw, value },
    })
}

/// The task that a driver has named.
pub(super) enum Target<'a> {
    Poll(u32),
    Detour(u32, Detour),
    Clock,
    /// A `perform`, with the host for its program.
    Perform(PerformId, Host<'a>),
}

impl<'a> Target<'a> {
    pub(super) fn of(host: &Host<'a>) -> Self {
        let (future, future_host) = host.targeted_task().unwrap_or_else(|| spent());
        match future_host.targeted_task() {
            None if future as u32 == CLOCK => Self::Clock,
            None => Self::Poll(future as u32),
            Some((slot, _)) if let Some(detour) = detour_at(slot as u32) => {
                Self::Detour(future as u32, detour)
            }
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
    is_blocking: bool,
}

impl<'a, S: Signature> TaskList<'a, S> {
    pub(super) fn new(node: Option<&'a Node<S>>, is_blocking: bool) -> Self {
        Self { tasks: Vec::new(), node, is_blocking }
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

    pub(super) fn add_detour(&mut self, future: u32, detour: Detour) {
        let mut task = Task::new(Wait::Silent(Silence::Detour(detour)), None);
        task.place.nest(slot_of(detour));
        self.add(future, task);
        let label = match detour {
            Detour::Yield { budget } => format!("{}.yield{budget}", future_name(future)),
            Detour::Draw { draw, value } => {
                format!("{}.draw{}.{value}", future_name(future), draw + 1)
            }
        };
        if let Some(task) = self.tasks.last_mut() {
            task.name = Some(Name { text: label.into(), levels: 0 });
        }
    }

    /// Adds a jump of the clock to `deadline`, if that is known.
    pub(super) fn add_clock(&mut self, deadline: Option<Duration>) {
        let millis = deadline.and_then(|time| NonZeroU64::new(time.as_millis() as u64));
        let mut task = Task::new(Wait::Silent(Silence::Jump(millis)), None);
        task.name = Some(Name { text: "clock".into(), levels: 0 });
        task.place.nest(CLOCK);
        self.tasks.push(task);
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
                    task.owner = Some(Box::new(Owner {
                        future,
                        levels,
                        outer: None,
                        last_perform: None,
                        is_blocking: self.is_blocking,
                    }));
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
