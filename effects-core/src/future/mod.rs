//! Existing async code as a [`Program`](crate::Program), with its source untouched.
//!
//! [`from_future`] takes a closure that makes a future. That future reaches the outside only
//! through [`Effects::perform`], most often from a test's own impl of a transport or storage trait.
//! It may hold anything, borrow anything, and use `join!`, `select!` and tokio's `sync` types.
//!
//! # Example
//!
//! ```
//! use effects_core::future::{Effects, from_future};
//! use effects_core::{catalog::*, prelude::*};
//!
//! async fn increment(fx: Effects<Store<u8>>) {
//!     let seen = fx.perform(Store::<u8>::lookup()).await;
//!     fx.perform(Store::update(seen + 1)).await;
//! }
//!
//! let both = from_future(|fx: Effects<Store<u8>>| async move {
//!     let other = fx.spawn(increment(fx.clone()));
//!     increment(fx).await;
//!     other.await;
//! });
//!
//! // One schedule loses an update.
//! check(both).total(StoreObs::Goes { from: 0, to: 2 }, |_| true).assert_refuted();
//! ```
//!
//! # The finer rules of a check
//!
//! An operation takes effect, its answer arrives, and a woken future is polled. Each of the three is a
//! move that counts for fairness, except the root future's first poll, which is part of starting.
//! Evidence prints the three as one line, unless another move comes between them. A trace lists every
//! move, and calls the root's second pending `perform` `main.2`.
//!
//! - If a `#[cancel_safe]` operation wins a `select!`, the losing arm's operation cannot take effect
//!   afterwards. If any other wins, the loser can still take effect before the future is polled.
//! - A `#[cancel_safe]` operation may wake its future whenever it is not blocked, and takes effect only as
//!   it is polled. The exception is a timer whose rule is one `.timeout()` branch that leaves the token as
//!   it is: that can fire while nothing polls it.
//! - Under `run_async` every handler keeps running, polled or not. So a `#[cancel_safe]` operation can
//!   lose its answer there, if its `perform` is set aside and then dropped.
//! - A check may try a spurious wake-up, which the contract of `Future` allows: a `perform` calls its
//!   waker before it is ready, or is passed over once in a poll. It tries one for each `#[cancel_safe]`
//!   `perform`, and none if the future waits for nothing else.
//! - Strong fairness treats a `#[cancel_safe]` operation as a task: if it can take effect again and
//!   again, it does.
//! - To learn which operations a poll would reach, a check makes spurious polls in a separate run. The
//!   verdict is unknown if that run turns out to have been misleading.
//! - Replays cannot compare what the closures of a performed program have captured. Only the real runs
//!   that follow a search test those values.
//! - A `#[program]` loop round a plain [`from_future`] is a cycle only if its closure captures nothing. A
//!   loop inside a `#[program]` that a future performs is a cycle as usual.

// What the user's futures call.
mod collector;
pub(crate) mod effects;
pub(crate) mod invariant;
pub(crate) mod misuse;
pub(crate) mod port;
mod reading;
pub(crate) mod registry;
pub(crate) mod request;
mod spawn;

// One live run of those futures.
pub(crate) mod executor;
mod live;
mod local;
pub(crate) mod remote;
mod run;
pub(crate) mod source;

// The record of many runs.
mod cache;
mod history;
mod node;
mod outline;
mod own_run;
mod replay;
mod scout;
mod stuck;
mod words;

// The scheduler of a check.
mod performs;
mod poll;
mod runtime;
mod schedule;
mod shortcuts;
mod state;

// The program, as a check and as a handler step it.
mod account;
mod checked;
mod handled;
mod program;
mod tasks;

pub use effects::{Effects, Performing, PollPerform, ShadowableMethods};
pub use program::{FromFuture, from_future, from_future_with};
pub use spawn::JoinHandle;
