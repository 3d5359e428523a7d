//! What is left of the limits while a check runs.

#[cfg(feature = "probability")]
mod overtime;

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;
use std::time::Duration;

use super::memory::{MemoryWatch, Shortage};
use super::platform::Stopwatch;
use super::progress::Reporter;
use super::replays::ReplayLimits;
use super::watchdog::Watch;
use super::{HelperMemory, Limit, Limits, Progress};
use crate::program::gauge::{self, Gauge, Need};
use crate::program::repeats::{self, Futures, Repeatable};
use crate::program::step::Meter;
use crate::wording::{Bytes, Count};

/// One check's limits, shared by reference with any searches that run inside it.
pub(crate) struct Budget<'a> {
    max_states: usize,
    max_memory: usize,
    timeout: Duration,
    is_unoptimised: bool,
    /// The timeout, and any overtime.
    time_allowed: Cell<Duration>,
    started: Stopwatch,
    watch: Watch,
    /// How many states have been admitted, by searches that have ended too.
    states: Cell<usize>,
    /// The sum of the live leases.
    bytes: Cell<usize>,
    /// The limit that ends all work: time or memory.
    exhausted: Cell<Option<Limit>>,
    /// The first limit that left a question open, though work went on.
    skipped: Cell<Option<Limit>>,
    ticks_left: Cell<u32>,
    /// How many frames of `Tree`s have been stepped.
    frames: Cell<u32>,
    /// How many ticks there have been.
    ticks: Cell<u64>,
    /// The tick at which the innermost [quota](Self::with_quota) runs out.
    quota_ends: Cell<u64>,
    poller: RefCell<Poller<'a>>,
    pub(crate) futures: Futures,
    /// Made when the first future starts.
    replay_limits: OnceCell<Arc<ReplayLimits>>,
    pub(crate) helper_memory: HelperMemory,
}

struct Poller<'a> {
    /// How many looks at the clock in a row have come soon after the one before. The ticks between
    /// two looks grow with it, slowly: a few quick steps say little about the next.
    quick_polls: u32,
    last: Duration,
    memory: MemoryWatch,
    shortage: Option<Shortage>,
    reporter: Reporter<'a>,
}

impl<'a> Budget<'a> {
    const LONGEST_STRIDE: u32 = 64;
    const POLLS_PER_STRIDE: u32 = 16;
    const SLOW_STRIDE: Duration = Duration::from_micros(200);
    const FEWEST_TERMS: usize = 1 << 16;

    pub(crate) fn new(limits: Limits<'a>) -> Self {
        let Limits { max_states, max_memory, timeout, on_progress, is_unoptimised, subject } =
            limits;
        let started = Stopwatch::start();
        let (memory, reporter) = (MemoryWatch::new(max_memory), Reporter::new(on_progress));
        Self {
            max_states,
            max_memory,
            timeout,
            is_unoptimised,
            time_allowed: Cell::new(timeout),
            started,
            watch: Watch::start(subject, timeout),
            states: Cell::new(0),
            bytes: Cell::new(0),
            exhausted: Cell::new(None),
            skipped: Cell::new(None),
            ticks_left: Cell::new(1),
            frames: Cell::new(0),
            ticks: Cell::new(0),
            quota_ends: Cell::new(u64::MAX),
            poller: RefCell::new(Poller {
                quick_polls: 0,
                last: Duration::ZERO,
                memory,
                shortage: None,
                reporter,
            }),
            futures: Futures::default(),
            replay_limits: OnceCell::new(),
            helper_memory: HelperMemory::default(),
        }
    }

    pub(crate) fn states(&self) -> usize {
        self.states.get()
    }

    pub(crate) fn max_states(&self) -> usize {
        self.max_states
    }

    /// The time that was left at the last look at the clock.
    pub(crate) fn time_left(&self) -> Duration {
        self.time_allowed.get().saturating_sub(self.poller.borrow().last)
    }

    /// The memory that no search has leased.
    pub(crate) fn memory_left(&self) -> usize {
        self.max_memory.saturating_sub(self.bytes.get())
    }

    pub(crate) fn max_memory(&self) -> usize {
        self.max_memory
    }

    /// Lets a second search of the same states have the room that the first had.
    pub(crate) fn forget_states(&self) {
        self.states.set(0);
    }

    /// How many terms of one lazy test may be tried.
    pub(crate) fn max_terms(&self) -> u64 {
        self.max_states.max(Self::FEWEST_TERMS) as u64
    }

    /// Counts one more state, if there is room for it.
    #[inline]
    pub(crate) fn admit_state(&self) -> bool {
        let has_room = self.has_room();
        if has_room {
            self.states.set(self.states.get() + 1);
        } else {
            self.skip(Limit::States);
        }
        has_room
    }

    /// Notes that `limit` has left some question open.
    pub(crate) fn skip(&self, limit: Limit) {
        self.skipped.set(self.skipped.get().or(Some(limit)));
    }

    /// Ends all work.
    pub(crate) fn exhaust(&self, limit: Limit) {
        self.exhausted.set(self.exhausted.get().or(Some(limit)));
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.exhausted.get().is_some() || self.is_quota_spent()
    }

    pub(crate) fn has_room(&self) -> bool {
        self.states.get() < self.max_states
    }

    pub(crate) fn ticks(&self) -> u64 {
        self.ticks.get()
    }

    pub(crate) fn is_quota_spent(&self) -> bool {
        self.ticks.get() >= self.quota_ends.get()
    }

    /// Runs `work`, to which the budget looks exhausted after `ticks` ticks.
    ///
    /// Quotas nest, and what an inner one uses is not taken from the outer one.
    pub(crate) fn with_quota<R>(&self, ticks: u64, work: impl FnOnce() -> R) -> R {
        /// Gives the outer quota its ticks back, even if the user's code panics.
        struct Outer<'b, 'a>(&'b Budget<'a>, u64);

        impl Drop for Outer<'_, '_> {
            fn drop(&mut self) {
                self.0.end_quota_after(self.1);
            }
        }

        let _outer = Outer(self, self.quota_ends.get().saturating_sub(self.ticks.get()));
        self.end_quota_after(ticks);
        work()
    }

    /// Runs `work` with room for states of its own. It takes no states and no ticks from the search.
    pub(crate) fn aside<R>(&self, work: impl FnOnce() -> R) -> R {
        let (states, skipped) = (self.states.replace(0), self.skipped.get());
        let (ticks, quota_ends) = (self.ticks.get(), self.quota_ends.replace(u64::MAX));
        let result = work();
        self.states.set(states);
        self.skipped.set(skipped);
        self.ticks.set(ticks);
        self.quota_ends.set(quota_ends);
        result
    }

    fn end_quota_after(&self, ticks: u64) {
        self.quota_ends.set(self.ticks.get().saturating_add(ticks));
    }

    /// The limit to blame if the answer is unknown.
    pub(crate) fn limit(&self) -> Option<Limit> {
        self.exhausted.get().or(self.skipped.get())
    }

    /// Call before each small piece of work. Returns whether to go on.
    #[inline]
    pub(crate) fn tick(&self) -> bool {
        self.watch.beat();
        self.ticks.set(self.ticks.get() + 1);
        self.ticks_left.set(self.ticks_left.get() - 1);
        if self.ticks_left.get() == 0 {
            self.poll();
        }
        !self.is_exhausted()
    }

    /// As [`tick`](Self::tick), but it always looks at the clock and the memory.
    pub(crate) fn tick_and_poll(&self) -> bool {
        self.ticks_left.set(1);
        self.tick()
    }

    /// Repeats runs of the check's futures, and unwinds as inconclusive if the repeats differ.
    pub(crate) fn repeat_runs(&self) {
        self.futures.repeat_runs();
    }

    /// Whether the limits allow one more step of a replay. They always do if there is no future.
    pub(crate) fn may_replay(&self, need: Need) -> bool {
        self.replay_limits.get().is_none_or(|limits| limits.allows(need))
    }

    /// The limit that has cut the replays of a future short, if one has.
    pub(crate) fn replays_cut_by(&self) -> Option<Limit> {
        self.replay_limits.get()?.refusal()
    }

    /// What an answer about a future assumes, and whether replays bore that out.
    pub(crate) fn assumption(&self) -> String {
        self.futures.assumption(self.replays_cut_by().is_none())
    }

    #[inline]
    pub(crate) fn has_futures(&self) -> bool {
        !self.futures.is_empty()
    }

    /// The run that was stepped last, of each future that has registered.
    pub(crate) fn last_runs(&self) -> Vec<repeats::LastRun> {
        self.futures.last_runs()
    }

    /// Whether each future that has registered is a `from_fn`.
    pub(crate) fn are_futures_blocking(&self) -> bool {
        self.futures.are_blocking()
    }

    /// Whether the timeout has yet to pass, by the clock itself.
    pub(crate) fn is_in_time(&self) -> bool {
        self.started.elapsed() < self.time_allowed.get()
    }

    fn progress(&self, elapsed: Duration) -> Progress {
        Progress { states: self.states(), elapsed, is_unoptimised: self.is_unoptimised }
    }

    /// Says how to speed the check up, if it has been slow for want of optimisation.
    pub(crate) fn speed_advice(&self) -> Option<String> {
        let setting = self.progress(self.started.elapsed()).advice()?;
        Some(format!(
            "This build is not optimised. With {setting}, checks are over ten times faster."
        ))
    }

    #[cold]
    fn poll(&self) {
        let mut poller = self.poller.borrow_mut();
        let now = self.started.elapsed();
        let was_slow = now - poller.last > Self::SLOW_STRIDE;
        poller.quick_polls = if was_slow { 0 } else { poller.quick_polls.saturating_add(1) };
        poller.last = now;
        self.watch.note_search(now);
        let stride = 1 + poller.quick_polls / Self::POLLS_PER_STRIDE;
        self.ticks_left.set(stride.min(Self::LONGEST_STRIDE));

        let shortage =
            poller.memory.shortage(self.bytes.get(), &self.helper_memory, self.started, now);
        if now >= self.time_allowed.get() {
            self.exhaust(Limit::Time);
        } else if self.has_futures() && poller.memory.take_pressure() {
            // Futures are kept alive only to save replaying them, so they are dropped before their
            // memory can end the check.
            self.futures.give_way();
            self.ticks_left.set(1);
        } else if shortage.is_some() {
            poller.shortage = shortage;
            self.exhaust(Limit::Memory);
        }
        poller.reporter.report(&self.progress(now));
    }

    /// Names the limit that was hit, and says what to try next.
    pub(crate) fn advice(&self, limit: Limit) -> String {
        const SHRINK: &str =
            "If a counter, a collection or a recursion grows without end, bound it.";
        match limit {
            Limit::States => format!(
                "The search reached max_states({}).\nTry a higher `.max_states(..)`.\n{SHRINK}",
                Count(self.max_states)
            ),
            Limit::Memory if let Some(Shortage::System(most)) = self.poller.borrow().shortage => {
                format!(
                    "The process came near the {} MiB that the system or its container allows it.\n\
                 Try with more memory, or keep less across each `.await`.\n{SHRINK}",
                    Count((most >> 20) as usize)
                )
            }
            Limit::Memory if self.poller.borrow().shortage == Some(Shortage::Shared) => format!(
                "The process grew too far past max_memory({}), perhaps through another check \
                 that ran beside this one.\nTry this one alone, or a higher `.max_memory(..)`.\n\
                 {SHRINK}",
                Bytes(self.max_memory)
            ),
            Limit::Memory => format!(
                "The search reached max_memory({}).\nTry a higher `.max_memory(..)`, or keep less \
                 across each `.await`.\n{SHRINK}",
                Bytes(self.max_memory)
            ),
            Limit::Time => format!(
                "The search reached timeout({:?}).\nTry a longer `.timeout(..)`, or a higher \
                 `opt-level` in `[profile.test]`.\n{SHRINK}",
                self.timeout
            ),
            Limit::Depth => {
                "The program recursed through `interleave` more than 64 deep, or through \
                             tasks more deeply than a thread's stack allows.\nTry one `join_all` \
                             or `interleave_all` of a bounded list of programs."
                    .to_owned()
            }
        }
    }
}

impl Meter for Budget<'_> {
    fn may_go_on(&self) -> bool {
        // Frames are counted apart from ticks. Searches take turns by ticks, and their turns must
        // not depend on how many frames a step is built from.
        const FRAMES_PER_POLL: u32 = 256;
        self.watch.beat();
        self.frames.set(self.frames.get().wrapping_add(1));
        if self.frames.get().is_multiple_of(FRAMES_PER_POLL) {
            self.poll();
            return self.exhausted.get().is_none();
        }
        true
    }

    fn has_futures(&self) -> bool {
        !self.futures.is_empty()
    }

    fn note_output(&self) {
        self.futures.note_output();
    }

    fn register(&self, runs: Arc<dyn Repeatable>) {
        self.replay_limits.get_or_init(|| {
            let memory = &self.poller.borrow().memory;
            let limits = Arc::new(ReplayLimits::new(self.started, self.timeout, memory));
            gauge::install(Arc::downgrade(&limits) as _);
            limits
        });
        self.futures.register(runs);
    }
}

/// The memory that one search holds, which counts against its budget until this is dropped.
pub(crate) struct Lease<'b> {
    total: &'b Cell<usize>,
    ticks_left: &'b Cell<u32>,
    bytes: usize,
}

impl<'b> Lease<'b> {
    pub(crate) fn new(budget: &'b Budget<'_>) -> Self {
        Self { total: &budget.bytes, ticks_left: &budget.ticks_left, bytes: 0 }
    }

    #[inline]
    pub(crate) fn set(&mut self, bytes: usize) {
        self.total.set(self.total.get().saturating_sub(self.bytes).saturating_add(bytes));
        self.bytes = bytes;
    }

    /// Counts a new value ahead of the next `set`, if a stride of such values would matter.
    #[inline(always)]
    pub(crate) fn anticipate(&mut self, bytes: u64) {
        const LARGE: u64 = 1 << 20;
        if bytes >= LARGE {
            self.set(self.bytes.saturating_add(bytes.try_into().unwrap_or(usize::MAX)));
            self.ticks_left.set(1);
        }
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.set(0);
    }
}
