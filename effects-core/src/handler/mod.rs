//! Handlers that take one [`Call`] and give its [`Reply`], and never hold the program.
//!
//! [`run_async`](crate::Program::run_async) and [`try_run_async`](crate::Program::try_run_async)
//! take such a handler.

pub use crate::program::call::{Call, Caller, Reply};
pub use crate::program::run_async::{RunAsync, TryRunAsync};
