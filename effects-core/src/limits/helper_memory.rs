//! Counts the memory that a check's helper threads touch. The platform tells each thread only its own.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::platform::{Stopwatch, touched_by_this_thread};

/// The bytes that a check's helpers have made resident, those that have ended too.
#[derive(Default)]
pub(crate) struct HelperMemory(AtomicU64);

impl HelperMemory {
    pub(crate) fn touched(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    /// Counts all that the calling thread touches, from its start until the result is dropped.
    pub(crate) fn track_this_thread(&self) -> Tracker<'_> {
        Tracker { total: self, counted: 0, last_reading: Stopwatch::start() }
    }
}

pub(crate) struct Tracker<'m> {
    total: &'m HelperMemory,
    counted: u64,
    last_reading: Stopwatch,
}

impl Tracker<'_> {
    /// A reading opens a file, which is too slow to do after every job.
    const PAUSE: Duration = Duration::from_millis(2);

    /// Brings the total up to date, unless that was done just now.
    pub(crate) fn update(&mut self) {
        if self.last_reading.elapsed() >= Self::PAUSE {
            self.read();
        }
    }

    fn read(&mut self) {
        let growth = touched_by_this_thread().saturating_sub(self.counted);
        self.total.0.fetch_add(growth, Ordering::Relaxed);
        (self.counted, self.last_reading) = (self.counted + growth, Stopwatch::start());
    }
}

impl Drop for Tracker<'_> {
    fn drop(&mut self) {
        self.read();
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::thread;

    use super::*;
    use crate::limits::memory::{MemoryWatch, Shortage};

    #[test]
    fn a_check_is_blamed_for_growth_only_if_its_helpers_touched_as_much() {
        const BYTES: usize = 128 << 20;
        let (mut watch, clock) = (MemoryWatch::new(BYTES / 4), Stopwatch::start());
        // A second between calls is enough for each call to take a new reading.
        let mut seconds = (0..).map(Duration::from_secs);
        let mut shortage = |helpers: usize| {
            let helpers = HelperMemory(AtomicU64::new(helpers as u64));
            watch.shortage(0, &helpers, clock, seconds.next().unwrap())
        };
        (0..10).for_each(|_| assert_eq!(shortage(0), None));
        let _held = thread::spawn(|| std::hint::black_box(vec![1_u8; BYTES])).join().unwrap();
        assert_eq!([shortage(0), shortage(BYTES)], [None, Some(Shortage::Own)]);
    }
}
