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
        /// Anywhere else, lower `max_states` if they are large. Where `/proc` can be read:
        ///
        /// - The growth of the process counts as far as the check's own threads caused it.
        /// - A check keeps up to 16,384 half-finished runs of a future, to save replaying them. It drops
        ///   half of those when it has used half of `bytes`, and again at each further eighth.
        /// - When checks run side by side, any of them may stop if the whole process grows by one and a
        ///   half times `bytes`, or times the default if that is larger.
        /// - A check stops when its process uses two thirds of what the container, `ulimit` or the machine
        ///   allows. Only this limit counts memory that is reserved and never touched.
        /// - Other processes are not counted. If each test has a process of its own, give each a share.
        pub fn max_memory(mut self, bytes: usize) -> Self {
            self.$($limits).+.max_memory = bytes;
            self
        }

        /// Gives up, as unknown, after `duration`. The default is a minute.
        ///
        /// The clock is read between steps, so it cannot stop a loop that has no `.await`. Such a
        /// step is reported on standard error a few seconds later. If the environment variable
        /// `EFFECTS_EXIT_WHEN_STUCK` is `1`, the process then ends with a failure.
        ///
        /// While steps are quick, only every 64th reads the clock. The time to solve the explored states
        /// and to write the evidence is not limited, except for a chance or a cost.
        /// `wasm32-unknown-unknown` has no clock, and so no timeout.
        ///
        /// After its search, a check replays the runs of each future to test that they are deterministic.
        /// If this limit or `max_memory` cuts those replays short, a proof becomes unknown, and any other
        /// result says that too few were made. The replays that confirm a result and write its evidence may
        /// take another eighth of `duration` (at least a second), and half as much memory again. If they need
        /// more, the check is unknown.
        pub fn timeout(mut self, duration: ::std::time::Duration) -> Self {
            self.$($limits).+.timeout = duration;
            self
        }

        /// Calls `callback` about four times a second while the search runs.
        ///
        /// It takes the place of the line that a terminal shows after two seconds. In a build that is not
        /// optimised, that line and the verdict name the setting that speeds a check up, after three seconds.
        pub fn on_progress(mut self, callback: impl FnMut(&$crate::Progress) + $lifetime) -> Self {
            self.$($limits).+.on_progress = Some(Box::new(callback));
            self
        }
    };
}

pub(crate) use limit_setters;
