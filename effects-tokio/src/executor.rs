//! The executor of `from_tokio`: one real runtime, whose tasks are polled as the check says.
//!
//! The root, the futures of `fx.spawn` and the jobs of `spawn_blocking` cannot be tokio's tasks. Each
//! has an empty task that stands in for it, so that all are numbered and woken in one order.

use std::future::pending;
use std::panic::{self, Location};
use std::pin::Pin;
use std::sync::{Arc, LazyLock, Mutex};
use std::task::{Context, Wake, Waker};
use std::time::Duration;

use effects_core::__private::{Executor, Polled, Runtime, Site, Spawned, Steering, inconclusive};
use tokio::time::Instant;

use crate::header::{self, Confirmed, KNOWN_BITS, Mismatch, Task, Tasks};
use crate::panics::Watched;
use crate::runtime::PausedRuntime;
use crate::{budget, draws, lock, panics, std_clock};

/// The versions that `.ci/tokio` has been run on.
pub(crate) const KNOWN_VERSIONS: &str = "1.47 to 1.55";

pub(crate) struct TokioExecutor {
    /// By the index of the task that stands in for each.
    locals: Vec<Option<Local>>,
    /// The task that stands in for the next jobs of `spawn_blocking`, while any are waiting.
    jobs: Option<u32>,
    /// The waker of the `run_async` around the run.
    outer: Arc<Mutex<Option<Waker>>>,
    /// How many tasks `close` has dealt with.
    closed: u32,
    settings: Runtime,
    tasks: Tasks,
}

/// A future that need not be `Send`.
struct Local {
    future: Pin<Box<dyn Future<Output = ()>>>,
    site: &'static Location<'static>,
    waker: Waker,
}

struct LocalWaker {
    stand_in: Waker,
    outer: Arc<Mutex<Option<Waker>>>,
}

impl Wake for LocalWaker {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.stand_in.wake_by_ref();
        let outer = lock(&self.outer).take();
        outer.into_iter().for_each(Waker::wake);
    }
}

impl TokioExecutor {
    pub(crate) fn start(settings: &Runtime) -> Box<dyn Executor> {
        static LAYOUT: LazyLock<Result<Confirmed, Mismatch>> =
            LazyLock::new(|| header::confirm(KNOWN_BITS));
        Self::start_if(*LAYOUT, settings)
    }

    pub(crate) fn start_if(
        layout: Result<Confirmed, Mismatch>,
        settings: &Runtime,
    ) -> Box<dyn Executor> {
        let confirmed = layout.unwrap_or_else(|expected| {
            inconclusive(format!(
                "This version of tokio has changed its tasks, so a check cannot choose their order. \
                 It is no longer true that {expected}.\n\
                 Versions {KNOWN_VERSIONS} are known to work. Update `effects-tokio`, or hold tokio \
                 back with `cargo update tokio --precise VERSION`."
            ))
        });
        panics::restore_dropped_hook();
        let runtime = PausedRuntime::new();
        budget::measure_full(|measure| runtime.enter(measure));
        let tasks = Tasks::new(confirmed, runtime);
        let (locals, outer) = Default::default();
        Box::new(Self { locals, jobs: None, outer, closed: 0, settings: *settings, tasks })
    }

    /// Adds a task that is woken and never ends, and gives its index.
    fn add_stand_in(&mut self) -> u32 {
        self.tasks.runtime().handle().spawn(pending::<()>());
        self.tasks.read_queue();
        self.tasks.count() - 1
    }

    fn local(&self, future: u32) -> Option<&Local> {
        self.locals.get(future as usize)?.as_ref()
    }

    fn has_jobs(&self) -> bool {
        let runtime = self.tasks.runtime();
        runtime.gate().collect(runtime.handle())
    }

    fn run_jobs(&self) {
        let runtime = self.tasks.runtime();
        let panics = runtime.gate().run_next(runtime.handle());
        panics.require_support();
        panics.require_no_effects();
        panics.raise_swallowed(Watched::TaskToItsEnd);
    }

    /// Polls a task, or the local future that it stands in for.
    fn poll_future(&mut self, future: u32, steering: Steering<'_>) -> Polled {
        let Self { locals, tasks, settings, .. } = self;
        let mut local = locals.get_mut(future as usize).and_then(Option::as_mut);
        let is_task = local.is_none();
        let poll = || {
            // For a stand-in this only makes way for the next wake-up.
            let has_task_ended = tasks.poll(future);
            let Some(Local { future: inner, waker, .. }) = &mut local else {
                return has_task_ended;
            };
            inner.as_mut().poll(&mut Context::from_waker(waker)).is_ready()
        };
        let (result, panics) = panics::watch(|| {
            tasks.runtime().enter(|| {
                let before = Instant::now();
                let ((has_ended, draws), budget_used) =
                    budget::limited(steering.budget, settings.preempts, || {
                        draws::steered(settings.select_arms, &steering, || {
                            std_clock::with_time(before, poll)
                        })
                    });
                (Polled { has_ended, draws, budget_used }, has_clock_moved(before))
            })
        });
        panics.require_support();
        let (polled, has_clock_moved) =
            result.unwrap_or_else(|payload| panic::resume_unwind(payload));
        panics.raise_swallowed(match (is_task, polled.has_ended) {
            (false, _) => Watched::Local,
            (true, false) => Watched::Task,
            (true, true) => Watched::TaskToItsEnd,
        });
        if polled.has_ended && is_task {
            self.tasks.remove(future);
        } else if polled.has_ended {
            // Its stand-in may have been woken in that last poll.
            self.tasks.dequeue(future);
            self.end(future);
        }
        if has_clock_moved {
            // The code has called `tokio::time::advance`, which leaves its timers to the scheduler.
            self.tasks.masked(|_, _| ());
        }
        polled
    }

    /// Drops a future, unless it has ended, and lets go of its task.
    fn end(&mut self, future: u32) {
        let local = self.locals.get_mut(future as usize).and_then(Option::take);
        if self.tasks.get(future).is_none() {
            return;
        }
        let is_task = local.is_none();
        let (result, panics) = panics::watch(|| {
            self.tasks.runtime().enter(|| {
                std_clock::with_time(Instant::now(), || {
                    self.tasks.cancel(future);
                    drop(local);
                });
            });
        });
        self.tasks.remove(future);
        panics.require_support();
        result.unwrap_or_else(|payload| panic::resume_unwind(payload));
        panics.raise_swallowed(if is_task { Watched::TaskToItsEnd } else { Watched::Local });
    }
}

/// Whether a poll has advanced tokio's clock.
fn has_clock_moved(before: Instant) -> bool {
    let now = Instant::now();
    // A clock that runs follows the standard one, which `virtual_std_clock!` may have put ahead of real time.
    let follows_std = std_clock::with_time(now + Duration::from_secs(1), Instant::now) != now;
    if follows_std || now != before && (0..1000).any(|_| Instant::now() != now) {
        inconclusive(
            "The code calls `tokio::time::resume`, and a run on the real clock cannot be replayed. \
             Leave that call out: a check moves the clock by itself.",
        );
    }
    now != before
}

impl Executor for TokioExecutor {
    fn spawn(&mut self, Spawned { future, site, .. }: Spawned) {
        let index = self.add_stand_in();
        let stand_in = self.tasks.get(index).expect("it has just been spawned").waker().clone();
        let waker = Waker::from(Arc::new(LocalWaker { stand_in, outer: Arc::clone(&self.outer) }));
        self.locals.resize_with(index as usize, || None);
        self.locals.push(Some(Local { future, site, waker }));
    }

    fn count(&self) -> u32 {
        self.tasks.count()
    }

    fn woken(&self) -> Vec<u32> {
        self.tasks.woken().collect()
    }

    fn find_woken(&self, is_wanted: &dyn Fn(u32) -> bool) -> Option<u32> {
        self.tasks.woken().find(|&future| is_wanted(future))
    }

    fn site(&self, future: u32) -> Site {
        self.local(future).map(|local| local.site)
    }

    fn waker(&self, future: u32) -> Option<&Waker> {
        let local = self.local(future).map(|local| &local.waker);
        local.or_else(|| self.tasks.get(future).map(Task::waker))
    }

    fn poll(&mut self, future: u32, steering: Steering<'_>) -> Polled {
        if self.tasks.get(future).is_none() {
            return Polled::default();
        }
        self.tasks.dequeue(future);
        let polled = if self.jobs.take_if(|jobs| *jobs == future).is_some() {
            self.run_jobs();
            self.end(future);
            Polled { has_ended: true, ..Polled::default() }
        } else {
            self.poll_future(future, steering)
        };
        self.tasks.read_queue();
        if self.has_jobs() && self.jobs.is_none() {
            self.jobs = Some(self.add_stand_in());
        }
        polled
    }

    fn jump(&mut self) -> Option<Duration> {
        if self.jobs.is_some() {
            return None;
        }
        self.tasks.masked(PausedRuntime::jump)
    }

    fn within(&self, work: &mut dyn FnMut()) {
        let _context = self.tasks.runtime().handle().enter();
        std_clock::with_time(Instant::now(), work);
    }

    fn close(&mut self) {
        loop {
            self.tasks.read_queue();
            if self.closed < self.tasks.count() {
                self.closed += 1;
                self.end(self.closed - 1);
            } else if self.has_jobs() {
                self.run_jobs();
            } else {
                return;
            }
        }
    }

    fn forward_wake(&self, outer: Option<&Waker>) {
        // The old waker is dropped after the lock is released.
        let _old = std::mem::replace(&mut *lock(&self.outer), outer.cloned());
    }
}
