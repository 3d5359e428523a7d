//! Whatever a program does on a real runtime, a check of it finds.

use std::collections::BTreeSet;
use std::future::poll_fn;
use std::ops::Range;
use std::pin::{Pin, pin};
use std::sync::{self, Arc};
use std::task::Poll;
use std::time::Duration;

use effects_core::catalog::Nondet;
use effects_core::future::Effects;
use effects_tokio::from_tokio;
use tokio::runtime::Builder;
use tokio::sync::{Mutex, Notify, mpsc, oneshot, watch};
use tokio::task::coop::{consume_budget, cooperative};
use tokio::task::{JoinSet, spawn_blocking, yield_now};
use tokio::time::{interval, sleep, timeout};

use crate::programs::explore;
use crate::scripts::Script;

type Outcomes = BTreeSet<String>;
type Boxed = Pin<Box<dyn Future<Output = String> + Send>>;

/// Anything that makes a future, for a check and for a real runtime alike.
trait Code: Fn() -> Boxed + Send + Sync + 'static {}
impl<F: Fn() -> Boxed + Send + Sync + 'static> Code for F {}

fn printed(future: impl Future<Output = Vec<u8>> + Send + 'static) -> Boxed {
    Box::pin(async { format!("{:?}", future.await) })
}

const MILLI: Duration = Duration::from_millis(1);

/// The outcomes of `runs` runs on one thread with a paused clock, and as many on four workers.
fn real_outcomes(code: &dyn Code, runs: usize) -> Outcomes {
    let mut outcomes = Outcomes::new();
    let paused = Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
    for _ in 0..runs / 2 {
        // Tokio schedules the future of `block_on` differently from a task.
        outcomes.insert(paused.block_on(code()));
        outcomes.insert(paused.block_on(paused.spawn(code())).unwrap());
    }
    let workers = Builder::new_multi_thread().worker_threads(4).enable_time().build().unwrap();
    // Runs that overlap disturb each other's order, and share their time asleep.
    for _ in 0..runs / 50 {
        let batch = Vec::from_iter((0..50).map(|_| workers.spawn(code())));
        outcomes.extend(batch.into_iter().map(|run| workers.block_on(run).unwrap()));
    }
    outcomes
}

#[derive(Clone, Copy, PartialEq)]
enum Yields {
    AsWritten,
    Preempted,
}

/// Requires every real outcome among those of a check, and gives the check's.
#[track_caller]
fn assert_covers(name: &str, code: impl Code, yields: Yields, runs: usize) -> Outcomes {
    let real = real_outcomes(&code, runs);
    let mut program = from_tokio(move |_: Effects<Nondet>| code()).select_arms(2);
    if yields == Yields::Preempted {
        program = program.preempt();
    }
    let (verdict, found) = explore(program, (yields == Yields::Preempted).then_some(2));
    assert!(verdict.is_proved(), "{name}: {verdict}");
    let found = Outcomes::from_iter(found);
    let missed = Vec::from_iter(real.difference(&found));
    assert!(missed.is_empty(), "{name}: the check misses {missed:?}, and finds only {found:?}");
    found
}

#[derive(Clone, Default)]
struct Log(Arc<sync::Mutex<Vec<u8>>>);

impl Log {
    fn note(&self, event: u8) {
        self.0.lock().unwrap().push(event);
    }

    fn read(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }
}

async fn join_order() -> Vec<u8> {
    JoinSet::from_iter([1, 2, 3].map(|id| async move { id })).join_all().await
}

async fn abort_or_finish() -> Vec<u8> {
    let task = tokio::spawn(async { 1 });
    yield_now().await;
    task.abort();
    vec![task.await.unwrap_or(0)]
}

async fn unbiased_select() -> Vec<u8> {
    tokio::select! {
        () = async {} => vec![1],
        () = async {} => vec![2],
    }
}

async fn timeout_or_sleep() -> Vec<u8> {
    let sleeper = tokio::spawn(sleep(MILLI));
    vec![timeout(2 * MILLI, sleeper).await.is_ok().into()]
}

async fn ticks_beside_a_sleep() -> Vec<u8> {
    let log = Log::default();
    let sleeper = tokio::spawn({
        let log = log.clone();
        async move {
            sleep(MILLI).await;
            log.note(0);
        }
    });
    let mut ticks = interval(MILLI);
    ticks.tick().await;
    for tick in [1, 2] {
        ticks.tick().await;
        log.note(tick);
    }
    sleeper.await.unwrap();
    log.read()
}

async fn full_mailbox() -> Vec<u8> {
    let (sender, mut receiver) = mpsc::channel(1);
    for id in [1, 2] {
        let sender = sender.clone();
        tokio::spawn(async move { sender.send(id).await.unwrap() });
    }
    vec![receiver.recv().await.unwrap(), receiver.recv().await.unwrap()]
}

async fn reply_or_not_yet() -> Vec<u8> {
    let (sender, mut receiver) = oneshot::channel();
    tokio::spawn(async { sender.send(1) });
    yield_now().await;
    vec![receiver.try_recv().unwrap_or(0)]
}

async fn lost_update() -> Vec<u8> {
    let count = Arc::new(Mutex::new(0));
    let increment = |count: Arc<Mutex<u8>>| async move {
        let seen = *count.lock().await;
        yield_now().await;
        *count.lock().await = seen + 1;
    };
    JoinSet::from_iter([count.clone(), count.clone()].map(increment)).join_all().await;
    vec![*count.lock().await]
}

async fn missed_notification() -> Vec<u8> {
    let notify = Arc::new(Notify::new());
    let waiter = tokio::spawn({
        let notify = Arc::clone(&notify);
        async move { timeout(MILLI, notify.notified()).await.is_ok() }
    });
    yield_now().await;
    notify.notify_waiters();
    vec![waiter.await.unwrap().into()]
}

async fn skipped_value() -> Vec<u8> {
    let (sender, mut receiver) = watch::channel(0);
    tokio::spawn(async move {
        sender.send_replace(1);
        yield_now().await;
        sender.send_replace(2);
    });
    receiver.changed().await.unwrap();
    vec![*receiver.borrow()]
}

async fn job_beside_a_task() -> Vec<u8> {
    let log = Log::default();
    let (of_job, of_task) = (log.clone(), log.clone());
    let job = spawn_blocking(move || of_job.note(1));
    tokio::spawn(async move { of_task.note(2) }).await.unwrap();
    job.await.unwrap();
    log.read()
}

async fn spend(units: usize) {
    for _ in 0..units {
        consume_budget().await;
    }
}

async fn exhausted_budget() -> Vec<u8> {
    let log = Log::default();
    log.note(1);
    let other = tokio::spawn({
        let log = log.clone();
        async move { log.note(0) }
    });
    spend(200).await;
    log.note(2);
    other.await.unwrap();
    log.read()
}

/// A worker runs the task that was spawned last on what is left of its spawner's budget.
async fn inherited_budget() -> Vec<u8> {
    let has_yielded = async {
        let (mut work, mut polls) = (pin!(spend(3)), 0);
        poll_fn(|context| {
            polls += 1;
            work.as_mut().poll(context)
        })
        .await;
        polls > 1
    };
    // Only the first poll spends, so that a check does not preempt the rest again and again.
    poll_fn(|context| Poll::Ready(pin!(spend(126)).poll(context).is_ready())).await;
    vec![tokio::spawn(has_yielded).await.unwrap().into()]
}

/// With no budget left, an operation that would have waited yields before it begins.
async fn yield_before_waiting() -> Vec<u8> {
    let (log, (sender, receiver)) = (Log::default(), oneshot::channel());
    let of_task = log.clone();
    consume_budget().await;
    tokio::spawn(async move {
        of_task.note(2);
        sender.send(())
    });
    let wait = async {
        log.note(1);
        receiver.await
    };
    cooperative(wait).await.unwrap();
    log.read()
}

async fn lock_taken_twice() -> Vec<u8> {
    let count = Arc::new(Mutex::new(0));
    let increment = async |count: Arc<Mutex<u8>>| {
        let seen = *count.lock().await;
        *count.lock().await = seen + 1;
    };
    let other = tokio::spawn(increment(Arc::clone(&count)));
    increment(Arc::clone(&count)).await;
    other.await.unwrap();
    vec![*count.try_lock().unwrap()]
}

fn assert_covers_small_programs(runs: usize) {
    macro_rules! cover {
        ($($code:ident, $yields:ident => $expected:expr;)*) => {$(
            let name = stringify!($code);
            let found = assert_covers(name, || printed($code()), Yields::$yields, runs);
            assert_eq!(found, Outcomes::from_iter($expected.map(|it| format!("{it:?}"))), "{name}");
        )*};
    }
    cover! {
        join_order, AsWritten => [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]];
        abort_or_finish, AsWritten => [[0], [1]];
        unbiased_select, AsWritten => [[1], [2]];
        timeout_or_sleep, AsWritten => [[0], [1]];
        ticks_beside_a_sleep, AsWritten => [[0, 1, 2], [1, 0, 2], [1, 2, 0]];
        full_mailbox, AsWritten => [[1, 2], [2, 1]];
        reply_or_not_yet, AsWritten => [[0], [1]];
        lost_update, AsWritten => [[1], [2]];
        missed_notification, AsWritten => [[0], [1]];
        skipped_value, AsWritten => [[1], [2]];
        job_beside_a_task, AsWritten => [[1, 2], [2, 1]];
        exhausted_budget, AsWritten => [[1, 0, 2], [1, 2, 0]];
        yield_before_waiting, Preempted => [[1, 2], [2, 1]];
        lock_taken_twice, Preempted => [[1], [2]];
        inherited_budget, Preempted => [[0], [1]];
    }
}

fn assert_covers_scripts(seeds: Range<u64>, runs: usize) {
    for seed in seeds {
        let script = Script::of_seed(seed);
        let name = format!("seed {seed}, {script:?}");
        assert_covers(&name, move || printed(script.clone().run()), Yields::AsWritten, runs);
    }
}

#[test]
fn a_check_finds_what_small_programs_really_do() {
    assert_covers_small_programs(50);
}

#[test]
#[ignore = "slow"]
fn a_check_finds_what_small_programs_do_in_thousands_of_runs() {
    assert_covers_small_programs(2000);
}

#[test]
#[ignore = "slow"]
fn a_check_finds_what_many_random_programs_do_in_thousands_of_runs() {
    assert_covers_scripts(0..40, 1000);
}
