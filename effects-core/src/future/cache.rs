//! Keeps live runs between steps, so that one successor of each node needs no replay.
//!
//! A program is `Send` and the user's future need not be, so the runs stay with their thread.
//! No run can tell how many bytes it holds. So a check watches what they do to the size of the
//! process, and has the cache [give way](halve) as that nears its limit.

use std::any::Any;
use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::mem;
use std::rc::Rc;
use std::sync::Weak;

use foldhash::fast::FixedState;

use super::remote::Helper;

/// A run is kept until its history has gained this many more.
const CAPACITY: usize = 1 << 14;

/// The most runs that hold threads, of all the histories of one thread's checks.
const MOST_THREADS: usize = 64;

/// What a run is kept for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// To make the next child of the node with this index.
    Node(u32),
    /// To [scout](super::scout) the descendants of the node with this index.
    Scout(u32),
    /// For the [real run](super::own_run) that holds this ticket to go on with.
    OwnRun(u64),
}

/// The live runs of one history.
struct Runs {
    /// It keeps the history's address, which is the key, from being used again.
    history: Weak<dyn Any>,
    by_key: HashMap<Key, Box<dyn Any>, FixedState>,
    /// It also lists keys whose runs have been taken.
    oldest_first: VecDeque<Key>,
    /// How many runs there is memory for.
    room: usize,
    /// A search often has no run left at the end of a path, and must not start a thread for the next.
    _helper: Option<Rc<Helper>>,
}

impl Runs {
    /// Removes the oldest runs, until at most `kept` are left.
    #[inline]
    fn evict(&mut self, kept: usize) -> Vec<Box<dyn Any>> {
        let mut evicted = Vec::new();
        while (self.by_key.len() > kept || self.oldest_first.len() >= CAPACITY)
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            evicted.extend(self.by_key.remove(&oldest));
        }
        evicted
    }
}

#[derive(Default)]
struct Cache {
    by_history: HashMap<usize, Runs, FixedState>,
    /// The size at which to look for histories that another thread has dropped.
    sweep_at: usize,
    /// The runs that hold threads, the oldest first. It also lists some that have been taken.
    with_threads: VecDeque<(usize, Key)>,
}

impl Drop for Cache {
    /// The futures' destructors may need thread-locals that are gone by now, and would abort.
    fn drop(&mut self) {
        self.by_history.drain().for_each(mem::forget);
    }
}

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
}

/// Runs are returned through this and dropped by the caller, since a destructor may use the cache.
fn with_cache<R>(work: impl FnOnce(&mut Cache) -> R) -> Option<R> {
    CACHE.try_with(|cache| work(&mut cache.borrow_mut())).ok()
}

pub(super) fn take<T: Any>(history: usize, key: Key) -> Option<Box<T>> {
    let run = with_cache(|cache| cache.by_history.get_mut(&history)?.by_key.remove(&key))??;
    run.downcast().ok()
}

/// Inline, as `forget` is, so that only a crate that checks a future generates the maps' code.
#[inline]
pub(super) fn put(history: Weak<dyn Any>, key: Key, run: Box<dyn Any>) {
    let _evicted = with_cache(|Cache { by_history, sweep_at, .. }| {
        let mut orphans = Vec::new();
        if by_history.len() >= *sweep_at {
            orphans.extend(by_history.extract_if(|_, runs| runs.history.strong_count() == 0));
            *sweep_at = 2 * by_history.len() + 2;
        }
        let runs = by_history.entry(history.as_ptr().addr()).or_insert_with(|| Runs {
            history,
            by_key: HashMap::default(),
            oldest_first: VecDeque::new(),
            room: CAPACITY,
            _helper: Helper::current(),
        });
        let oldest = runs.evict(runs.room.saturating_sub(1));
        runs.oldest_first.push_back(key);
        (orphans, oldest, runs.by_key.insert(key, run))
    });
}

/// Notes that the run which has just been put holds a thread, and drops the oldest if too many do.
#[inline]
pub(super) fn count_thread(history: usize, key: Key) {
    let _evicted = with_cache(|Cache { by_history, with_threads, .. }| {
        if with_threads.len() >= MOST_THREADS {
            let is_kept = |&(history, key): &(usize, Key)| {
                by_history.get(&history).is_some_and(|runs| runs.by_key.contains_key(&key))
            };
            with_threads.retain(|run| *run != (history, key) && is_kept(run));
        }
        let oldest = (with_threads.len() >= MOST_THREADS).then(|| with_threads.pop_front());
        with_threads.push_back((history, key));
        let (history, key) = oldest??;
        by_history.get_mut(&history)?.by_key.remove(&key)
    });
}

/// Drops the older half of a history's runs, and leaves it room for only as many as remain.
#[inline]
pub(super) fn halve(history: usize) {
    let _evicted = with_cache(|cache| {
        let runs = cache.by_history.get_mut(&history)?;
        runs.room = runs.by_key.len() / 2;
        Some(runs.evict(runs.room))
    });
}

/// Removes the runs of a history, and gives them to the caller to drop.
#[inline]
pub(super) fn forget(history: usize) -> Vec<Box<dyn Any>> {
    let runs = with_cache(|cache| cache.by_history.remove(&history)).flatten();
    runs.into_iter().flat_map(|runs| runs.by_key.into_values()).collect()
}
