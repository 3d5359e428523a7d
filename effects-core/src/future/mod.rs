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

// What the user's futures call.
pub(crate) mod effects;
pub(crate) mod invariant;
pub(crate) mod misuse;
pub(crate) mod port;
mod reading;
pub(crate) mod registry;
pub(crate) mod request;
mod shadowable;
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

pub use effects::{Effects, Performing, PollPerform};
pub use program::{FromFuture, from_future, from_future_with};
pub use shadowable::ShadowableMethods;
pub use spawn::JoinHandle;
