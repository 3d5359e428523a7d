//! The invariants that a run's futures declare, which are judged after each poll.
//!
//! A false invariant is only recorded, with the poll that broke it, since a check also looks ahead at
//! polls that no run makes. A run that does make the poll stops there, at a task that is `false`.

use std::cell::RefCell;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use crate::program::polling::Reading;
use crate::program::waiting::{Name, Silence, Task, Wait};

/// What evidence says of an invariant.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Label {
    text: Arc<str>,
    site: &'static Location<'static>,
}

impl Label {
    /// The only task of a state in which the invariant is false.
    pub(super) fn breach<S>(&self) -> Task<S> {
        let mut task = Task::new(Wait::Silent(Silence::Breach), Some(self.site));
        task.name = Some(Name { text: Arc::clone(&self.text), levels: 0 });
        task.polling.reading = Reading::Same;
        task
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.text, self.site)
    }
}

pub(crate) struct Invariant {
    label: Arc<Label>,
    holds: Box<dyn Fn() -> bool>,
}

thread_local! {
    /// An `Effects` is `Send`, so it cannot hold these closures, which need not be.
    pub(super) static DECLARED: RefCell<Vec<Invariant>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn declare(name: &str, holds: Box<dyn Fn() -> bool>, site: &'static Location<'static>) {
    let label = Arc::new(Label { text: format!("invariant {name:?}").into(), site });
    DECLARED.with_borrow_mut(|declared| declared.push(Invariant { label, holds }));
}

/// The first of `invariants` that is false now.
pub(super) fn first_broken(invariants: &[Invariant]) -> Option<Arc<Label>> {
    invariants.iter().find(|it| !(it.holds)()).map(|it| Arc::clone(&it.label))
}

/// Declares an invariant that another thread has found to be false.
pub(crate) fn declare_broken(label: Arc<Label>) {
    let holds = Box::new(|| false);
    DECLARED.with_borrow_mut(|declared| declared.push(Invariant { label, holds }));
}

/// Removes the invariants that have been declared on this thread, where nothing collects them.
pub(crate) fn take_of_thread() -> Vec<Invariant> {
    DECLARED.take()
}

/// The first of those that is false now.
pub(crate) fn first_broken_of_thread() -> Option<Arc<Label>> {
    let invariants = take_of_thread();
    let broken = first_broken(&invariants);
    DECLARED.set(invariants);
    broken
}
