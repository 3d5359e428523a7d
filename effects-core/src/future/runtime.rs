//! The moves that only futures on a runtime have: jumps of its clock, and detours within a poll.
//!
//! A jump is a timer, as a `.timeout()` branch is: it is a fault while anything else can move. A
//! detour makes a random draw fall another way, or gives the poll less of its cooperative budget.

use std::sync::Arc;
use std::time::Duration;

use super::live::{Detours, Input};
use super::node::Node;
use super::state::{OpenPoll, State};
use crate::program::step::{Host, spent};
use crate::program::waiting::Detour;
use crate::signature::Signature;

impl<S: Signature + 'static> State<S> {
    /// Whether to list a jump of the clock. `is_busy` says whether the futures have a silent move.
    ///
    /// Only a jump shows whether a timer is pending, and that costs a replay. While the futures are
    /// busy a jump is a fault, on which no deadlock and no fairness depends. So it is listed unseen,
    /// and changes nothing that the futures can see if there turns out to be no timer.
    pub(super) fn may_jump(&self, is_busy: bool, host: &Host<'_>) -> bool {
        let has_timer = || {
            let jumped = self.history.try_after(&self.node, Input::Jump, host);
            jumped.is_none_or(|jumped| self.has_timer(&jumped))
        };
        self.history.runtime().is_some() && !self.has_no_timer && (is_busy || has_timer())
    }

    pub(super) fn jump(&mut self, host: &Host<'_>) {
        if self.has_timer(&self.history.after(&self.node, Input::Jump, host)) {
            self.apply(Input::Jump, host);
        } else {
            self.has_no_timer = true;
        }
    }

    /// Whether the jump that leads to `jumped` has found a timer.
    fn has_timer(&self, jumped: &Node<S>) -> bool {
        let has_timer = jumped.activity.runtime.time.is_some();
        if let (false, Some(own_run)) = (has_timer, &self.own_run) {
            own_run.require_no_timer(&self.history, jumped);
        }
        has_timer
    }

    /// The time that a jump leads to, if some run has taken that jump.
    pub(super) fn next_deadline(&self) -> Option<Duration> {
        self.history.known_after(&self.node, &Input::Jump)?.activity.runtime.time
    }

    /// The detours that `poll`, which is open, can add to those that it has.
    ///
    /// They are added in the order in which they happen, the budget first. So each set of detours is
    /// reached once, and the poll with the earlier ones shows which later draws there are.
    pub(super) fn detours_in(&self, poll: &OpenPoll, host: &Host<'_>) -> Vec<Detour> {
        let Some(runtime) = self.history.runtime() else { return Vec::new() };
        let Some(polled) = self.poll_with(None, None, host) else { return Vec::new() };
        let (used, mut detours) = (polled.activity.runtime, Vec::new());
        if runtime.preempts && poll.detours.is_none() {
            // A task that yields before it does anything could do so for ever.
            let least = self.starving_budget(poll.future).map_or(0, |budget| budget + 1);
            detours.extend((least..used.budget_used).map(|budget| Detour::Yield { budget }));
            // An operation that waits spends no budget, but with none left it yields before it
            // begins. The task then wakes itself, which shows that there is such an operation.
            let before_waiting = Detour::Yield { budget: used.budget_used };
            let yields = || {
                let polled = self.with_detour(before_waiting).poll_with(None, None, host);
                polled.is_none_or(|polled| polled.is_woken(poll.future))
            };
            detours.extend((used.budget_used >= least && yields()).then_some(before_waiting));
        }
        let first = poll.detours.as_ref().map_or(0, |it| it.draws.len() as u8);
        for draw in first..used.draws {
            detours.extend(
                (1..(runtime.draw_values)(runtime.select_arms))
                    .map(|value| Detour::Draw { draw, value }),
            );
        }
        // An operation that has taken effect in this poll must still be received.
        detours.retain(|&detour| !poll.has_effect || self.with_detour(detour).keeps_answers(host));
        detours
    }

    pub(super) fn take_detour(&mut self, detour: Detour, host: &Host<'_>) {
        *self = self.with_detour(detour);
        if !self.keeps_answers(host) {
            // The answers have arrived all the same, and the poll chooses among them afresh.
            let poll = self.open_poll.as_mut().unwrap_or_else(|| spent());
            for id in std::mem::take(&mut poll.answers) {
                if !self.has_arrived(id) {
                    self.apply(Input::Wake(id), host);
                }
            }
        }
    }

    fn with_detour(&self, detour: Detour) -> Self {
        let mut state = self.clone();
        let poll = state.open_poll.as_mut().unwrap_or_else(|| spent());
        let Detours { draws, budget: limit } = &mut **poll.detours.get_or_insert_default();
        match detour {
            Detour::Yield { budget } => *limit = Some(budget),
            Detour::Draw { draw, value } => {
                draws.resize(draw.into(), 0);
                draws.push(value);
            }
        }
        state
    }

    /// Whether the open poll receives all the answers that it has.
    fn keeps_answers(&self, host: &Host<'_>) -> bool {
        let last = self.open_poll.as_ref().and_then(|poll| poll.answers.last());
        last.is_none_or(|&last| {
            self.receives_all(self.poll_with(None, None, host).as_deref(), last)
        })
    }

    /// The budget that the last poll of `future` was limited to, if it could spend none of that.
    fn starving_budget(&self, future: u32) -> Option<u8> {
        let budget_of = |node: Arc<Node<S>>| match node.input()? {
            Input::Poll { future: polled, detours, .. } if *polled == future => {
                let limit = detours.as_ref().and_then(|it| it.budget);
                Some(limit.filter(|_| node.activity.runtime.budget_used == 0))
            }
            _ => None,
        };
        std::iter::successors(Some(self.node.clone()), |node| self.history.parent(node))
            .find_map(budget_of)?
    }
}
