//! How an [`Effects`](super::Effects) reaches its run, whose signature may be a wider one.

use std::marker::PhantomData;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::task::{Poll, Waker};

use super::misuse::Misuse;
use super::request::{Request, Value};
use crate::signature::{Includes, Signature};

/// Names a `perform` within one run, in order of first poll.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Ticket(pub(super) u64);

/// What a poll did to a `perform` that was pending before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Change {
    Received,
    Dropped,
    /// It was polled by another future than the one that polled it last.
    Moved,
    /// It is the one that the poll watches, and it would have been ready if it had had an answer.
    Reached,
}

/// Takes the `perform`s of programs over `S`.
pub(crate) trait Port<S: Signature>: Send + Sync + RefUnwindSafe {
    /// Panics unless one of the run's own futures is being polled on this thread.
    #[track_caller]
    fn require_poll(&self);

    /// As [`require_poll`](Self::require_poll), for what a blocking closure may do too.
    #[track_caller]
    fn require_run(&self);

    fn misuse(&self) -> &Misuse;

    /// Waits for the output of a program. `None` if there will be none.
    fn call(&self, request: Request<S>) -> Option<Value>;

    /// The first poll of a `perform`.
    fn start(&self, request: Request<S>, waker: &Waker) -> Ticket;

    /// A later poll of a `perform`. After `Ready`, the `perform` must still be forgotten.
    fn poll(&self, ticket: Ticket, waker: &Waker) -> Poll<Value>;

    /// Ends a `perform`. One that the current poll started leaves no trace.
    fn forget(&self, ticket: Ticket, change: Change);
}

/// The port of the signature that `S` includes along `Path`.
pub(super) struct Part<S: Signature, Path> {
    pub(super) whole: Arc<dyn Port<S>>,
    pub(super) path: PhantomData<fn(Path)>,
}

impl<S, F, Path: 'static> Port<F> for Part<S, Path>
where
    S: Includes<F, Path> + 'static,
    F: Signature + 'static,
{
    fn require_poll(&self) {
        self.whole.require_poll();
    }

    fn require_run(&self) {
        self.whole.require_run();
    }

    fn misuse(&self) -> &Misuse {
        self.whole.misuse()
    }

    fn call(&self, request: Request<F>) -> Option<Value> {
        self.whole.call(request.widen())
    }

    fn start(&self, request: Request<F>, waker: &Waker) -> Ticket {
        self.whole.start(request.widen(), waker)
    }

    fn poll(&self, ticket: Ticket, waker: &Waker) -> Poll<Value> {
        self.whole.poll(ticket, waker)
    }

    fn forget(&self, ticket: Ticket, change: Change) {
        self.whole.forget(ticket, change);
    }
}
