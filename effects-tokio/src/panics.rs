//! Sees the panics that tokio swallows, and raises them again where the check can see them.
//!
//! Tokio keeps a task's panic in a value whose type only the spawner knows. So a panic hook notes each
//! panic, and its backtrace shows whether it was tokio or the task itself that caught it.

use std::backtrace::Backtrace;
use std::cell::RefCell;
use std::panic::{self, PanicHookInfo};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;

use effects_core::__private::{USED_OUTSIDE_ITS_RUN, inconclusive};

use crate::lock;

struct Panic {
    message: String,
    backtrace: Backtrace,
}

/// The panics that began on one thread while it was watched, in order.
#[derive(Default)]
#[must_use]
pub(crate) struct Panics(Vec<Panic>);

/// What ran while a thread was watched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Watched {
    /// A future that is no task of tokio's.
    Local,
    /// A task, which goes on.
    Task,
    TaskToItsEnd,
}

thread_local! {
    /// `None` unless this thread is watched.
    static SEEN: RefCell<Option<Panics>> = const { RefCell::new(None) };
}

/// The message of the panic that asks whether our hook is still called.
const ROLL_CALL: &str = "effects-tokio is testing the panic hook. This is no failure";

/// Whether our hook has been set, and not dropped since.
static IS_SET: AtomicBool = AtomicBool::new(false);

struct Hook {
    previous: Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>,
}

impl Hook {
    fn call(&self, info: &PanicHookInfo<'_>) {
        let message = info.payload_as_str().unwrap_or("(something that is not text)");
        _ = SEEN.try_with(|seen| {
            if let Some(Panics(seen)) = &mut *seen.borrow_mut() {
                let capture = if message == ROLL_CALL {
                    Backtrace::disabled
                } else {
                    Backtrace::force_capture
                };
                seen.push(Panic { message: message.to_owned(), backtrace: capture() });
            }
        });
        if message != ROLL_CALL {
            (self.previous)(info);
        }
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        IS_SET.store(false, SeqCst);
    }
}

/// Puts our hook in front of the present one, unless a panic already reaches it.
pub(crate) fn ensure_hook() {
    static SETTING: Mutex<()> = Mutex::new(());
    // Without unwinding tokio swallows nothing, and a thread that is unwinding may not set a hook.
    if cfg!(not(panic = "unwind")) || thread::panicking() {
        return;
    }
    let _setting = lock(&SETTING);
    let roll_call = || _ = panic::catch_unwind(|| panic::panic_any(ROLL_CALL));
    if !IS_SET.load(SeqCst) || watch(roll_call).1.0.is_empty() {
        let hook = Hook { previous: panic::take_hook() };
        panic::set_hook(Box::new(move |info| hook.call(info)));
        IS_SET.store(true, SeqCst);
    }
}

/// As [`ensure_hook`], but cheap enough for every run. It misses a hook that is held and not called.
pub(crate) fn restore_dropped_hook() {
    if !IS_SET.load(SeqCst) {
        ensure_hook();
    }
}

/// Watches this thread until [`end_watch`].
pub(crate) fn start_watch() {
    SEEN.set(Some(Panics::default()));
}

pub(crate) fn end_watch() -> Panics {
    SEEN.take().unwrap_or_default()
}

/// Runs `work`, and gives the panics that began in it. One that comes out of it is caught too.
pub(crate) fn watch<R>(work: impl FnOnce() -> R) -> (thread::Result<R>, Panics) {
    let outer = SEEN.replace(Some(Panics::default()));
    let result = panic::catch_unwind(panic::AssertUnwindSafe(work));
    (result, SEEN.replace(outer).unwrap_or_default())
}

impl Panics {
    /// Ends the check as unknown if tokio has refused something that only a check's runtime lacks.
    pub(crate) fn require_support(&self) {
        for Panic { message, .. } in &self.0 {
            if message.contains("IO is disabled") || message.contains("no signal driver") {
                inconclusive(
                    "The code uses a real socket, pipe, process or signal, which a check can neither \
                     steer nor replay. Make it generic over `AsyncRead + AsyncWrite`, and give it the \
                     streams of `effects_tokio::pipe` or `tokio::io::duplex`. Or make what it asks of \
                     the outside an operation, and `perform` that.",
                );
            }
            if message.contains("`EnterGuard` values dropped out of order") {
                inconclusive(
                    "The code holds the guard of `Handle::enter` across an `.await`, or drops two out \
                     of order. A check enters the runtime anew for each poll, so drop the guard first.",
                );
            }
            if message.contains("`spawn_local` called from outside") {
                inconclusive(
                    "The code calls `spawn_local`, and a check's runtime has no `LocalSet` of its own. \
                     Run that code in `LocalSet::run_until`, or use `fx.spawn`.",
                );
            }
            if message.contains("time is already frozen") {
                inconclusive(
                    "The code calls `tokio::time::pause`. In a check the clock is paused from the \
                     start, so leave that call out.",
                );
            }
        }
    }

    /// Ends the check as unknown if one of these panics of a job shows that it has used its `Effects`.
    pub(crate) fn require_no_effects(&self) {
        if self.0.iter().any(|it| it.message.contains(USED_OUTSIDE_ITS_RUN)) {
            inconclusive(
                "A job of `spawn_blocking` uses an `Effects`. A check runs such a job as one move, so \
                 it cannot wait for an operation. Make it a task.",
            );
        }
    }

    /// Raises the first panic that tokio has swallowed.
    ///
    /// Where a backtrace does not show who caught a panic, the last one is taken to be swallowed if a
    /// task has ended. If tokio may have swallowed any other, the check is unknown.
    pub(crate) fn raise_swallowed(self, watched: Watched) {
        let (count, mut doubtful) = (self.0.len(), None);
        for (index, Panic { message, backtrace }) in self.0.into_iter().enumerate() {
            let (backtrace, is_last) = (backtrace.to_string(), index + 1 == count);
            let is_caught = is_caught_by_tokio(&backtrace);
            if is_caught.unwrap_or(watched == Watched::TaskToItsEnd && is_last) {
                // The hook has printed it already.
                panic::resume_unwind(Box::new(message));
            }
            if is_caught.is_none() && may_be_in_another_task(&backtrace, watched) {
                doubtful.get_or_insert(message);
            }
        }
        if let Some(message) = doubtful {
            inconclusive(format!(
                "A panic was caught, and this build does not show whether the code caught it or tokio \
                 swallowed it. The panic said: {message}\n\
                 Run the check in a build that is neither optimised nor stripped."
            ));
        }
    }
}

/// The functions of a backtrace, from the innermost outward.
fn functions(backtrace: &str) -> impl Iterator<Item = &str> {
    backtrace.lines().filter_map(|line| Some(line.split_once(": ")?.1))
}

/// Whether tokio polls or drops a task in this function.
fn is_tokios(function: &str) -> bool {
    function.trim_start_matches('<').starts_with("tokio::runtime::task::")
}

/// Whether the innermost `catch_unwind` of a backtrace is tokio's. Optimised code does not show it.
fn is_caught_by_tokio(backtrace: &str) -> Option<bool> {
    let is_std = |function: &str| function.starts_with("std::panic") || function == "__rust_try";
    let mut outward = functions(backtrace);
    outward.find(|function| is_std(function) && function.contains("::do_call"))?;
    let catcher = outward.find(|function| !is_std(function))?;
    if is_tokios(catcher) {
        return Some(true);
    }
    // A catcher that is in no task lies beyond tokio's own, which must have been inlined.
    outward.any(is_tokios).then_some(false)
}

/// Whether a panic may have begun in a task inside the watched one, whose end a check does not see.
/// A `LocalSet` runs such tasks, and a `JoinHandle` drops the output of one.
fn may_be_in_another_task(backtrace: &str, watched: Watched) -> bool {
    let is_stripped = !functions(backtrace).any(|function| function.contains("tokio::"));
    let is_of_another_task = |function: &str| {
        is_tokios(function) && (watched == Watched::Local || function.contains("drop_join_handle"))
    };
    is_stripped || functions(backtrace).any(is_of_another_task)
}
