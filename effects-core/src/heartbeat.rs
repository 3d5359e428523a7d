//! How a thread that runs a check shows another thread that it goes on, and what it is doing.

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use crate::unwind::lock;

/// The signs of life of one thread. Checks that nest share them, as does a thread that is waited for.
#[derive(Default)]
pub(crate) struct Heartbeat {
    beats: AtomicUsize,
    work: Mutex<Option<Arc<Work>>>,
}

thread_local! {
    static CURRENT: RefCell<Arc<Heartbeat>> = RefCell::default();
}

impl Heartbeat {
    pub(crate) fn of_this_thread() -> Arc<Self> {
        CURRENT.try_with(|current| Arc::clone(&current.borrow())).unwrap_or_default()
    }

    /// Has this thread stand in for the heartbeat's own, which must be waiting for it.
    pub(crate) fn adopt(self: Arc<Self>) {
        CURRENT.set(self);
    }

    /// Only one thread beats at a time, so this needs no costly atomic addition.
    #[inline(always)]
    pub(crate) fn beat(&self) {
        self.beats.store(self.beats().wrapping_add(1), Ordering::Relaxed);
    }

    #[inline(always)]
    pub(crate) fn beats(&self) -> usize {
        self.beats.load(Ordering::Relaxed)
    }

    /// The innermost work that the thread has [announced](announce) and not finished.
    pub(crate) fn work(&self) -> Option<Arc<Work>> {
        self.slot().clone()
    }

    fn slot(&self) -> MutexGuard<'_, Option<Arc<Work>>> {
        lock(&self.work)
    }
}

/// Beats for this thread, where no [`Heartbeat`] is at hand.
pub(crate) fn beat() {
    let _ = CURRENT.try_with(|current| current.borrow().beat());
}

/// Work in numbered stages, which is put into words only if it gets stuck.
pub(crate) struct Work<Describe: ?Sized = dyn Fn(usize) -> String + Send + Sync> {
    stage: AtomicUsize,
    describe: Describe,
}

impl Work {
    /// This may run the user's code.
    pub(crate) fn describe(&self) -> String {
        (self.describe)(self.stage.load(Ordering::Relaxed))
    }
}

/// The work is the thread's until this is dropped.
pub(crate) struct Announcement {
    heartbeat: Arc<Heartbeat>,
    work: Arc<Work>,
    outer: Option<Arc<Work>>,
}

/// Says that this thread is at stage zero of some work. `describe` is given the stage that is stuck.
pub(crate) fn announce(describe: impl Fn(usize) -> String + Send + Sync + 'static) -> Announcement {
    Announcement::new(Arc::new(Work { stage: AtomicUsize::new(0), describe }))
}

impl Announcement {
    fn new(work: Arc<Work>) -> Self {
        let heartbeat = Heartbeat::of_this_thread();
        heartbeat.beat();
        let outer = heartbeat.slot().replace(Arc::clone(&work));
        Self { heartbeat, work, outer }
    }

    pub(crate) fn reach(&self, stage: usize) {
        self.work.stage.store(stage, Ordering::Relaxed);
        self.heartbeat.beat();
    }
}

impl Drop for Announcement {
    fn drop(&mut self) {
        *self.heartbeat.slot() = self.outer.take();
    }
}
