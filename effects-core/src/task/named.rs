//! Names for tasks.

use std::fmt::{self, Display};
use std::hash::Hash;
use std::sync::Arc;

use super::lane::Lane;
use crate::program::Program;
use crate::program::step::{Answer, Event, EventOf, Host, Listing};

/// Does what `program` does. Evidence and traces call its task `name`, and not by its place.
///
/// The tasks that it starts are `name.1`, `name.2` and so on, unless they have names of their own.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*, task::{join, named}};
///
/// let writers = join(named("ann", Store::update(1)), named("bob", Store::update(2)));
/// let verdict = check(writers).total(StoreObs::Goes { from: 0, to: 2 }, |_| true);
/// assert_eq!(verdict.traces().next().unwrap(), ["bob: ()", "ann: ()"]);
/// ```
pub fn named<P>(name: impl Display, program: P) -> Named<P>
where
    P: Program<Output: Clone + Eq + Hash>,
{
    Named { name: name.to_string().into(), lane: Lane::new(program), has_started: false }
}

/// The program that [`named`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Named<P: Program> {
    name: Arc<str>,
    /// With a lane of its own, the task keeps its name while it spins or waits for an arrival.
    lane: Lane<P, P::Output>,
    has_started: bool,
}

impl<P: Program<Output: Clone + Eq + Hash>> Program for Named<P> {
    type Signature = P::Signature;
    type Output = P::Output;

    fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
        let had_started = std::mem::replace(&mut self.has_started, true);
        let lane_host = if had_started { host.detached() } else { host.untargeted() };
        let polls = host.driver.poll_count();
        let event = self.lane.advance(answer, &lane_host);
        host.driver.adopt_polls(polls, &|task| task.call(&self.name));
        match event.finished() {
            Ok(()) => Event::Leaf(self.lane.take_result()),
            Err(event) if host.driver.is_in_turn() => event,
            Err(_) => Event::Forked,
        }
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        if !self.has_started {
            return None;
        }
        let mut tasks = Vec::new();
        self.lane.list(&host, &mut tasks);
        tasks.iter_mut().for_each(|task| task.call(&self.name));
        Some(Listing::Tasks(tasks))
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.lane.cancel(host);
    }
}

state_impls!([P: Program<Output: Clone + Eq + Hash>] Named<P> { lane, name, has_started });

impl<P: Program> fmt::Debug for Named<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Named").field("name", &self.name).finish_non_exhaustive()
    }
}
