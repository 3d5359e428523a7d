//! A lease runs out while its holder's write is still on the way, and that write then replaces the
//! next holder's. Each lease therefore has a fencing number, which the storage checks.

use std::time::Duration;

use effects_core::task::{join, named, race};
use effects_core::{catalog::*, prelude::*};

/// The storage's node. The clients are nodes 0 and 1.
const STORAGE: usize = 2;

/// The number of a lease. A later lease has a greater number.
type Fence = u8;

#[signature]
enum Cluster {
    /// Waits until no client holds the lease, and takes it.
    #[arity(Fence)]
    Acquire,
    /// Takes the lease away. Its holder is not told.
    Expire,
    /// The storage applies a write that was sent under this lease.
    Apply(Fence),
    #[include]
    Clock(Timer),
    /// A write and its reply each carry only the fence.
    #[include]
    Net(Network<Fence>),
}

#[observations(Cluster)]
#[node(Acquire if held => Test::blocked())]
#[node(Acquire => atom(granted + 1, Self { held: true, granted: granted + 1, .. }))]
#[node(Expire if !held => Test::blocked())]
#[node(Expire => atom((), Self { held: false, .. }))]
#[node(Apply(fence) => atom((), Self { stored: fence, newest: newest.max(fence), .. }))]
struct World {
    held: bool,
    granted: Fence,
    /// The fence of the write that the storage holds.
    stored: Fence,
    /// The greatest fence of any write that the storage has applied.
    newest: Fence,
    #[part(Clock)]
    clock: TimerObs,
    #[part(Net)]
    net: NetworkObs<Fence>,
}

/// Takes the lease, and sends a write until the storage replies.
#[program(Cluster)]
async fn client(node: usize) {
    let fence = Cluster::acquire().await;
    loop {
        Network::send(node, STORAGE, fence).await;
        let reply = Cluster::net(Network::receive(node)).map(|_| true);
        let timeout = Cluster::clock(Timer::sleep(Duration::from_secs(1))).map(|()| false);
        if race(reply, timeout).await {
            return;
        }
    }
}

/// Ends the first lease. A timer may fire at any moment, so the check covers every pause of a client
/// and every drift of a clock.
#[program(Cluster)]
async fn expiry() {
    Timer::sleep(Duration::from_secs(10)).await;
    Cluster::expire().await;
}

#[program(Cluster)]
async fn storage(checks_fences: bool) {
    let mut highest = 0;
    loop {
        let (client, fence) = Network::receive(STORAGE).await;
        if !checks_fences || fence >= highest {
            highest = fence;
            Cluster::apply(fence).await;
        }
        Network::send(STORAGE, client, fence).await;
    }
}

fn verdict(checks_fences: bool) -> Verdict {
    let clients = join(named("ann", client(0)), named("bob", client(1)));
    let servers = join(named("expiry", expiry()), named("storage", storage(checks_fences)));
    let net = NetworkObs::new(1).losing();
    // The storage never returns, so the race ends when both clients have a reply.
    check(race(clients.map(drop), servers.map(drop)))
        .under(World { held: false, granted: 0, stored: 0, newest: 0, clock: TimerObs, net })
        .always("no stale write replaces a newer write", |world| world.stored == world.newest)
        .on_return("the last holder's write stands", |world, ()| world.stored == world.granted)
        .terminates()
        .verdict()
}

fn main() {
    let unfenced = verdict(false);
    println!("{unfenced}\n");
    unfenced.assert_refuted();
    assert!(unfenced.to_string().starts_with("refuted: always \"no stale write"));

    let fenced = verdict(true);
    println!("{fenced}");
    fenced.assert_proved();
}

#[test]
fn runs() {
    main();
}
