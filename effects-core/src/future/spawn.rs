//! Hands a spawned future to the executor, and links that future to its handle.

use std::cell::RefCell;
use std::fmt;
use std::future::poll_fn;
use std::mem;
use std::panic::Location;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use super::executor::Spawned;
use crate::unwind::lock;

thread_local! {
    /// An `Effects` is `Send`, so it cannot hold these futures, which need not be.
    pub(super) static SPAWNED: RefCell<Vec<Spawned>> = const { RefCell::new(Vec::new()) };
}

/// The handle of a future that [`Effects::spawn`](super::Effects::spawn) runs.
///
/// Awaiting it gives the future's output. A panic in the future is a panic of the whole program.
pub struct JoinHandle<T>(Arc<Mutex<Link<T>>>);

/// What a spawned future and its handle share.
struct Link<T> {
    output: Option<T>,
    has_ended: bool,
    is_aborted: bool,
    future_waker: Option<Waker>,
    handle_waker: Option<Waker>,
}

pub(super) fn spawn<F: Future + 'static>(
    future: F,
    name: Option<String>,
    site: &'static Location<'static>,
) -> JoinHandle<F::Output> {
    let link = Arc::new(Mutex::new(Link {
        output: None,
        has_ended: false,
        is_aborted: false,
        future_waker: None,
        handle_waker: None,
    }));
    let handle = JoinHandle(Arc::clone(&link));
    let future = Box::pin(async move {
        let output = unless_aborted(future, &link).await;
        let handle_waker = {
            let mut link = lock(&link);
            (link.output, link.has_ended) = (output, true);
            link.handle_waker.take()
        };
        handle_waker.into_iter().for_each(Waker::wake);
    });
    SPAWNED.with_borrow_mut(|spawned| spawned.push(Spawned { future, site, name }));
    handle
}

async fn unless_aborted<F: Future>(future: F, link: &Mutex<Link<F::Output>>) -> Option<F::Output> {
    let mut future = pin!(future);
    poll_fn(|context| {
        let is_aborted = {
            let mut link = lock(link);
            link.future_waker.get_or_insert_with(|| context.waker().clone());
            link.is_aborted
        };
        if is_aborted { Poll::Ready(None) } else { future.as_mut().poll(context).map(Some) }
    })
    .await
}

impl<T> JoinHandle<T> {
    /// Has the future dropped in place of its next poll, as tokio does.
    ///
    /// Until then its pending operations may still take effect. To wait until the future is gone,
    /// await [`ended`](Self::ended).
    pub fn abort(&self) {
        let future_waker = {
            let mut link = lock(&self.0);
            link.is_aborted = true;
            link.future_waker.take()
        };
        future_waker.into_iter().for_each(Waker::wake);
    }

    /// Waits until the future has ended, and gives its output, or `None` if it was aborted first.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::future::{Effects, from_future};
    /// use effects_core::{catalog::*, prelude::*};
    ///
    /// let program = from_future(|fx: Effects<Nondet>| async move {
    ///     let worker = fx.spawn(std::future::pending::<u8>());
    ///     worker.abort();
    ///     worker.ended().await
    /// });
    /// check(program).total(Must, Option::is_none).assert_proved();
    /// ```
    // Not `join`, which would hide the method that extension traits give every future.
    #[doc(alias = "join")]
    pub async fn ended(self) -> Option<T> {
        poll_fn(|context| self.poll_end(context)).await
    }

    fn poll_end(&self, context: &Context<'_>) -> Poll<Option<T>> {
        // Declared before the guard, so that the old waker is dropped after the lock is released.
        let mut waker = Some(context.waker().clone());
        let mut link = lock(&self.0);
        if !link.has_ended {
            mem::swap(&mut link.handle_waker, &mut waker);
            return Poll::Pending;
        }
        Poll::Ready(link.output.take())
    }
}

impl<T> Future for JoinHandle<T> {
    type Output = T;

    /// # Panics
    ///
    /// If the future was aborted before it had an output. [`JoinHandle::ended`] gives `None` then.
    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<T> {
        const NO_OUTPUT: &str = "a `JoinHandle` was awaited after `abort`, or a second time. \
                                 After `abort`, await `handle.ended()`, which gives an `Option`";
        self.poll_end(context).map(|output| output.expect(NO_OUTPUT))
    }
}

impl<T> fmt::Debug for JoinHandle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JoinHandle").finish_non_exhaustive()
    }
}
