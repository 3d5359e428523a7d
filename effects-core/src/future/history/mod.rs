//! Remembers what a closure's futures did with each list of inputs that a check has given them.
//!
//! The user's code runs only for a list that is new, and when the check repeats runs.

mod audit;

use std::any::Any;
use std::cell::RefCell;
use std::collections::HashMap;
use std::panic;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use foldhash::fast::FixedState;

use super::cache::{self, Key};
use super::executor::Runtime;
use super::live::{Activity, Input};
use super::node::{Node, ancestry};
use super::outline::{Outline, Parts};
use super::replay::{self, Difference, Path};
use super::run::Run;
use super::source::{Identity, Source};
use super::stuck;
use crate::heartbeat::{Announcement, announce};
use crate::program::gauge::{CUT_SHORT, Need, replay_tick};
use crate::program::repeats::Repeatable;
use crate::program::step::Host;
use crate::signature::Signature;
use crate::unwind::{Abandoned, Inconclusive, catch, inconclusive, lock, unless_abandoned};

pub(super) struct History<S: Signature> {
    pub(super) source: Arc<Source<S>>,
    tree: Mutex<Tree<S>>,
    /// The node that a check looked at last, which is where its counterexample ends.
    last_visited: AtomicU32,
    /// How often real runs have [looked for a timer](super::own_run::OwnRun::require_no_timer).
    pub(super) looks_for_timers: AtomicU32,
    /// The ticket of the run that looked last, or zero.
    pub(super) last_look_for_timer: AtomicU64,
    /// The first reason that was found to distrust the tree, in case a caller has swallowed it.
    failure: OnceLock<String>,
}

struct Tree<S: Signature> {
    nodes: Vec<Arc<Node<S>>>,
    by_digest: HashMap<u64, u32, FixedState>,
    parts: Parts<S>,
}

impl<S: Signature> Tree<S> {
    /// Removes the nodes from the index `first` on. A parent is older than its children.
    fn split_off(&mut self, first: usize) -> Vec<Arc<Node<S>>> {
        let removed = self.nodes.split_off(first.min(self.nodes.len()));
        if !removed.is_empty() {
            // The nodes that stay keep their own parts, and those of the others must not pile up.
            self.parts = Parts::new();
        }
        for node in &removed {
            if self.by_digest.get(&node.digest) == Some(&node.index) {
                self.by_digest.remove(&node.digest);
            }
        }
        removed
    }
}

/// Makes a replay that confirms an answer. A limit that cuts it short ends the check, since the
/// kernel would take an abandoned step for a move that does not fit.
pub(super) fn essential<R>(replay: impl FnOnce(&dyn Fn()) -> R) -> R {
    unless_abandoned(|| replay(&replay_tick(Need::Essential)))
        .unwrap_or_else(|_| inconclusive(CUT_SHORT))
}

type AnyHistory = dyn Any + Send + Sync;

thread_local! {
    /// The histories that this thread's checks hold. A search, its real runs and its kernel share
    /// one for each closure, and so agree on the wake-ups that are a matter of chance.
    static SHARED: RefCell<HashMap<Identity, Weak<AnyHistory>, FixedState>> = RefCell::default();
}

impl<S: Signature + 'static> History<S> {
    /// The history in which a program that starts under `host` is to run, and its first node.
    pub(super) fn of(source: &Arc<Source<S>>, host: &Host<'_>) -> (Arc<Self>, Arc<Node<S>>) {
        let history = Self::shared(source);
        if let Some(meter) = host.driver.meter() {
            meter.register(Arc::clone(&history) as _);
        }
        let first = Arc::clone(&lock(&history.tree).nodes[0]);
        (history, first)
    }

    fn new(source: &Arc<Source<S>>) -> Arc<Self> {
        let nodes = vec![Arc::new(Node::first(Run::new(source).with(|live| Outline::of(live))))];
        Arc::new(Self {
            source: Arc::clone(source),
            tree: Mutex::new(Tree { nodes, by_digest: HashMap::default(), parts: Parts::new() }),
            last_visited: AtomicU32::new(0),
            looks_for_timers: AtomicU32::new(0),
            last_look_for_timer: AtomicU64::new(0),
            failure: OnceLock::new(),
        })
    }

    fn shared(source: &Arc<Source<S>>) -> Arc<Self> {
        let known = SHARED.with_borrow(|shared| shared.get(&source.identity)?.upgrade());
        known.and_then(|known| known.downcast().ok()).unwrap_or_else(|| {
            let history = Self::new(source);
            let weak = Arc::downgrade(&history) as Weak<AnyHistory>;
            SHARED.with_borrow_mut(|shared| shared.insert(source.identity.clone(), weak));
            history
        })
    }

    /// The node that `input` leads to from `node`.
    pub(super) fn after(
        self: &Arc<Self>,
        node: &Node<S>,
        input: Input,
        host: &Host<'_>,
    ) -> Arc<Node<S>> {
        if let Some(child) = self.known_after(node, &input) {
            return child;
        }
        let _announcement = self.announce(node, input.clone());
        let (run, activity, outline) = self.apply_first(node, &input, host);
        let is_over =
            input == Input::Cancel || input == Input::Jump && activity.runtime.time.is_none();
        let child = {
            let Tree { nodes, by_digest, parts } = &mut *lock(&self.tree);
            let child = node.add_child((input, activity, outline), nodes, parts);
            by_digest.entry(child.digest).or_insert(child.index);
            child
        };
        if !is_over {
            self.keep(Key::Node(child.index), run);
        }
        child
    }

    /// The node that `input` leads to from `node`, if some run has given that input already.
    pub(super) fn known_after(&self, node: &Node<S>, input: &Input) -> Option<Arc<Node<S>>> {
        let is_child = |child: &Arc<Node<S>>| {
            child.origin.as_ref().is_some_and(|origin| (origin.0, &origin.1) == (node.index, input))
        };
        self.find(node.digest_after(input)).filter(is_child)
    }

    /// Gives a run at `node` an input that is new, again and again until all its draws were steered.
    fn apply_first(
        &self,
        node: &Node<S>,
        input: &Input,
        host: &Host<'_>,
    ) -> (Box<Run<S>>, Activity<S>, Outline) {
        /// A poll that panics cannot say how many draws it made, so it is made again with this many steered.
        const DRAWS_AFTER_PANIC: u8 = 4;

        let (mut horizon, mut may_retry_panic) = match (&self.source.runtime, input) {
            (Some(_), Input::Poll { detours, .. }) => {
                (detours.as_ref().map_or(0, |it| it.draws.len() as u8) + 1, true)
            }
            _ => (0, false),
        };
        loop {
            let mut run = self.run_at(node, host);
            let (polled_for_wake, input) = (node.polled_for_wake(input), input.clone());
            let apply = move |live: &mut _| {
                (replay::apply(live, polled_for_wake, &input, horizon), Outline::of(live))
            };
            match catch(|| run.with(apply)) {
                Ok((activity, outline)) if activity.runtime.draws <= horizon => {
                    return (run, activity, outline);
                }
                Ok((activity, _)) => horizon = activity.runtime.draws,
                Err(payload) => match Difference::of_runtime(&payload) {
                    Some(difference) => self.fail(difference.advice(self.source.is_blocking)),
                    None if payload.is::<Inconclusive>()
                        || !std::mem::take(&mut may_retry_panic) =>
                    {
                        panic::resume_unwind(payload)
                    }
                    None => horizon = horizon.max(DRAWS_AFTER_PANIC),
                },
            }
        }
    }

    pub(super) fn runtime(&self) -> Option<&Runtime> {
        self.source.runtime.as_ref()
    }

    /// As [`after`](Self::after), for an input that no run may ever give. So if the user's code
    /// panics this gives `None`, and leaves the panic to the run that does give the input.
    pub(super) fn try_after(
        self: &Arc<Self>,
        node: &Node<S>,
        input: Input,
        host: &Host<'_>,
    ) -> Option<Arc<Node<S>>> {
        try_ahead(|| self.after(node, input, host))
    }

    /// Says that this thread is giving `input` to a run at `node`, in case that never returns.
    pub(super) fn announce(self: &Arc<Self>, node: &Node<S>, input: Input) -> Announcement {
        let (history, index) = (Arc::clone(self), node.index);
        announce(move |_| {
            stuck::describe(&history.path_to(index).nodes, &input, history.is_blocking())
        })
    }

    pub(super) fn keep(self: &Arc<Self>, key: Key, run: Box<dyn Any>) {
        cache::put(Arc::downgrade(self) as Weak<dyn Any>, key, run);
        if self.source.is_blocking {
            cache::count_thread(self.address(), key);
        }
    }

    pub(super) fn take<T: Any>(&self, key: Key) -> Option<Box<T>> {
        cache::take(self.address(), key)
    }

    pub(super) fn parent(&self, node: &Node<S>) -> Option<Arc<Node<S>>> {
        let &(parent, _) = node.origin.as_ref()?;
        Some(Arc::clone(&lock(&self.tree).nodes[parent as usize]))
    }

    fn find(&self, digest: u64) -> Option<Arc<Node<S>>> {
        let tree = lock(&self.tree);
        tree.by_digest.get(&digest).map(|&index| Arc::clone(&tree.nodes[index as usize]))
    }

    pub(super) fn visit(&self, node: &Node<S>) {
        self.last_visited.store(node.index, Ordering::Relaxed);
    }

    pub(super) fn run_at(&self, node: &Node<S>, host: &Host<'_>) -> Box<Run<S>> {
        self.take(Key::Node(node.index)).unwrap_or_else(|| self.replay(node, host))
    }

    /// A new run at `node`.
    pub(super) fn replay(&self, node: &Node<S>, host: &Host<'_>) -> Box<Run<S>> {
        node.replays.fetch_add(1, Ordering::Relaxed);
        let path = self.path_to(node.index);
        let replayed = if host.driver.is_for_evidence() {
            essential(|tick| path.replay(tick))
        } else {
            path.replay(&|| host.driver.tick())
        };
        Box::new(replayed.unwrap_or_else(|difference| self.reject(&path, &difference)))
    }

    /// Ends the check as unknown, since a replay of `path` has left its record.
    pub(super) fn reject(&self, path: &Path<'_, S>, difference: &Difference) -> ! {
        self.fail(path.diagnose(difference))
    }

    /// Ends the check as unknown.
    pub(super) fn fail(&self, cause: String) -> ! {
        inconclusive(self.failure.get_or_init(|| cause))
    }
}

/// Runs the user's code in a way that no run may ever do, and gives `None` if that code panics.
pub(super) fn try_ahead<R>(work: impl FnOnce() -> R) -> Option<R> {
    match catch(work) {
        Err(payload) if payload.is::<Abandoned>() || payload.is::<Inconclusive>() => {
            panic::resume_unwind(payload)
        }
        result => result.ok(),
    }
}

impl<S: Signature> History<S> {
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    pub(super) fn path_to(&self, index: u32) -> Path<'_, S> {
        Path { source: &self.source, nodes: ancestry(&lock(&self.tree).nodes, index) }
    }
}

impl<S: Signature> Drop for History<S> {
    fn drop(&mut self) {
        cache::forget(self.address());
        let _ = SHARED.try_with(|shared| {
            let mut shared = shared.borrow_mut();
            let is_dead = shared.get(&self.source.identity)?.strong_count() == 0;
            // The key holds a state of the user's, which is dropped after the borrow has ended.
            is_dead.then(|| shared.remove_entry(&self.source.identity))
        });
    }
}
