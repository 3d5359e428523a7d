//! Steps a future's state for a check, which lists its tasks and names the one that is to move.

use std::sync::Arc;

use super::executor::ROOT;
use super::reading::note_readings;
use super::request::PerformId;
use super::schedule::SilentMove;
use super::source::Source;
use super::state::State;
use super::tasks::{Target, TaskList};
use crate::program::polling::{Pause, Wake};
use crate::program::repeats::Repeatable;
use crate::program::step::{Company, Event, Host, Listing};
use crate::program::waiting::{Silence, Task};
use crate::signature::Signature;

#[derive(Clone)]
pub(super) struct Checked<S: Signature> {
    pub(super) state: State<S>,
    /// Whether the future does one thing at a time just now. It then reads like a `#[program]`: its
    /// only task has no name, and an empty place.
    is_sequential: bool,
}

impl<S: Signature + 'static> Checked<S> {
    /// `Leaf` means that the state has an output, here and in [`step`](Self::step).
    pub(super) fn start(
        source: &Arc<Source<S>>,
        takes_shortcuts: bool,
        host: &Host<'_>,
    ) -> (Self, Event<S, ()>) {
        let state = State::start(source, takes_shortcuts, host);
        state.report_polls(0, false, host);
        let mut checked = Self { state, is_sequential: false };
        let event = checked.after_move(host);
        (checked, event)
    }

    pub(super) fn step(&mut self, answer: Option<S::Answer>, host: &Host<'_>) -> Event<S, ()> {
        self.state.require_unbroken();
        let target = if self.is_sequential {
            Target::Perform(self.state.node.waiters[0].id, host.detached())
        } else {
            Target::of(host)
        };
        let (state, mut mover) = (&mut self.state, None);
        let depth = state.node.depth;
        let is_poll = matches!(target, Target::Poll(_));
        match target {
            Target::Poll(future) => state.take(SilentMove::Poll(future), host),
            Target::Detour(future, detour) => state.take(SilentMove::Detour(future, detour), host),
            Target::Clock => state.take(SilentMove::Jump, host),
            Target::Perform(id, _) if state.has_arrived(id) => {
                state.take(SilentMove::Readiness(id), host);
            }
            Target::Perform(id, _) if state.performs.answer(id).is_some() => {
                state.take(SilentMove::Arrival(id), host);
            }
            Target::Perform(id, task_host) => {
                state.advance(id, answer, (host, &task_host));
                mover = Some(id);
            }
        }
        state.take_lone_moves(mover, host);
        state.report_polls(depth, is_poll, host);
        self.after_move(host)
    }

    fn after_move(&mut self, host: &Host<'_>) -> Event<S, ()> {
        let state = &mut self.state;
        state.history.visit(&state.node);
        if state.broken().is_some() {
            self.is_sequential = false;
            return Event::Forked;
        }
        if state.node.has_returned() {
            host.drop_tasks(&[]);
            return Event::Leaf(());
        }
        self.is_sequential = match *state.node.waiters {
            [waiter] if waiter.id.future == ROOT && !host.is_translating => {
                let is_plain = |task: &Task<S>| {
                    task.operation().is_some() && task.name.is_none() && task.place.len() == 0
                };
                state.silent_moves(host).is_empty()
                    && matches!(&state.performs.tasks(waiter.id, host)[..], [task] if is_plain(task))
            }
            _ => false,
        };
        match self.is_sequential.then(|| self.list(host)) {
            Some(Listing::Operation(operation, site)) => Event::Ask(operation, site),
            _ => Event::Forked,
        }
    }

    pub(super) fn list(&mut self, host: &Host<'_>) -> Listing<S> {
        let state = &mut self.state;
        state.history.visit(&state.node);
        if let Some(invariant) = state.broken() {
            return Listing::Tasks(vec![invariant.breach()]);
        }
        let pending = if host.driver.is_roll_call { state.roll_call() } else { Vec::new() };
        if self.is_sequential && pending.len() <= 1 {
            return only_task(state, state.node.waiters[0].id, host);
        }
        let node = host.driver.is_for_evidence().then(|| Arc::clone(&state.node));
        let mut list = TaskList::new(node.as_deref(), state.history.is_blocking());
        for id in state.performs.running() {
            for mut task in state.tasks_of(id, host) {
                // A `translate` needs every task that waits, and can lose any answer.
                task.is_cancellable |= host.is_translating;
                if host.is_translating || task.polling.pause != Pause::All {
                    list.add_perform(state.node.waiter(id), task);
                }
            }
        }
        for silent_move in state.silent_moves(host) {
            let node = &state.node;
            match silent_move {
                SilentMove::Arrival(id) => list.add_silent(node.waiter(id), Silence::Arrival),
                SilentMove::Readiness(id) => list.add_silent(node.waiter(id), Silence::Readiness),
                SilentMove::Detour(future, detour) => list.add_detour(future, detour),
                SilentMove::Jump => {
                    list.add_clock(
                        host.driver.is_for_evidence().then(|| state.next_deadline()).flatten(),
                    );
                }
                SilentMove::Poll(future) => {
                    let woken = node.woken.iter().find(|&&(woken, _)| woken == future);
                    list.add_poll((future, woken.and_then(|&(_, site)| site)));
                }
            }
        }
        let mut tasks = list.finish();
        if let Some(poll) = &state.open_poll {
            for Task { polling, .. } in &mut tasks {
                polling.is_in_poll = true;
                polling.is_mid_poll |= poll.has_effect;
            }
        }
        note_readings(state, &mut tasks, host);
        tasks.extend(pending);
        Listing::Tasks(tasks)
    }
}

/// What a sequential future waits for. A bare operation cannot say how it depends on polls, so it
/// serves only where that does not matter.
fn only_task<S: Signature + 'static>(
    state: &mut State<S>,
    id: PerformId,
    host: &Host<'_>,
) -> Listing<S> {
    let mut tasks = state.tasks_of(id, host);
    note_readings(state, &mut tasks, host);
    let task = &mut tasks[0];
    task.site = task.site.or(state.node.waiter(id).site);
    let is_unhindered = task.polling.pause == Pause::None && task.polling.wake != Wake::Always;
    match task.operation() {
        Some(operation) if is_unhindered && host.company == Company::Alone => {
            Listing::Operation(operation.clone(), task.site)
        }
        _ => Listing::Tasks(tasks),
    }
}

impl<S: Signature> PartialEq for Checked<S> {
    fn eq(&self, other: &Self) -> bool {
        self.state == other.state
    }
}

impl<S: Signature> std::hash::Hash for Checked<S> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.state.hash(hasher);
    }
}
