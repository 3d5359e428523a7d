//! A key-value store on a disk keeps its rules through a crash at any point, but only with a sync.
//!
//! `store` is a library, and `bank` is its user. `bank` is checked against the store's rules, and
//! knows nothing of disks. The layer is checked against the same rules, with `bank` as its client.

mod bank;
mod store;

use effects_core::handler::monitor;
use effects_core::prelude::*;

use store::{Drive, KvWorld, Syncs, kv_on_disk};

fn main() {
    let application = check(bank::transfer_through_crashes())
        .under(KvWorld::default())
        .on_return("no money is made or lost", |_, &balances| balances == (0, 10))
        .verdict();
    application.assert_proved();
    println!("{application}\n");

    let layer = |syncs| {
        let watched = monitor(bank::transfer_through_crashes(), KvWorld::default());
        check(watched.translate(move |call| kv_on_disk(call, syncs)))
            .under(Drive::default())
            .on_return("the store keeps its rules", |_, result| result.is_ok())
            .verdict()
    };
    let with_sync = layer(Syncs::Log);
    with_sync.assert_proved();
    println!("{with_sync}\n");

    let without_sync = layer(Syncs::Never);
    without_sync.assert_refuted();
    println!("{without_sync}");
}

#[test]
fn runs() {
    main();
}
