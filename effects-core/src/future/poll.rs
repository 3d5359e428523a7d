//! Chooses which answers one poll receives, and in what order.
//!
//! Every answer that has arrived is ready in a poll. But an unbiased `select!` tosses a coin among
//! its ready arms, and no check can steer that coin. So within a poll the answers turn ready one at
//! a time, each when the one before has been received, and the order is a choice of the check.
//!
//! That loses no run. Take a real poll, and list the answers that it receives, in order. Given that
//! list, the future is never denied an answer that the real poll would have had: it would have
//! received that answer at that point, so the answer is next in the list. The list is built here one
//! answer at a time, from any answer that the poll would go on to receive, so every such list is
//! tried, whatever the order of the wake-ups.
//!
//! Other lists are tried too. In those, a `perform` has called its waker and is still pending when it
//! is polled, which the contract of `Future` allows: it is a spurious wake-up.

use std::sync::Arc;

use super::live::Input;
use super::node::Node;
use super::port::Change;
use super::registry::WakerKind;
use super::request::PerformId;
use super::schedule::SilentMove;
use super::state::{OpenPoll, State};
use crate::program::polling::{Pause, Wake};
use crate::program::repeats::{Repeatable, not_deterministic};
use crate::program::step::{Host, spent};
use crate::signature::Signature;

impl<S: Signature + 'static> State<S> {
    pub(super) fn open(&mut self, future: u32) {
        self.open_poll = Some(Box::new(OpenPoll { future, ..OpenPoll::default() }));
    }

    pub(super) fn add_answer(&mut self, id: PerformId) {
        self.open_poll.as_mut().unwrap_or_else(|| spent()).answers.push(id);
    }

    /// Makes the open poll, with the answers that it has.
    pub(super) fn close_poll(&mut self, host: &Host<'_>) {
        let input = self.input_with(None, None);
        // A poll on a runtime has been looked at for its draws, and has a record unless it panicked.
        let has_panicked =
            self.history.runtime().is_some() && self.poll_with(None, None, host).is_none();
        self.open_poll = None;
        self.apply(input, host);
        if has_panicked {
            self.history.fail(not_deterministic(
                "A run panicked, and did not when it was made again.",
                self.history.is_blocking(),
            ));
        }
    }

    /// Goes on with the open poll, if there is one, until there is something to choose.
    pub(super) fn continue_poll(&mut self, host: &Host<'_>) {
        while self.open_poll.is_some() {
            for id in self.performs.running() {
                if self.tasks_of(id, host).iter().any(|task| task.polling.pause != Pause::All) {
                    return;
                }
            }
            match self.silent_moves(host)[..] {
                [SilentMove::Readiness(id)] => self.add_answer(id),
                [SilentMove::Poll(_)] => self.close_poll(host),
                _ => return,
            }
        }
    }

    /// The silent moves of a state whose open poll is `poll`.
    pub(super) fn moves_in(&self, poll: &OpenPoll, host: &Host<'_>) -> Vec<SilentMove> {
        let (mut moves, next) = (Vec::new(), self.next_answer(poll, host));
        let is_next = |id| match next {
            Some(next) => next == Some(id),
            None => self.may_touch(poll, id, host) && self.would_receive(id, host),
        };
        for id in self.performs.answered().filter(|id| !poll.answers.contains(id)) {
            if !self.has_arrived(id) {
                moves.extend(
                    self.may_arrive_late(poll, id, host).then_some(SilentMove::Arrival(id)),
                );
            } else if is_next(id) {
                moves.push(SilentMove::Readiness(id));
            }
        }
        // A poll that passed over every answer that has arrived could be repeated without end.
        let has_ready = moves.iter().any(|it| matches!(it, SilentMove::Readiness(_)));
        if !(has_ready && (next.is_some() || poll.answers.is_empty())) {
            moves.push(SilentMove::Poll(poll.future));
        }
        let detours = self.detours_in(poll, host).into_iter();
        moves.extend(detours.map(|detour| SilentMove::Detour(poll.future, detour)));
        moves
    }

    /// What a `#[cancel_safe]` operation may do in a state whose open poll is `poll`.
    pub(super) fn allowance_in(
        &self,
        poll: &OpenPoll,
        id: PerformId,
        host: &Host<'_>,
    ) -> (Pause, Wake) {
        let waiter = self.node.waiter(id);
        // The owner's first operation in a poll takes effect between polls, and opens that poll.
        let is_owners_first = waiter.owner == poll.future && poll.is_fresh();
        if is_owners_first || !self.may_touch(poll, id, host) {
            return (Pause::All, Wake::Never);
        }
        let has_reached = |polled: Arc<Node<S>>| polled.activity.has(id, Change::Reached);
        if self.is_reached_unwatched(poll, id, host)
            || self.poll_with(None, Some(id), host).is_some_and(has_reached)
        {
            (Pause::None, Wake::Never)
        } else if waiter.is_one_operation && self.is_last_chance_to_wake(poll, id, host) {
            (Pause::CancelSafe, Wake::Always)
        } else {
            (Pause::All, Wake::Never)
        }
    }

    /// Whether `poll`, with its answers so far, may poll or drop a `perform`.
    pub(super) fn may_touch(&self, poll: &OpenPoll, id: PerformId, host: &Host<'_>) -> bool {
        let is_changed = |polled: Arc<Node<S>>| polled.activity.changes.iter().any(|it| it.0 == id);
        self.node.waiter(id).owner == poll.future
            || self.poll_with(None, None, host).is_some_and(is_changed)
    }

    /// Whether the open poll would receive its answers so far, and then this one.
    pub(super) fn would_receive(&self, id: PerformId, host: &Host<'_>) -> bool {
        self.receives_all(self.poll_with(Some(id), None, host).as_deref(), id)
    }

    /// Whether `polled` has received the answers of the open poll, and `last`. A poll that panics
    /// is `None`, and counts, so that a run goes on to that panic.
    pub(super) fn receives_all(&self, polled: Option<&Node<S>>, last: PerformId) -> bool {
        let answers = self.open_poll.iter().flat_map(|poll| &poll.answers);
        answers
            .chain([&last])
            .all(|&id| polled.is_none_or(|it| it.activity.has(id, Change::Received)))
    }

    /// The node that the open poll would lead to, with one more answer or one `perform` watched.
    pub(super) fn poll_with(
        &self,
        answer: Option<PerformId>,
        watched: Option<PerformId>,
        host: &Host<'_>,
    ) -> Option<Arc<Node<S>>> {
        self.history.try_after(&self.node, self.input_with(answer, watched), host)
    }

    fn input_with(&self, answer: Option<PerformId>, watched: Option<PerformId>) -> Input {
        let poll = self.open_poll.as_ref().unwrap_or_else(|| spent());
        let with_value = |id| (id, self.performs.answer(id).unwrap_or_else(|| spent()).clone());
        let answers = poll.answers.iter().copied().chain(answer).map(with_value).collect();
        Input::Poll { future: poll.future, answers, watched, detours: poll.detours.clone() }
    }

    /// Whether a `perform` that has only its owner to wake must do so before `poll`, to cover every
    /// run. Otherwise the same wake-up after the poll, or none, comes to the same.
    ///
    /// That is so in two cases. If another future's poll drops the `perform`, its owner can never be
    /// woken later. If the owner's own poll leaves it pending, a later wake-up would add a poll.
    pub(super) fn is_last_chance_to_wake(
        &self,
        poll: &OpenPoll,
        id: PerformId,
        host: &Host<'_>,
    ) -> bool {
        let waiter = self.node.waiter(id);
        waiter.waker == WakerKind::Direct
            && self.poll_with(None, None, host).is_some_and(|polled| {
                polled.activity.has(id, Change::Dropped) != (waiter.owner == poll.future)
            })
    }
}
