//! The program that a future is turned into.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::Arc;

use super::checked::Checked;
use super::effects::Effects;
use super::executor::Runtime;
use super::handled::Handled;
use super::source::{SendOutput, Source};
use crate::program::Program;
use crate::program::step::{Event, EventOf, Host, Listing, spent};
use crate::signature::Signature;

/// Makes a program of any future. `closure` makes that future, from the [`Effects`] of one run.
///
/// Take [`from_future_with`] for one round of a loop that never ends, `effects_tokio::from_tokio` for
/// code that uses tokio's tasks or timers, and [`from_fn`](crate::blocking::from_fn) for code that blocks.
///
/// A check covers every answer to each [`perform`](Effects::perform), and every schedule that a
/// single-threaded executor could follow. A future cannot be cloned, so a check calls `closure`
/// again for each branch and replays the run so far. That has three consequences:
///
/// - Make all of a run's state inside `closure`, and share nothing mutable between its calls.
/// - The future must be deterministic. A check samples replays, and is unknown if they differ.
/// - No state repeats, so a loop that may never end needs a bound, or [`from_future_with`].
///
/// # Example
///
/// ```
/// use effects_core::future::{Effects, from_future};
/// use effects_core::{catalog::*, prelude::*};
///
/// async fn push_digit(fx: &Effects<Nondet>, text: &mut String) {
///     *text += &fx.perform(Nondet::choose(10)).await.to_string();
/// }
///
/// let program = from_future(|fx: Effects<Nondet>| async move {
///     let mut text = String::new();
///     push_digit(&fx, &mut text).await;
///     text
/// });
/// check(program).total(Must, |text| text.len() == 1).assert_proved();
/// ```
#[track_caller]
pub fn from_future<S, F, Fut>(closure: F) -> FromFuture<S, Fut::Output>
where
    S: Signature + 'static,
    F: Fn(Effects<S>) -> Fut + Send + Sync + 'static,
    Fut: Future + 'static,
{
    FromFuture::new(Source::new(closure, Location::caller()))
}

/// As [`from_future`], for a closure that captures nothing and is given a clone of `state` instead.
///
/// Take this for code that runs for ever, and [`from_future`] for code that ends. Like that, it has no
/// tokio runtime, which `effects_tokio::from_tokio` has, and cannot block, as
/// [`from_fn`](crate::blocking::from_fn) can.
///
/// Two such programs are equal if their closures are of one type and their states are equal. So a
/// `#[program]` loop round one is a cycle, and code that runs for ever can be decided: have the
/// future do one round, and return the state for the next.
///
/// # Example
///
/// ```
/// use effects_core::future::{Effects, from_future_with};
/// use effects_core::{catalog::*, prelude::*};
///
/// #[program(Nondet)]
/// async fn walk() {
///     let mut place: usize = 0;
///     loop {
///         place = from_future_with(place, |fx: Effects<Nondet>, place| async move {
///             (place + fx.perform(Nondet::choose(2)).await) % 5
///         })
///         .await;
///     }
/// }
/// check(walk()).under(Must).verdict().assert_proved();
/// ```
///
/// A closure that captures is an error when the code is built. `cargo check` does not show it.
///
/// ```compile_fail,E0080
/// # use effects_core::future::{Effects, from_future_with};
/// # use effects_core::catalog::Nondet;
/// let step = 2;
/// let _ = from_future_with(0, move |_: Effects<Nondet>, place| async move { place + step });
/// ```
#[track_caller]
pub fn from_future_with<S, T, F, Fut>(state: T, closure: F) -> FromFuture<S, Fut::Output>
where
    S: Signature + 'static,
    T: Clone + Eq + Hash + Send + Sync + 'static,
    F: Fn(Effects<S>, T) -> Fut + Send + Sync + 'static,
    Fut: Future + 'static,
{
    const {
        assert!(
            size_of::<F>() == 0,
            "the closure of `from_future_with` must capture nothing, and cannot be a `fn` pointer: \
             pass what it needs in the state"
        );
    }
    FromFuture::new(Source::with_state(state, closure, Location::caller()))
}

/// The program that [`from_future`], [`from_future_with`] and [`from_fn`](crate::blocking::from_fn)
/// return. It is `Send + Sync`, whatever the future is.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct FromFuture<S: Signature, A> {
    machine: Machine<S>,
    output: PhantomData<fn() -> A>,
}

impl<S: Signature, A> FromFuture<S, A> {
    pub(crate) fn new(source: Source<S>) -> Self {
        let stage = Stage::Unstarted { takes_shortcuts: true };
        Self { machine: Machine { source: Arc::new(source), stage }, output: PhantomData }
    }

    /// The same program, of which a check takes each move by itself. Tests compare the two.
    #[doc(hidden)]
    pub fn __without_shortcuts(mut self) -> Self {
        self.machine.stage = Stage::Unstarted { takes_shortcuts: false };
        self
    }
}

impl<S: Signature, A: Send + 'static> FromFuture<S, A> {
    /// The same program, whose futures run on `runtime`. It must not have started.
    #[doc(hidden)]
    pub fn __on(mut self, runtime: Runtime) -> Self {
        let send_output: SendOutput =
            |output| output.downcast::<A>().expect("a closure has one type of output");
        self.machine.source = Arc::new(self.machine.source.on(runtime, send_output));
        self
    }
}

impl<S: Signature + 'static, A: 'static> Program for FromFuture<S, A> {
    type Signature = S;
    type Output = A;

    fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
        if let Err(event) = self.machine.step(answer, &host).finished() {
            return event;
        }
        let output = match std::mem::replace(&mut self.machine.stage, Stage::Returned) {
            Stage::Checked(checked) => checked.state.output(&host),
            Stage::Handled(mut handled) => handled.output(),
            Stage::Unstarted { .. } | Stage::Returned => None,
        };
        Event::Leaf(output.unwrap_or_else(|| spent()))
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        match &mut self.machine.stage {
            Stage::Checked(checked) => Some(checked.list(&host)),
            Stage::Handled(handled) => Some(handled.list(&host)),
            Stage::Unstarted { .. } | Stage::Returned => None,
        }
    }

    fn cancel(&mut self, host: &Host<'_>) {
        if let Stage::Checked(checked) = &mut self.machine.stage {
            checked.state.cancel(host);
        }
    }
}

state_impls!([S: Signature, A] FromFuture<S, A> { machine, output });

impl<S: Signature, A> fmt::Debug for FromFuture<S, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FromFuture").finish_non_exhaustive()
    }
}

/// The part of the program that is compiled once for each signature.
#[derive(Clone)]
struct Machine<S: Signature> {
    source: Arc<Source<S>>,
    stage: Stage<S>,
}

#[derive(Clone, PartialEq, Hash)]
enum Stage<S: Signature> {
    Unstarted { takes_shortcuts: bool },
    Checked(Checked<S>),
    Handled(Box<Handled<S>>),
    Returned,
}

impl<S: Signature + 'static> Machine<S> {
    /// `Leaf` means that the stage has an output.
    fn step(&mut self, answer: Option<S::Answer>, host: &Host<'_>) -> Event<S, ()> {
        // At the start the target, if there is one, is a task of whatever came before this program.
        match &mut self.stage {
            Stage::Checked(checked) => checked.step(answer, host),
            Stage::Handled(handled) => handled.step(answer, host),
            Stage::Unstarted { .. } if host.driver.is_handled() => {
                let (handled, event) = Handled::start(&self.source, &host.untargeted());
                self.stage = Stage::Handled(Box::new(handled));
                event
            }
            &mut Stage::Unstarted { takes_shortcuts } => {
                let (checked, event) =
                    Checked::start(&self.source, takes_shortcuts, &host.untargeted());
                self.stage = Stage::Checked(checked);
                event
            }
            Stage::Returned => spent(),
        }
    }
}

impl<S: Signature> PartialEq for Machine<S> {
    fn eq(&self, other: &Self) -> bool {
        (&self.source.identity, &self.stage) == (&other.source.identity, &other.stage)
    }
}

impl<S: Signature> Hash for Machine<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.source.identity, &self.stage).hash(hasher);
    }
}
