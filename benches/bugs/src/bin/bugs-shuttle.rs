//! Finds a bug with shuttle's PCT scheduler.

use std::future::poll_fn;
use std::panic::{catch_unwind, set_hook};
use std::task::Poll;

use bugs::{Bug, Runtime, SEEDS};
use shuttle::future::{block_on, spawn};
use shuttle::scheduler::PctScheduler;
use shuttle::{Config, FailurePersistence, Runner};

/// PCT changes priorities at one point fewer than this.
const DEPTH: usize = 3;

#[derive(Clone)]
struct Shuttle;

impl Runtime for Shuttle {
    /// shuttle's own `yield_now` would lower the task's priority, which spoils PCT's schedules.
    async fn call(&self) {
        let mut has_waited = false;
        poll_fn(|context| {
            if std::mem::replace(&mut has_waited, true) {
                return Poll::Ready(());
            }
            context.waker().wake_by_ref();
            Poll::Pending
        })
        .await;
    }

    fn spawn(&self, client: impl Future<Output = ()> + Send + 'static) -> impl Future {
        spawn(client)
    }
}

/// shuttle reports a failed assertion or a deadlock by a panic, whose message says which it was.
fn finds(bug: Bug, seed: u64) -> bool {
    let ended = catch_unwind(|| {
        let mut config = Config::new();
        config.failure_persistence = FailurePersistence::None;
        Runner::new(PctScheduler::new_from_seed(seed, DEPTH, 100_000), config)
            .run(move || assert!(block_on(bug.run(Shuttle)), "a wrong result"))
    });
    ended.is_err_and(|panic| {
        panic.downcast_ref::<&str>() == Some(&"a wrong result")
            || panic.downcast_ref::<String>().is_some_and(|text| text.starts_with("deadlock"))
    })
}

fn main() {
    let bug = Bug::of_arguments();
    set_hook(Box::new(|_| ()));
    println!("found {} times", SEEDS.filter(|&seed| finds(bug, seed)).count());
}
