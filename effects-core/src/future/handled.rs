//! Steps a future for a handler, under `run`, `start` and `run_async`.
//!
//! A handler takes one schedule: each answer arrives at once, and woken futures are polled in the
//! order of their wake-ups. A program can be cloned and sent to another thread, and a future cannot.
//! So the run keeps a log of its inputs, from which a clone or another thread rebuilds the futures.

use std::any::Any;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, Once, Weak};
use std::thread::{self, ThreadId};

use super::cache::{self, Key};
use super::executor::ROOT;
use super::live::{Activity, Input, LiveRun, Woken};
use super::node::{Node, ancestry};
use super::outline::{Outline, Parts};
use super::performs::Performs;
use super::replay::Path;
use super::request::PerformId;
use super::run::Run;
use super::source::Source;
use super::tasks::{Target, TaskList};
use crate::program::step::{Event, Host, Listing, Purpose, spent};
use crate::signature::Signature;
use crate::unwind::{lock, unless_inconclusive};

/// The most rounds of polls in one step. A future may wake itself for ever.
const ROUNDS: usize = 32;

const USE_RUN_ASYNC: &str =
    "If it waits for a thread or a runtime, use `run_async` in place of `run`";
const ONLY_INSIDE: &str = "It can wait only for operations, and for its own tasks and timers. Make \
    anything else an operation, and await that in the handler";

#[derive(Clone)]
pub(super) struct Handled<S: Signature> {
    log: Arc<InputLog<S>>,
    node: Arc<Node<S>>,
    performs: Performs<S>,
    /// The `perform` whose operation was given as an `Ask`, and so is answered with no target.
    asker: Option<PerformId>,
    /// The thread that last ran the futures.
    thread: ThreadId,
}

/// The inputs of a run and of its clones.
struct InputLog<S: Signature> {
    source: Arc<Source<S>>,
    /// Closes a live run. `Drop` cannot ask for the `'static` that the cast needs.
    close: fn(Box<dyn Any>),
    nodes: Mutex<Vec<Arc<Node<S>>>>,
    parts: Mutex<Parts<S>>,
}

impl<S: Signature + 'static> Handled<S> {
    /// `Leaf` means that the run has an output, here and in [`step`](Self::step).
    pub(super) fn start(source: &Arc<Source<S>>, host: &Host<'_>) -> (Self, Event<S, ()>) {
        let mut live = Box::new(Run::usable_in_a_runtime(source));
        let node = Arc::new(Node::first(live.with(|live| Outline::of(live))));
        let nodes = Mutex::new(vec![Arc::clone(&node)]);
        let close = |run: Box<dyn Any>| {
            run.downcast::<Run<S>>().into_iter().for_each(|mut it| it.with(LiveRun::close))
        };
        let log = Arc::new(InputLog {
            source: Arc::clone(source),
            close,
            nodes,
            parts: Mutex::new(Parts::new()),
        });
        let (performs, thread) = (Performs::new(), thread::current().id());
        let mut handled = Self { log, node, performs, asker: None, thread };
        handled.keep(live);
        handled.poll(ROOT, host);
        let event = handled.after_move(host);
        (handled, event)
    }

    pub(super) fn step(&mut self, answer: Option<S::Answer>, host: &Host<'_>) -> Event<S, ()> {
        match (self.asker, answer) {
            (Some(id), None) => return self.ask(id, host),
            (Some(id), answer) => self.advance(id, answer, (host, host)),
            (None, _) if host.driver.is_in_turn() => {}
            (None, answer) => match Target::of(host) {
                Target::Poll(future) => self.poll(future, host),
                Target::Detour(..) | Target::Clock => spent(),
                Target::Perform(id, task_host) => self.advance(id, answer, (host, &task_host)),
            },
        }
        self.after_move(host)
    }

    pub(super) fn output<A: 'static>(&mut self) -> Option<A> {
        let output = self.take_live().take_output()?;
        Some(*output.downcast().expect("a closure has one type of output"))
    }

    fn advance(
        &mut self,
        id: PerformId,
        answer: Option<S::Answer>,
        (host, task_host): (&Host<'_>, &Host<'_>),
    ) {
        self.performs.advance(id, answer, task_host);
        self.deliver(host);
    }

    /// Lets each answer that a program has given arrive, unless it has arrived already.
    fn deliver(&mut self, host: &Host<'_>) {
        while let Some((id, value)) = self.performs.take_answer() {
            self.apply(Input::Answer(id, value), host);
        }
    }

    fn poll(&mut self, future: u32, host: &Host<'_>) {
        assert!(
            !self.is_spoiled(),
            "a future of a `{}` was woken from outside its run. {ONLY_INSIDE}",
            self.log.source.maker()
        );
        self.apply(Input::poll(future, None), host);
        self.deliver(host);
    }

    fn after_move(&mut self, host: &Host<'_>) -> Event<S, ()> {
        let (last_asker, mut rounds) = (self.asker.take(), 0);
        while !self.node.has_returned() {
            let woken = self.woken(host);
            if woken.is_empty() && rounds < ROUNDS && self.jump_if_idle(host) {
                continue;
            }
            if woken.is_empty() || rounds == ROUNDS {
                if !host.driver.is_in_turn() {
                    return Event::Forked;
                }
                assert!(
                    !woken.is_empty() || !self.performs.running().is_empty(),
                    "deadlock: the future of a `{}` is pending, with no wake-up and no `perform`. {}",
                    self.log.source.maker(),
                    if self.log.source.runtime.is_some() { ONLY_INSIDE } else { USE_RUN_ASYNC }
                );
                return self.ask_after(last_asker, host);
            }
            rounds += 1;
            for (future, _) in woken {
                if !self.node.has_returned() {
                    self.poll(future, host);
                }
            }
        }
        host.drop_tasks(&[]);
        Event::Leaf(())
    }

    /// Moves a runtime's clock on if there is nothing else to wait for. Returns whether a timer fired.
    fn jump_if_idle(&mut self, host: &Host<'_>) -> bool {
        let is_idle = self.log.source.runtime.is_some() && self.performs.running().is_empty();
        is_idle && !self.is_spoiled() && {
            self.apply(Input::Jump, host);
            !self.is_spoiled()
        }
    }

    /// Whether a jump has found no timer, which leaves a runtime's clock far in the future.
    fn is_spoiled(&self) -> bool {
        self.node.input() == Some(&Input::Jump) && self.node.activity.runtime.time.is_none()
    }

    /// Finds the next `perform` after `last` that asks.
    fn ask_after(&mut self, last: Option<PerformId>, host: &Host<'_>) -> Event<S, ()> {
        let mut running = self.performs.running();
        let asked = running.partition_point(|&id| Some(id) <= last);
        running.rotate_left(asked);
        for id in running {
            if let event @ Event::Ask(..) = self.ask(id, host) {
                self.asker = Some(id);
                return event;
            }
        }
        Event::Silent(None)
    }

    /// Steps a `perform` with no answer: it asks again, or else spins.
    fn ask(&mut self, id: PerformId, host: &Host<'_>) -> Event<S, ()> {
        let site = self.node.waiter(id).site;
        let event = self.performs.advance(id, None, &host.untargeted()).finished_at(site);
        self.deliver(host);
        event.err().unwrap_or(Event::Silent(site))
    }

    pub(super) fn list(&mut self, host: &Host<'_>) -> Listing<S> {
        let mut list = TaskList::new(None, self.log.source.is_blocking);
        for id in self.performs.running() {
            for task in self.performs.tasks(id, host) {
                list.add_perform(self.node.waiter(id), task);
            }
        }
        self.woken(host).into_iter().for_each(|woken| list.add_poll(woken));
        Listing::Tasks(list.finish())
    }

    /// The futures that wait for a poll, whatever has woken them. The next wake-up wakes the run too.
    fn woken(&mut self, host: &Host<'_>) -> Box<[Woken]> {
        let mut live = self.take_live();
        let outer = match host.driver.purpose {
            Purpose::Run(waker) => Some(waker.clone()),
            _ => None,
        };
        let woken = live.with(move |live| {
            outer.iter().for_each(|outer| live.forward_wake(outer));
            live.woken()
        });
        self.keep(live);
        woken
    }

    fn apply(&mut self, input: Input, host: &Host<'_>) {
        let mut live = self.take_live();
        let (activity, outline) = apply(&mut live, input.clone());
        if let Some(invariant) = &activity.broken {
            panic!("the {invariant} is false");
        }
        self.node = self.node.add_child(
            (input, activity, outline),
            &mut lock(&self.log.nodes),
            &mut lock(&self.log.parts),
        );
        self.keep(live);
        self.performs.follow(&self.node.activity, host);
    }

    fn keep(&self, live: Box<Run<S>>) {
        cache::put(Arc::downgrade(&self.log) as Weak<dyn Any>, Key::Node(self.node.index), live);
    }

    /// The live futures, which are rebuilt if a clone has gone on with them or another thread has them.
    fn take_live(&mut self) -> Box<Run<S>> {
        cache::take(self.log.address(), Key::Node(self.node.index)).unwrap_or_else(|| {
            let thread = thread::current().id();
            if std::mem::replace(&mut self.thread, thread) != thread {
                warn_of_move(self.log.source.maker());
            }
            let path = self.path();
            let mut live = Box::new(Run::usable_in_a_runtime(path.source));
            for (depth, node) in path.nodes.iter().enumerate() {
                let Some(input) = node.input() else { continue };
                let (activity, outline) = apply(&mut live, input.clone());
                if let Err(difference) = path.compare(depth, &activity, outline.may_hold_closures) {
                    panic!(
                        "a `{}` had to be replayed, since its run was cloned or moved to \
                         another thread. Keep such a run on one thread.\n{}",
                        path.source.maker(),
                        difference.advice(path.source.is_blocking)
                    );
                }
            }
            live
        })
    }
}

fn apply<S: Signature + 'static>(run: &mut Run<S>, input: Input) -> (Activity<S>, Outline) {
    let apply = || run.with(move |live| (live.apply(&input), Outline::of(live)));
    // A handler's run has no verdict in which to give the cause.
    unless_inconclusive(apply).unwrap_or_else(|cause| panic!("{cause}"))
}

fn warn_of_move(maker: &str) {
    static WARNING: Once = Once::new();
    WARNING.call_once(|| {
        eprintln!(
            "warning: the run of a `{maker}` has moved to another thread, so its code runs again \
             from the start, and repeats whatever it does without its `Effects`.\n\
             Keep the run on one thread, with `spawn_local` or `block_on` in place of `tokio::spawn`."
        );
    });
}

impl<S: Signature> Handled<S> {
    fn path(&self) -> Path<'_, S> {
        Path { source: &self.log.source, nodes: ancestry(&lock(&self.log.nodes), self.node.index) }
    }
}

impl<S: Signature> InputLog<S> {
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

impl<S: Signature> Drop for InputLog<S> {
    /// A handler's run that is dropped is really cancelled, so its destructors are heard.
    fn drop(&mut self) {
        let runs = cache::forget(self.address());
        if !thread::panicking() {
            runs.into_iter().for_each(self.close);
        }
    }
}

/// Of two runs of equal closures.
impl<S: Signature> PartialEq for Handled<S> {
    fn eq(&self, other: &Self) -> bool {
        (self.node.digest, &self.performs, self.asker)
            == (other.node.digest, &other.performs, other.asker)
            && (Arc::ptr_eq(&self.node, &other.node) || self.path().has_inputs_of(&other.path()))
    }
}

impl<S: Signature> Hash for Handled<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.node.digest, &self.performs, self.asker).hash(hasher);
    }
}
