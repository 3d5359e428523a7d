//! Keeps the panics of code that no real run would execute from being printed.

use std::cell::Cell;
use std::io::{self, Write};
use std::sync::Once;
use std::{panic, thread};

use crate::unwind::{Payload, catch};

thread_local! {
    /// It is there while this thread is quiet, and says what to do if a panic aborts the process.
    static ADVICE: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// As [`catch`], but a panic in `work` is not printed.
pub(crate) fn catch_quietly<R>(work: impl FnOnce() -> R) -> Result<R, Payload> {
    let outer = ADVICE.get();
    keep_quiet(
        "A destructor panicked while a rule was unwinding, and Rust aborts the process at that.",
    );
    let result = catch(work);
    ADVICE.set(outer);
    result
}

/// Prints none of this thread's later panics, unless one aborts the process. That one gets `advice`.
pub(crate) fn keep_quiet(advice: &'static str) {
    static HOOK: Once = Once::new();

    ADVICE.set(Some(advice));
    // A thread that is unwinding may not set a hook.
    if thread::panicking() {
        return;
    }
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let Some(advice) = ADVICE.get() else { return previous(info) };
            // Stable Rust tells that a panic will abort only by its words.
            if info.payload_as_str().is_some_and(|it| it.contains("destructor during cleanup")) {
                // Not `eprintln!`, since a test harness would capture that, and lose it at the abort.
                _ = writeln!(io::stderr(), "{advice}");
                previous(info);
            }
        }));
    });
}
