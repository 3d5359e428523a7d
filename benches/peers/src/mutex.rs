//! The futures of `ours/src/futures.rs` under shuttle, with `yield_now` for each operation.

use std::sync::Arc;

use shuttle::future::{block_on, spawn, yield_now};
use shuttle::scheduler::DfsScheduler;
use shuttle::{Config, Runner};
use tokio::sync::Mutex;

/// How many runs the exhaustive search takes.
pub fn runs(count: u32) -> usize {
    Runner::new(DfsScheduler::new(None, false), Config::new()).run(move || {
        block_on(async move {
            let total = Arc::new(Mutex::new(0));
            let start = |_| {
                let total = Arc::clone(&total);
                spawn(async move {
                    let mut total = total.lock().await;
                    for _ in 0..3 {
                        yield_now().await;
                    }
                    *total += 1;
                })
            };
            for handle in Vec::from_iter((0..count).map(start)) {
                handle.await.expect("no future is aborted");
            }
            assert_eq!(*total.lock().await, count);
        });
    })
}
