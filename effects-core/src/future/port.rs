//! How an [`Effects`](super::Effects) reaches its run, whose signature may be a wider one.

use std::marker::PhantomData;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::task::{Poll, Waker};

use super::request::{Request, Value};
use crate::signature::{Includes, Signature};

/// Names a `perform` within one run, in order of first poll.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Ticket(pub(super) u64);

/// What a poll did to a `perform` that was pending before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Change {
    Received,
    Dropped,
    /// It was polled by another future than the one that polled it last.
    Moved,
    /// It is the one that the poll watches, and it would have been ready if it had had an answer.
    Reached,
}

/// Takes the `perform`s of programs over `S`.
pub(super) trait Port<S: Signature>: Send + Sync + RefUnwindSafe {
    /// Panics unless one of the run's own futures is being polled on this thread.
    #[track_caller]
    fn require_poll(&self);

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
