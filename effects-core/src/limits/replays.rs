//! Keeps the replays of a check's futures within its timeout and its memory.
//!
//! They run where no [`Budget`](super::Budget) can be asked: in the kernel, and on other threads.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard};
use std::thread::{self, ThreadId};
use std::time::Duration;

use super::Limit;
use super::memory::MemoryWatch;
use super::platform::{Stopwatch, Usage};
use crate::program::gauge::{Gauge, Need};
use crate::unwind::lock;

pub(super) struct ReplayLimits {
    clock: Stopwatch,
    timeout: Duration,
    room: u64,
    baseline: Option<Usage>,
    readings: Mutex<Readings>,
}

#[derive(Default)]
struct Readings {
    next: Duration,
    /// What each thread that has replayed has touched. All but the check's own began after it.
    touched: HashMap<ThreadId, u64>,
    growth: u64,
    /// Set when an essential replay first finds that the timeout has passed.
    overtime_ends: Option<Duration>,
    /// The first limit for which a replay was refused.
    refusal: Option<Limit>,
}

impl ReplayLimits {
    const PAUSE: Duration = Duration::from_millis(2);
    const SHORTEST_OVERTIME: Duration = Duration::from_secs(1);

    pub(super) fn new(clock: Stopwatch, timeout: Duration, memory: &MemoryWatch) -> Self {
        let baseline = memory.baseline().or_else(|| Usage::read(0));
        let readings = Readings { next: clock.elapsed() + Self::PAUSE, ..Readings::default() };
        Self { clock, timeout, room: memory.room(), baseline, readings: Mutex::new(readings) }
    }

    /// The limit that has cut replays short, if one has.
    pub(super) fn refusal(&self) -> Option<Limit> {
        self.readings().refusal
    }

    fn readings(&self) -> MutexGuard<'_, Readings> {
        lock(&self.readings)
    }

    fn read_memory(&self, readings: &mut Readings) {
        let Some((baseline, usage)) = self.baseline.zip(Usage::read(0)) else { return };
        readings.touched.insert(thread::current().id(), usage.touched);
        let touched = readings.touched.values().sum();
        readings.growth = Usage { touched, ..usage }.own_growth_since(baseline);
    }
}

impl Gauge for ReplayLimits {
    fn allows(&self, need: Need) -> bool {
        let (now, readings) = (self.clock.elapsed(), &mut *self.readings());
        if now >= readings.next {
            self.read_memory(readings);
            readings.next = self.clock.elapsed() + Self::PAUSE;
        }
        let (mut deadline, mut room) = (self.timeout, self.room);
        if need == Need::Essential {
            room = room.saturating_add(room / 2);
            if now >= deadline {
                let overtime = (self.timeout / 8).max(Self::SHORTEST_OVERTIME);
                deadline = *readings.overtime_ends.get_or_insert(now + overtime);
            }
        }
        let limit = (now >= deadline).then_some(Limit::Time);
        let limit = limit.or((readings.growth > room).then_some(Limit::Memory));
        readings.refusal = readings.refusal.or(limit);
        limit.is_none()
    }
}
