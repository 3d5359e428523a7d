//! Speaks the stepping protocol for a future: a driver's move comes in, and an event goes out.
//!
//! A future's poll is the task at the place `[future]`, and its `perform`s are at `[future, slot]`.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::Arc;

use super::effects::Effects;
use super::executor::{ROOT, Source};
use super::replay::future_name;
use super::request::PerformId;
use super::schedule::{SilentMove, State};
use crate::program::Program;
use crate::program::step::{Event, EventOf, Host, spent};
use crate::program::waiting::{Name, Silence, Task, Wait};
use crate::signature::Signature;

/// Makes a program of any future. `closure` makes that future, from the [`Effects`] of one run.
///
/// A check covers every answer to each [`perform`](Effects::perform), and every schedule that a
/// single-threaded executor could follow. A future cannot be cloned, so a check calls `closure`
/// again for each branch and replays the run so far. That has three consequences:
///
/// - Make all of a run's state inside `closure`, and share nothing mutable between its calls.
/// - The future must be deterministic. A check samples replays, and is unknown if they differ.
/// - No state repeats, so a loop that may never end needs a bound, or must be a `#[program]`.
///
/// # Example
///
/// ```
/// use effects_core::future::{Effects, from_future};
/// use effects_core::{catalog::*, prelude::*};
///
/// async fn push_digit(fx: &Effects<Nondet>, text: &mut String) {
///     *text += &fx.perform(Nondet::choose(10)).await.to_string();
/// }
///
/// let program = from_future(|fx: Effects<Nondet>| async move {
///     let mut text = String::new();
///     push_digit(&fx, &mut text).await;
///     text
/// });
/// check(program).total(Must, |text| text.len() == 1).assert_proved();
/// ```
#[track_caller]
pub fn from_future<S, F, Fut>(closure: F) -> FromFuture<S, Fut::Output>
where
    S: Signature + 'static,
    F: Fn(Effects<S>) -> Fut + Send + Sync + 'static,
    Fut: Future + 'static,
{
    let source = Arc::new(Source::new(closure, Location::caller()));
    FromFuture { machine: Machine { source, state: None, asker: None }, output: PhantomData }
}

/// The program that [`from_future`] returns. It is `Send + Sync`, whatever the future is.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct FromFuture<S: Signature, A> {
    machine: Machine<S>,
    output: PhantomData<fn() -> A>,
}

impl<S: Signature + 'static, A: 'static> Program for FromFuture<S, A> {
    type Signature = S;
    type Output = A;

    fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
        if let Err(event) = self.machine.step(answer, &host).finished() {
            return event;
        }
        let output = self.machine.state.take().and_then(|state| state.output(&host));
        Event::Leaf(output.unwrap_or_else(|| spent()))
    }
}

state_impls!([S: Signature, A] FromFuture<S, A> { machine, output });

impl<S: Signature, A> fmt::Debug for FromFuture<S, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FromFuture").finish_non_exhaustive()
    }
}

/// The part of the program that is compiled once for each signature.
#[derive(Clone)]
struct Machine<S: Signature> {
    source: Arc<Source<S>>,
    /// `None` until the first step.
    state: Option<State<S>>,
    /// The `perform` whose operation was given as an `Ask`, and so is answered with no target.
    asker: Option<PerformId>,
}

impl<S: Signature + 'static> Machine<S> {
    /// `Leaf` means that the state has an output.
    fn step(&mut self, answer: Option<S::Answer>, host: &Host<'_>) -> Event<S, ()> {
        let Some(state) = &mut self.state else {
            // The target, if there is one, is a task of whatever came before this program.
            let host = host.untargeted();
            self.state = Some(State::start(&self.source, &host));
            return self.after_move(&host);
        };
        match (self.asker, answer, host.targeted_task()) {
            (Some(id), None, _) => return ask(state, id, host),
            (Some(id), answer, _) => state.advance(id, answer, host, &host.untargeted()),
            (None, _, _) if host.is_in_turn() => state.run_until_quiet(host),
            (None, _, None) => return Event::Tasks(list(state, host)),
            (None, answer, Some((future, future_host))) => match future_host.targeted_task() {
                None => state.resume(future as u32, host),
                Some((slot, task_host)) => {
                    let id = PerformId { future: future as u32, slot: slot as u32 };
                    if state.lane(id).is_running() {
                        state.advance(id, answer, &task_host, host);
                    } else {
                        state.deliver(id, host);
                    }
                }
            },
        }
        self.after_move(host)
    }

    fn after_move(&mut self, host: &Host<'_>) -> Event<S, ()> {
        let last_asker = self.asker.take();
        let state = self.state.as_mut().unwrap_or_else(|| spent());
        if state.node().has_returned() {
            if last_asker.is_none() {
                host.drop_tasks();
            }
            return Event::Leaf(());
        }
        if host.is_in_turn() {
            return self.ask_in_turn(last_asker, host);
        }
        // A future that does one thing at a time reads like a `#[program]`, with no task to name.
        // An asynchronous run must go on listing the tasks, to learn of wake-ups from outside.
        if let [waiter] = *state.node().waiters
            && !host.is_real()
            && !host.is_translating()
            && waiter.id.future == ROOT
            && state.silent_moves(host).is_empty()
            && let [Task { place, name: None, wait: Wait::Operation(operation), site, .. }] =
                &state.tasks_of(waiter.id, host)[..]
            && place.len() == 0
        {
            self.asker = Some(waiter.id);
            return Event::Ask(operation.clone(), site.or(waiter.site));
        }
        Event::Forked
    }

    /// Finds the next `perform` after `last` that asks.
    fn ask_in_turn(&mut self, last: Option<PerformId>, host: &Host<'_>) -> Event<S, ()> {
        let state = self.state.as_mut().unwrap_or_else(|| spent());
        let mut running = Vec::from_iter(state.running());
        assert!(
            !running.is_empty() || !state.silent_moves(host).is_empty(),
            "deadlock: the future of a `from_future` is pending, with no wake-up and no `perform`. \
             If it waits for a thread or a runtime, use `run_async` in place of `run`"
        );
        let asked = running.partition_point(|&id| Some(id) <= last);
        running.rotate_left(asked);
        for id in running {
            if let event @ Event::Ask(..) = ask(state, id, host) {
                self.asker = Some(id);
                return event;
            }
        }
        Event::Silent(None)
    }
}

/// Steps a `perform` with no answer: it asks again, or else spins.
fn ask<S: Signature + 'static>(
    state: &mut State<S>,
    id: PerformId,
    host: &Host<'_>,
) -> Event<S, ()> {
    let site = state.node().waiter(id).site;
    match state.lane(id).advance(None, &host.untargeted()).finished_at(site) {
        Ok(()) => Event::Silent(site),
        Err(event) => event,
    }
}

fn list<S: Signature + 'static>(state: &mut State<S>, host: &Host<'_>) -> Vec<Task<S>> {
    let mut tasks = Vec::new();
    let mut add = |mut task: Task<S>, future: u32, slot: Option<u32>| {
        slot.into_iter().for_each(|slot| task.place.nest(slot));
        let levels = task.place.len();
        task.name.get_or_insert_with(|| Name { text: future_name(future).into(), levels });
        task.place.nest(future);
        tasks.push(task);
    };
    for id in Vec::from_iter(state.running()) {
        let site = state.node().waiter(id).site;
        for task in state.listed_tasks_of(id, host) {
            add(Task { site: task.site.or(site), ..task }, id.future, Some(id.slot));
        }
    }
    for silent_move in state.silent_moves(host) {
        match silent_move {
            SilentMove::Arrival(id) => {
                let task = Task::new(Wait::Silent(Silence::Arrival), state.node().waiter(id).site);
                add(task, id.future, Some(id.slot));
            }
            SilentMove::Poll((future, site)) => {
                add(Task::new(Wait::Silent(Silence::Poll), site), future, None);
            }
        }
    }
    // The order of wake-ups may be a matter of chance, and a certificate must not depend on it.
    tasks.sort_by(|left, right| left.place.indices().cmp(right.place.indices()));
    tasks
}

impl<S: Signature> PartialEq for Machine<S> {
    fn eq(&self, other: &Self) -> bool {
        (self.source.identity, self.asker, &self.state)
            == (other.source.identity, other.asker, &other.state)
    }
}

impl<S: Signature> Hash for Machine<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.source.identity, self.asker, &self.state).hash(hasher);
    }
}
