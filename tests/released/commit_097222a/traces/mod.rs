//! Traces that the release printed, each with the ending that its `replay` gave.

mod future_programs;
mod future_traces;
mod task_programs;
mod task_traces;
mod world;

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

use effects_core::prelude::*;

use world::{Rules, World};

/// Asserts that the trace replays to `ending`, which is the `Debug` text of a `Replay`, or
/// `panics: ` and the program's own message.
#[track_caller]
fn assert_replays(program: impl Program<Signature = World, Output: Debug>, trace: &[&str], ending: &str) {
    let reached = match catch_unwind(AssertUnwindSafe(|| check(program).replay(Rules::default(), trace))) {
        Ok(Ok(replay)) => format!("{replay:?}"),
        Ok(Err(error)) => error.to_string(),
        Err(payload) => {
            let message = payload.downcast_ref::<String>().map(String::as_str);
            format!("panics: {}", message.or(payload.downcast_ref::<&str>().copied()).unwrap_or("?"))
        }
    };
    assert_eq!(reached, ending, "after {trace:?}");
}
