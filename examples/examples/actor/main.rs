//! A tokio actor, checked as it is: it has a mailbox, an `interval`, an unbiased `select!` and a
//! `CancellationToken`. It loses an accepted entry at shutdown, unless it drains its mailbox.

mod journal;

use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_tokio::from_tokio;

const CLIENTS: u32 = 3;

#[derive(Clone)]
struct Host(Effects<Machine>);

#[signature(Machine)]
impl journal::Host for Host {
    async fn sync_disk(&self);
    #[cancel_safe]
    async fn shutdown_signal(&self);
}

/// Each call succeeds, at any moment.
#[observations(Machine)]
#[leaf(true)]
#[node(SyncDisk => atom((), self))]
#[node(ShutdownSignal => atom((), self))]
struct Healthy;

fn verdict(drains: bool) -> Verdict {
    check(from_tokio(move |fx| journal::lost_entries(Host(fx), CLIENTS, drains)))
        .under(Healthy)
        .on_return("no accepted entry is lost", |_, lost| lost.is_empty())
        .terminates()
        // A tick that comes while a task could still run is a fault.
        .max_faults(1)
        .max_delays(1)
        .verdict()
}

fn main() {
    let hasty = verdict(false);
    hasty.assert_refuted();
    println!("{hasty}");

    let careful = verdict(true);
    careful.assert_proved();
    println!("{careful}");
}

#[test]
fn runs() {
    main();
}
