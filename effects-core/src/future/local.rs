//! The executor of `from_future`: boxed futures, each with a waker that puts it in a queue.

use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

use super::executor::{Executor, Polled, Spawned, Steering};
use crate::program::waiting::Site;
use crate::unwind::lock;

#[derive(Default)]
pub(super) struct LocalExecutor {
    /// `None` for a future that has ended.
    futures: Vec<Option<(Spawned, Waker)>>,
    queue: Arc<Mutex<WakeQueue>>,
}

#[derive(Default)]
struct WakeQueue {
    /// In the order of their wake-ups. A future may be here after it has ended.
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

impl LocalExecutor {
    fn get(&self, future: u32) -> Option<&(Spawned, Waker)> {
        self.futures.get(future as usize)?.as_ref()
    }
}

impl Executor for LocalExecutor {
    fn spawn(&mut self, spawned: Spawned) {
        let waker = FutureWaker { future: self.count(), queue: Arc::clone(&self.queue) };
        let waker = Waker::from(Arc::new(waker));
        waker.wake_by_ref();
        self.futures.push(Some((spawned, waker)));
    }

    fn count(&self) -> u32 {
        self.futures.len() as u32
    }

    fn woken(&self) -> Vec<u32> {
        let queue = lock(&self.queue);
        queue.futures.iter().copied().filter(|&future| self.get(future).is_some()).collect()
    }

    /// A replay asks this at every step, so it makes no list.
    fn find_woken(&self, is_wanted: &dyn Fn(u32) -> bool) -> Option<u32> {
        let queue = lock(&self.queue);
        queue
            .futures
            .iter()
            .copied()
            .find(|&future| is_wanted(future) && self.get(future).is_some())
    }

    fn site(&self, future: u32) -> Site {
        self.get(future).map(|(spawned, _)| spawned.site)
    }

    fn waker(&self, future: u32) -> Option<&Waker> {
        self.get(future).map(|(_, waker)| waker)
    }

    fn poll(&mut self, future: u32, _: Steering<'_>) -> Polled {
        lock(&self.queue).futures.retain(|&woken| woken != future);
        let slot = &mut self.futures[future as usize];
        let Some((spawned, waker)) = slot else { return Polled::default() };
        let has_ended = spawned.future.as_mut().poll(&mut Context::from_waker(waker)).is_ready();
        if has_ended {
            *slot = None;
        }
        Polled { has_ended, ..Polled::default() }
    }

    fn close(&mut self) {
        self.futures.iter_mut().for_each(|future| drop(future.take()));
    }

    fn forward_wake(&self, outer: Option<&Waker>) {
        // The old waker is dropped after the lock is released.
        let _old = std::mem::replace(&mut lock(&self.queue).outer, outer.cloned());
    }
}
