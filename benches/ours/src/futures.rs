//! Existing async code. See `peers/src/mutex.rs`.

use std::sync::Arc;

use effects_core::catalog::*;
use effects_core::future::{Effects, from_future};
use tokio::sync::Mutex;

use crate::{patiently, summary};

/// Each spawned future holds the lock across three operations.
pub fn share_a_mutex(count: u32) -> String {
    let program = from_future(move |fx: Effects<Skip>| async move {
        let total = Arc::new(Mutex::new(0));
        let spawn = |_| {
            let (inner, total) = (fx.clone(), Arc::clone(&total));
            fx.spawn(async move {
                let mut total = total.lock().await;
                for _ in 0..3 {
                    inner.perform(Skip::step()).await;
                }
                *total += 1;
            })
        };
        for handle in Vec::from_iter((0..count).map(spawn)) {
            handle.await;
        }
        *total.lock().await
    });
    summary(&patiently(program).total(SkipObs::Terminates, |&total| total == count))
}

pub fn never_fork(operations: u32) -> String {
    let program = from_future(move |fx: Effects<Skip>| async move {
        for _ in 0..operations {
            fx.perform(Skip::step()).await;
        }
        operations
    });
    summary(&patiently(program).total(SkipObs::Terminates, |&done| done == operations))
}
