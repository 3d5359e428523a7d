//! The program that tokio code is turned into.

use std::fmt;
use std::hash::{Hash, Hasher};

use effects_core::__private::{EventOf, Host, Listing, Runtime};
use effects_core::future::{Effects, FromFuture, from_future};
use effects_core::prelude::{Program, Signature};
use tokio::runtime::Handle;

use crate::executor::TokioExecutor;
use crate::runtime::{HORIZON_MILLIS, WHEEL_MILLIS};
use crate::{draws, panics};

/// Makes a program of code that uses tokio. `closure` makes the root future, from the [`Effects`] of one run.
///
/// Take this for code that uses tokio's tasks or timers. Other async code needs only [`from_future`], even
/// with tokio's locks and channels. For a loop that never ends, take
/// [`from_future_with`](effects_core::future::from_future_with), and for code that blocks,
/// [`from_fn`](effects_core::blocking::from_fn).
///
/// This is [`from_future`] on a real current-thread runtime with a paused clock, one for each run, and
/// the same rules hold: make all state inside `closure`, and keep the code deterministic. The run ends
/// when the root returns, and its tasks are then dropped.
///
/// | In the code | In a check |
/// |---|---|
/// | `tokio::spawn`, `JoinSet`, `abort` | Any woken task may be polled next. A panic that ends a task is the verdict "panicked". |
/// | `tokio::time` | The clock jumps to the next deadline. That is a fault while anything else can move. |
/// | `select!`, `watch` | Each random draw is a branch. See [`select_arms`](FromTokio::select_arms). |
/// | The cooperative budget | Each poll has tokio's own. See [`preempt`](FromTokio::preempt). |
/// | `spawn_blocking` | A move of its own, which must not wait for a task. |
/// | A real socket | The verdict is unknown. |
///
/// Tokio swallows a task's panic, so this function puts a panic hook in front of the present one. A
/// panic that a task catches itself is no failure. In an optimised build that cannot always be seen:
/// if the task also ends within the same poll, the verdict is "panicked". In a task of a `LocalSet`
/// it is unknown.
///
/// Under `run` and `run_async` the clock is paused too, and the code can wait only for operations and
/// for its own tasks and timers.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, future::Effects, prelude::*};
/// use effects_tokio::from_tokio;
///
/// let program = from_tokio(|_: Effects<Nondet>| async {
///     let (sender, mut receiver) = tokio::sync::mpsc::channel(2);
///     for id in [1, 2] {
///         let sender = sender.clone();
///         tokio::spawn(async move { sender.send(id).await });
///     }
///     receiver.recv().await
/// });
/// check(program).total(Must, |first| *first == Some(1)).assert_refuted();
/// ```
#[track_caller]
pub fn from_tokio<S, F, Fut>(closure: F) -> FromTokio<S, Fut::Output>
where
    S: Signature + 'static,
    F: Fn(Effects<S>) -> Fut + Send + Sync + 'static,
    Fut: Future<Output: Send> + 'static,
{
    panics::ensure_hook();
    FromTokio { inner: from_future(closure).__on(DEFAULTS), settings: DEFAULTS }
}

pub(crate) const DEFAULTS: Runtime = Runtime {
    start: TokioExecutor::start,
    select_arms: 4,
    draw_values: draws::values,
    preempts: false,
    is_entered: || Handle::try_current().is_ok(),
    leaves_out,
};

fn leaves_out(settings: &Runtime) -> String {
    let arms = settings.select_arms;
    let days = HORIZON_MILLIS / (24 * 60 * 60 * 1000);
    let polls = if settings.preempts {
        "Tasks take turns, and may yield at any tokio operation that is ready, so this covers no \
         race between two such operations."
    } else {
        "Tasks take turns, so this covers no race inside one poll. `.preempt()` also lets a task \
         yield at any tokio operation."
    };
    format!(
        "{polls}\n\
         It assumes that no `select!` has more than {arms} arms, that no task has more than {arms} \
         waits on one `watch` at a time, that no task unwinds by `resume_unwind`, and that a \
         `LocalSet` keeps its own order. It covers no wake-up from another thread.\n\
         Jobs of `spawn_blocking` run whole and in order, those of one poll together, and the clock \
         waits for them.\n\
         Time passes only by a jump to a timer that has been polled, and a timer that is due is ready \
         at once.\n\
         The clock may pass over a timer that is more than {days} days away, or that wakes no task \
         and is due 1 ms before a multiple of {WHEEL_MILLIS} ms. A deadline that `reset` has put off \
         may still take a jump, and so a fault."
    )
}

/// The program that [`from_tokio`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct FromTokio<S: Signature, A> {
    inner: FromFuture<S, A>,
    /// A copy of what `inner` was last given.
    settings: Runtime,
}

impl<S: Signature + 'static, A: Send + 'static> FromTokio<S, A> {
    /// Sets the most arms that any unbiased `select!` has, in dependencies too. The default is 4.
    ///
    /// A check lets each arm of such a `select!` come first. With a wider one, it may miss some, or
    /// be unknown because runs differ.
    ///
    /// # Panics
    ///
    /// If `arms` is zero, or more than the 64 that `select!` allows.
    #[track_caller]
    pub fn select_arms(self, arms: usize) -> Self {
        assert!((1..=64).contains(&arms), "`select_arms` takes 1 to 64 arms, and was given {arms}");
        let settings = self.settings;
        self.with(Runtime { select_arms: arms as u8, ..settings })
    }

    /// Also lets a task yield at any tokio operation, at the cost of a delay.
    ///
    /// Tokio does that when a task has used up its budget. It also finds what another worker thread
    /// could do between two such operations.
    pub fn preempt(self) -> Self {
        let settings = self.settings;
        self.with(Runtime { preempts: true, ..settings })
    }

    fn with(self, settings: Runtime) -> Self {
        Self { inner: self.inner.__on(settings), settings }
    }
}

impl<S: Signature + 'static, A: 'static> Program for FromTokio<S, A> {
    type Signature = S;
    type Output = A;

    fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
        self.inner.step(answer, host)
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<S>> {
        self.inner.tasks(host)
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.inner.cancel(host);
    }
}

impl<S: Signature, A> Clone for FromTokio<S, A> {
    fn clone(&self) -> Self {
        Self { inner: self.inner.clone(), settings: self.settings }
    }
}

impl<S: Signature, A> PartialEq for FromTokio<S, A> {
    fn eq(&self, other: &Self) -> bool {
        self.inner == other.inner
    }
}

impl<S: Signature, A> Eq for FromTokio<S, A> {}

impl<S: Signature, A> Hash for FromTokio<S, A> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.inner.hash(hasher);
    }
}

impl<S: Signature, A> fmt::Debug for FromTokio<S, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FromTokio").finish_non_exhaustive()
    }
}
