//! A current-thread runtime with a paused clock, driven through tokio's documented interface.

use std::future::poll_fn;
use std::mem;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use tokio::runtime::{Builder, Handle, Runtime, RuntimeMetrics};
use tokio::time::{self, Instant};

use crate::blocking::Gate;
use crate::lock;

/// Tokio's wheel of timers sorts its entries at multiples of this many milliseconds. The paused clock
/// stops there too, and nothing but a wake-up shows whether a timer has fired as well.
pub(crate) const WHEEL_MILLIS: u64 = 64;

/// How old the runtime is when a run starts. Round durations then end on odd milliseconds, and so on
/// no multiple of [`WHEEL_MILLIS`].
const HEAD_START: Duration = Duration::from_millis(1);

/// A jump looks at least this many milliseconds ahead, which is 198 days. Twice this is the start of
/// a slot at the top of the wheel, so the clock gets there in one step if no timer is pending.
pub(crate) const HORIZON_MILLIS: u64 = 1 << 34;

/// The waker of a jump, and the time that the clock must have passed before it is called.
type Alarm = Mutex<Option<(Instant, Waker)>>;

pub(crate) struct PausedRuntime {
    /// It is `None` only within `drop`.
    runtime: Option<Runtime>,
    metrics: RuntimeMetrics,
    /// The time from which the wheel counts.
    origin: Instant,
    alarm: Arc<Alarm>,
    gate: Arc<Gate>,
}

impl PausedRuntime {
    pub(crate) fn new() -> Self {
        let (alarm, gate) = (Arc::<Alarm>::default(), Arc::<Gate>::default());
        let mut builder = Builder::new_current_thread();
        gate.install(&mut builder);
        let shared = Arc::clone(&alarm);
        // Any wake-up makes tokio skip the next step of its clock, so this one waits for a step.
        builder.enable_time().start_paused(true).on_thread_unpark(move || {
            let due = lock(&shared).take_if(|(before, _)| Instant::now() > *before);
            due.into_iter().for_each(|(_, waker)| waker.wake());
        });
        let runtime = builder.build().expect("a runtime without I/O asks nothing of the system");
        let origin = {
            let _context = runtime.enter();
            let origin = Instant::now();
            // `advance` moves the clock in its first poll, and then only yields.
            _ = pin!(time::advance(HEAD_START)).poll(&mut Context::from_waker(Waker::noop()));
            origin
        };
        Self { metrics: runtime.metrics(), runtime: Some(runtime), origin, alarm, gate }
    }

    fn runtime(&self) -> &Runtime {
        self.runtime.as_ref().expect("the runtime is there until it is dropped")
    }

    pub(crate) fn handle(&self) -> &Handle {
        self.runtime().handle()
    }

    pub(crate) fn gate(&self) -> &Arc<Gate> {
        &self.gate
    }

    pub(crate) fn queue_depth(&self) -> usize {
        self.metrics.global_queue_depth()
    }

    pub(crate) fn alive_tasks(&self) -> usize {
        self.metrics.num_alive_tasks()
    }

    /// Runs `work` as a task would be run: inside the runtime, and with a fresh cooperative budget.
    pub(crate) fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        let mut work = Some(work);
        self.handle().block_on(poll_fn(|_| Poll::Ready(work.take().expect("it is polled once")())))
    }

    /// Lets the scheduler run until its queue is empty, and fire the timers that are due.
    pub(crate) fn empty_queue(&self) {
        let mut is_first = true;
        self.runtime().block_on(poll_fn(|context| {
            if !mem::take(&mut is_first) && self.queue_depth() == 0 {
                return Poll::Ready(());
            }
            // The clock stands still while anything is woken.
            context.waker().wake_by_ref();
            Poll::Pending
        }));
    }

    /// Moves the clock to the next deadline, and gives the time since the start. With none, the clock
    /// is left at the horizon. The queue must be empty, and no blocking job may be pending.
    pub(crate) fn jump(&self, has_woken_a_task: &dyn Fn() -> bool) -> Option<Duration> {
        let millis = |time: Instant| (time - self.origin).as_millis() as u64;
        self.runtime().block_on(async {
            let mut before = Instant::now();
            let horizon = (millis(before) + HORIZON_MILLIS).next_multiple_of(2 * HORIZON_MILLIS);
            // Without a timer of its own, a runtime that has no other would sleep for ever.
            let mut horizon = pin!(time::sleep_until(self.origin + Duration::from_millis(horizon)));
            poll_fn(|context| {
                if horizon.as_mut().poll(context).is_ready() {
                    return Poll::Ready(None);
                }
                let now = Instant::now();
                if now > before && (!millis(now).is_multiple_of(WHEEL_MILLIS) || has_woken_a_task())
                {
                    return Poll::Ready(Some(now - self.origin - HEAD_START));
                }
                before = now;
                *lock(&self.alarm) = Some((now, context.waker().clone()));
                Poll::Pending
            })
            .await
        })
    }
}

impl Drop for PausedRuntime {
    fn drop(&mut self) {
        // The waker holds the runtime, which holds the alarm.
        lock(&self.alarm).take();
        let must_join = self.gate.open_for_good();
        match self.runtime.take() {
            Some(runtime) if !must_join => runtime.shutdown_background(),
            runtime => drop(runtime),
        }
    }
}
