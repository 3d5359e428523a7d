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

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use program::{FromTokio, from_tokio};
#[doc(hidden)]
pub use std_clock::Clock as __Clock;

/// No lock of this crate's guards anything that a panic could leave half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
