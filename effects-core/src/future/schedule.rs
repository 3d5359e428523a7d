//! The scheduler's model: a state comes in, and its moves, or the state after one of them, go out.
//!
//! A run interleaves three kinds of step: an operation takes effect, its answer arrives, and a
//! woken future is polled. These rules merge the orders that nothing can tell apart:
//!
//! - An effect changes only its own `perform`, so it is no part of the history.
//! - An arrival that calls its future's own waker runs none of the user's code, and so commutes with
//!   every step but that future's next poll. It is put off until then: once an answer has arrived,
//!   only more arrivals for the same future may come before the poll.
//! - An answer that a poll does not receive has as good as not arrived, and arrives again later.
//! - A `#[cancel_safe]` operation takes effect only if a poll would receive it, and that poll is next.
//!   A timer that leaves the token as it is may also fire while nothing polls it.
//! - A silent move that is the only move is taken at once.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::executor::{Input, ROOT, Source, Woken};
use super::history::History;
use super::node::Node;
use super::receipt::{Lookahead, Receipt};
use super::registry::{Change, WakerKind};
use super::request::{PerformId, Performed, Value};
use crate::footprint;
use crate::program::step::{Event, Host, spent};
use crate::program::waiting::{Pause, Task};
use crate::signature::Signature;
use crate::task::lane::Lane;

/// The most silent moves that are taken at once. A future may wake itself for ever.
const SILENT_MOVES: usize = 32;

/// A move that needs no answer.
#[derive(Clone, Copy)]
pub(super) enum SilentMove {
    Arrival(PerformId),
    Poll(Woken),
}

/// A future that is about to be polled, and that more answers may yet reach first.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Receiver {
    future: u32,
    /// The `perform`s that this poll will take over from other futures.
    adopted: Vec<PerformId>,
    /// Whether it is to receive the answer to a `#[cancel_safe]` operation.
    is_urgent: bool,
}

/// A `#[cancel_safe]` operation that has just taken effect, and that has several receipts. A poll
/// takes the receipt at `index`, and an arrival goes on to the next one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Choice {
    id: PerformId,
    index: usize,
}

pub(super) struct State<S: Signature> {
    history: Arc<History<S>>,
    node: Arc<Node<S>>,
    /// In the order of their ids. A program that has returned holds an answer that is on its way.
    pending: Vec<(PerformId, Performed<S>)>,
    /// The answers that have arrived since their futures' last polls, in order of arrival.
    arrived: Vec<PerformId>,
    receiver: Option<Receiver>,
    choice: Option<Choice>,
}

impl<S: Signature + 'static> State<S> {
    /// The state after the root future's first poll.
    pub(super) fn start(source: &Arc<Source<S>>, host: &Host<'_>) -> Self {
        let (history, node) = History::of(source, host);
        let (pending, arrived, receiver, choice) = Default::default();
        let mut state = Self { history, node, pending, arrived, receiver, choice };
        state.poll(ROOT, host);
        state.settle(None, host);
        state
    }

    /// What the root future has returned, if it has.
    pub(super) fn output<A: 'static>(&self, host: &Host<'_>) -> Option<A> {
        let output = self.node.has_returned().then(|| self.history.output(&self.node, host))?;
        Some(*output.downcast().expect("a closure has one type of output"))
    }

    pub(super) fn node(&self) -> &Node<S> {
        self.history.visit(&self.node);
        &self.node
    }

    /// The `perform`s whose programs have yet to return.
    pub(super) fn running(&self) -> impl Iterator<Item = PerformId> {
        self.pending.iter().filter(|(_, lane)| lane.is_running()).map(|&(id, _)| id)
    }

    fn index(&self, id: PerformId) -> Option<usize> {
        self.pending.binary_search_by_key(&id, |&(id, _)| id).ok()
    }

    pub(super) fn lane(&mut self, id: PerformId) -> &mut Performed<S> {
        let index = self.index(id).unwrap_or_else(|| spent());
        &mut self.pending[index].1
    }

    fn answer(&self, id: PerformId) -> Option<&Value> {
        if let Lane::Returned(value) = &self.pending[self.index(id)?].1 {
            Some(value)
        } else {
            None
        }
    }

    fn owner(&self, id: PerformId) -> u32 {
        let adopter = self.receiver.as_ref().filter(|receiver| receiver.adopted.contains(&id));
        adopter.map_or(self.node.waiter(id).owner, |receiver| receiver.future)
    }

    /// The tasks of a running `perform` that may move now, with places that are relative to it.
    ///
    /// A `#[cancel_safe]` operation takes effect only as it is received. So it waits while no poll
    /// would reach it, as when an earlier arm of a biased `select!` is ready.
    pub(super) fn tasks_of(&mut self, id: PerformId, host: &Host<'_>) -> Vec<Task<S>> {
        let is_one_operation = self.node.waiter(id).is_one_operation;
        let mut tasks = Vec::new();
        if self.is_between_polls() || self.choice.is_none() && is_one_operation {
            self.lane(id).list(host, &mut tasks);
        }
        let may_move = if is_one_operation && tasks.iter().any(is_cancel_safe) {
            self.history.is_real() || self.is_awaited_alone(id) || {
                let lookahead = self.look_ahead(id, host);
                lookahead.receipts().next().is_some()
                    || self.is_between_polls() && lookahead.is_wake_heeded()
            }
        } else {
            self.is_between_polls()
        };
        if may_move { tasks } else { Vec::new() }
    }

    /// Whether no poll has been decided on.
    fn is_between_polls(&self) -> bool {
        self.receiver.is_none() && self.choice.is_none()
    }

    /// Whether nothing else can happen. To look ahead then would cost a replay at each step of a run.
    fn is_awaited_alone(&self, id: PerformId) -> bool {
        self.is_between_polls()
            && self.node.woken.is_empty()
            && self.pending.len() == 1
            && self.node.waiter(id).waker == WakerKind::Direct
    }

    /// The tasks of a running `perform` that a driver is given.
    ///
    /// A timer may fire though no poll would reach it. A `translate` needs all the tasks that may not
    /// move, and can lose the answer to any operation.
    pub(super) fn listed_tasks_of(&mut self, id: PerformId, host: &Host<'_>) -> Vec<Task<S>> {
        let mut tasks = self.tasks_of(id, host);
        let pause = match (self.is_between_polls(), self.node.woken.is_empty()) {
            _ if !tasks.is_empty() => Pause::None,
            (true, true) => Pause::Unpolled,
            (true, false) => Pause::CancelSafe,
            (false, _) => Pause::All,
        };
        if tasks.is_empty() && (pause == Pause::Unpolled || host.is_translating()) {
            self.lane(id).list(host, &mut tasks);
        }
        for task in &mut tasks {
            task.pause = task.pause.max(pause);
            task.is_cancellable |= host.is_translating();
        }
        tasks
    }

    fn look_ahead<'a>(&'a self, id: PerformId, host: &'a Host<'a>) -> Lookahead<'a, S> {
        let answer = |&id: &PerformId| Some((self.owner(id), id, self.answer(id)?.clone()));
        Lookahead {
            history: &self.history,
            node: &self.node,
            id,
            receiver: self.receiver.as_ref().map(|receiver| receiver.future),
            answers: self.arrived.iter().filter_map(answer).collect(),
            host,
        }
    }

    /// The receipt that `choice` has come to, and whether there is another after it.
    fn receipt(&self, Choice { id, index }: Choice, host: &Host<'_>) -> Option<(Receipt<S>, bool)> {
        let lookahead = self.look_ahead(id, host);
        let mut receipts = lookahead.receipts().skip(index);
        Some((receipts.next()?, receipts.next().is_some()))
    }

    pub(super) fn silent_moves(&self, host: &Host<'_>) -> Vec<SilentMove> {
        if let Some(choice) = self.choice {
            let (receipt, _) = self.receipt(choice, host).unwrap_or_else(|| spent());
            return vec![SilentMove::Arrival(choice.id), SilentMove::Poll((receipt.future, None))];
        }
        let on_their_way = self.pending.iter().filter(|(_, lane)| lane.has_returned());
        let arrivals = on_their_way.map(|&(id, _)| id).filter(|&id| self.may_arrive(id));
        let arrivals = arrivals.filter(|&id| !self.would_only_delay(id, host));
        let mut moves = Vec::from_iter(arrivals.map(SilentMove::Arrival));
        match &self.receiver {
            Some(receiver) => moves.push(SilentMove::Poll((receiver.future, None))),
            None if self.history.is_real() => {
                let woken = self.history.woken_now(&self.node, host);
                moves.extend(woken.into_iter().map(SilentMove::Poll));
            }
            None => moves.extend(self.node.woken.iter().copied().map(SilentMove::Poll)),
        }
        moves
    }

    /// Whether an urgent poll would not receive this answer. To offer that as a move would put the
    /// poll off, and a `race` around the whole future could drop it meanwhile.
    fn would_only_delay(&self, id: PerformId, host: &Host<'_>) -> bool {
        self.receiver.as_ref().is_some_and(|receiver| {
            receiver.is_urgent && !self.look_ahead(id, host).would_reach(receiver.future)
        })
    }

    fn may_arrive(&self, id: PerformId) -> bool {
        let owner = self.owner(id);
        match &self.receiver {
            _ if self.arrived.contains(&id) => false,
            Some(receiver) => receiver.future == owner,
            // An answer that has no waker left can only join a poll that has another cause.
            None if self.node.waiter(id).waker == WakerKind::Spent => {
                !self.history.is_real() && self.node.is_woken(owner)
            }
            None => true,
        }
    }

    /// Moves a task of a running `perform`. `task_host` has the target, if there is one inside.
    pub(super) fn advance(
        &mut self,
        id: PerformId,
        answer: Option<S::Answer>,
        task_host: &Host<'_>,
        host: &Host<'_>,
    ) {
        let is_late = host.target().is_some_and(|target| target.is_answer_late);
        let is_cancel_safe = answer.is_some() && !is_late && !self.history.is_real() && {
            let mut tasks = Vec::new();
            self.lane(id).list(host, &mut tasks);
            tasks.iter().any(|task| task_host.is_target(&task.place) && is_cancel_safe(task))
        };
        let lane = self.lane(id);
        // The lane's own delay of a last answer would only repeat the one that is modelled here.
        if let (Event::Forked, Lane::Arriving(_)) = (lane.advance(answer, task_host), &*lane) {
            lane.advance(None, task_host);
        }
        if is_cancel_safe && lane.has_returned() {
            self.receive_at_once(id, host);
        }
        self.settle(Some(id), host);
    }

    fn receive_at_once(&mut self, id: PerformId, host: &Host<'_>) {
        if !self.is_awaited_alone(id) && self.offer(Choice { id, index: 0 }, host) {
            return;
        }
        if self.receiver.is_none() && self.look_ahead(id, host).would_be_lost() {
            let site = self.node.waiter(id).site.map(ToString::to_string).unwrap_or_default();
            self.history.fail(format!(
                "The program that is performed at {site} ends with a `#[cancel_safe]` operation, and \
                 may be dropped just as that is answered. A check cannot take the operation back.\n\
                 Give that operation a `perform` of its own."
            ));
        }
        if self.may_arrive(id) {
            self.arrive(id, host);
        }
        if self.arrived.contains(&id) {
            self.expect_poll(self.owner(id));
        }
    }

    /// Leaves `choice` to the driver, or takes its receipt if that is the last. Returns whether it
    /// has a receipt.
    fn offer(&mut self, choice: Choice, host: &Host<'_>) -> bool {
        match self.receipt(choice, host) {
            None => return false,
            Some((_, true)) => self.choice = Some(choice),
            Some((receipt, false)) => self.accept(choice.id, receipt),
        }
        true
    }

    fn accept(&mut self, id: PerformId, Receipt { node, future }: Receipt<S>) {
        (self.node, self.choice) = (node, None);
        let is_adopted = self.owner(id) != future;
        let receiver = self.expect_poll(future);
        receiver.adopted.extend(is_adopted.then_some(id));
        receiver.is_urgent = true;
        self.arrived.push(id);
    }

    /// Lets the answer of a `perform` arrive, and takes the moves that must follow.
    pub(super) fn deliver(&mut self, id: PerformId, host: &Host<'_>) {
        match self.choice {
            Some(Choice { index, .. }) => _ = self.offer(Choice { id, index: index + 1 }, host),
            None => self.arrive(id, host),
        }
        self.settle(Some(id), host);
    }

    /// Polls a future, and takes the moves that must follow.
    pub(super) fn resume(&mut self, future: u32, host: &Host<'_>) {
        match self.choice.and_then(|choice| Some((choice.id, self.receipt(choice, host)?.0))) {
            Some((id, receipt)) => self.accept(id, receipt),
            None => self.poll(future, host),
        }
        self.settle(None, host);
    }

    fn arrive(&mut self, id: PerformId, host: &Host<'_>) {
        let owner = self.owner(id);
        if self.node.waiter(id).waker != WakerKind::Foreign {
            self.arrived.push(id);
            self.expect_poll(owner);
            return;
        }
        self.enter(self.history.after(&self.node, Input::Wake(id), host), None, host);
        // A `FuturesUnordered` that nobody awaits wakes no future, and the answer stays on its way.
        if self.index(id).is_some() && (self.receiver.is_some() || self.node.is_woken(owner)) {
            self.arrived.push(id);
        }
    }

    fn expect_poll(&mut self, future: u32) -> &mut Receiver {
        self.receiver.get_or_insert(Receiver { future, adopted: Vec::new(), is_urgent: false })
    }

    fn answers_for(&self, future: u32) -> Vec<(PerformId, Value)> {
        // A handler's run cannot try a poll twice, so it offers the answers that may be adopted too.
        let ids =
            self.arrived.iter().filter(|&&id| self.history.is_real() || self.owner(id) == future);
        ids.filter_map(|&id| Some((id, self.answer(id)?.clone()))).collect()
    }

    fn poll(&mut self, future: u32, host: &Host<'_>) {
        let mut answers = self.answers_for(future);
        let after = |answers: &[_]| {
            let input = Input::Poll { future, answers: answers.into(), watched: None };
            self.history.after(&self.node, input, host)
        };
        let mut child = after(&answers);
        if !self.history.is_real() {
            // An answer that the poll ignores must not hold up another, whose wake-up would be in the
            // history for nothing, and could come again without end.
            let (mut heeded, mut trial) = (answers.clone(), Arc::clone(&child));
            while let Some(index) = heeded.iter().position(|&(id, _)| !trial.activity.has_ended(id))
                && index + 1 < heeded.len()
            {
                heeded.remove(index);
                trial = after(&heeded);
                if trial.activity.has(heeded[index].0, Change::Received) {
                    (answers, child) = (heeded.clone(), Arc::clone(&trial));
                }
            }
            // Answers after the last one received were never ready, so the poll is the same without
            // them. The first stays if it is the cause of the poll.
            let last =
                answers.iter().rposition(|&(id, _)| child.activity.has(id, Change::Received));
            let seen = last.map_or(usize::from(!self.node.is_woken(future)), |last| last + 1);
            if seen < answers.len() && !child.has_returned() {
                child = after(&answers[..seen]);
            }
            if self.adopt(future, &child) {
                return;
            }
        }
        self.receiver = None;
        self.enter(child, Some(future), host);
    }

    /// Puts a poll off if it turns out to poll another future's `perform` whose answer may have
    /// arrived, so that the answer can be offered. Returns whether it does.
    fn adopt(&mut self, future: u32, child: &Node<S>) -> bool {
        let is_new = |&&(id, change): &&(PerformId, Change)| {
            change == Change::Moved && self.answer(id).is_some() && self.owner(id) != future
        };
        let mut ids = Vec::from_iter(child.activity.changes.iter().filter(is_new).map(|c| c.0));
        ids.dedup();
        // They come after the future's own answers, one of which may be `#[cancel_safe]`.
        self.arrived.sort_by_key(|id| ids.contains(id));
        for &id in &ids {
            self.expect_poll(future).adopted.push(id);
            if self.node.waiter(id).waker == WakerKind::Spent && !self.arrived.contains(&id) {
                self.arrived.push(id);
            }
        }
        !ids.is_empty()
    }

    /// Moves to a child node, and ends and starts the `perform`s that its input did.
    fn enter(&mut self, child: Arc<Node<S>>, polled: Option<u32>, host: &Host<'_>) {
        for &(id, change) in &child.activity.changes {
            if let (Change::Received | Change::Dropped, Some(index)) = (change, self.index(id)) {
                self.pending.remove(index);
                self.arrived.retain(|&arrived| arrived != id);
            }
            if change == Change::Dropped {
                host.drop_task([id.future, id.slot]);
            }
        }
        self.arrived.retain(|&id| Some(child.waiter(id).owner) != polled);
        let replayed = self.history.replayed_closures(&child, host);
        for (id, request) in &replayed.as_ref().unwrap_or(&child.activity).started {
            let index = self.pending.partition_point(|(pending, _)| pending < id);
            self.pending.insert(index, (*id, request.start(host)));
        }
        self.node = child;
    }

    /// Takes the silent moves that no driver need choose. `mover` is the `perform` that has moved.
    fn settle(&mut self, mover: Option<PerformId>, host: &Host<'_>) {
        if self.history.is_real() {
            return self.run_until_quiet(host);
        }
        for _ in 0..SILENT_MOVES {
            if self.node.has_returned() || self.choice.is_some() || self.has_running_task(host) {
                return;
            }
            match self.silent_moves(host)[..] {
                [SilentMove::Poll((future, _))] => self.poll(future, host),
                // The arrival of another answer keeps its own line in the evidence.
                [SilentMove::Arrival(id)] if Some(id) == mover => self.arrive(id, host),
                _ => return,
            }
        }
    }

    fn has_running_task(&mut self, host: &Host<'_>) -> bool {
        if self.receiver.is_none() {
            return self.running().next().is_some();
        }
        Vec::from_iter(self.running()).into_iter().any(|id| !self.tasks_of(id, host).is_empty())
    }

    /// The schedule of a handler's run: rounds in which each silent move is taken once.
    pub(super) fn run_until_quiet(&mut self, host: &Host<'_>) {
        for _ in 0..SILENT_MOVES {
            let moves = if self.node.has_returned() { Vec::new() } else { self.silent_moves(host) };
            if moves.is_empty() {
                return;
            }
            for silent_move in moves {
                match silent_move {
                    _ if self.node.has_returned() => return,
                    SilentMove::Poll((future, _)) => self.poll(future, host),
                    SilentMove::Arrival(id) if self.answer(id).is_some() && self.may_arrive(id) => {
                        self.arrive(id, host);
                    }
                    SilentMove::Arrival(_) => {}
                }
                if let Some(Receiver { future, .. }) = self.receiver {
                    self.poll(future, host);
                }
            }
        }
    }
}

fn is_cancel_safe<S: Signature>(task: &Task<S>) -> bool {
    task.operation().is_some_and(S::__is_cancel_safe)
}

impl<S: Signature> Clone for State<S> {
    fn clone(&self) -> Self {
        Self {
            history: Arc::clone(&self.history),
            node: Arc::clone(&self.node),
            pending: self.pending.clone(),
            arrived: self.arrived.clone(),
            receiver: self.receiver.clone(),
            choice: self.choice,
        }
    }
}

/// Of two states of equal closures.
impl<S: Signature> PartialEq for State<S> {
    fn eq(&self, other: &Self) -> bool {
        fn input<S: Signature>(node: &Arc<Node<S>>) -> Option<&Input> {
            node.origin.as_ref().map(|(_, input)| input)
        }
        let have_same_inputs = || {
            let [left, right] = [self, other].map(|state| state.history.path_to(state.node.index));
            left.is_real == right.is_real
                && left.nodes.iter().map(input).eq(right.nodes.iter().map(input))
        };
        self.node.digest == other.node.digest
            && (&self.pending, &self.arrived, &self.receiver, self.choice)
                == (&other.pending, &other.arrived, &other.receiver, other.choice)
            && (Arc::ptr_eq(&self.node, &other.node) || have_same_inputs())
    }
}

impl<S: Signature> Eq for State<S> {}

impl<S: Signature> Hash for State<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.node.digest, &self.pending, &self.arrived, &self.receiver, self.choice).hash(hasher);
        // A state adds about one node to the history, and shares the others.
        footprint::declare(hasher, 2 * size_of::<Node<S>>() as u64);
    }
}
