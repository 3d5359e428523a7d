//! Existing code that blocks, as a [`Program`](crate::Program), with its source untouched.
//!
//! [`from_fn`] takes a plain closure. That closure reaches the outside only through
//! [`fx.call`](crate::future::ShadowableMethods::call) and
//! [`fx.try_call`](crate::future::ShadowableMethods::try_call), most often from an impl of a storage trait.
//!
//! # Example
//!
//! ```
//! use effects_core::blocking::from_fn;
//! use effects_core::future::Effects;
//! use effects_core::{catalog::*, prelude::*, task::join};
//!
//! let increment = from_fn(|fx: Effects<Store<u8>>| {
//!     let seen = fx.call(Store::<u8>::lookup());
//!     fx.call(Store::update(seen + 1));
//! });
//!
//! // One schedule loses an update.
//! let both = join(increment.clone(), increment);
//! check(both).total(StoreObs::Goes { from: 0, to: 2 }, |_| true).assert_refuted();
//! ```

pub(crate) mod call;
mod coroutine;
mod port;

use std::panic::Location;

use crate::future::source::Source;
use crate::future::{Effects, FromFuture};
use crate::program::Closure;
use crate::signature::Signature;
pub use call::Stopped;

/// Makes a program of a plain closure, which performs operations with
/// [`fx.call`](crate::future::ShadowableMethods::call).
///
/// Take this for code that blocks. For code that awaits, take
/// [`from_future`](crate::future::from_future), or `effects_tokio::from_tokio` if it uses tokio's tasks
/// or timers.
///
/// The program is one task, and each call is a point at which other tasks may move or cancel it.
/// Each run of `closure` has a thread of its own, and only one thread goes on at a time.
///
/// As with [`from_future`](crate::future::from_future), a check calls `closure` again for each
/// branch and replays the run so far. So the closure must be deterministic, must make all of its
/// mutable state itself, and needs a bound on any loop that may never end.
///
/// A check abandons many runs halfway, and a lost `race` does so too. The pending `call` then
/// unwinds, and every `try_call` gives [`Stopped`]. Nothing that the closure does
/// from then on takes effect, and a panic there is neither printed nor reported. But Rust aborts
/// if a destructor panics during unwinding, so none may unwrap that error, or a poisoned lock.
#[track_caller]
pub fn from_fn<S, F, A>(closure: F) -> FromFuture<S, A>
where
    S: Signature + 'static,
    F: Fn(Effects<S>) -> A + Send + Sync + 'static,
    A: Send + 'static,
{
    let root = |closure: Closure<F>, effects| async {
        let output = port::run(effects, Box::new(move |effects| Box::new(closure(effects)))).await;
        *output.downcast::<A>().expect("a closure has one type of output")
    };
    FromFuture::new(Source::blocking(closure, root, Location::caller()))
}
