//! Decides whether a check has used up its memory, from its estimate and the platform's figures.
//!
//! The estimate from hashed bytes misses what closures capture and a future's locals, and counts
//! shared data many times. So where the platform tells the process's size, that corrects it both
//! ways. Tests run side by side in one process, so growth is charged to a check only as far as its
//! own threads touched it.
//! Memory that is reserved and never touched counts only when the system is about to refuse more.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::platform::{Capacity, Stopwatch, Usage};
use super::{HelperMemory, Limits};

/// How many checks have started in this process, and how many have ended.
static STARTED: AtomicUsize = AtomicUsize::new(0);
static ENDED: AtomicUsize = AtomicUsize::new(0);

/// Why a check must stop for want of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shortage {
    /// The check has used its limit.
    Own,
    /// The process has grown far past the limit, while other checks ran in it.
    Shared,
    /// The process is near what the system or its container allows, which is this many bytes.
    System(u64),
}

pub(super) struct MemoryWatch {
    limit: u64,
    /// The value of `STARTED` for as long as no other check overlaps this one.
    started_if_alone: Option<usize>,
    calls: u32,
    /// The first reading of the process's memory. It is put off, so that the smallest checks never
    /// read a file.
    baseline: Option<Usage>,
    latest: Option<Usage>,
    next_reading: Duration,
    /// The most eighths of its room that the check has been told it has filled.
    eighths_told: u64,
}

impl MemoryWatch {
    const CALLS_BEFORE_READING: u32 = 7;
    const SHORTEST_PAUSE: Duration = Duration::from_micros(250);
    const LONGEST_PAUSE: Duration = Duration::from_millis(5);
    /// Room for the stacks and heaps of other threads.
    const SLACK: u64 = 256 << 20;
    /// A process may grow by this many bytes for reasons that have nothing to do with a check.
    const NOISE: u64 = 16 << 20;

    pub(super) fn new(limit: usize) -> Self {
        let before = STARTED.fetch_add(1, Ordering::Relaxed);
        let started_if_alone = (ENDED.load(Ordering::Relaxed) == before).then_some(before + 1);
        let (limit, next_reading) = (limit as u64, Duration::ZERO);
        Self {
            limit,
            started_if_alone,
            calls: 0,
            baseline: None,
            latest: None,
            next_reading,
            eighths_told: 3,
        }
    }

    pub(super) fn baseline(&self) -> Option<Usage> {
        self.baseline
    }

    /// How far the check may make the process grow.
    pub(super) fn room(&self) -> u64 {
        self.limit.min(Capacity::get().resident / 3 * 2).max(Self::NOISE)
    }

    /// Whether caches should give way now: at half of the room, and at each further eighth of it.
    ///
    /// The process need not shrink by what they free, so only more growth asks for more. The next
    /// call of [`shortage`](Self::shortage) takes a new reading.
    pub(super) fn take_pressure(&mut self) -> bool {
        let Some((baseline, usage)) = self.baseline.zip(self.latest) else { return false };
        let growth = Self::most_growth(baseline, usage, Capacity::get());
        let eighths = (growth / (self.room() / 8)).min(8);
        let is_new = eighths > self.eighths_told;
        if is_new {
            (self.eighths_told, self.next_reading) = (eighths, Duration::ZERO);
        }
        is_new
    }

    /// The most by which the check can have made the process grow.
    fn most_growth(baseline: Usage, usage: Usage, capacity: Capacity) -> u64 {
        if capacity.has_huge_pages {
            usage.resident.saturating_sub(baseline.resident)
        } else {
            usage.own_growth_since(baseline)
        }
    }

    /// `now` is the time on `clock`.
    pub(super) fn shortage(
        &mut self,
        estimate: usize,
        helpers: &HelperMemory,
        clock: Stopwatch,
        now: Duration,
    ) -> Option<Shortage> {
        self.calls = self.calls.saturating_add(1);
        if self.calls < Self::CALLS_BEFORE_READING {
            return None;
        }
        if now >= self.next_reading {
            self.latest = Usage::read(helpers.touched());
            self.baseline = self.baseline.or(self.latest);
            // The pause is fifty times as long as the reading took, so that readings cost about 2%
            // of the check's time.
            let pause = (clock.elapsed().saturating_sub(now) * 50)
                .clamp(Self::SHORTEST_PAUSE, Self::LONGEST_PAUSE);
            self.next_reading = now + pause;
        }
        match (self.baseline, self.latest) {
            (Some(baseline), Some(usage)) => {
                self.judge(estimate as u64, baseline, usage, Capacity::get())
            }
            _ => (estimate as u64 > self.limit).then_some(Shortage::Own),
        }
    }

    fn judge(
        &self,
        estimate: u64,
        baseline: Usage,
        usage: Usage,
        capacity: Capacity,
    ) -> Option<Shortage> {
        let resident = usage.resident.saturating_sub(baseline.resident);
        let reserved = usage.reserved.saturating_sub(baseline.reserved);
        // The estimate counts shared data many times, so it is believed only as far as the check
        // can hold that much. The noise stands for freed memory that the check has used again.
        let most_held = Self::most_growth(baseline, usage, capacity).saturating_add(Self::NOISE);
        if estimate.min(usage.resident).min(most_held) > self.limit
            || usage.own_growth_since(baseline) > self.limit.max(Self::NOISE)
        {
            return Some(Shortage::Own);
        }
        // A huge page is one fault, so the whole process has a ceiling too, whoever is to blame.
        let is_alone = self.started_if_alone == Some(STARTED.load(Ordering::Relaxed));
        let limit =
            if is_alone { self.limit } else { self.limit.max(Limits::DEFAULT_MEMORY as u64) };
        if resident > limit.saturating_add(limit / 2).saturating_add(Self::SLACK) {
            return Some(if is_alone { Shortage::Own } else { Shortage::Shared });
        }
        let figures = [
            (usage.resident, resident, capacity.resident),
            (usage.reserved, reserved, capacity.reserved),
        ];
        let is_short =
            |&(used, growth, most): &(u64, u64, u64)| growth > Self::NOISE && used > most / 3 * 2;
        figures.into_iter().find(is_short).map(|(_, _, most)| Shortage::System(most))
    }
}

impl Drop for MemoryWatch {
    fn drop(&mut self) {
        ENDED.fetch_add(1, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: u64 = 1 << 30;

    /// What a check with a limit of 1 GiB, beside another check, makes of this growth.
    fn judge(usage: Usage, capacity: Capacity) -> Option<Shortage> {
        let (watch, _other) = (MemoryWatch::new(1 << 30), MemoryWatch::new(1 << 30));
        watch.judge(0, Usage::default(), usage, capacity)
    }

    #[test]
    fn a_check_is_blamed_only_for_what_its_thread_touched() {
        let (grown_by, ample) = (
            |bytes| Usage { resident: bytes, reserved: bytes, touched: 0 },
            Capacity::of(u64::MAX, u64::MAX),
        );
        assert_eq!(judge(grown_by(GIB + 1), ample), None);
        assert_eq!(judge(grown_by(2 * GIB), ample), Some(Shortage::Shared));
        assert_eq!(
            judge(Usage { touched: 2 * GIB, ..grown_by(2 * GIB) }, ample),
            Some(Shortage::Own)
        );
    }

    #[test]
    fn memory_that_others_hold_does_not_bear_out_an_estimate() {
        let (watch, ample) = (MemoryWatch::new(1 << 30), Capacity::of(u64::MAX, u64::MAX));
        let held = Usage { resident: 2 * GIB, ..Usage::default() };
        assert_eq!(watch.judge(2 * GIB, held, held, ample), None);
        let grown = Usage { resident: 3 * GIB, ..held };
        assert_eq!(watch.judge(2 * GIB, held, grown, ample), None);
        let touched = Usage { touched: GIB, ..grown };
        assert_eq!(watch.judge(2 * GIB, held, touched, ample), Some(Shortage::Own));
    }

    #[test]
    fn untouched_memory_counts_only_near_what_the_system_allows() {
        let reserved = Usage { reserved: 3 * GIB, ..Usage::default() };
        assert_eq!(judge(reserved, Capacity::of(GIB, 64 * GIB)), None);
        assert_eq!(judge(reserved, Capacity::of(GIB, 4 * GIB)), Some(Shortage::System(4 * GIB)));
    }

    #[test]
    fn a_small_container_stops_a_check_before_its_own_limit() {
        let usage = Usage { resident: GIB / 5, reserved: GIB, touched: GIB / 5 };
        assert_eq!(judge(usage, Capacity::of(GIB / 4, u64::MAX)), Some(Shortage::System(GIB / 4)));
        assert_eq!(judge(usage, Capacity::of(GIB, u64::MAX)), None);
    }
}
