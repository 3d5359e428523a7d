//! The ways in which a check merges or skips the moves of futures, each with its argument.
//!
//! Tests turn them all off with `FromFuture::__without_shortcuts`, and compare the outcomes.

use std::sync::Arc;

use super::node::Node;
use super::port::Change;
use super::registry::{Waiter, WakerKind};
use super::request::PerformId;
use super::schedule::SilentMove;
use super::state::{OpenPoll, State};
use crate::program::polling::Wake;
use crate::program::step::{Company, Host, Purpose};
use crate::program::waiting::Task;
use crate::signature::Signature;

impl<S: Signature + 'static> State<S> {
    /// Lets an answer arrive as part of the poll that receives it. Returns whether it has.
    ///
    /// An arrival that calls its owner's own waker runs none of the user's code. Only a poll of that
    /// owner, or a poll that touches the `perform`, can tell whether it has happened. So in any run
    /// the arrival can be put off until just before the next such poll. Here it opens the owner's
    /// poll, and [`may_arrive_late`](Self::may_arrive_late) offers it to each poll that is open.
    pub(super) fn arrive_with_poll(&mut self, id: PerformId, host: &Host<'_>) -> bool {
        let (waiter, was_open) = (*self.node.waiter(id), self.open_poll.is_some());
        if !was_open {
            if !self.takes_shortcuts || waiter.waker != WakerKind::Direct {
                return false;
            }
            self.open(waiter.owner);
        }
        let is_received = self.would_receive(id, host);
        if is_received {
            self.add_answer(id);
        } else if !was_open {
            self.open_poll = None;
        }
        is_received
    }

    /// Whether an answer that is on its way may still arrive before `poll`, which is open.
    pub(super) fn may_arrive_late(&self, poll: &OpenPoll, id: PerformId, host: &Host<'_>) -> bool {
        let waiter = self.node.waiter(id);
        let is_owned = waiter.owner == poll.future;
        // The owner's first answer arrives between polls, and opens the poll.
        if !self.takes_shortcuts || is_owned && poll.is_fresh() {
            return false;
        }
        // To offer a move that changes nothing is cheaper than to replay the run and find out.
        is_owned && waiter.waker == WakerKind::Direct && !poll.has_effect
            || self.may_touch(poll, id, host)
                && (self.would_receive(id, host) || self.is_last_chance_to_wake(poll, id, host))
    }

    /// The answer, of those that have arrived, that the open poll is sure to receive next, or
    /// `Some(None)` if it is sure to receive none. `None` if every order of readiness must be tried.
    ///
    /// A real poll receives the first of those answers that it polls. So unless a coin decides which
    /// that is, every other order of readiness is only a run with a wake-up in vain. A coin is looked
    /// for as all hidden choices are, by replays: a fair one goes unseen once in a million times.
    pub(super) fn next_answer(
        &self,
        poll: &OpenPoll,
        host: &Host<'_>,
    ) -> Option<Option<PerformId>> {
        const REPLAYS: usize = 20;

        let is_left = |id: &PerformId| self.has_arrived(*id) && !poll.answers.contains(id);
        let arrived = Vec::from_iter(self.performs.answered().filter(is_left));
        let is_old_trace = matches!(host.driver.purpose, Purpose::OldTrace(_));
        if !self.takes_shortcuts || is_old_trace || arrived.is_empty() {
            return None;
        }
        let polled = self.poll_with(None, None, host)?;
        let wanted = polled.activity.wanted.iter().copied().filter(|id| arrived.contains(id));
        let wanted = Vec::from_iter(wanted);
        // A coin may also have kept the poll from an answer, by putting a ready channel first. To
        // poll another future's `perform` is a change, on which all replays must agree.
        let is_passed_over =
            |id: &PerformId| self.node.waiter(*id).owner == poll.future && !wanted.contains(id);
        let is_uncontested =
            poll.answers.is_empty() && wanted.len() <= 1 && !arrived.iter().any(is_passed_over);
        let is_steady = || {
            let path = self.history.path_to(polled.index);
            let replay = || path.replay_to_activity(&|| host.driver.tick());
            (0..REPLAYS).all(|_| replay().is_ok_and(|(_, it)| it.wanted == polled.activity.wanted))
        };
        (is_uncontested || *polled.is_order_steady.get_or_init(is_steady))
            .then(|| wanted.first().copied())
    }

    /// Takes each silent move that is the only move of these futures, as part of the move before.
    /// `mover` is the `perform` that has just moved, if one has.
    ///
    /// A silent move changes no token, so a task outside that moves first does the same if it moves
    /// afterwards. The states in between matter in three ways only:
    ///
    /// - A `race` can cancel the futures in one of them. So no move is merged inside a race.
    /// - No timer can move in them, which excuses a timer under weak fairness. An operation that is
    ///   performed by itself says so beforehand, by `Polling::is_poll_next`. A longer program cannot
    ///   know which of its operations is the last, so its answer is merged only where nothing else runs.
    /// - Fairness owes their tasks a move. But a history never repeats, so a loop that passes such a
    ///   state also passes the end of the futures, which serves all their tasks.
    pub(super) fn take_lone_moves(&mut self, mover: Option<PerformId>, host: &Host<'_>) {
        /// A future may wake itself for ever.
        const MOST_MOVES: usize = 32;

        let is_answered = |&id: &PerformId| self.performs.answered().any(|other| other == id);
        let mover = mover.filter(is_answered);
        let may_merge = match host.company {
            Company::Alone => true,
            Company::Joined => mover.is_none_or(|id| self.node.waiter(id).is_one_operation),
            Company::Raced => false,
        };
        for _ in 0..if self.takes_shortcuts && may_merge { MOST_MOVES } else { 0 } {
            if self.node.has_returned() || self.broken().is_some() || self.performs.is_any_running()
            {
                return;
            }
            match self.silent_moves(host)[..] {
                // The arrival of another answer keeps its own line in the evidence.
                [SilentMove::Arrival(id)] if Some(id) != mover => return,
                [SilentMove::Jump] => return,
                [only] => self.take(only, host),
                _ => return,
            }
        }
    }

    /// When a `#[cancel_safe]` operation may call its waker and not take effect at once, given that
    /// its owner's poll would reach it. `is_idle` says that this poll, with the operation left pending,
    /// does nothing and leaves no future woken.
    ///
    /// A wake-up that only wakes the owner can be put off as an arrival can, up to the poll in which
    /// the operation takes effect, but only for as long as the operation is not blocked. So it is a
    /// move of its own only where another task may be about to block the operation. A waker of the
    /// user's, such as that of a `FuturesUnordered`, can also tell what happened before its call, so
    /// there it is a move of its own whenever anything but the owner's poll can happen.
    ///
    /// If the operation is then blocked, its owner is polled in vain. That could happen without end,
    /// so a check assumes that a poll which finds nothing to do changes nothing, and a proof says so.
    /// It tries one early wake-up for each `perform`, and none if that is all that the futures await.
    pub(super) fn early_wake(&self, id: PerformId, is_idle: bool) -> Wake {
        let waiter = self.node.waiter(id);
        let is_owner_alone = self.performs.len() == 1
            && self.node.woken.iter().all(|&(future, _)| future == waiter.owner);
        if self.performs.get(id).has_woken_early {
            Wake::Never
        } else if !self.takes_shortcuts || waiter.waker != WakerKind::Direct && !is_owner_alone {
            Wake::Always
        } else if is_owner_alone && self.node.woken.is_empty() && is_idle {
            Wake::Never
        } else {
            Wake::IfContended
        }
    }

    /// Whether the wake-up by a `#[cancel_safe]` operation would change nothing for now, because its
    /// owner is woken already, and `polled`, which is that owner's poll, drops the operation.
    pub(super) fn is_dropped_unawares(&self, id: PerformId, polled: &Node<S>) -> bool {
        let waiter = self.node.waiter(id);
        self.takes_shortcuts
            && waiter.waker == WakerKind::Direct
            && self.node.is_woken(waiter.owner)
            && polled.activity.has(id, Change::Dropped)
    }

    /// Whether the record of `poll`, which is open, already shows that it would reach a
    /// `#[cancel_safe]` operation after its answers. If not, the caller must look itself.
    ///
    /// To look is to make the same poll after the operation has called its waker. If that waker only
    /// wakes the future that is about to be polled, the user's code cannot tell the two polls apart.
    pub(super) fn is_reached_unwatched(
        &self,
        poll: &OpenPoll,
        id: PerformId,
        host: &Host<'_>,
    ) -> bool {
        let waiter = self.node.waiter(id);
        self.takes_shortcuts
            && waiter.owner == poll.future
            && waiter.waker == WakerKind::Direct
            && self
                .poll_with(None, None, host)
                .is_some_and(|it| it.activity.left_pending.contains(&id))
    }

    /// Whether a [scout](super::scout) has found that the poll after the wake-up by a `#[cancel_safe]`
    /// operation reaches that operation, and does nothing else. If not, the caller must look itself.
    ///
    /// To look costs a replay and a node for each waiting operation. A scout makes the same polls one
    /// after another in a single run, and then goes on to a later node. It is dropped at the first
    /// poll that does anything, so it differs from a replay only by polls that found nothing to do.
    /// A proof says that it assumes those to change nothing. No state comes from a scout: the poll
    /// that receives the answer is a real one, and the check is unknown if it belies the scout.
    pub(super) fn is_scouted(&mut self, id: PerformId, host: &Host<'_>) -> bool {
        let node = Arc::clone(&self.node);
        // Any other waker runs the user's code, and a woken owner has something to do.
        let is_asleep = |waiter: &Waiter| {
            waiter.is_one_operation
                && waiter.waker == WakerKind::Direct
                && !node.is_woken(waiter.owner)
        };
        if self.takes_shortcuts && node.scouted.get().is_none() && is_asleep(node.waiter(id)) {
            let mut waiters = Vec::from_iter(node.waiters.iter().copied().filter(is_asleep));
            waiters.retain(|it| self.performs.tasks(it.id, host).iter().any(Task::is_cancel_safe));
            let _ = node.scouted.set(self.history.scout(&node, waiters, host).into());
        }
        self.was_scouted(id)
    }

    /// As [`is_scouted`](Self::is_scouted), but it sends no scout.
    pub(super) fn was_scouted(&self, id: PerformId) -> bool {
        self.takes_shortcuts && self.node.scouted.get().is_some_and(|ids| ids.contains(&id))
    }
}
