//! Decides whether a check has used up its memory.
//!
//! The estimate from hashed bytes misses what closures capture, and counts shared data many times.
//! So where the platform tells the process's size, that corrects it both ways. Tests run side by
//! side in one process, so growth is charged to a check only as far as its own thread touched it.

use std::fs;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::Limits;

/// How many checks have started in this process, and how many have ended.
static STARTED: AtomicUsize = AtomicUsize::new(0);
static ENDED: AtomicUsize = AtomicUsize::new(0);

pub(super) struct MemoryWatch {
    limit: usize,
    /// The value of `STARTED` for as long as no other check overlaps this one.
    started_if_alone: Option<usize>,
    calls: u32,
    /// Taken late, so that the smallest checks never read a file.
    baseline: Option<Usage>,
    latest: Option<Usage>,
    next_reading: Instant,
    /// Whether it was found over only by the growth of a process that it shared with other checks.
    is_crowded_out: bool,
}

impl MemoryWatch {
    const CALLS_BEFORE_READING: u32 = 7;
    const SHORTEST_PAUSE: Duration = Duration::from_micros(250);
    const LONGEST_PAUSE: Duration = Duration::from_millis(5);
    /// Room for the stacks and heaps of other threads.
    const SLACK: usize = 256 << 20;

    pub(super) fn new(limit: usize) -> Self {
        let before = STARTED.fetch_add(1, Ordering::Relaxed);
        let started_if_alone = (ENDED.load(Ordering::Relaxed) == before).then_some(before + 1);
        Self {
            limit,
            started_if_alone,
            calls: 0,
            baseline: None,
            latest: None,
            next_reading: Instant::now(),
            is_crowded_out: false,
        }
    }

    pub(super) fn is_crowded_out(&self) -> bool {
        self.is_crowded_out
    }

    #[cfg(feature = "probability")]
    pub(super) fn forget_readings(&mut self) {
        (self.baseline, self.latest) = (None, None);
    }

    pub(super) fn is_over(&mut self, estimate: usize, now: Instant) -> bool {
        self.calls = self.calls.saturating_add(1);
        if self.calls >= Self::CALLS_BEFORE_READING && now >= self.next_reading {
            self.latest = Usage::read();
            self.baseline = self.baseline.or(self.latest);
            // Reading takes about a fiftieth of the time.
            let pause = (now.elapsed() * 50).clamp(Self::SHORTEST_PAUSE, Self::LONGEST_PAUSE);
            self.next_reading = now + pause;
        }
        let (Some(baseline), Some(usage)) = (self.baseline, self.latest) else {
            return estimate > self.limit && self.calls >= Self::CALLS_BEFORE_READING;
        };
        let resident = usage.resident.saturating_sub(baseline.resident);
        let touched = usage.touched.saturating_sub(baseline.touched);
        let reserved = usage.reserved.saturating_sub(baseline.reserved);
        let is_to_blame = estimate.min(usage.resident) > self.limit
            || resident.min(touched) > self.limit.max(Self::SLACK / 16);
        let is_over_ceiling = reserved > self.ceiling();
        self.is_crowded_out |= is_over_ceiling && !is_to_blame && !self.is_alone();
        is_to_blame || is_over_ceiling
    }

    fn is_alone(&self) -> bool {
        self.started_if_alone == Some(STARTED.load(Ordering::Relaxed))
    }

    /// How much the whole process may grow, whoever is to blame. It catches memory that is
    /// allocated and never touched, and huge pages, which count as one page when touched.
    fn ceiling(&self) -> usize {
        let limit =
            if self.is_alone() { self.limit } else { self.limit.max(Limits::DEFAULT_MEMORY) };
        limit.saturating_add(limit / 2).saturating_add(Self::SLACK)
    }
}

impl Drop for MemoryWatch {
    fn drop(&mut self) {
        ENDED.fetch_add(1, Ordering::Relaxed);
    }
}

/// In bytes.
#[derive(Clone, Copy)]
struct Usage {
    resident: usize,
    /// The process's writable memory, resident or not.
    reserved: usize,
    /// What this thread has ever made resident, taking a page as 4 KiB.
    touched: usize,
}

impl Usage {
    fn read() -> Option<Self> {
        if !cfg!(target_os = "linux") {
            return None;
        }
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let kibibytes = |name: &str| {
            let line = status.lines().find_map(|line| line.strip_prefix(name))?;
            line.split_whitespace().next()?.parse::<usize>().ok()
        };
        Some(Self {
            resident: kibibytes("VmRSS:")?.saturating_mul(1024),
            reserved: kibibytes("VmData:")?.saturating_mul(1024),
            touched: page_faults().unwrap_or(0).saturating_mul(4096),
        })
    }
}

/// The field `minflt` of `proc_pid_stat(5)`: the eighth after the name, which may hold spaces.
fn page_faults() -> Option<usize> {
    let stat = fs::read_to_string("/proc/thread-self/stat").ok()?;
    stat.rsplit_once(')')?.1.split_whitespace().nth(7)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: usize = 1 << 30;

    /// Whether a check beside another is over, and crowded out, once the process has come to this.
    fn judge(usage: Usage) -> (bool, bool) {
        let (mut watch, _other) = (MemoryWatch::new(GIB), MemoryWatch::new(GIB));
        watch.baseline = Some(Usage { resident: 0, reserved: 0, touched: 0 });
        watch.latest = Some(usage);
        (watch.is_over(0, Instant::now()), watch.is_crowded_out())
    }

    #[test]
    fn a_check_is_blamed_only_for_what_its_thread_touched() {
        let grown_by = |bytes| Usage { resident: bytes, reserved: bytes, touched: 0 };
        assert_eq!(judge(grown_by(GIB + 1)), (false, false));
        assert_eq!(judge(grown_by(2 * GIB)), (true, true));
        assert_eq!(judge(Usage { touched: 2 * GIB, ..grown_by(2 * GIB) }), (true, false));
    }
}
