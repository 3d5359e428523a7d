//! The hidden protocol by which programs are stepped. It has three calls.
//!
//! `program.step(answer, host)` runs the program in place up to its next [`Event`]:
//!
//! - At the start and after `Silent`, it takes no answer.
//! - After `Ask`, it takes the answer. With none, it changes nothing and asks again.
//! - After `Forked`, the host must name the task that moves. That task takes an answer if it waits
//!   at an operation.
//! - After `Leaf`, the program is spent, and is never called again.
//!
//! `program.tasks(host)` lists what the program waits for, and changes nothing. It gives a
//! [`Listing`] after `Ask` and `Forked`, and `None` if the program has to be stepped first.
//!
//! `program.cancel(host)` tells a program that a check drops it as the loser of a race. A check
//! drops copies of states all the time, so `Drop` cannot be what runs the destructors of a cancelled
//! future. The call is passed down to each part that has started and has not returned.
//!
//! Under [`Host::for_run`] only `step` is called, and a program never forks: its tasks ask in turn.

mod driver;
mod host;

pub(crate) use driver::{Driver, Meter, Purpose, stack_address};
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
        }
    }
}

/// What a program waits for.
pub enum Listing<S> {
    /// The answer to one operation. The program has not forked.
    Operation(S, Site),
    /// A move of any one of these tasks.
    Tasks(Vec<Task<S>>),
}

impl<S> Listing<S> {
    pub(crate) fn operations(&self) -> Vec<&S> {
        match self {
            Self::Operation(operation, _) => vec![operation],
            Self::Tasks(tasks) => tasks.iter().filter_map(Task::operation).collect(),
        }
    }

    pub(crate) fn into_tasks(self) -> Vec<Task<S>> {
        match self {
            Self::Operation(operation, site) => vec![Task::new(Wait::Operation(operation), site)],
            Self::Tasks(tasks) => tasks,
        }
    }

    /// The same listing, with the site `here` wherever it has no site.
    #[inline]
    pub(crate) fn at(mut self, here: Site) -> Self {
        match &mut self {
            Self::Operation(_, site) => *site = site.or(here),
            Self::Tasks(tasks) => tasks.iter_mut().for_each(|task| task.site = task.site.or(here)),
        }
        self
    }

    /// The same listing in a signature that includes `S`.
    #[inline]
    pub(crate) fn widen<T>(self, widen: impl Fn(S) -> T) -> Listing<T> {
        match self {
            Self::Operation(operation, site) => Listing::Operation(widen(operation), site),
            Self::Tasks(tasks) => Listing::Tasks(widen_all(tasks, &widen)),
        }
    }
}

/// The tasks of a program whose last event was `Ask` or `Forked`.
pub(crate) fn tasks_of_waiting<P: Program>(
    program: &mut P,
    host: Host<'_>,
) -> Vec<Task<P::Signature>> {
    program.tasks(host).expect("a program waits until it is moved").into_tasks()
}

fn widen_all<S, T>(tasks: Vec<Task<S>>, widen: &dyn Fn(S) -> T) -> Vec<Task<T>> {
    tasks.into_iter().map(|task| task.widen(widen)).collect()
}

/// Called when a program is stepped after it has returned.
#[cold]
pub fn spent() -> ! {
    unreachable!("a program was stepped after it returned")
}
