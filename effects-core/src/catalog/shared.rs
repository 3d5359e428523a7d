//! The state of an in-memory handler, which futures wait on without any runtime.

use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};

use crate::unwind::lock;

#[derive(Debug, Default)]
pub(super) struct Shared<State>(Arc<Mutex<(State, Vec<Waker>)>>);

impl<State> Shared<State> {
    pub(super) fn new(state: State) -> Self {
        Self(Arc::new(Mutex::new((state, Vec::new()))))
    }

    /// Waits until `attempt` succeeds, and then wakes every other waiter.
    ///
    /// The attempt takes effect in the poll that returns its result, so the future is cancel-safe.
    pub(super) async fn when<R>(&self, mut attempt: impl FnMut(&mut State) -> Option<R>) -> R {
        poll_fn(|context| {
            // An attempt that panics has not changed the state.
            let mut guard = lock(&self.0);
            let (state, waiters) = &mut *guard;
            let Some(result) = attempt(state) else {
                if !waiters.iter().any(|waiter| waiter.will_wake(context.waker())) {
                    waiters.push(context.waker().clone());
                }
                return Poll::Pending;
            };
            let waiters = std::mem::take(waiters);
            drop(guard);
            waiters.into_iter().for_each(Waker::wake);
            Poll::Ready(result)
        })
        .await
    }
}

impl<State> Clone for Shared<State> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}
