//! Unwinding: catches users' panics, and carries the checker's own interruptions through user code.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What a panic carries.
pub(crate) type Payload = Box<dyn Any + Send>;

/// Runs `work`. After a panic, the caller only reads its data, to report where the panic was.
pub(crate) fn catch<R>(work: impl FnOnce() -> R) -> Result<R, Payload> {
    panic::catch_unwind(AssertUnwindSafe(work))
}

/// Locks a mutex whose data is valid even after a panic in the user's code.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Drops a value that one thread would never have made, and whose panic must not end the check.
pub(crate) fn discard<T>(value: T) {
    _ = catch(|| drop(value));
}

/// Why one step of a program was abandoned. The other runs may still decide the check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abandoned {
    /// Programs nest too deeply for the thread's stack.
    TooDeep,
    /// The time or the memory ran out in the middle of the step.
    OverBudget,
}

impl Abandoned {
    /// Unwinds to the nearest [`unless_abandoned`], without calling the panic hook.
    #[cold]
    pub(crate) fn raise(self) -> ! {
        panic::resume_unwind(Box::new(self))
    }
}

/// What `work` gives, unless a step inside it is abandoned. Any other panic passes through.
#[inline(always)]
pub(crate) fn unless_abandoned<R>(work: impl FnOnce() -> R) -> Result<R, Abandoned> {
    catch(work).map_err(|payload| match payload.downcast_ref() {
        Some(&reason) => reason,
        None => panic::resume_unwind(payload),
    })
}

/// Ends a whole check as unknown. The text gives the cause and the mend.
pub(crate) struct Inconclusive(pub(crate) String);

/// Ends the check as unknown. It unwinds without calling the panic hook.
#[cold]
pub fn inconclusive(cause: impl Into<String>) -> ! {
    panic::resume_unwind(Box::new(Inconclusive(cause.into())))
}

/// What `work` gives, or else the cause with which it ends as inconclusive.
pub(crate) fn unless_inconclusive<R>(work: impl FnOnce() -> R) -> Result<R, String> {
    catch(work).map_err(|payload| match payload.downcast::<Inconclusive>() {
        Ok(inconclusive) => inconclusive.0,
        Err(payload) => panic::resume_unwind(payload),
    })
}

/// The text that a panic carries.
pub(crate) fn panic_message(payload: &Payload) -> &str {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    let message = owned.or_else(|| payload.downcast_ref::<&str>().copied());
    message.unwrap_or("(something that is not text)")
}
