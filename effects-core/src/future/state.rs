//! The state of a future in a check: its history so far, and what its `perform`s are doing.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::history::History;
use super::invariant::Label;
use super::live::{Detours, Input};
use super::node::Node;
use super::own_run::OwnRun;
use super::performs::Performs;
use super::registry::WakerKind;
use super::request::PerformId;
use crate::footprint::{self, Footprint};
use crate::program::step::{Host, Meter};
use crate::signature::Signature;

#[derive(Clone)]
pub(super) struct State<S: Signature> {
    pub(super) history: Arc<History<S>>,
    /// Only a real run has futures of its own.
    pub(super) own_run: Option<Box<OwnRun<S>>>,
    pub(super) node: Arc<Node<S>>,
    pub(super) performs: Performs<S>,
    pub(super) open_poll: Option<Box<OpenPoll>>,
    /// Whether a jump of the clock has been tried at this node, and has found no timer.
    pub(super) has_no_timer: bool,
    /// Whether the [shortcuts](super::shortcuts) are taken. Only tests turn them off.
    pub(super) takes_shortcuts: bool,
}

/// A poll that is decided on, and whose answers are still being [chosen](super::poll).
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct OpenPoll {
    pub(super) future: u32,
    /// The answers that the poll receives, in the order in which they turn ready.
    pub(super) answers: Vec<PerformId>,
    /// Whether a `#[cancel_safe]` operation has taken effect in it.
    pub(super) has_effect: bool,
    pub(super) detours: Option<Box<Detours>>,
}

impl<S: Signature + 'static> State<S> {
    /// What the root future has returned, if it has. An output cannot be cloned, so each call has a run.
    pub(super) fn output<A: 'static>(&self, host: &Host<'_>) -> Option<A> {
        if !self.node.has_returned() {
            return None;
        }
        host.driver.meter().into_iter().for_each(Meter::note_output);
        let run = match &self.own_run {
            Some(own_run) => own_run.take(&self.history),
            None => *self.history.run_at(&self.node, host),
        };
        let output = run.take_output().expect("the root future has returned");
        Some(*output.downcast().expect("a closure has one type of output"))
    }

    /// The invariant that the last poll has left false, if there is one.
    pub(super) fn broken(&self) -> Option<&Label> {
        self.node.activity.broken.as_deref()
    }

    /// Ends the check as unknown if it is about to pass over a false invariant.
    pub(super) fn require_unbroken(&self) {
        if let Some(invariant) = self.broken() {
            self.history.fail(format!(
                "The {invariant} is false, but the run goes on before a check can stop it, as when a \
                 `race` is won at its start.\nCheck that future by itself to see the run."
            ));
        }
    }

    /// Whether the answer to a `perform` has arrived, which is to say that it has called its waker.
    ///
    /// A poll that passes an answer over gives its `perform` a new waker. So that answer is on its
    /// way again, and its wake-up is never lost.
    pub(super) fn has_arrived(&self, id: PerformId) -> bool {
        self.performs.answer(id).is_some() && self.node.waiter(id).waker == WakerKind::Spent
    }

    /// Gives the futures an input, and ends and starts the `perform`s that they do.
    pub(super) fn apply(&mut self, input: Input, host: &Host<'_>) {
        let own = self.own_run.as_mut().map(|own_run| (own_run, input.clone()));
        self.node = self.history.after(&self.node, input, host);
        self.has_no_timer = false;
        let own = own.map(|(own_run, input)| own_run.apply(&self.history, &self.node, input));
        self.performs.follow(own.as_ref().unwrap_or(&self.node.activity), host);
    }

    /// Runs the destructors of the futures, and of those inside their `perform`s. It changes no state.
    pub(super) fn cancel(&mut self, host: &Host<'_>) {
        self.require_unbroken();
        let cancelled = self.history.after(&self.node, Input::Cancel, host);
        if let Some(own_run) = &self.own_run {
            own_run.cancel(&self.history, &cancelled);
        }
        self.performs
            .running()
            .into_iter()
            .for_each(|id| self.performs.get_mut(id).lane.cancel(host));
    }
}

/// Of two states of equal closures.
impl<S: Signature> PartialEq for State<S> {
    fn eq(&self, other: &Self) -> bool {
        let have_same_inputs = || {
            let [left, right] = [self, other].map(|it| it.history.path_to(it.node.index));
            left.has_inputs_of(&right)
        };
        (self.node.digest, &self.performs, &self.open_poll, self.has_no_timer)
            == (other.node.digest, &other.performs, &other.open_poll, other.has_no_timer)
            && (Arc::ptr_eq(&self.node, &other.node) || have_same_inputs())
    }
}

impl<S: Signature> Hash for State<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.node.digest, &self.performs, &self.open_poll, self.has_no_timer).hash(hasher);
        // A state adds about one node to the history, and shares the others.
        footprint::declare(Footprint { own: 0, shared: 3 * size_of::<Node<S>>() as u64 });
    }
}

impl OpenPoll {
    /// Whether nothing has been chosen for it yet.
    pub(super) fn is_fresh(&self) -> bool {
        self.answers.is_empty() && self.detours.is_none()
    }
}
