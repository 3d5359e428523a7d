//! A reduced proof whose real run ends otherwise than the search foresaw, since a clone differs.

use std::collections::HashMap;

use effects_core::future::{Effects, from_future};
use effects_core::task::join_all;
use effects_core::{catalog::*, prelude::*};

#[program(Lock)]
async fn visit(lock: usize) {
    Lock::acquire(lock).await;
    Lock::release(lock).await;
}

/// A clone of an empty `Vec` has no capacity, so only a real run finds room in `buffer`.
#[program(Lock)]
async fn takes_lock_9_if_cloned(buffer: Vec<u8>, otherwise_spins: bool) {
    join_all([visit(0), visit(1)]).await;
    if buffer.capacity() == 0 {
        Lock::acquire(9).await;
        return;
    }
    loop {
        if !otherwise_spins {
            return;
        }
        if buffer.len() > 9 {
            Lock::release(9).await;
        }
    }
}

#[test]
fn a_real_run_that_returns_early_or_spins_withdraws_the_proof() {
    for (spins, reduces) in [(false, false), (false, true), (true, false), (true, true)] {
        let verdict = check(takes_lock_9_if_cloned(Vec::with_capacity(8), spins))
            .under(LockObs::default())
            .eventually("it is taken", |locks| locks.is_held(9))
            .reduce(reduces)
            .verdict();
        assert!(verdict.is_unknown() && verdict.to_string().contains("real run"), "{verdict}");
    }
}

#[test]
fn a_result_that_is_a_hash_map_keeps_the_reduced_proof() {
    let squares = from_future(|_: Effects<Lock>| async {
        HashMap::<u8, u8>::from_iter((0..8).map(|n| (n, n * n)))
    });
    let program = join_all([visit(0), visit(1)]).and_then(move |_| squares.clone());
    let verdict = check(program).under(LockObs::default()).reduce(true).verdict();
    assert!(verdict.is_proved() && verdict.to_string().contains("reduced:"), "{verdict}");
}
