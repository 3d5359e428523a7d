//! Reduced searches, and one that cannot be reduced. See `spin/` and `peers/src/clients.rs`.

use std::time::Duration;

use effects_core::task::join_all;
use effects_core::{catalog::*, prelude::*};

use crate::systems::{System, Twin};
use crate::{patiently, summary};

pub fn reduced(model: fn(u8, Twin) -> System, size: u32) -> String {
    let claims = model(size as u8, Twin::Sound).claims(|check| check.timeout(Duration::MAX));
    summary(&claims.reduce(true).verdict())
}

#[program(Lock)]
async fn philosopher(first: usize, second: usize) {
    Lock::acquire(first).await;
    Lock::acquire(second).await;
    Lock::release(second).await;
    Lock::release(first).await;
}

/// Philosophers, with a condition that sees every move. They differ, so none is symmetric either.
pub fn watched_philosophers(seats: usize, may_reduce: bool) -> String {
    let forks = |seat| if seat == seats - 1 { (0, seat) } else { (seat, seat + 1) };
    let dinner = join_all((0..seats).map(forks).map(|(first, second)| philosopher(first, second)));
    let claims = patiently(dinner)
        .under(LockObs::default())
        .always("no spare fork", move |forks| forks.held().len() <= seats);
    summary(&if may_reduce { claims } else { claims.reduce(false) }.verdict())
}
