//! The hidden protocol by which programs are stepped.
//!
//! `program.step(answer, host)` runs the program in place up to its next [`Event`]:
//!
//! - At the start and after `Silent`, the program takes `None`.
//! - After `Ask`, it waits. `Some(answer)` moves it on; `None` changes nothing and asks again.
//! - After `Forked`, it waits too. A host with a `Move` moves that task on, with an answer if
//!   the task waits at an operation. A host with no move changes nothing, and gets `Tasks`.
//! - After `Leaf`, it is spent, and is never stepped again.
//!
//! Under [`Host::for_run`] a program never forks: its tasks ask in turn.

mod driver;
mod host;

pub(crate) use driver::{Driver, Meter, stack_address};
pub(crate) use host::Company;
pub use host::Host;

use super::Program;
pub use super::waiting::Site;
use super::waiting::{Task, Wait};
use crate::signature::Signature;

/// The answer to whichever operation `P` waits at.
pub type Answer<P> = <<P as Program>::Signature as Signature>::Answer;

/// What a program does next.
pub enum Event<S, A> {
    /// It returns.
    Leaf(A),
    /// It takes a step that no token observes.
    Silent(Site),
    /// It performs an operation, and waits for the answer.
    Ask(S, Site),
    /// It has moved, and now waits for any one of its tasks.
    Forked,
    /// It has not moved, and waits for any one of these tasks.
    Tasks(Vec<Task<S>>),
}

/// The event that stepping `P` gives.
pub type EventOf<P> = Event<<P as Program>::Signature, <P as Program>::Output>;

impl<S, A> Event<S, A> {
    /// The result of a part that has returned, or else the event for the whole to pass on.
    #[inline(always)]
    pub fn finished<B>(self) -> Result<A, Event<S, B>> {
        match self {
            Self::Leaf(value) => Ok(value),
            Self::Silent(site) => Err(Event::Silent(site)),
            Self::Ask(operation, site) => Err(Event::Ask(operation, site)),
            Self::Forked => Err(Event::Forked),
            Self::Tasks(tasks) => Err(Event::Tasks(tasks)),
        }
    }

    /// As [`finished`](Self::finished), with the site `here` wherever the event has no site.
    #[inline(always)]
    pub(crate) fn finished_at<B>(self, here: Site) -> Result<A, Event<S, B>> {
        match self {
            Self::Leaf(value) => Ok(value),
            Self::Silent(site) => Err(Event::Silent(site.or(here))),
            Self::Ask(operation, site) => Err(Event::Ask(operation, site.or(here))),
            Self::Forked => Err(Event::Forked),
            Self::Tasks(tasks) => Err(Event::Tasks(locate(tasks, here))),
        }
    }

    /// The tasks of a program that waits, and was asked what for.
    pub(crate) fn into_tasks(self) -> Vec<Task<S>> {
        match self {
            Self::Ask(operation, site) => vec![Task::new(Wait::Operation(operation), site)],
            Self::Tasks(tasks) => tasks,
            _ => unreachable!("a program that waits does not move until it is told to"),
        }
    }

    /// The same event in a signature that includes `S`.
    #[inline(always)]
    pub(crate) fn widen<T>(self, widen: impl Fn(S) -> T) -> Event<T, A> {
        match self {
            Self::Leaf(value) => Event::Leaf(value),
            Self::Silent(site) => Event::Silent(site),
            Self::Ask(operation, site) => Event::Ask(widen(operation), site),
            Self::Forked => Event::Forked,
            Self::Tasks(tasks) => Event::Tasks(widen_all(tasks, &widen)),
        }
    }
}

fn locate<S>(mut tasks: Vec<Task<S>>, here: Site) -> Vec<Task<S>> {
    tasks.iter_mut().for_each(|task| task.site = task.site.or(here));
    tasks
}

fn widen_all<S, T>(tasks: Vec<Task<S>>, widen: &dyn Fn(S) -> T) -> Vec<Task<T>> {
    tasks.into_iter().map(|task| task.widen(widen)).collect()
}

/// Called when a program is stepped after it has returned.
#[cold]
pub fn spent() -> ! {
    unreachable!("a program was stepped after it returned")
}
