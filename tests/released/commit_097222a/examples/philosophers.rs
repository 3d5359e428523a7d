//! Dining philosophers deadlock, until one of them takes the forks in the other order.

use effects_core::task::{join_all, named};
use effects_core::{catalog::*, prelude::*};

const SEATS: usize = 3;

#[program(Lock)]
async fn philosopher(first: usize, second: usize) {
    Lock::acquire(first).await;
    Lock::acquire(second).await;
    Lock::release(second).await;
    Lock::release(first).await;
}

fn dinner(last_is_left_handed: bool) -> Verdict {
    let table = (0..SEATS).map(|seat| {
        let (left, right) = (seat, (seat + 1) % SEATS);
        let is_swapped = last_is_left_handed && seat == SEATS - 1;
        let forks = if is_swapped { (right, left) } else { (left, right) };
        named(format!("philosopher {seat}"), philosopher(forks.0, forks.1))
    });
    check(join_all(table))
        .under(LockObs::default())
        .on_return("every fork is back", |forks, _| forks.held().is_empty())
        .terminates()
        .verdict()
}

fn main() {
    let alike = dinner(false);
    println!("{alike}\n");
    alike.assert_refuted();
    assert!(alike.to_string().contains("philosopher 2 waits at Acquire(0)"));

    let mended = dinner(true);
    println!("{mended}");
    mended.assert_proved();
}

#[test]
fn runs() {
    main();
}
