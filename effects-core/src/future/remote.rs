//! Values that are made, used and dropped on a helper thread, and so need not be `Send`.
//!
//! The caller waits for each piece of work, so only one of the two threads runs at a time. The
//! values of one calling thread share a helper, which ends when the last of them is dropped.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::fs;
use std::marker::PhantomData;
use std::panic;
use std::path::PathBuf;
use std::rc::{Rc, Weak};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use foldhash::fast::FixedState;

use crate::heartbeat::Heartbeat;
use crate::unwind::{Payload, catch, inconclusive};

/// The stack of a thread that runs the user's code in place of the caller's.
pub(super) const STACK_SIZE: usize = 16 << 20;

/// The settings of a thread that runs the user's code in place of this one.
pub(crate) fn stand_in() -> thread::Builder {
    // The message of a panic names its thread, and so should still name the user's test.
    let name = thread::current().name().unwrap_or("effects").to_owned();
    thread::Builder::new().name(name).stack_size(STACK_SIZE)
}

/// A `T` that lives on this thread's helper.
pub(super) struct Remote<T> {
    helper: Rc<Helper>,
    key: u64,
    value: PhantomData<T>,
}

impl<T: 'static> Remote<T> {
    pub(super) fn new(make: impl FnOnce() -> T + Send + 'static) -> Self {
        let helper = Helper::of_this_thread();
        let key = helper.next_key.replace(helper.next_key.get() + 1);
        helper.run(move |values| drop(values.insert(key, Box::new(make()))));
        Self { helper, key, value: PhantomData }
    }

    /// What `work` gives. If it unwinds, the caller unwinds with the same payload.
    pub(super) fn with<R: Send + 'static>(
        &self,
        work: impl FnOnce(&mut T) -> R + Send + 'static,
    ) -> R {
        let key = self.key;
        self.helper.run(move |values| {
            let value = values.get_mut(&key).and_then(|value| value.downcast_mut());
            work(value.expect("a value lives as long as its `Remote`"))
        })
    }
}

impl<T> Drop for Remote<T> {
    fn drop(&mut self) {
        let key = self.key;
        self.helper.run(move |values| drop(values.remove(&key)));
    }
}

/// Where Linux describes this thread's helper, if there is one. A check answers for its memory too.
pub(crate) fn folder_of_helper() -> Option<PathBuf> {
    let helper = Helper::current()?;
    helper.folder.get_or_init(|| helper.run(|_| fs::canonicalize("/proc/thread-self").ok())).clone()
}

type Values = HashMap<u64, Box<dyn Any>, FixedState>;
type Job = Box<dyn FnOnce(&mut Values) -> Box<dyn Any + Send> + Send>;

/// A thread that does another's work, and ends when this is dropped.
pub(super) struct Helper {
    /// The thread ends when it is sent `None`.
    jobs: Sender<Option<Job>>,
    results: Receiver<Result<Box<dyn Any + Send>, Payload>>,
    thread: Option<JoinHandle<()>>,
    next_key: Cell<u64>,
    folder: OnceCell<Option<PathBuf>>,
}

thread_local! {
    static HELPER: RefCell<Weak<Helper>> = const { RefCell::new(Weak::new()) };
}

impl Helper {
    /// This thread's helper, if it has one now.
    pub(super) fn current() -> Option<Rc<Self>> {
        HELPER.try_with(|helper| helper.borrow().upgrade()).ok()?
    }

    fn of_this_thread() -> Rc<Self> {
        Self::current().unwrap_or_else(|| {
            let helper = Rc::new(Self::start());
            HELPER.set(Rc::downgrade(&helper));
            helper
        })
    }

    fn start() -> Self {
        let ((jobs, inbox), (outbox, results)) = (mpsc::channel::<Option<Job>>(), mpsc::channel());
        let heartbeat = Heartbeat::of_this_thread();
        let serve = move || {
            heartbeat.adopt();
            let mut values = Values::default();
            while let Ok(Some(job)) = inbox.recv() {
                let _ = outbox.send(catch(|| job(&mut values)));
            }
        };
        let thread = stand_in().spawn(serve).unwrap_or_else(|error| {
            inconclusive(format!(
                "One runtime cannot run inside another, and no thread could be started for it: \
                 {error}.\nCall the check from a plain `#[test]`."
            ))
        });
        Self {
            jobs,
            results,
            thread: Some(thread),
            next_key: Cell::new(0),
            folder: OnceCell::new(),
        }
    }

    fn run<R: Send + 'static>(&self, work: impl FnOnce(&mut Values) -> R + Send + 'static) -> R {
        let result = self.exchange(Box::new(|values| Box::new(work(values))));
        *result.downcast().expect("each result is that of the last job")
    }

    fn exchange(&self, job: Job) -> Box<dyn Any + Send> {
        let _ = self.jobs.send(Some(job));
        let result = self.results.recv().expect("the helper catches every panic");
        result.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        let _ = self.jobs.send(None);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::unwind::unless_inconclusive;

    #[test]
    fn values_share_a_helper_that_ends_with_the_last() {
        thread_local! {
            static KEPT: Cell<Option<Arc<()>>> = const { Cell::new(None) };
        }
        let [first, second] = [(); 2].map(|()| Remote::new(|| Rc::new(thread::current().id())));
        let helper = first.with(|id| **id);
        assert_ne!(helper, thread::current().id());
        assert_eq!(helper, second.with(|id| **id));

        let kept = Arc::new(());
        let sign_of_life = Arc::downgrade(&kept);
        first.with(|_| KEPT.set(Some(kept)));
        drop(first);
        assert_eq!(sign_of_life.strong_count(), 1);
        drop(second);
        assert_eq!(sign_of_life.strong_count(), 0);
    }

    #[test]
    fn the_caller_unwinds_as_the_work_does_and_the_value_lives_on() {
        let remote = Remote::new(|| 7);
        let ended = unless_inconclusive(|| remote.with(|_| -> u8 { inconclusive("why") }));
        assert_eq!(ended, Err("why".to_owned()));
        assert_eq!(remote.with(|value| *value), 7);
    }
}
