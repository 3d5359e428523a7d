//! Timers.

use std::time::Duration;

use crate::signature::Continuation;
use crate::{observations, signature};

/// A timer. A timeout is `race(work, Timer::sleep(..))`.
#[signature]
#[non_exhaustive]
pub enum Timer {
    /// Waits for this long. A check ignores the length, so two timers may fire in either order.
    #[cancel_safe]
    Sleep(Duration),
}

/// A [`Timer`] may fire at any moment, and must only when no task can otherwise move.
#[observations(Timer)]
#[derive(Copy, Default)]
#[leaf(true)]
#[node(Sleep(_) => atom((), self).timeout())]
pub struct TimerObs;

/// A [`Timer`] on a runtime's own clock, for [`run_async`](crate::Program::run_async).
#[derive(Clone, Copy, Debug)]
pub struct TimerHandler<F>(F);

impl<F: Fn(Duration) -> Sleep, Sleep: Future> TimerHandler<F> {
    /// A handler that sleeps with `sleep`, such as `tokio::time::sleep`.
    pub fn new(sleep: F) -> Self {
        Self(sleep)
    }

    /// Answers one operation.
    pub fn handle<C: Continuation<Timer>>(
        &self,
        node: TimerNode<C>,
    ) -> impl Future<Output = C::Next> + use<F, Sleep, C> {
        let TimerNode::Sleep(duration, k) = node;
        let sleep = self.0(duration);
        async move {
            sleep.await;
            k.resume(())
        }
    }
}
