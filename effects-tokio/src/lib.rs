#![doc = include_str!("../README.md")]

mod blocking;
mod budget;
mod draws;
mod executor;
mod header;
mod panics;
pub mod pipe;
mod program;
mod runtime;
mod std_clock;

use effects_core::__private::lock;

pub use program::{FromTokio, from_tokio};
#[doc(hidden)]
pub use std_clock::Clock as __Clock;
