//! The futures of a real run, which are given that run's own answers.
//!
//! A history takes equal things for one: answers, the states of a `from_future_with`, and the programs
//! that a future performs, whose closures it cannot even compare. `Eq` may hide a difference in any of
//! them. So a real run polls futures of its own, and only holds what they do against the history.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::cache::Key;
use super::history::{History, essential};
use super::live::{Activity, Input};
use super::node::Node;
use super::replay::{Difference, Path, TRIALS};
use super::run::Run;
use super::source::Source;
use crate::program::step::{Host, Purpose};
use crate::signature::Signature;

#[derive(Clone)]
pub(super) struct OwnRun<S: Signature> {
    source: Arc<Source<S>>,
    /// The history's nodes that the run has passed, each with the input that this run really gave.
    nodes: Arc<Vec<Arc<Node<S>>>>,
    /// Names the live futures in the cache. It changes at each input, so a clone that is left behind
    /// cannot take futures that have gone on.
    ticket: u64,
    /// Whether it has had an answer that owns memory, as most do whose equal values can differ.
    has_doubtful_answer: bool,
}

fn new_ticket() -> u64 {
    static ISSUED: AtomicU64 = AtomicU64::new(1);
    ISSUED.fetch_add(1, Ordering::Relaxed)
}

impl<S: Signature + 'static> OwnRun<S> {
    /// A run at the `first` node, if `host` takes a real run.
    pub(super) fn start(
        first: &Arc<Node<S>>,
        source: &Arc<Source<S>>,
        host: &Host<'_>,
    ) -> Option<Box<Self>> {
        matches!(host.driver.purpose, Purpose::Confirmation).then(|| {
            let nodes = Arc::new(vec![Arc::clone(first)]);
            let (source, ticket) = (Arc::clone(source), new_ticket());
            Box::new(Self { source, nodes, ticket, has_doubtful_answer: false })
        })
    }

    /// Gives the futures `input`, which leads to `node` in the history, and returns what they did.
    pub(super) fn apply(
        &mut self,
        history: &Arc<History<S>>,
        node: &Node<S>,
        input: Input,
    ) -> Activity<S> {
        if let Input::Poll { answers, .. } = &input {
            self.has_doubtful_answer |= answers.iter().any(|(_, answer)| answer.owns_memory());
        }
        let kept = self.take_kept(history);
        self.record(node, input);
        let (run, activity) = self.catch_up(history, kept);
        self.ticket = new_ticket();
        history.keep(Key::OwnRun(self.ticket), Box::new(run));
        activity
    }

    /// Drops the futures, and requires that they do what the history's did at `cancelled`.
    pub(super) fn cancel(&self, history: &History<S>, cancelled: &Node<S>) {
        self.after(cancelled, Input::Cancel).catch_up(history, self.take_kept(history));
    }

    /// Requires that the futures have no timer, as the history's had none at `jumped`. Only a jump shows
    /// that, and it spoils the futures. So each look costs a replay, and a history allows only a few.
    pub(super) fn require_no_timer(&self, history: &History<S>, jumped: &Node<S>) {
        const MOST_LOOKS: u32 = 256;

        let is_new =
            || history.last_look_for_timer.swap(self.ticket, Ordering::Relaxed) != self.ticket;
        let is_allowed = || history.looks_for_timers.fetch_add(1, Ordering::Relaxed) < MOST_LOOKS;
        if self.has_doubtful_answer && is_new() && is_allowed() {
            self.after(jumped, Input::Jump).catch_up(history, (Run::new(&self.source), 0));
        }
    }

    fn record(&mut self, node: &Node<S>, input: Input) {
        Arc::make_mut(&mut self.nodes).push(Arc::new(node.reached_by(input)));
    }

    /// A copy with one more input, for an input after which no futures can go on.
    fn after(&self, node: &Node<S>, input: Input) -> Self {
        let mut later = self.clone();
        later.record(node, input);
        later
    }

    /// The futures, after the last input.
    pub(super) fn take(&self, history: &History<S>) -> Run<S> {
        self.catch_up(history, self.take_kept(history)).0
    }

    /// The live futures and how many inputs they have had. They are new if the cache has lost them.
    fn take_kept(&self, history: &History<S>) -> (Run<S>, usize) {
        match history.take(Key::OwnRun(self.ticket)) {
            Some(run) => (*run, self.nodes.len() - 1),
            None => (Run::new(&self.source), 0),
        }
    }

    fn catch_up(
        &self,
        history: &History<S>,
        (run, depth): (Run<S>, usize),
    ) -> (Run<S>, Activity<S>) {
        let path = Path { source: &self.source, nodes: Arc::clone(&self.nodes) };
        essential(|tick| path.resume(run, depth, tick))
            .unwrap_or_else(|difference| reject(history, &path, &difference))
    }
}

/// Ends the check as unknown, and blames `Eq` unless the futures also differ from run to run.
fn reject<S: Signature + 'static>(
    history: &History<S>,
    own: &Path<'_, S>,
    difference: &Difference,
) -> ! {
    let recorded = history.path_to(own.nodes.last().map_or(0, |node| node.index));
    let Difference::Behaviour(sentence) = difference else { history.reject(&recorded, difference) };
    if own.source.identity.has_state() && !Arc::ptr_eq(own.source, &history.source) {
        history.fail(format!(
            "Two states of a `from_future_with` are equal, and yet their futures differ, so no \
             answer can be trusted.\n{sentence}\nHave the state's `Eq` compare all that the \
             future reads. If it does, the future is not deterministic."
        ));
    }
    let always = |path: &Path<'_, S>, is_ok: bool| {
        essential(|tick| (0..TRIALS).all(|_| path.replay(tick).is_ok() == is_ok))
    };
    if always(&recorded, true) && always(own, false) {
        history.fail(format!(
            "Two answers to a `perform` or a `call` are equal, and yet the code tells them apart, so \
             no verdict can be trusted.\n{sentence}\nHave the answer's `Eq` compare all that the \
             code reads."
        ));
    }
    history.reject(&recorded, difference)
}
