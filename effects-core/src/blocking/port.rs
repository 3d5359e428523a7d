//! Runs a blocking closure as a future, which performs each program that the closure calls.
//!
//! So a check and a handler see an ordinary future that awaits one `perform` at a time.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Poll, Waker};
use std::thread;

use super::coroutine::{self, Asker, Coroutine, Message, Turn};
use crate::future::invariant::{self, Label};
use crate::future::misuse::Misuse;
use crate::future::port::{Change, Port, Ticket};
use crate::future::registry;
use crate::future::request::{Request, Value};
use crate::future::{Effects, Performing};
use crate::program::Closure;
use crate::signature::Signature;
use crate::unwind::inconclusive;

/// The user's closure, with the type of its output erased.
type Body<S> = Box<dyn FnOnce(Effects<S>) -> Message + Send>;

thread_local! {
    /// Where to report a misuse by the closure that is running on this thread, if one is.
    static RUNNING: RefCell<Option<Misuse>> = const { RefCell::new(None) };
}

/// Runs `body` on a thread of its own, and performs its calls through `effects`.
pub(super) async fn run<S: Signature + 'static>(effects: Effects<S>, body: Body<S>) -> Message {
    let misuse = effects.port.misuse().clone();
    let mut coroutine = Coroutine::start(move |asker| {
        RUNNING.set(Some(misuse.clone()));
        let (has_ended, signature) = (AtomicBool::new(false), PhantomData);
        let port = Arc::new(ClosurePort { asker, misuse, has_ended, signature });
        let _ending = Ending(&port.has_ended);
        Box::new(Report::with(body(Effects::over(port.clone()))))
    });
    loop {
        match coroutine.wait() {
            Turn::Asks(report) => {
                let request = Report::<Request<S>>::deliver(report);
                let answer = Performing::new(&effects, request, Value::clone).await;
                coroutine.answer(Box::new(answer));
            }
            Turn::Returns(report) => return Report::deliver(report),
        }
    }
}

/// A request or an output, with what the closure's thread has noted in its thread-locals.
struct Report<T> {
    content: T,
    broken: Option<Arc<Label>>,
    has_made_closures: bool,
}

impl<T: 'static> Report<T> {
    fn with(content: T) -> Self {
        let broken = invariant::first_broken_of_thread();
        Self { content, broken, has_made_closures: Closure::with_captures_so_far() > 0 }
    }

    /// Notes the same on this thread, where the future's run looks for it.
    fn deliver(report: Message) -> T {
        let report: Self = *report.downcast().expect("a coroutine sends only reports");
        report.broken.into_iter().for_each(invariant::declare_broken);
        if report.has_made_closures {
            Closure::count_one_with_captures();
        }
        report.content
    }
}

/// Ends the closure's run, whether the closure returns or unwinds.
struct Ending<'a>(&'a AtomicBool);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::SeqCst);
        RUNNING.set(None);
        drop(invariant::take_of_thread());
    }
}

/// The port of the `Effects` that the closure is given.
struct ClosurePort<S> {
    asker: Asker,
    misuse: Misuse,
    has_ended: AtomicBool,
    signature: PhantomData<fn(S)>,
}

impl<S> ClosurePort<S> {
    /// Ends the check as unknown, even if the closure catches the unwinding.
    fn refuse(&self, cause: &'static str) -> ! {
        self.misuse.report(cause);
        if thread::panicking() { coroutine::strand(cause) } else { inconclusive(cause) }
    }
}

const OTHER_THREAD: &str = "The `Effects` of a `from_fn` was used on another thread than the \
    closure's own, and a check cannot schedule threads.\n\
    Do that work on the closure's thread, or make each thread a `from_fn`, under `join`.";
const OTHER_RUN: &str = "The `Effects` of a `from_fn` that has ended was used in a later run, where \
    it can perform nothing.\nReturn plain data, and have each closure open what it needs with its \
    own `Effects`.";
const NO_FUTURES: &str = "The closure of a `from_fn` uses `perform` or `spawn`, and has no futures \
    to run them in.\nUse `call` in place of `perform`. For code that awaits, use `from_future`.";
const KEEPS_CALLING: &str = "The closure of a `from_fn` goes on calling after its run has been \
    stopped, and catches the unwinding.\nHave it give up after some failures in a row.";

impl<S: Signature + 'static> Port<S> for ClosurePort<S> {
    fn misuse(&self) -> &Misuse {
        &self.misuse
    }

    fn call(&self, request: Request<S>) -> Option<Value> {
        /// Code that tries again after each error is given this many, and is then unwound.
        const MOST_REFUSALS: u32 = 1000;

        if self.has_ended.load(Ordering::SeqCst) {
            // The destructor of a result may call in vain. A later run would take the error for a
            // failure of its operation, and a check would see none of what it meant to do.
            match RUNNING.try_with(|running| running.borrow().clone()) {
                Ok(Some(running)) => running.report(OTHER_RUN),
                _ if registry::is_in_poll() => self.misuse.report(OTHER_RUN),
                _ => {}
            }
            return None;
        }
        if !self.asker.is_on_its_thread() {
            self.misuse.report(OTHER_THREAD);
            return None;
        }
        if let Some(answer) = self.asker.ask(|| Box::new(Report::with(request))) {
            return Some(*answer.downcast().expect("a request is answered with a value"));
        }
        if coroutine::refusals() > 100 * MOST_REFUSALS {
            self.misuse.report(KEEPS_CALLING);
            coroutine::strand(KEEPS_CALLING);
        }
        if coroutine::refusals() > MOST_REFUSALS && !thread::panicking() {
            inconclusive(KEEPS_CALLING);
        }
        None
    }

    fn require_run(&self) {
        if !self.asker.is_on_its_thread() {
            self.refuse(OTHER_THREAD);
        }
    }

    fn require_poll(&self) {
        self.refuse(NO_FUTURES)
    }

    fn start(&self, _: Request<S>, _: &Waker) -> Ticket {
        self.refuse(NO_FUTURES)
    }

    fn poll(&self, _: Ticket, _: &Waker) -> Poll<Value> {
        unreachable!("this port starts no `perform`")
    }

    fn forget(&self, _: Ticket, _: Change) {
        unreachable!("this port starts no `perform`")
    }
}
