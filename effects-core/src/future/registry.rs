//! The pending `perform`s of one run. The user's futures poll and drop them, the executor offers
//! them answers, and a log of what happened goes out.

use std::cell::Cell;
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::mem;
use std::panic::Location;
use std::sync::Mutex;
use std::task::{Poll, Waker};

use super::misuse::Misuse;
use super::port::{Change, Port, Ticket};
use super::request::{PerformId, Request, Value};
use crate::program::waiting::Site;
use crate::signature::Signature;
use crate::unwind::lock;

/// How a panic begins when an `Effects` is used where it cannot perform. `effects-tokio` looks for it.
pub const USED_OUTSIDE_ITS_RUN: &str = "an `Effects` was used outside the futures of its own run";

/// What the arrival of an answer wakes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum WakerKind {
    /// The owner, and nothing else.
    Direct,
    /// A waker of the user's, such as that of a `FuturesUnordered`.
    Foreign,
    /// Nothing: the waker has been used, and the `perform` has not been polled since.
    Spent,
}

/// How a pending `perform` waits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Waiter {
    pub(super) id: PerformId,
    /// The future that polled it last.
    pub(super) owner: u32,
    pub(super) waker: WakerKind,
    pub(super) site: Site,
    pub(super) is_one_operation: bool,
}

/// It leaves out the name of the site's file, which is long.
impl Hash for Waiter {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.id, self.owner, self.waker, self.site.map(Location::line)).hash(hasher);
    }
}

struct Entry {
    ticket: Ticket,
    waiter: Waiter,
    /// Its latest waker, until that is called.
    waker: Option<Waker>,
    /// Whether it had called its waker when the current poll began.
    had_woken: bool,
    /// The answer that a handler has given.
    answer: Option<Value>,
}

/// The poll that is under way on a thread.
#[derive(Clone, Copy)]
struct Current {
    /// The address of the run's registry.
    registry: usize,
    future: u32,
    /// The address of the data of that future's own waker.
    waker: usize,
}

thread_local! {
    static CURRENT: Cell<Option<Current>> = const { Cell::new(None) };
}

/// Whether a poll of any run is under way on this thread.
pub(crate) fn is_in_poll() -> bool {
    CURRENT.get().is_some()
}

/// Marks a poll as under way until it is dropped. Polls nest when one run is inside another.
pub(super) struct PollGuard(Option<Current>);

impl Drop for PollGuard {
    fn drop(&mut self) {
        CURRENT.set(self.0);
    }
}

/// A `perform` that the current poll has started. Its slot is yet to be chosen.
pub(super) struct Started<S: Signature> {
    entry: Entry,
    pub(super) request: Request<S>,
}

/// What an input has done to the `perform`s.
pub(super) struct Log<S: Signature> {
    /// These must be [admitted](Registry::admit).
    pub(super) started: Vec<Started<S>>,
    pub(super) changes: Box<[(PerformId, Change)]>,
    pub(super) wanted: Box<[PerformId]>,
    pub(super) left_pending: Box<[PerformId]>,
}

/// No code of the user's runs under the lock, since that code may poll or drop a `perform`.
pub(super) struct Registry<S: Signature> {
    contents: Mutex<Contents<S>>,
    misuse: Misuse,
}

struct Contents<S: Signature> {
    /// In the order of their ids.
    entries: Vec<Entry>,
    started: Vec<Started<S>>,
    /// The answers on offer to this poll. Only the first is ready.
    answers: VecDeque<(PerformId, Value)>,
    watched: Option<PerformId>,
    changes: Vec<(PerformId, Change)>,
    /// See [`Activity::wanted`](super::live::Activity::wanted).
    wanted: Vec<PerformId>,
    /// See [`Activity::left_pending`](super::live::Activity::left_pending).
    left_pending: Vec<PerformId>,
    tickets: u64,
    has_ended: bool,
}

impl<S: Signature> Registry<S> {
    pub(super) fn new(misuse: Misuse) -> Self {
        let contents = Contents {
            entries: Vec::new(),
            started: Vec::new(),
            answers: VecDeque::new(),
            watched: None,
            changes: Vec::new(),
            wanted: Vec::new(),
            left_pending: Vec::new(),
            tickets: 0,
            has_ended: false,
        };
        Self { contents: Mutex::new(contents), misuse }
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// Lets the user's code on this thread use the run, as the future whose own waker is `waker`.
    pub(super) fn enter(&self, future: u32, waker: &Waker) -> PollGuard {
        let current = Current { registry: self.address(), future, waker: waker.data().addr() };
        PollGuard(CURRENT.replace(Some(current)))
    }

    #[track_caller]
    fn current(&self) -> Current {
        if let Some(current) = CURRENT.get().filter(|current| current.registry == self.address()) {
            return current;
        }
        let has_ended = lock(&self.contents).has_ended;
        assert!(
            !has_ended,
            "an `Effects` was used after its run had ended. Each run of `from_future`'s closure has \
             an `Effects` of its own, so keep it neither in a static nor in the result"
        );
        panic!(
            "{USED_OUTSIDE_ITS_RUN}. Use `fx.spawn` in place of a thread, and in place of \
             `tokio::spawn` under `from_future`. Do not keep an `Effects` from one run of the closure \
             for the next"
        )
    }

    /// Calls the latest waker of a `perform`, unless that has been called already.
    pub(super) fn wake(&self, id: PerformId) {
        let waker = self.with_entry(id, |entry| {
            entry.waiter.waker = WakerKind::Spent;
            entry.waker.take()
        });
        waker.flatten().into_iter().for_each(Waker::wake);
    }

    /// Makes a `perform` ready from now on, and calls its waker.
    pub(super) fn answer(&self, id: PerformId, value: Value) {
        self.with_entry(id, |entry| entry.answer = Some(value));
        self.wake(id);
    }

    fn with_entry<R>(&self, id: PerformId, work: impl FnOnce(&mut Entry) -> R) -> Option<R> {
        lock(&self.contents).entries.iter_mut().find(|entry| entry.waiter.id == id).map(work)
    }

    /// Prepares for a poll, to which `answers` become ready one after another.
    pub(super) fn offer(&self, answers: &[(PerformId, Value)], watched: Option<PerformId>) {
        answers.iter().map(|&(id, _)| id).chain(watched).for_each(|id| self.wake(id));
        let mut contents = lock(&self.contents);
        for entry in &mut contents.entries {
            entry.had_woken = entry.waiter.waker == WakerKind::Spent;
        }
        contents.answers.extend(answers.iter().cloned());
        contents.watched = watched;
    }

    /// How many answers are still on offer, and whose turn it is. The watched `perform` comes last.
    pub(super) fn on_offer(&self) -> (usize, Option<PerformId>) {
        let Contents { answers, watched, .. } = &*lock(&self.contents);
        (answers.len(), answers.front().map(|&(id, _)| id).or(*watched))
    }

    /// What has happened since the last call. The lists stay, so that no poll has to grow them anew.
    pub(super) fn take_log(&self) -> Log<S> {
        let Contents { started, answers, watched, changes, wanted, left_pending, .. } =
            &mut *lock(&self.contents);
        answers.clear();
        *watched = None;
        changes.sort_unstable();
        Log {
            started: if started.is_empty() { Vec::new() } else { mem::take(started) },
            changes: move_out(changes),
            wanted: move_out(wanted),
            left_pending: move_out(left_pending),
        }
    }

    /// Gives the started `perform`s their ids, in order.
    pub(super) fn admit(&self, mut started: Vec<Started<S>>) -> Box<[(PerformId, Request<S>)]> {
        if started.is_empty() {
            return Box::default();
        }
        let mut admitted = Vec::with_capacity(started.len());
        let contents = &mut *lock(&self.contents);
        for Started { mut entry, request } in started.drain(..) {
            let mut id = entry.waiter.id;
            let mut index = contents.entries.partition_point(|entry| entry.waiter.id < id);
            while contents.entries.get(index).is_some_and(|entry| entry.waiter.id == id) {
                (id.slot, index) = (id.slot + 1, index + 1);
            }
            entry.waiter.id = id;
            contents.entries.insert(index, entry);
            admitted.push((id, request));
        }
        contents.started = started;
        admitted.into()
    }

    /// In the order of their ids.
    pub(super) fn waiters(&self) -> Box<[Waiter]> {
        lock(&self.contents).entries.iter().map(|entry| entry.waiter).collect()
    }

    pub(super) fn end(&self) {
        lock(&self.contents).has_ended = true;
    }
}

impl<S: Signature> Port<S> for Registry<S> {
    fn require_poll(&self) {
        self.current();
    }

    fn require_run(&self) {
        self.current();
    }

    fn misuse(&self) -> &Misuse {
        &self.misuse
    }

    fn call(&self, _: Request<S>) -> Option<Value> {
        self.misuse.report(
            "A future uses `call` or `try_call`, or a generated method that is not async. Those wait \
             for their answers, and nothing else can move while a poll waits.\n\
             Await `perform` in their place. For code that blocks, use `blocking::from_fn`.",
        );
        None
    }

    fn start(&self, request: Request<S>, waker: &Waker) -> Ticket {
        let current = self.current();
        let waiter = Waiter {
            id: PerformId { future: current.future, slot: 0 },
            owner: current.future,
            waker: classify(waker, current),
            site: Some(request.site),
            is_one_operation: request.is_one_operation,
        };
        let waker = Some(waker.clone());
        let mut contents = lock(&self.contents);
        contents.tickets += 1;
        let ticket = Ticket(contents.tickets);
        contents.started.push(Started {
            entry: Entry { ticket, waiter, waker, had_woken: false, answer: None },
            request,
        });
        ticket
    }

    fn poll(&self, ticket: Ticket, waker: &Waker) -> Poll<Value> {
        let current = self.current();
        // Declared before the guard, so that the old waker is dropped after the lock is released.
        let (kind, mut waker) = (classify(waker, current), Some(waker.clone()));
        let mut contents = lock(&self.contents);
        let Contents { entries, started, answers, watched, changes, wanted, left_pending, .. } =
            &mut *contents;
        let entry = match entries.iter_mut().find(|entry| entry.ticket == ticket) {
            Some(entry) => {
                let Waiter { id, owner, .. } = entry.waiter;
                let offered = answers.pop_front_if(|first| first.0 == id).map(|(_, value)| value);
                if let Some(value) = offered.or_else(|| entry.answer.take()) {
                    return Poll::Ready(value);
                }
                changes.extend((owner != current.future).then_some((id, Change::Moved)));
                // Only a `perform` that has called its waker can have an answer that has arrived.
                wanted
                    .extend((answers.is_empty() && mem::take(&mut entry.had_woken)).then_some(id));
                left_pending.extend(answers.is_empty().then_some(id));
                let is_reached = answers.is_empty() && watched.take_if(|&mut w| w == id).is_some();
                changes.extend(is_reached.then_some((id, Change::Reached)));
                entry
            }
            None => {
                let mut entries = started.iter_mut().map(|started| &mut started.entry);
                entries.find(|entry| entry.ticket == ticket).expect("a ticket has an entry")
            }
        };
        (entry.waiter.owner, entry.waiter.waker) = (current.future, kind);
        mem::swap(&mut entry.waker, &mut waker);
        Poll::Pending
    }

    fn forget(&self, ticket: Ticket, change: Change) {
        // Declared before the guard, so that they are dropped after the lock is released.
        let (_entry, _started);
        let mut contents = lock(&self.contents);
        if let Some(index) = contents.entries.iter().position(|entry| entry.ticket == ticket) {
            let id = contents.entries[index].waiter.id;
            contents.answers.retain(|(answered, _)| *answered != id);
            contents.changes.push((id, change));
            _entry = contents.entries.remove(index);
        } else if let Some(index) =
            contents.started.iter().position(|started| started.entry.ticket == ticket)
        {
            _started = contents.started.remove(index);
        }
    }
}

/// Empties a list, and leaves it its capacity.
fn move_out<T: Copy>(list: &mut Vec<T>) -> Box<[T]> {
    let items = Box::from(&list[..]);
    list.clear();
    items
}

fn classify(waker: &Waker, current: Current) -> WakerKind {
    // `will_wake` may differ between two polls, since it compares the addresses of tables too.
    if waker.data().addr() == current.waker { WakerKind::Direct } else { WakerKind::Foreign }
}
