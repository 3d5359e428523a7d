//! A pool of threads that returns the outputs of its jobs in the order of those jobs.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Duration;

use crate::limits::HelperMemory;

/// How long the calling thread waits for a helper before it asks whether to go on.
const PATIENCE: Duration = Duration::from_millis(5);

/// A helper's stack is as large as a main thread's usually is, or as a test's thread has been given.
fn stack_bytes() -> usize {
    let asked = std::env::var("RUST_MIN_STACK").ok().and_then(|bytes| bytes.parse().ok());
    asked.unwrap_or(0).max(8 << 20)
}

/// The calling thread's end. Jobs and outputs travel with their numbers.
pub(super) struct Pipeline<'p, Job, Output> {
    jobs: Sender<(usize, Job)>,
    queue: &'p Mutex<Receiver<(usize, Job)>>,
    outputs: Receiver<(usize, Output)>,
    /// A slot for each job that has been pushed and not popped.
    window: VecDeque<Option<Output>>,
    popped: usize,
    is_closed: &'p AtomicBool,
}

/// Calls `feed` with a pipeline whose jobs `helpers` other threads do with `work`.
///
/// `work` must not panic. Its flag is set once nobody will read its output.
pub(super) fn with_pipeline<Job: Send, Output: Send, R>(
    helpers: usize,
    memory: &HelperMemory,
    work: &(dyn Fn(Job, &AtomicBool) -> Output + Sync),
    feed: impl FnOnce(Pipeline<'_, Job, Output>) -> R,
) -> R {
    let ((jobs, queue), (finished, outputs)) = (channel(), channel());
    let (queue, is_closed) = (&Mutex::new(queue), &AtomicBool::new(false));
    // The lock is held while the queue is empty, and never during a job.
    let next_job = || queue.lock().ok()?.recv().ok();
    thread::scope(|scope| {
        for finished in std::iter::repeat_n(finished, helpers) {
            let help = move || {
                let mut tracker = memory.track_this_thread();
                while let Some((number, job)) = next_job() {
                    _ = finished.send((number, work(job, is_closed)));
                    tracker.update();
                }
            };
            // If the system has no thread to give, the others do that thread's share.
            _ = thread::Builder::new().stack_size(stack_bytes()).spawn_scoped(scope, help);
        }
        feed(Pipeline { jobs, queue, outputs, window: VecDeque::new(), popped: 0, is_closed })
    })
}

impl<Job, Output> Pipeline<'_, Job, Output> {
    /// How many jobs have been pushed and not popped.
    pub(super) fn len(&self) -> usize {
        self.window.len()
    }

    pub(super) fn push(&mut self, job: Job) {
        self.jobs.send((self.popped + self.len(), job)).expect("the queue outlives the pipeline");
        self.window.push_back(None);
    }

    /// The output of the oldest job. Until that is ready, this thread does jobs with `work`, or waits
    /// for as long as `may_wait`.
    pub(super) fn pop(
        &mut self,
        work: &dyn Fn(Job) -> Output,
        may_wait: &dyn Fn() -> bool,
    ) -> Option<Output> {
        while self.window.front()?.is_none() {
            let finished = self.outputs.try_recv().ok().or_else(|| {
                let job = self.queue.try_lock().ok().and_then(|queue| queue.try_recv().ok());
                match job {
                    Some((number, job)) => Some((number, work(job))),
                    None => self.outputs.recv_timeout(PATIENCE).ok(),
                }
            });
            let Some((number, output)) = finished else {
                may_wait().then_some(())?;
                continue;
            };
            self.window[number - self.popped] = Some(output);
        }
        self.popped += 1;
        self.window.pop_front()?
    }
}

/// Dropping the sender of jobs ends the helpers, so a panic in `feed` leaves no thread waiting.
impl<Job, Output> Drop for Pipeline<'_, Job, Output> {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::unwind::catch;

    #[test]
    fn outputs_come_in_the_order_of_their_jobs() {
        // Early jobs take longest, so that later ones overtake them.
        let square = |job: usize| {
            (job..40).for_each(|_| thread::yield_now());
            job * job
        };
        for helpers in [0, 1, 7] {
            let outputs = with_pipeline(
                helpers,
                &HelperMemory::default(),
                &|job, _| square(job),
                |mut pipeline| {
                    (0..40).for_each(|job| pipeline.push(job));
                    Vec::from_iter(std::iter::from_fn(|| pipeline.pop(&square, &|| true)))
                },
            );
            assert_eq!(outputs, Vec::from_iter((0..40).map(|job| job * job)));
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn what_a_helper_touches_is_counted() {
        // An allocation this large is never made of pages that were touched before.
        let touch = |(), _: &AtomicBool| std::hint::black_box(vec![1_u8; 40 << 20]).len();
        let memory = HelperMemory::default();
        with_pipeline(1, &memory, &touch, |mut pipeline| pipeline.push(()));
        assert!(memory.touched() > 0);
    }

    #[test]
    fn a_panic_while_feeding_ends_busy_helpers_and_idle_ones() {
        let until_closed = |(), is_closed: &AtomicBool| {
            while !is_closed.load(Ordering::Relaxed) {
                thread::yield_now();
            }
        };
        let feed = |mut pipeline: Pipeline<'_, (), ()>| {
            pipeline.push(());
            panic!("in the user's condition")
        };
        assert!(catch(|| with_pipeline(3, &HelperMemory::default(), &until_closed, feed)).is_err());
    }
}
