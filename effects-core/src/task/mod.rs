//! Tasks: programs that run side by side, block, race and get cancelled.
//!
//! | Call | Returns |
//! |---|---|
//! | [`join`], [`join_all`] | every result, once all the tasks have returned |
//! | [`race`] | the first result; the other task is dropped |
//! | [`quorum`] | the first `k` results; the other tasks are dropped |
//! | [`named`] | what its program returns; evidence calls the task by that name |
//!
//! They work in any signature, nest, and can be awaited in a `#[program]`. A check covers every
//! schedule. [`run`](crate::Program::run) takes the tasks' operations in turn.
//!
//! # Example
//!
//! ```
//! use effects_core::{catalog::*, prelude::*, task::join};
//!
//! #[program(Store<u8>)]
//! async fn increment() {
//!     let seen = Store::<u8>::lookup().await;
//!     Store::update(seen + 1).await;
//! }
//!
//! // One schedule loses an update.
//! let both = join(increment(), increment());
//! check(both).total(StoreObs::Goes { from: 0, to: 2 }, |_| true).assert_refuted();
//! ```

pub(crate) mod either;
mod group;
mod join;
pub(crate) mod lane;
mod lanes;
mod named;
mod race;
mod store;
#[cfg(test)]
mod tests;

pub use join::{Join, JoinAll, join, join_all};
pub use named::{Named, named};
pub use race::{Quorum, Race, quorum, race};
