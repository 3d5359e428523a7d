//! Looks ahead: a pending `perform` comes in, and the polls that would receive its answer now go out.
//!
//! A `#[cancel_safe]` operation takes effect only in such a poll, but its wake-up may come long
//! before, as a timer's or a channel's does. A waker of the user's can tell when, since a
//! `FuturesUnordered` polls in the order of wake-ups. So such a wake-up is also tried at each earlier
//! point of the history at which it would have changed nothing yet.

use std::iter;
use std::sync::Arc;

use super::executor::Input;
use super::history::History;
use super::node::Node;
use super::registry::{Change, WakerKind};
use super::request::{PerformId, Value};
use crate::program::step::Host;
use crate::signature::Signature;

/// A wake-up that leads to more polls than this is taken to have done something.
const IDLE_POLLS: usize = 8;

/// A poll that would receive the answer.
pub(super) struct Receipt<S: Signature> {
    /// The node that the poll starts from. A waker of the user's has been called on the way to it.
    pub(super) node: Arc<Node<S>>,
    pub(super) future: u32,
}

pub(super) struct Lookahead<'a, S: Signature> {
    pub(super) history: &'a Arc<History<S>>,
    pub(super) node: &'a Arc<Node<S>>,
    pub(super) id: PerformId,
    /// The future that must be polled next, if there is one.
    pub(super) receiver: Option<u32>,
    /// The answers that have arrived already, each after the future that it is for.
    pub(super) answers: Vec<(u32, PerformId, Value)>,
    pub(super) host: &'a Host<'a>,
}

impl<S: Signature + 'static> Lookahead<'_, S> {
    /// Those with the latest wake-up come first.
    pub(super) fn receipts(&self) -> impl Iterator<Item = Receipt<S>> {
        let earlier = iter::once(()).flat_map(|()| self.after_earlier_wakes());
        iter::once(self.after_wake()).chain(earlier).flat_map(move |node| {
            let futures = self.polled_next(&node).into_iter();
            let polls = futures.map(move |future| Receipt { node: Arc::clone(&node), future });
            polls.filter(|poll| self.would_receive(&poll.node, poll.future))
        })
    }

    /// Whether `future` would receive the answer, if that arrived now and `future` were polled next.
    pub(super) fn would_reach(&self, future: u32) -> bool {
        self.would_receive(&self.after_wake(), future)
    }

    /// Whether the wake-up alone makes the futures do something, which may lead to a receipt.
    pub(super) fn is_wake_heeded(&self) -> bool {
        let mut node = self.after_wake();
        let mut futures = self.polled_next(&node);
        for _ in 0..IDLE_POLLS {
            let Some(future) = futures.into_iter().find(|&f| !self.node.is_woken(f)) else {
                return false;
            };
            node = self.after_poll(&node, future, Some(self.id));
            if !node.activity.is_idle() {
                return true;
            }
            futures = woken(&node);
        }
        true
    }

    /// Whether the next poll of its owner would drop the `perform`, and not receive its answer.
    pub(super) fn would_be_lost(&self) -> bool {
        let owner = self.node.waiter(self.id).owner;
        self.node.is_woken(owner) && {
            let activity = &self.after_poll(&self.after_wake(), owner, Some(self.id)).activity;
            activity.has(self.id, Change::Dropped) && !activity.has(self.id, Change::Reached)
        }
    }

    fn waker(&self) -> WakerKind {
        self.node.waiter(self.id).waker
    }

    fn after_wake(&self) -> Arc<Node<S>> {
        match self.waker() {
            WakerKind::Foreign => self.history.after(self.node, Input::Wake(self.id), self.host),
            WakerKind::Direct | WakerKind::Spent => Arc::clone(self.node),
        }
    }

    /// The nodes that are like the present one, but for a wake-up before one of the latest polls.
    fn after_earlier_wakes(&self) -> impl Iterator<Item = Arc<Node<S>>> {
        let path = match self.waker() {
            WakerKind::Foreign => self.history.path_to(self.node.index).nodes,
            WakerKind::Direct | WakerKind::Spent => Vec::new(),
        };
        let polls = self.node.waiter(self.id).polls;
        let is_unpolled = move |node: &Node<S>| node.waiter(self.id).polls == polls;
        let has_started =
            |node: &Arc<Node<S>>| node.activity.started.iter().any(|s| s.0 == self.id);
        let started = path.iter().rposition(has_started).unwrap_or(0);
        let is_poll = |node: &Arc<Node<S>>| matches!(node.origin, Some((_, Input::Poll { .. })));
        let last_poll = path.iter().rposition(is_poll).unwrap_or(0);
        (started..last_poll).rev().map_while(move |depth| {
            let start = Some(&path[depth]).filter(|start| is_unpolled(start))?;
            let woken = self.history.after(start, Input::Wake(self.id), self.host);
            path[depth + 1..].iter().try_fold(woken, |node, original| {
                let next =
                    self.history.after(&node, original.origin.as_ref()?.1.clone(), self.host);
                (next.activity.matches(&original.activity) && is_unpolled(&next)).then_some(next)
            })
        })
    }

    fn polled_next(&self, node: &Node<S>) -> Vec<u32> {
        if let Some(receiver) = self.receiver {
            return vec![receiver];
        }
        let (mut futures, owner) = (woken(node), node.waiter(self.id).owner);
        if self.waker() == WakerKind::Direct && !futures.contains(&owner) {
            futures.push(owner);
        }
        futures
    }

    /// Tries the poll without the answer, which cannot matter until it is received.
    fn would_receive(&self, node: &Arc<Node<S>>, future: u32) -> bool {
        let has =
            |watched, change| self.after_poll(node, future, watched).activity.has(self.id, change);
        // The search makes the unwatched poll anyway, so to ask it first spares a replay.
        let may_receive = self.waker() == WakerKind::Foreign
            || future == node.waiter(self.id).owner
            || has(None, Change::Moved);
        may_receive && has(Some(self.id), Change::Reached)
    }

    fn after_poll(&self, node: &Node<S>, future: u32, watched: Option<PerformId>) -> Arc<Node<S>> {
        let answers = self.answers.iter().filter(|answer| answer.0 == future);
        let answers = answers.map(|(_, id, value)| (*id, value.clone())).collect();
        self.history.after(node, Input::Poll { future, answers, watched }, self.host)
    }
}

/// Sorted, since the order of wake-ups may be a matter of chance.
fn woken<S: Signature>(node: &Node<S>) -> Vec<u32> {
    let mut futures = Vec::from_iter(node.woken.iter().map(|&(future, _)| future));
    futures.sort_unstable();
    futures
}
