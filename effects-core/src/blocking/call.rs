//! The methods by which blocking code performs programs, and what they do in a run that has stopped.

use std::any::Any;
use std::error::Error;
use std::panic::Location;
use std::{fmt, io, thread};

use super::coroutine;
use crate::future::ShadowableMethods;
use crate::future::effects::Recordable;
use crate::future::request::Request;
use crate::program::Program;
use crate::signature::{Includes, Signature};
use crate::unwind::inconclusive;

/// The error of [`try_call`](ShadowableMethods::try_call): the run has been abandoned or cancelled, or has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Stopped;

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the run has stopped, and performs no more operations")
    }
}

impl Error for Stopped {}

/// The kind is `Other`, since code that is given `Interrupted` tries again.
impl From<Stopped> for io::Error {
    fn from(stopped: Stopped) -> Self {
        Self::other(stopped)
    }
}

impl<S: Signature + 'static> ShadowableMethods<S> {
    /// Performs an operation, or runs a whole program, and waits for its output. Only the closure of
    /// a [`from_fn`](super::from_fn) may wait: in a future, await [`perform`](crate::future::Effects::perform).
    ///
    /// As in `perform`, the output must be `Clone + Eq + Hash + Send + Sync`.
    ///
    /// # Panics
    ///
    /// If the run has stopped, this unwinds. So in a destructor, use [`try_call`](Self::try_call).
    #[track_caller]
    pub fn call<P, Path: 'static>(&self, program: P) -> P::Output
    where
        P: Program<Output: Recordable<P>> + Send + Sync + 'static,
        S: Includes<P::Signature, Path>,
    {
        self.try_call(program).unwrap_or_else(|_| go_on_unanswered(self))
    }

    /// As [`call`](Self::call), but it is safe in a destructor.
    ///
    /// # Errors
    ///
    /// If the run has stopped. No check looks at what the closure does after that.
    #[track_caller]
    pub fn try_call<P, Path: 'static>(&self, program: P) -> Result<P::Output, Stopped>
    where
        P: Program<Output: Recordable<P>> + Send + Sync + 'static,
        S: Includes<P::Signature, Path>,
    {
        let answer = self.port.call(Request::new(program, Location::caller()));
        answer.map(|answer| answer.get()).ok_or(Stopped)
    }
}

/// Leaves a `call` that will never be answered.
pub fn go_on_unanswered<S: Signature + 'static, A: 'static>(effects: &ShadowableMethods<S>) -> A {
    const IN_DESTRUCTOR: &str = "A destructor uses `call`, and ran while its run was being \
        stopped. It can then be given no answer, and cannot unwind.\n\
        Use `try_call` in a destructor, and in whatever a destructor calls. A method that \
        `#[signature]` writes does so if it returns a `Result` whose error is `From<io::Error>` or \
        `From<Stopped>`.";

    if !thread::panicking() {
        inconclusive(
            "An `Effects` was used after its run had ended. Keep it neither in a static nor in \
             the result, or use `try_call`.",
        );
    }
    // To unwind out of a destructor that runs during unwinding would abort the process.
    effects.port.misuse().report(IN_DESTRUCTOR);
    let unit: Box<dyn Any> = Box::new(());
    unit.downcast().map_or_else(|_| coroutine::strand(IN_DESTRUCTOR), |unit| *unit)
}
