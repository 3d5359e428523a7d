//! Handlers that take one [`Call`] and give its [`Reply`], layers made of them, and monitors.
//!
//! | Call | Gives |
//! |---|---|
//! | [`run_async`](crate::Program::run_async) | a future, from a handler that gives futures |
//! | [`translate`](crate::Program::translate) | a program over another signature, from a handler that gives programs |
//! | [`translate_part`](crate::Program::translate_part) | the same for one included signature, while the others pass through |
//! | [`forward`] | the program that performs a call's operation unchanged |
//! | [`monitor`] | a program that ends with a [`Violation`] at an answer that a token's rules do not allow |
//!
//! # Example
//!
//! ```
//! use effects_core::handler::{Call, Reply, monitor};
//! use effects_core::{catalog::*, prelude::*, task::join};
//!
//! #[signature]
//! enum Tickets {
//!     #[arity(u8)]
//!     Take,
//! }
//!
//! #[observations(Tickets)]
//! #[leaf(true)]
//! #[node(Take => atom(_0, Self(_0 + 1)))]
//! struct Next(u8);
//!
//! #[program(Store<u8>)]
//! async fn tickets_in_a_cell(TicketsNode::Take(k): Call<Tickets>) -> Reply<Tickets> {
//!     let next = Store::<u8>::lookup().await;
//!     Store::update(next + 1).await;
//!     k.resume(next)
//! }
//!
//! // Two clients at once can be given the same ticket.
//! let clients = monitor(join(Tickets::take(), Tickets::take()), Next(0));
//! let verdict = check(clients.translate(tickets_in_a_cell))
//!     .total(StoreObs::From { from: 0 }, |result| result.is_ok());
//! verdict.assert_refuted();
//! ```

mod branches;
mod forward;
mod linearize;
mod monitor;
mod search;
mod violation;

pub use crate::program::call::{Call, Caller, Reply};
pub use crate::program::run_async::{RunAsync, TryRunAsync};
pub use crate::program::translate::Translate;
pub use forward::{Forward, forward};
pub use monitor::{Monitor, monitor};
pub use violation::Violation;
