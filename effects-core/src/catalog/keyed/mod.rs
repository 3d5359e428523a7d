//! One copy of any effect for each key: many stores, or many channels.
//!
//! Each key is a cell of its own, so [`under`](crate::Check::under) need not try both orders of two
//! operations at different keys.
//!
//! # Example
//!
//! ```
//! use effects_core::catalog::keyed::{Keyed, KeyedObs};
//! use effects_core::{catalog::*, prelude::*, task::join_all};
//!
//! #[program(Keyed<u8, Store<u8>>)]
//! async fn bump(key: u8) {
//!     let n = Keyed::at(key, Store::lookup()).await;
//!     Keyed::at(key, Store::update(n + 1)).await
//! }
//!
//! let cells = KeyedObs::from_iter((0..3).map(|key| (key, StoreObs::From { from: 0 })));
//! check(join_all((0..3).map(bump)))
//!     .under(cells)
//!     .on_return("2 is bumped", |cells, _| cells.get(&2) == Some(&StoreObs::From { from: 1 }))
//!     .verdict()
//!     .assert_proved();
//! ```

mod at;
mod signature;
mod table;
mod token;

pub use at::At;
pub use signature::{Keyed, KeyedNode};
pub use token::KeyedObs;
