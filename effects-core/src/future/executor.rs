//! One live run of the user's futures: an input comes in, and what the futures did goes out.
//!
//! It chooses nothing. Every poll and every answer is an [`Input`] from the caller.

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::panic::Location;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use super::effects::Effects;
use super::registry::{Change, Registry, Waiter, lock};
use super::request::{PerformId, Request, Value};
use super::spawn::{Collector, Spawned};
use crate::program::Closure;
use crate::program::waiting::Site;
use crate::signature::Signature;
use crate::unwind::catch;

/// The index of the future that the user's closure makes.
pub(super) const ROOT: u32 = 0;

/// Where the root future puts its output.
type Output = Rc<Cell<Option<Box<dyn Any>>>>;
type MakeRoot<S> = dyn Fn(Effects<S>, Output) -> Spawned + Send + Sync;

/// Equal only for closures that behave alike, as [`Closure`] is.
pub(super) type Identity = (TypeId, Option<usize>);

/// The closure of a `from_future`, with its types erased.
pub(super) struct Source<S: Signature> {
    make_root: Box<MakeRoot<S>>,
    pub(super) identity: Identity,
}

impl<S: Signature + 'static> Source<S> {
    pub(super) fn new<F, Fut>(closure: F, site: &'static Location<'static>) -> Self
    where
        F: Fn(Effects<S>) -> Fut + Send + Sync + 'static,
        Fut: Future + 'static,
    {
        let closure = Closure::new(closure);
        let identity = (TypeId::of::<F>(), closure.address().map(|address| address.addr()));
        let make_root = move |effects, output: Output| {
            let closure = closure.clone();
            // The closure is called within the first poll, so that it may spawn.
            let future = async move { output.set(Some(Box::new(closure(effects).await))) };
            Spawned { future: Box::pin(future), site }
        };
        Self { make_root: Box::new(make_root), identity }
    }
}

/// All that the user's futures can see of a schedule is a list of these.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Input {
    /// The answer to a `perform` arrives, and calls a waker of the user's.
    Wake(PerformId),
    /// A future is polled once.
    Poll {
        future: u32,
        /// Each is ready once those before it have been received or dropped.
        answers: Box<[(PerformId, Value)]>,
        /// The `perform` for which to report [`Change::Reached`].
        watched: Option<PerformId>,
    },
}

/// What an input made the futures do. Every replay must do the same.
pub(super) struct Activity<S: Signature> {
    pub(super) started: Vec<(PerformId, Request<S>)>,
    pub(super) changes: Vec<(PerformId, Change)>,
    pub(super) spawned: usize,
    /// The polled future, if it has ended.
    pub(super) ended: Option<u32>,
}

impl<S: Signature> Activity<S> {
    pub(super) fn none() -> Self {
        Self { started: Vec::new(), changes: Vec::new(), spawned: 0, ended: None }
    }

    pub(super) fn has(&self, id: PerformId, change: Change) -> bool {
        self.changes.contains(&(id, change))
    }

    pub(super) fn has_ended(&self, id: PerformId) -> bool {
        self.has(id, Change::Received) || self.has(id, Change::Dropped)
    }

    /// Whether the futures have only polled what was pending, and go on waiting.
    pub(super) fn is_idle(&self) -> bool {
        self.started.is_empty()
            && self.changes.iter().all(|&(_, change)| change == Change::Moved)
            && self.spawned == 0
            && self.ended.is_none()
    }
}

impl<S: Signature + 'static> Activity<S> {
    /// Whether two runs have done the same.
    pub(super) fn matches(&self, other: &Self) -> bool {
        (self.started.len(), &self.changes, self.spawned, self.ended)
            == (other.started.len(), &other.changes, other.spawned, other.ended)
            && (self.started.iter().zip(&other.started))
                .all(|(left, right)| left.0 == right.0 && left.1.matches(&right.1, true))
    }
}

/// A future that has been woken, and where it was made.
pub(super) type Woken = (u32, Site);

#[derive(Default)]
struct WakeQueue {
    /// In the order of their wake-ups.
    futures: Vec<u32>,
    /// The waker of the `run_async` around the run.
    outer: Option<Waker>,
}

struct FutureWaker {
    future: u32,
    queue: Arc<Mutex<WakeQueue>>,
}

impl Wake for FutureWaker {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let outer = {
            let mut queue = lock(&self.queue);
            if !queue.futures.contains(&self.future) {
                queue.futures.push(self.future);
            }
            queue.outer.take()
        };
        outer.into_iter().for_each(Waker::wake);
    }
}

struct Running {
    future: Pin<Box<dyn Future<Output = ()>>>,
    waker: Waker,
    site: &'static Location<'static>,
}

pub(super) struct Executor<S: Signature> {
    registry: Arc<Registry<S>>,
    /// `None` for a future that has ended.
    futures: Vec<Option<Running>>,
    queue: Arc<Mutex<WakeQueue>>,
    output: Output,
    /// Whether the futures have made a program that holds a closure with captures.
    pub(super) has_made_closures: bool,
}

impl<S: Signature> Executor<S> {
    pub(super) fn new(source: &Source<S>) -> Self {
        let mut executor = Self {
            registry: Arc::new(Registry::new()),
            futures: Vec::new(),
            queue: Arc::default(),
            output: Rc::default(),
            has_made_closures: false,
        };
        let effects = Effects { registry: Arc::clone(&executor.registry) };
        executor.add((source.make_root)(effects, Rc::clone(&executor.output)));
        executor
    }

    fn add(&mut self, Spawned { future, site }: Spawned) {
        let waker =
            FutureWaker { future: self.futures.len() as u32, queue: Arc::clone(&self.queue) };
        let waker = Waker::from(Arc::new(waker));
        waker.wake_by_ref();
        self.futures.push(Some(Running { future, waker, site }));
    }

    /// The futures that wait for a poll, in the order of their wake-ups.
    pub(super) fn woken(&self) -> Box<[Woken]> {
        let site = |future: u32| Some(self.futures.get(future as usize)?.as_ref()?.site);
        let queue = lock(&self.queue);
        queue.futures.iter().filter_map(|&future| Some((future, Some(site(future)?)))).collect()
    }

    /// The first future that waits for a poll and `is_wanted`.
    pub(super) fn find_woken(&self, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let is_running = |future: u32| matches!(self.futures.get(future as usize), Some(Some(_)));
        lock(&self.queue).futures.iter().copied().find(|&f| is_wanted(f) && is_running(f))
    }

    pub(super) fn waiters(&self) -> Box<[Waiter]> {
        self.registry.waiters()
    }

    /// Has the next wake-up of any future wake `outer` too.
    pub(super) fn forward_wake(&self, outer: &Waker) {
        let _old = lock(&self.queue).outer.replace(outer.clone());
    }

    /// What the root future has returned.
    pub(super) fn take_output(&self) -> Option<Box<dyn Any>> {
        self.output.take()
    }

    /// Drops every future. Their destructors may still use the run, and may spawn more futures.
    fn close(&mut self) {
        let (_polling, collector) = (self.registry.enter(ROOT, Waker::noop()), Collector::new());
        self.futures.iter_mut().for_each(|future| *future = None);
        while !collector.take().is_empty() {}
        self.registry.end();
    }
}

impl<S: Signature + 'static> Executor<S> {
    pub(super) fn apply(&mut self, input: &Input) -> Activity<S> {
        let (closures, futures) = (Closure::with_captures_so_far(), self.futures.len());
        let ended = match input {
            Input::Wake(id) => {
                self.registry.take_waker(*id).into_iter().for_each(Waker::wake);
                None
            }
            Input::Poll { future, answers, watched } => {
                self.registry.offer(answers, *watched);
                self.poll_through_offer(*future).then_some(*future)
            }
        };
        if ended == Some(ROOT) {
            self.close();
        }
        self.has_made_closures |= Closure::with_captures_so_far() != closures;
        let (mut started, changes) = self.registry.take_log();
        // `select!` polls its arms in a random order, which must not decide their ids.
        if started.len() > 1 {
            started.sort_by_cached_key(|started| started.request.sort_key(self.has_made_closures));
        }
        let started = started.into_iter().map(|started| self.registry.admit(started)).collect();
        Activity { started, changes, spawned: self.futures.len() - futures, ended }
    }

    /// Polls a future, and again for as long as it takes some answers and leaves others. Returns
    /// whether the future has ended.
    ///
    /// A `select!` may poll an arm either before or after the answer ahead of that arm's is taken.
    /// With the further polls, both orders come to the same.
    fn poll_through_offer(&mut self, future: u32) -> bool {
        let (mut offered, _) = self.registry.on_offer();
        while !self.poll(future) {
            let (left, Some(next)) = self.registry.on_offer() else { return false };
            if left == std::mem::replace(&mut offered, left) {
                return false;
            }
            self.registry.take_waker(next).into_iter().for_each(Waker::wake);
        }
        true
    }

    /// Returns whether the future has ended.
    fn poll(&mut self, index: u32) -> bool {
        lock(&self.queue).futures.retain(|&future| future != index);
        let slot = &mut self.futures[index as usize];
        let Some(Running { future, waker, .. }) = slot else { return false };
        let (_polling, collector) = (self.registry.enter(index, waker), Collector::new());
        let has_ended = future.as_mut().poll(&mut Context::from_waker(waker)).is_ready();
        if has_ended {
            *slot = None;
        }
        collector.take().into_iter().for_each(|spawned| self.add(spawned));
        has_ended
    }
}

impl<S: Signature> Drop for Executor<S> {
    /// No real run is cut short here, so a destructor that objects to that is not heard.
    fn drop(&mut self) {
        lock(&self.queue).outer = None;
        while catch(|| self.close()).is_err() {}
        let _ = catch(|| drop(self.output.take()));
    }
}
