//! The handle through which a future performs programs.

mod shadowable;

use std::fmt;
use std::hash::Hash;
use std::mem;
use std::ops::Deref;
use std::panic::Location;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use super::port::{Change, Port, Ticket};
use super::request::{Request, Value};
use super::spawn::{self, JoinHandle};
use crate::program::Program;
use crate::signature::{Includes, Signature};
pub use shadowable::ShadowableMethods;

/// `Clone + Eq + Hash + Send + Sync`, as asked of the output of `P`, so that a lack is one error.
///
/// Without `P`, a reference to the output could have this trait, and rustc would suggest borrowing.
#[diagnostic::on_unimplemented(
    message = "`call` and `perform` cannot record an answer of type `{Self}`, as it is not `Clone + Eq + Hash + Send + Sync`",
    label = "answer with plain data, such as `Result<T, io::ErrorKind>` in place of `io::Result<T>`",
    note = "derive `Clone, PartialEq, Eq, Hash` on your own types, and use `to_bits()` for a float, a `BTreeMap` for a `HashMap` and an `Arc` for an `Rc`",
    note = "a check compares the answers that a future has had, and gives them to it again in each replay"
)]
pub trait Recordable<P>: Clone + Eq + Hash + Send + Sync {}

#[diagnostic::do_not_recommend]
impl<P: Program<Output = A>, A: Clone + Eq + Hash + Send + Sync> Recordable<P> for A {}

/// What the future of a [`from_future`](super::from_future), or the closure of a
/// [`from_fn`](crate::blocking::from_fn), performs operations of `S` with.
///
/// It belongs to one run of the closure. Clone it freely within that run.
///
/// It also has the [`ShadowableMethods`], such as `fx.call(..)` and `fx.invariant(..)`.
pub struct Effects<S: Signature>(ShadowableMethods<S>);

impl<S: Signature> Effects<S> {
    pub(crate) fn over(port: Arc<dyn Port<S>>) -> Self {
        Self(ShadowableMethods { port })
    }
}

// A method that is added here would hide a user's own, so it goes to `ShadowableMethods`.
impl<S: Signature + 'static> Effects<S> {
    /// A future that performs an operation, or runs a whole program, and gives its output.
    ///
    /// It starts at its first poll, and is never ready at that poll. From then on it is a task:
    /// dropping it cancels it, as [`race`](crate::task::race) does to its loser.
    ///
    /// The output is recorded for replays, so it must be `Clone + Eq + Hash + Send + Sync`, which is
    /// all that `Recordable` asks. For an `io::Result<T>`, answer with a `Result<T, io::ErrorKind>`.
    ///
    /// # Panics
    ///
    /// The future panics if it is polled outside its run, or after that run has ended.
    #[track_caller]
    pub fn perform<P, Path: 'static>(&self, program: P) -> Performing<S, P::Output>
    where
        P: Program<Output: Recordable<P>> + Send + Sync + 'static,
        S: Includes<P::Signature, Path>,
    {
        Performing::new(self, Request::new(program, Location::caller()), Value::get)
    }

    /// Runs `future` beside its caller, as `tokio::spawn` would. It need not be `Send`.
    ///
    /// Dropping the handle detaches the future. When the root future returns, all are dropped.
    ///
    /// # Panics
    ///
    /// If it is called outside its run, or after that run has ended.
    #[track_caller]
    pub fn spawn<F: Future + 'static>(&self, future: F) -> JoinHandle<F::Output> {
        self.port.require_poll();
        spawn::spawn(future, None, Location::caller())
    }
}

impl<S: Signature> Deref for Effects<S> {
    type Target = ShadowableMethods<S>;

    fn deref(&self) -> &ShadowableMethods<S> {
        &self.0
    }
}

impl<S: Signature> Clone for Effects<S> {
    fn clone(&self) -> Self {
        Self::over(Arc::clone(&self.port))
    }
}

impl<S: Signature> fmt::Debug for Effects<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Effects").finish_non_exhaustive()
    }
}

/// The future that [`Effects::perform`] returns. It is `Send + Sync + Unpin + 'static`.
///
/// Async code awaits it, and a `poll_*` method, which cannot await, uses a [`PollPerform`]. A
/// `#[program]` needs neither, since it awaits an operation's [`Perform`](crate::Perform) itself.
#[must_use = "a future does nothing until it is awaited"]
pub struct Performing<S: Signature, A> {
    port: Arc<dyn Port<S>>,
    stage: Stage<S>,
    /// With this, the `Future` impl needs no `A: Clone`, whose lack would be a second error.
    read_output: fn(&Value) -> A,
}

enum Stage<S: Signature> {
    Unpolled(Request<S>),
    Pending(Ticket),
    Done,
}

impl<S: Signature, A> Performing<S, A> {
    pub(crate) fn new(
        effects: &Effects<S>,
        request: Request<S>,
        read_output: fn(&Value) -> A,
    ) -> Self {
        Self { port: Arc::clone(&effects.port), stage: Stage::Unpolled(request), read_output }
    }
}

impl<S: Signature, A> Future for Performing<S, A> {
    type Output = A;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<A> {
        let Self { port, stage, read_output } = self.get_mut();
        if let Stage::Pending(ticket) = *stage {
            let value = ready!(port.poll(ticket, context.waker()));
            port.forget(ticket, Change::Received);
            *stage = Stage::Done;
            return Poll::Ready(read_output(&value));
        }
        let Stage::Unpolled(request) = mem::replace(stage, Stage::Done) else {
            panic!("a `perform` was polled after it had given its output")
        };
        *stage = Stage::Pending(port.start(request, context.waker()));
        Poll::Pending
    }
}

impl<S: Signature, A> Drop for Performing<S, A> {
    fn drop(&mut self) {
        if let Stage::Pending(ticket) = self.stage {
            self.port.forget(ticket, Change::Dropped);
        }
    }
}

impl<S: Signature, A> fmt::Debug for Performing<S, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Performing").finish_non_exhaustive()
    }
}

/// Performs programs from a `poll_*` method, such as that of an `AsyncRead` or a `Stream`.
///
/// Code that can await needs only [`Effects::perform`] and its [`Performing`], and a `#[program]`
/// awaits an operation's [`Perform`](crate::Perform) itself.
///
/// It keeps the pending `perform` between polls, so an answer is lost only if this is dropped.
///
/// # Example
///
/// ```
/// use std::future::poll_fn;
///
/// use effects_core::future::{Effects, PollPerform, from_future};
/// use effects_core::{catalog::*, prelude::*};
///
/// let program = from_future(|fx: Effects<Nondet>| async move {
///     let mut choice = PollPerform::new(fx);
///     poll_fn(|context| choice.poll(context, || Nondet::choose(3))).await
/// });
/// check(program).total(Must, |&n| n < 3).assert_proved();
/// ```
pub struct PollPerform<S: Signature, A> {
    effects: Effects<S>,
    pending: Option<Performing<S, A>>,
}

impl<S: Signature + 'static, A> PollPerform<S, A> {
    /// One with nothing pending.
    pub fn new(effects: Effects<S>) -> Self {
        Self { effects, pending: None }
    }

    /// Polls the pending `perform`. If there is none, starts the one that `program` makes.
    ///
    /// As in [`Effects::perform`], the output must be `Clone + Eq + Hash + Send + Sync`.
    #[track_caller]
    pub fn poll<P, Path: 'static>(
        &mut self,
        context: &mut Context<'_>,
        program: impl FnOnce() -> P,
    ) -> Poll<A>
    where
        P: Program<Output = A> + Send + Sync + 'static,
        A: Recordable<P> + 'static,
        S: Includes<P::Signature, Path>,
    {
        let pending = match &mut self.pending {
            Some(pending) => pending,
            none => none.insert(self.effects.perform(program())),
        };
        let output = ready!(Pin::new(pending).poll(context));
        self.pending = None;
        Poll::Ready(output)
    }
}

impl<S: Signature, A> fmt::Debug for PollPerform<S, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PollPerform").finish_non_exhaustive()
    }
}
