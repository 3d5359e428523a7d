//! Five small bugs among eight clients. Both binaries run this same code.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use tokio::sync::{Mutex, Notify};

const CLIENTS: usize = 8;
const LAST: usize = CLIENTS - 1;

/// The time to find a bug is a matter of luck, so each binary finds it once with each of these.
pub const SEEDS: std::ops::Range<u64> = 0..10;

/// What the clients need of a checker.
pub trait Runtime: Clone + Send + Sync + 'static {
    /// A call to the outside, during which other clients may run.
    fn call(&self) -> impl Future<Output = ()> + Send;

    fn spawn(&self, client: impl Future<Output = ()> + Send + 'static) -> impl Future;
}

#[derive(Clone, Copy)]
pub enum Bug {
    /// Each client adds one to a counter, and the last of them forgets the lock.
    LostUpdate,
    /// The last client takes two locks in the opposite order to the first.
    LockOrder,
    /// The first client looks at a flag, and only later starts to wait for the last to set it.
    LostWakeUp,
    /// A reader fills a cache with what it read before the last client wrote and emptied that cache.
    StaleCache,
    /// A ring has one slot too few, which shows if all the others start while the earliest client is at work.
    Overtaken,
}

#[derive(Default)]
struct Shared {
    value: AtomicUsize,
    /// A copy of the value plus one, or zero.
    cache: AtomicUsize,
    overwrites: AtomicUsize,
    locks: [Mutex<()>; 2],
    changed: Notify,
}

impl Bug {
    /// The bug that the process's first argument names.
    pub fn of_arguments() -> Self {
        match std::env::args().nth(1).expect("the name of a bug").as_str() {
            "lost-update" => Self::LostUpdate,
            "lock-order" => Self::LockOrder,
            "lost-wake-up" => Self::LostWakeUp,
            "stale-cache" => Self::StaleCache,
            "overtaken" => Self::Overtaken,
            name => panic!("there is no bug {name}"),
        }
    }

    /// Returns whether all went well, unless the clients deadlock.
    pub async fn run(self, runtime: impl Runtime) -> bool {
        let shared = Arc::new(Shared::default());
        let start = |id| runtime.spawn(self.client(id, runtime.clone(), Arc::clone(&shared)));
        for handle in Vec::from_iter((0..CLIENTS).map(start)) {
            handle.await;
        }
        let (value, cache) = (shared.value.load(SeqCst), shared.cache.load(SeqCst));
        match self {
            Self::LostUpdate => value == CLIENTS,
            Self::StaleCache => cache == 0 || cache == value + 1,
            Self::Overtaken => shared.overwrites.load(SeqCst) == 0,
            Self::LockOrder | Self::LostWakeUp => true,
        }
    }

    async fn client(self, id: usize, runtime: impl Runtime, shared: Arc<Shared>) {
        let Shared { value, cache, overwrites, locks, changed } = &*shared;
        // The clients start at different times, so that the fair schedule shows few of the bugs.
        for _ in 0..=id / 2 {
            runtime.call().await;
        }
        match (self, id) {
            (Self::LostUpdate, _) => {
                let _guard = if id == LAST { None } else { Some(locks[0].lock().await) };
                let seen = value.load(SeqCst);
                runtime.call().await;
                value.store(seen + 1, SeqCst);
            }
            (Self::LockOrder, 0 | LAST) => {
                let outer = usize::from(id == LAST);
                let _outer = locks[outer].lock().await;
                runtime.call().await;
                let _inner = locks[1 - outer].lock().await;
            }
            (Self::LostWakeUp, 0) => {
                if value.load(SeqCst) == 0 {
                    runtime.call().await;
                    changed.notified().await;
                }
            }
            (Self::LostWakeUp, LAST) => {
                value.store(1, SeqCst);
                changed.notify_waiters();
            }
            (Self::LockOrder | Self::LostWakeUp, _) => runtime.call().await,
            (Self::StaleCache, LAST) => {
                value.store(1, SeqCst);
                runtime.call().await;
                cache.store(0, SeqCst);
            }
            (Self::StaleCache, _) => {
                if cache.load(SeqCst) == 0 {
                    let seen = value.load(SeqCst);
                    runtime.call().await;
                    cache.store(seen + 1, SeqCst);
                }
            }
            (Self::Overtaken, _) => {
                let ticket = value.fetch_add(1, SeqCst);
                runtime.call().await;
                let is_slot_reused = value.load(SeqCst) > ticket + LAST;
                overwrites.fetch_add(usize::from(is_slot_reused), SeqCst);
            }
        }
    }
}
