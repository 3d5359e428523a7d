//! The limits of a check: what users set, and what keeps a search inside them.

mod budget;
mod helper_memory;
mod memory;
mod platform;
mod progress;
mod replays;
mod watchdog;

use std::fmt;
use std::time::Duration;

pub(crate) use budget::{Budget, Lease};
pub(crate) use helper_memory::HelperMemory;
pub use progress::Progress;

/// The limit that left a verdict unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`max_states`](crate::Check::max_states), which also bounds the terms of a lazy test.
    States,
    /// [`max_memory`](crate::Check::max_memory).
    Memory,
    /// [`timeout`](crate::Check::timeout).
    Time,
    /// A program recursed through [`interleave`](crate::catalog::interleave) more than 64 deep,
    /// or through [tasks](crate::task) more deeply than a thread's stack allows.
    Depth,
}

pub(crate) type Callback<'a> = Box<dyn FnMut(&Progress) + 'a>;

pub(crate) struct Limits<'a> {
    pub(crate) max_states: usize,
    pub(crate) max_memory: usize,
    pub(crate) timeout: Duration,
    pub(crate) on_progress: Option<Callback<'a>>,
    /// Whether a slow check is to say that optimisation would mend that.
    is_unoptimised: bool,
    /// The name of the type that is checked.
    subject: &'static str,
}

impl Limits<'_> {
    const DEFAULT_MEMORY: usize = 1 << 30;

    /// The default limits. `T` is a type of the user's, by which their crate's optimisation is told.
    pub(crate) fn new<T>() -> Self {
        Self {
            max_states: 5_000_000,
            max_memory: Self::DEFAULT_MEMORY,
            timeout: Duration::from_secs(60),
            on_progress: None,
            is_unoptimised: platform::is_unoptimised::<T>(),
            subject: std::any::type_name::<T>(),
        }
    }
}

impl fmt::Debug for Limits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Limits")
            .field("max_states", &self.max_states)
            .field("max_memory", &self.max_memory)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}

/// The setters of a builder that has a `Limits<$lifetime>`, by default in the field `limits`.
macro_rules! limit_setters {
    ($lifetime:lifetime) => {
        $crate::limits::limit_setters!($lifetime, limits);
    };
    ($lifetime:lifetime, $($limits:ident).+) => {
        /// Gives up, as unknown, rather than keep more than `states` states. The default is five
        /// million.
        ///
        /// No more terms than that, or than 65,536 if that is more, are tried of one lazy test.
        pub fn max_states(mut self, states: usize) -> Self {
            self.$($limits).+.max_states = states;
            self
        }

        /// Gives up, as unknown, once about `bytes` of memory are in use. The default is 1 GiB.
        ///
        /// This is an estimate from what states hash, which misses what closures capture and a
        /// future's locals. Those count only on Linux, where `/proc` tells the size of the process.
        /// Anywhere else, lower `max_states` if they are large.
        pub fn max_memory(mut self, bytes: usize) -> Self {
            self.$($limits).+.max_memory = bytes;
            self
        }

        /// Gives up, as unknown, after `duration`. The default is a minute.
        ///
        /// The clock is read between steps, so it cannot stop a loop that has no `.await`. Such a
        /// step is reported on standard error a few seconds later. If the environment variable
        /// `EFFECTS_EXIT_WHEN_STUCK` is `1`, the process then ends with a failure.
        pub fn timeout(mut self, duration: ::std::time::Duration) -> Self {
            self.$($limits).+.timeout = duration;
            self
        }

        /// Calls `callback` about four times a second while the search runs.
        ///
        /// It takes the place of the line that a terminal shows after two seconds.
        pub fn on_progress(mut self, callback: impl FnMut(&$crate::Progress) + $lifetime) -> Self {
            self.$($limits).+.on_progress = Some(Box::new(callback));
            self
        }
    };
}

pub(crate) use limit_setters;
