//! Holds back the jobs of `spawn_blocking`, so that each runs when the check says.
//!
//! Tokio makes a thread for each job, since none is ever idle, and each thread waits at a gate. A
//! thread that is let through takes jobs from the front of tokio's one queue. So the jobs of each poll
//! are followed by a *stop*: a job of our own, which keeps that thread from taking any more.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use effects_core::__private::inconclusive;
use tokio::runtime::{Builder, Handle};

use crate::lock;
use crate::panics::{self, Panics};

/// How long a job may take before it is thought to wait for something that cannot move.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(crate) struct Gate {
    /// How many threads tokio has made.
    made: AtomicUsize,
    /// How many of those were made for jobs that have a stop behind them, or for stops.
    counted: AtomicUsize,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// Whether one thread may go through.
    has_pass: bool,
    /// Whether all threads may go through, and leave their stops.
    is_open: bool,
    /// Set by a stop, to the panics of the jobs before it.
    reached_stop: Option<Panics>,
    ended_threads: usize,
    /// How many stops have yet to be reached.
    stops: usize,
    /// Whether a job has outlasted [`PATIENCE`].
    is_stuck: bool,
}

impl Gate {
    pub(crate) fn install(self: &Arc<Self>, builder: &mut Builder) {
        let [on_make, on_start, on_stop] = [(); 3].map(|()| Arc::clone(self));
        builder.max_blocking_threads(1 << 20).thread_keep_alive(Duration::ZERO);
        // Tokio asks for the name within `spawn_blocking`, so the count does not depend on timing.
        builder.thread_name_fn(move || {
            on_make.made.fetch_add(1, SeqCst);
            "spawn_blocking".to_owned()
        });
        builder.on_thread_start(move || {
            on_start.wait_until(|state| state.has_pass || state.is_open).has_pass = false;
            panics::start_watch();
        });
        builder.on_thread_stop(move || on_stop.update(|state| state.ended_threads += 1));
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut lock(&self.state));
        self.changed.notify_all();
    }

    fn wait_until(&self, is_met: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let waited = self.changed.wait_while(lock(&self.state), |state| !is_met(state));
        waited.unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts a stop behind any jobs that have been spawned since the last call. Returns whether any
    /// job is waiting to be run.
    pub(crate) fn collect(self: &Arc<Self>, runtime: &Handle) -> bool {
        let made = self.made.load(SeqCst);
        if made == 0 {
            return false;
        }
        if made > self.counted.load(SeqCst) {
            let gate = Arc::clone(self);
            runtime.spawn_blocking(move || {
                gate.update(|state| state.reached_stop = Some(panics::end_watch()));
                drop(gate.wait_until(|state| state.is_open));
            });
            self.counted.store(self.made.load(SeqCst), SeqCst);
            lock(&self.state).stops += 1;
        }
        let state = lock(&self.state);
        state.stops > 0 && !state.is_stuck
    }

    /// Runs the jobs before the next stop, and gives their panics.
    pub(crate) fn run_next(self: &Arc<Self>, runtime: &Handle) -> Panics {
        self.update(|state| state.has_pass = true);
        let is_running = |state: &mut State| state.reached_stop.is_none();
        let waited = self.changed.wait_timeout_while(lock(&self.state), PATIENCE, is_running);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let Some(panics) = state.reached_stop.take() else {
            state.is_stuck = true;
            drop(state);
            inconclusive(format!(
                "A job of `spawn_blocking` has not ended after {PATIENCE:?}. A check runs such a job \
                 as one move, in which nothing else runs, so it cannot wait for a task or for another \
                 job. Make it a task, or make what it waits for an operation."
            ));
        };
        state.stops -= 1;
        drop(state);
        if !self.collect(runtime) {
            // The clock cannot jump until the stops have ended too.
            self.update(|state| state.is_open = true);
            self.wait_until(|state| state.ended_threads == self.made.load(SeqCst)).is_open = false;
        }
        panics
    }

    /// Lets every thread end. Returns whether there are threads, and it is safe to wait for them.
    pub(crate) fn open_for_good(&self) -> bool {
        if self.made.load(SeqCst) == 0 {
            return false;
        }
        self.update(|state| state.is_open = true);
        !lock(&self.state).is_stuck
    }
}
