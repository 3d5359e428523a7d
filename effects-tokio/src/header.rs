//! Polls tokio's tasks in any order. All knowledge of tokio's private layout is in this file.
//!
//! A task's waker points at its header. The header starts with the task's state, its link in the
//! runtime's queue, and a table whose first entry polls it. [`confirm`] tests all of that, and
//! nothing is written without the [`Confirmed`] that it gives.
//!
//! Futures are polled inside `Handle::block_on`, which enters the runtime but not its scheduler. So
//! every spawn and every wake-up goes to the runtime's shared queue, where [`Tasks`] reads it.
#![allow(unsafe_code, reason = "tokio has no public way to choose the next task")]

use std::future::poll_fn;
use std::mem::{self, ManuallyDrop};
use std::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use std::sync::atomic::{AtomicPtr, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Poll, Waker};
use std::{ptr, thread};

use effects_core::__private::inconclusive;
use tokio::task::JoinHandle;

use crate::lock;
use crate::runtime::PausedRuntime;

/// The start of a task. Each field is atomic so that a reference to it allows tokio's own writes.
#[repr(C)]
struct Header {
    state: AtomicUsize,
    next_in_queue: AtomicPtr<Header>,
    table: AtomicPtr<PollTask>,
}

/// Polls a task that is notified, and uses up one reference to it.
type PollTask = unsafe fn(*const Header);

/// The bits of a task's state. The rest of that word is left to tokio.
#[derive(Clone, Copy)]
pub(crate) struct Bits {
    running: usize,
    complete: usize,
    notified: usize,
    cancelled: usize,
}

/// The bits in every version of tokio that is known to work.
pub(crate) const KNOWN_BITS: Bits = Bits { running: 1, complete: 2, notified: 4, cancelled: 32 };

/// Shows that tasks have the layout of [`Header`], with these bits.
#[derive(Clone, Copy)]
pub(crate) struct Confirmed(Bits);

/// A task of tokio's. Its waker keeps it allocated.
pub(crate) struct Task {
    waker: Waker,
    bits: Bits,
}

impl Task {
    pub(crate) fn waker(&self) -> &Waker {
        &self.waker
    }

    fn address(&self) -> *const Header {
        self.waker.data().cast()
    }

    fn header(&self) -> &Header {
        // SAFETY: The waker keeps the task allocated. `Probe::task` has seen that such a waker points
        // at aligned memory of the task's own, with room for a header before the future.
        unsafe { &*self.address() }
    }

    fn state(&self) -> usize {
        self.header().state.load(Acquire)
    }

    fn is_notified(&self) -> bool {
        self.state() & self.bits.notified != 0
    }

    fn has_ended(&self) -> bool {
        self.state() & self.bits.complete != 0
    }

    /// The only write to a task. It does nothing to one that has ended, and gives the old state.
    fn change(&self, set: usize, clear: usize) -> Option<usize> {
        #[cfg(test)]
        tests::WRITES.fetch_add(1, Relaxed);
        let changed = |state| (state & self.bits.complete == 0).then_some(state & !clear | set);
        self.header().state.fetch_update(SeqCst, SeqCst, changed).ok()
    }

    /// Sets `bits` and has tokio poll the task, as its scheduler would.
    fn poll_with(&self, bits: usize) {
        if self.change(self.bits.notified | bits, 0).is_none() {
            return;
        }
        mem::forget(self.waker.clone());
        // SAFETY: `confirm` has seen that the table's first entry polls a task. The table is static.
        // The task is notified, and the forgotten waker is the reference that the poll uses up.
        // Tasks are `Send`, and tokio's state machine refuses a task that is already being polled.
        unsafe { (*self.header().table.load(Relaxed))(self.address()) }
    }
}

/// The tasks of one runtime, by order of spawning. Only this type may let that runtime's scheduler run.
pub(crate) struct Tasks {
    /// `None` for a task that has ended.
    tasks: Vec<Option<Task>>,
    /// The tasks that wait for a poll, in the order of their wake-ups.
    woken: Vec<u32>,
    /// How many of the last of `woken` are still in tokio's queue. A task cannot be there twice.
    queued: usize,
    /// A task that does nothing and is always first in tokio's queue, whose head is out of reach.
    anchor: Task,
    /// The last entry of that queue that has been read, and how many have been, with the anchor.
    cursor: (*const Header, usize),
    runtime: PausedRuntime,
}

impl Tasks {
    pub(crate) fn new(Confirmed(bits): Confirmed, runtime: PausedRuntime) -> Self {
        let slot = Arc::new(OnceLock::new());
        let shared = Arc::clone(&slot);
        runtime.handle().spawn(poll_fn(move |context| {
            shared.get_or_init(|| context.waker().clone());
            Poll::<()>::Pending
        }));
        runtime.empty_queue();
        let anchor = Task { waker: slot.get().expect("the anchor has been polled").clone(), bits };
        anchor.waker.wake_by_ref();
        let cursor = (anchor.address(), 1);
        Self { tasks: Vec::new(), woken: Vec::new(), queued: 0, anchor, cursor, runtime }
    }

    pub(crate) fn runtime(&self) -> &PausedRuntime {
        &self.runtime
    }

    /// How many tasks it has seen, those that have ended included.
    pub(crate) fn count(&self) -> u32 {
        self.tasks.len() as u32
    }

    /// The task, unless it has ended.
    pub(crate) fn get(&self, task: u32) -> Option<&Task> {
        self.tasks.get(task as usize)?.as_ref()
    }

    fn live(&self) -> impl Iterator<Item = (u32, &Task)> {
        (0..).zip(&self.tasks).filter_map(|(index, task)| Some((index, task.as_ref()?)))
    }

    /// The entries of tokio's queue after the cursor.
    fn unread(&self) -> impl Iterator<Item = *const Header> + use<'_> {
        let (mut entry, read) = self.cursor;
        (read..self.runtime.queue_depth()).map_while(move |_| {
            // SAFETY: The queue owns a reference to each entry, and loses entries only in `masked`,
            // which resets the cursor. Tokio counts an entry after it has linked it, so this link is
            // final, even if another thread is adding to the queue.
            entry = unsafe { (*entry).next_in_queue.load(Acquire) };
            (!entry.is_null()).then_some(entry)
        })
    }

    fn index_of(&self, entry: *const Header) -> Option<u32> {
        self.live().find(|(_, task)| task.address() == entry).map(|(index, _)| index)
    }

    /// The tasks that wait for a poll, in the order of their wake-ups.
    pub(crate) fn woken(&self) -> impl Iterator<Item = u32> {
        self.woken.iter().copied().chain(self.unread().filter_map(|entry| self.index_of(entry)))
    }

    /// Takes note of what has been spawned or woken.
    pub(crate) fn read_queue(&mut self) {
        loop {
            let Some(entry) = self.unread().next() else { return };
            let index = self.index_of(entry).unwrap_or_else(|| {
                // SAFETY: Every task of tokio's has the anchor's kind of waker, whose data is the
                // header. The queue keeps this task allocated, and the borrowed waker is not dropped.
                let borrowed = unsafe { Waker::new(entry.cast(), self.anchor.waker.vtable()) };
                let waker = Waker::clone(&ManuallyDrop::new(borrowed));
                self.tasks.push(Some(Task { waker, bits: self.anchor.bits }));
                self.count() - 1
            });
            self.woken.push(index);
            self.queued += 1;
            self.cursor = (entry, self.cursor.1 + 1);
        }
    }

    /// Empties tokio's queue, and lets `work` run the scheduler, which will poll no task.
    ///
    /// Each task is marked as running, so tokio discards its entry, and a wake-up only notifies it.
    /// `work` is given a test of whether there has been one, even for a task that was woken already.
    pub(crate) fn masked<R>(
        &mut self,
        work: impl FnOnce(&PausedRuntime, &dyn Fn() -> bool) -> R,
    ) -> R {
        let Bits { running, notified, .. } = self.anchor.bits;
        self.read_queue();
        self.live().for_each(|(_, task)| _ = task.change(running, 0));
        self.cursor = (ptr::null(), usize::MAX);
        self.runtime.empty_queue();
        let waiting = || self.woken.iter().filter_map(|&task| self.get(task));
        waiting().for_each(|task| _ = task.change(0, notified));
        let result = work(&self.runtime, &|| self.live().any(|(_, task)| task.is_notified()));
        let is_new =
            |&(index, task): &(u32, &Task)| task.is_notified() && !self.woken.contains(&index);
        let newly_woken = Vec::from_iter(self.live().filter(is_new).map(|(index, _)| index));
        waiting().for_each(|task| _ = task.change(notified, 0));
        self.woken.extend(newly_woken);
        self.queued = 0;

        self.anchor.waker.wake_by_ref();
        let is_whole = self.runtime.queue_depth() == 1
            && self.runtime.alive_tasks() == 1 + self.live().count();
        self.live().for_each(|(_, task)| _ = task.change(0, running));
        if !is_whole {
            inconclusive(ESCAPED);
        }
        self.cursor = (self.anchor.address(), 1);
        result
    }

    /// Takes a task off the queues, so that it can be polled.
    pub(crate) fn dequeue(&mut self, task: u32) {
        self.read_queue();
        if let Some(place) = self.woken.iter().position(|&woken| woken == task) {
            if place + self.queued >= self.woken.len() {
                self.masked(|_, _| ());
            }
            self.woken.remove(place);
        } else if self.get(task).is_some_and(Task::is_notified) {
            inconclusive(ESCAPED);
        }
    }

    /// Polls a task that has been [dequeued](Self::dequeue). Returns whether it has ended.
    pub(crate) fn poll(&self, task: u32) -> bool {
        self.get(task).is_none_or(|task| {
            task.poll_with(0);
            task.has_ended()
        })
    }

    /// Drops the future of a task, as `abort` and a poll would. If the task was not
    /// [dequeued](Self::dequeue), the runtime is fit only to be closed.
    pub(crate) fn cancel(&self, task: u32) {
        self.get(task).inspect(|task| task.poll_with(task.bits.cancelled));
    }

    /// Lets go of a task that has ended.
    pub(crate) fn remove(&mut self, task: u32) {
        // An entry that was read later would be taken for a new task.
        self.read_queue();
        self.woken.retain(|&woken| woken != task);
        self.tasks[task as usize] = None;
    }
}

const ESCAPED: &str = "A task was spawned or woken from a thread that the check does not control, so a \
    run cannot be replayed. Use `tokio::spawn` or `spawn_blocking` in place of a thread, and keep no \
    `Handle` or waker from one run for the next.";

/// What a test of the layout expected of tokio, and did not find.
pub(crate) type Mismatch = &'static str;

fn expect(is_so: bool, expected: Mismatch) -> Result<(), Mismatch> {
    if is_so { Ok(()) } else { Err(expected) }
}

/// Tests that tokio's tasks have the layout that this file relies on.
pub(crate) fn confirm(bits: Bits) -> Result<Confirmed, Mismatch> {
    // A thread of its own is outside any runtime, and contains any panic.
    let tests = move || observe(bits).and_then(|()| rehearse(bits));
    thread::spawn(tests).join().unwrap_or(Err("a task can be inspected without a panic"))?;
    Ok(Confirmed(bits))
}

/// A task that never ends, and tells what it sees from inside.
struct Probe {
    handle: JoinHandle<()>,
    sighting: Arc<Mutex<Sighting>>,
}

#[derive(Default)]
struct Sighting {
    polls: usize,
    waker: Option<Waker>,
    /// Where the future is.
    address: usize,
    /// What to do in the next poll.
    errand: Option<Box<dyn FnOnce() + Send>>,
}

impl Probe {
    /// Each `SIZE` makes another type of future, with another table.
    fn spawn<const SIZE: usize>(runtime: &PausedRuntime) -> Self {
        let sighting = Arc::new(Mutex::new(Sighting::default()));
        let (shared, bytes) = (Arc::clone(&sighting), [0_u8; SIZE]);
        let handle = runtime.handle().spawn(poll_fn(move |context| {
            let mut sighting = lock(&shared);
            sighting.polls += 1;
            sighting.waker = Some(context.waker().clone());
            sighting.address = ptr::from_ref(&bytes).addr();
            sighting.errand.take().into_iter().for_each(|errand| errand());
            Poll::Pending
        }));
        Self { handle, sighting }
    }

    /// The task, if its waker points a little before its future, and so into the same allocation.
    fn task(&self, bits: Bits) -> Result<Task, Mismatch> {
        let sighting = lock(&self.sighting);
        let waker = sighting.waker.clone().ok_or("a task that is spawned is polled")?;
        let distance = sighting.address.wrapping_sub(waker.data().addr());
        let has_room = (size_of::<Header>()..512).contains(&distance);
        let is_aligned = waker.data().cast::<Header>().is_aligned();
        expect(has_room && is_aligned, "a waker points at the header of its task")?;
        Ok(Task { waker, bits })
    }
}

/// Takes tasks through their lives by tokio's public functions, and only reads their headers.
fn observe(bits: Bits) -> Result<(), Mismatch> {
    let Bits { running, complete, notified, cancelled } = bits;
    let flags = move |task: &Task| task.state() & (running | complete | notified | cancelled);
    let next = |task: &Task| task.header().next_in_queue.load(Acquire).cast_const();
    let runtime = PausedRuntime::new();
    let probes =
        [Probe::spawn::<1>, Probe::spawn::<1>, Probe::spawn::<64>].map(|spawn| spawn(&runtime));
    runtime.empty_queue();
    let [first, twin, other] = [0, 1, 2].map(|index| probes[index].task(bits));
    let (first, twin, other) = (first?, twin?, other?);
    expect(flags(&first) == 0 && next(&first).is_null(), "an idle task has no flag and no link")?;
    expect(first.waker.vtable() == other.waker.vtable(), "all tasks have one kind of waker")?;

    let (inside, states) = (probes[0].task(bits)?, Arc::new(OnceLock::new()));
    let shared = Arc::clone(&states);
    lock(&probes[0].sighting).errand = Some(Box::new(move || {
        let before = flags(&inside);
        inside.waker.wake_by_ref();
        _ = shared.set((before, flags(&inside)));
    }));
    first.waker.wake_by_ref();
    other.waker.wake_by_ref();
    expect(flags(&first) == notified, "a woken task is marked as notified")?;
    let is_linked = next(&first) == other.address() && next(&other).is_null();
    expect(is_linked && runtime.queue_depth() == 2, "woken tasks are linked in order")?;
    runtime.empty_queue();
    expect(next(&first).is_null(), "a task loses its link when it leaves the queue")?;
    let while_polled = (running, running | notified);
    expect(states.get() == Some(&while_polled), "a task is marked as running while it is polled")?;

    let [table, twins_table, others_table] =
        [&first, &twin, &other].map(|task| task.header().table.load(Relaxed));
    let is_address = |address: usize| address >= 4096;
    let is_table = |table: *mut PollTask| table.is_aligned() && is_address(table.addr());
    let are_tables = is_table(table) && is_table(others_table);
    let follow_types = table == twins_table && table != others_table;
    expect(are_tables && follow_types, "a header points at a table for its type of future")?;
    // SAFETY: A word that looks like an aligned address, and depends on the type of the future and on
    // nothing else, points at static data. It is read as a number, which any word can be.
    let [entry, others_entry] =
        [table, others_table].map(|table| unsafe { *table.cast::<usize>() });
    let is_code = is_address(entry) && entry != others_entry;
    expect(is_code, "a table starts with a function for its type of future")?;

    probes[1].handle.abort();
    expect(flags(&twin) == notified | cancelled, "an aborted task is marked as cancelled")?;
    runtime.empty_queue();
    expect(flags(&twin) == complete | cancelled, "a task that has ended is marked as complete")
}

/// Polls and cancels a task of our own, since no reading can tell what a function does.
fn rehearse(bits: Bits) -> Result<(), Mismatch> {
    // After a failure the task may be in any state, so none of these may touch it again.
    let mut tasks = ManuallyDrop::new(Tasks::new(Confirmed(bits), PausedRuntime::new()));
    let probe = ManuallyDrop::new(Probe::spawn::<1>(tasks.runtime()));
    let mut states = [None; 2];
    for (polls, state) in states.iter_mut().enumerate() {
        tasks.dequeue(0);
        expect(lock(&probe.sighting).polls == polls, "tokio passes over a task that is running")?;
        tasks.get(0).ok_or("a spawned task is queued")?.poll_with(0);
        expect(lock(&probe.sighting).polls == polls + 1, "a table starts with the poll")?;
        *state = tasks.get(0).map(Task::state);
        probe.task(bits)?.waker.wake();
    }
    expect(states[0] == states[1], "a poll uses up one reference")?;
    tasks.cancel(0);
    expect(probe.handle.is_finished(), "a poll ends a task that is cancelled")?;
    drop((ManuallyDrop::into_inner(probe), ManuallyDrop::into_inner(tasks)));
    Ok(())
}

#[cfg(test)]
mod tests {
    use effects_core::__private::Runtime;
    use effects_core::catalog::{Must, Nondet};
    use effects_core::future::{Effects, from_future};
    use effects_core::prelude::*;

    use super::*;
    use crate::executor::TokioExecutor;
    use crate::program::DEFAULTS;

    pub(super) static WRITES: AtomicUsize = AtomicUsize::new(0);

    /// To expect other bits of this tokio is as to expect the known bits of a changed one.
    #[test]
    fn a_failed_test_of_the_layout_is_unknown_and_writes_nothing() {
        const MOVED: Bits = Bits { notified: 8, ..KNOWN_BITS };
        let others = [
            MOVED,
            Bits { running: 2, complete: 1, ..KNOWN_BITS },
            Bits { running: 4, notified: 1, ..KNOWN_BITS },
            Bits { complete: 16, ..KNOWN_BITS },
            Bits { cancelled: 16, ..KNOWN_BITS },
        ];
        assert!(others.into_iter().all(|bits| confirm(bits).is_err()));

        let start = |settings: &Runtime| TokioExecutor::start_if(confirm(MOVED), settings);
        let program =
            from_future(|_: Effects<Nondet>| async { tokio::spawn(async {}).await.is_ok() });
        let verdict = check(program.__on(Runtime { start, ..DEFAULTS })).under(Must).verdict();
        let text = verdict.to_string();
        assert!(verdict.is_unknown() && text.contains("1.47 to 1.55"), "{text}");
        assert_eq!(WRITES.load(Relaxed), 0);

        assert_eq!(confirm(KNOWN_BITS).err(), None);
        assert_ne!(WRITES.load(Relaxed), 0);
    }
}
