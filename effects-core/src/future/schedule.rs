//! Lists the moves of a future's state, and applies one of them.
//!
//! A run of futures is any sequence of these moves:
//!
//! 1. An operation takes effect.
//! 2. Its answer arrives. The `perform` is ready from then on, and calls its latest waker.
//! 3. A woken future is polled once. Every answer that has arrived is ready in that poll, whichever
//!    future polls it.
//!
//! A `#[cancel_safe]` operation differs. It may call its waker whenever its rule is not blocked, and
//! it takes effect only as a poll reaches it.
//!
//! This file has the moves between polls, and [`poll`](super::poll) has the choices within one poll.
//! A runtime adds the moves of [`runtime`](super::runtime).
//! Whatever merges or skips a move is in [`shortcuts`](super::shortcuts).

use std::sync::Arc;

use super::executor::ROOT;
use super::history::History;
use super::live::Input;
use super::node::Node;
use super::own_run::OwnRun;
use super::performs::Performs;
use super::port::Change;
use super::registry::WakerKind;
use super::request::PerformId;
use super::source::Source;
use super::state::State;
use crate::program::polling::{Pause, Polling, Wake};
use crate::program::step::Host;
use crate::program::waiting::{Detour, Task};
use crate::signature::Signature;

/// A move that needs no answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SilentMove {
    Arrival(PerformId),
    /// An answer that arrived earlier turns ready in the open poll.
    Readiness(PerformId),
    /// A woken future is polled, or the open poll is made with the answers that it has.
    Poll(u32),
    /// The open poll, which is of this future, departs from its runtime's default choices.
    Detour(u32, Detour),
    /// The runtime's clock jumps to its next deadline.
    Jump,
}

impl<S: Signature + 'static> State<S> {
    /// The state after the root future's first poll, which is part of starting the program.
    pub(super) fn start(source: &Arc<Source<S>>, takes_shortcuts: bool, host: &Host<'_>) -> Self {
        let (history, node) = History::of(source, host);
        let (own_run, performs) = (OwnRun::start(&node, source, host), Performs::new());
        let mut state = Self {
            history,
            own_run,
            node,
            performs,
            open_poll: None,
            has_no_timer: false,
            takes_shortcuts,
        };
        state.take(SilentMove::Poll(ROOT), host);
        state.take_lone_moves(None, host);
        state
    }

    pub(super) fn silent_moves(&self, host: &Host<'_>) -> Vec<SilentMove> {
        if let Some(poll) = &self.open_poll {
            return self.moves_in(poll, host);
        }
        let on_their_way = self.performs.answered().filter(|&id| !self.has_arrived(id));
        let polls = self.node.woken.iter().map(|&(future, _)| SilentMove::Poll(future));
        let mut moves = Vec::from_iter(on_their_way.map(SilentMove::Arrival).chain(polls));
        moves.extend(self.may_jump(!moves.is_empty(), host).then_some(SilentMove::Jump));
        moves
    }

    /// The tasks of a running `perform`, each with what the polls allow it. Their places are relative
    /// to that `perform`.
    pub(super) fn tasks_of(&mut self, id: PerformId, host: &Host<'_>) -> Vec<Task<S>> {
        let is_one_operation = self.node.waiter(id).is_one_operation;
        let mut tasks = self.performs.tasks(id, host);
        for task in tasks.iter_mut().filter(|task| !task.is_breach()) {
            let (pause, wake) = match (&self.open_poll, task.is_cancel_safe()) {
                (Some(poll), true) => self.allowance_in(poll, id, host),
                (Some(_), false) => (Pause::All, Wake::Never),
                // A longer program is a task of its own, whose operations wait for no poll.
                (None, true) if is_one_operation => self.allowance(id, host),
                (None, _) => (Pause::None, Wake::Never),
            };
            let polling =
                Polling { pause, wake, is_poll_next: is_one_operation, ..Polling::default() };
            task.polling = task.polling.inside(polling);
        }
        tasks
    }

    /// What a `#[cancel_safe]` operation may do between polls.
    ///
    /// It takes effect in one move with its wake-up and its owner's poll, if that poll would reach
    /// it. If those were two moves, a timer or a fault would count twice against `max_faults`.
    fn allowance(&mut self, id: PerformId, host: &Host<'_>) -> (Pause, Wake) {
        if self.is_scouted(id, host) {
            return (Pause::None, self.early_wake(id, true));
        }
        let polled = self.woken_by(id, host).and_then(|woken| {
            let future = self.node.waiter(id).owner;
            let input = Input::poll(future, Some(id));
            self.history.try_after(&woken, input, host)
        });
        let is_reached = polled.as_ref().is_some_and(|it| it.activity.has(id, Change::Reached));
        let wake = match polled {
            _ if self.node.waiter(id).waker == WakerKind::Spent => Wake::Never,
            Some(polled) if is_reached => {
                self.early_wake(id, polled.activity.is_idle() && polled.woken.is_empty())
            }
            Some(polled) if self.is_dropped_unawares(id, &polled) => {
                return (Pause::CancelSafe, Wake::IfContended);
            }
            _ => Wake::Always,
        };
        (if is_reached { Pause::None } else { Pause::Unpolled }, wake)
    }

    /// The node from which the owner of a `perform` is polled after the wake-up by that `perform`,
    /// unless that owner is not woken then.
    ///
    /// A waker that only wakes the owner is left for the poll itself to call.
    fn woken_by(&self, id: PerformId, host: &Host<'_>) -> Option<Arc<Node<S>>> {
        let waiter = self.node.waiter(id);
        let node = match waiter.waker {
            WakerKind::Direct => return Some(Arc::clone(&self.node)),
            WakerKind::Spent => Arc::clone(&self.node),
            WakerKind::Foreign => self.history.try_after(&self.node, Input::Wake(id), host)?,
        };
        let is_pending = node.waiters.iter().any(|waiter| waiter.id == id);
        (is_pending && node.is_woken(waiter.owner)).then_some(node)
    }

    /// Takes one of the [silent moves](Self::silent_moves).
    pub(super) fn take(&mut self, silent_move: SilentMove, host: &Host<'_>) {
        match (silent_move, self.open_poll.is_some()) {
            (SilentMove::Poll(future), false) => self.open(future),
            (SilentMove::Poll(_), true) => return self.close_poll(host),
            (SilentMove::Detour(_, detour), _) => self.take_detour(detour, host),
            (SilentMove::Jump, _) => self.jump(host),
            (SilentMove::Readiness(id), _) => self.add_answer(id),
            (SilentMove::Arrival(id), _) => {
                if !self.arrive_with_poll(id, host) {
                    self.apply(Input::Wake(id), host);
                }
            }
        }
        self.continue_poll(host);
    }

    /// Moves a task of a running `perform`. `task_host` has the target, if there is one inside.
    ///
    /// A task that waits at an operation and is given no answer only calls its waker.
    pub(super) fn advance(
        &mut self,
        id: PerformId,
        answer: Option<S::Answer>,
        (host, task_host): (&Host<'_>, &Host<'_>),
    ) {
        let tasks = self.performs.tasks(id, host);
        let target = task_host.target().map(|target| target.place());
        let task = tasks.iter().find(|task| target.as_ref().is_none_or(|it| *it == task.place));
        let task = task.filter(|task| task.operation().is_some());
        if answer.is_none() && task.is_some_and(|task| task.polling.wake == Wake::Never) {
            self.performs.get_mut(id).has_woken_early = true;
            self.apply(Input::Wake(id), host);
        } else {
            let is_late = host.target().is_some_and(|target| target.request.is_answer_late);
            let is_cancel_safe =
                answer.is_some() && !is_late && task.is_some_and(Task::is_cancel_safe);
            self.performs.advance(id, answer, task_host);
            if is_cancel_safe && self.performs.answer(id).is_some() {
                self.receive_at_once(id, host);
            }
        }
        self.continue_poll(host);
    }

    /// Puts the answer to a `#[cancel_safe]` operation, which has just taken effect, in a poll.
    ///
    /// A timer, or the last operation of a longer program, may take effect when no poll would reach
    /// it. Its answer is then on its way like any other.
    fn receive_at_once(&mut self, id: PerformId, host: &Host<'_>) {
        let (before, waiter) = (self.clone(), *self.node.waiter(id));
        if self.open_poll.is_none() {
            let Some(woken) = self.woken_by(id, host) else { return };
            if waiter.waker == WakerKind::Foreign {
                self.apply(Input::Wake(id), host);
            }
            debug_assert!(Arc::ptr_eq(&woken, &self.node));
            self.open(waiter.owner);
        }
        let polled = self.poll_with(Some(id), None, host);
        if self.receives_all(polled.as_deref(), id) {
            self.add_answer(id);
            self.open_poll.iter_mut().for_each(|poll| poll.has_effect = true);
            return;
        }
        let is_dropped = polled.is_some_and(|polled| polled.activity.has(id, Change::Dropped));
        let site = waiter.site.map(ToString::to_string).unwrap_or_default();
        if !waiter.is_one_operation && is_dropped {
            self.history.fail(format!(
                "The program that is performed at {site} ends with a `#[cancel_safe]` operation, and \
                 may be dropped just as that is answered. A check cannot take the operation back.\n\
                 Give that operation a `perform` of its own."
            ));
        }
        if before.open_poll.is_none() && before.was_scouted(id) {
            self.history.fail(format!(
                "The future does not poll the `#[cancel_safe]` operation that is performed at {site} \
                 when woken, though it did in a run that differed only by polls that found nothing \
                 to do. A check assumes that such polls change nothing, and cannot take the \
                 operation back.\nAwait that `perform`, or drop it."
            ));
        }
        *self = before;
    }
}
