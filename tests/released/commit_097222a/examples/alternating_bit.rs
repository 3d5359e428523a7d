//! The alternating bit protocol delivers each message once and in order, over links that lose and
//! duplicate. It needs its bit, and it needs links that keep their order.

use std::time::Duration;

use effects_core::task::{join, named, race};
use effects_core::{catalog::*, prelude::*};

const SENDER: usize = 0;
const RECEIVER: usize = 1;
const MESSAGES: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Packet {
    Data { bit: bool, message: u8 },
    Ack { bit: bool },
}

#[signature]
enum Host {
    /// Hands a message to the application.
    Deliver(u8),
    #[include]
    Net(Network<Packet>),
    #[include]
    Clock(Timer),
}

#[observations(Host)]
#[leaf(true)]
#[node(Deliver(message) => atom((), Self { delivered: [delivered, vec![message]].concat(), .. }))]
struct World {
    delivered: Vec<u8>,
    #[part(Net)]
    net: NetworkObs<Packet>,
    #[part(Clock)]
    clock: TimerObs,
}

#[program(Host)]
async fn acknowledgement(bit: bool) -> bool {
    while Network::<Packet>::receive(SENDER).await.1 != (Packet::Ack { bit }) {}
    true
}

#[program(Host)]
async fn timeout() -> bool {
    Timer::sleep(Duration::from_millis(200)).await;
    false
}

#[program(Host)]
async fn sender(uses_bit: bool) {
    for message in 0..MESSAGES {
        let bit = uses_bit && message % 2 == 1;
        loop {
            Network::send(SENDER, RECEIVER, Packet::Data { bit, message }).await;
            if race(acknowledgement(bit), timeout()).await {
                break;
            }
        }
    }
}

#[program(Host)]
async fn receiver(uses_bit: bool) {
    let mut expected = false;
    loop {
        let (_, Packet::Data { bit, message }) = Network::<Packet>::receive(RECEIVER).await else {
            continue;
        };
        if bit == expected {
            Host::deliver(message).await;
            expected ^= uses_bit;
        }
        Network::send(RECEIVER, SENDER, Packet::Ack { bit }).await;
    }
}

fn verdict(uses_bit: bool, net: NetworkObs<Packet>) -> Verdict {
    check(join(named("sender", sender(uses_bit)), named("receiver", receiver(uses_bit))))
        .under(World { delivered: Vec::new(), net, clock: TimerObs })
        .always("once and in order", |world| {
            world.delivered.iter().copied().eq(0..world.delivered.len() as u8)
        })
        .eventually("all arrive", |world| world.delivered.len() == usize::from(MESSAGES))
        // The receiver waits for more when the sender is done.
        .allow_deadlock()
        .verdict()
}

fn main() {
    let faulty = |capacity| NetworkObs::new(capacity).losing().duplicating();
    let right = verdict(true, faulty(2));
    println!("{right}\n");
    right.assert_proved();

    let without_bit = verdict(false, faulty(2));
    println!("{without_bit}\n");
    without_bit.assert_refuted();

    // A link that holds one message has nothing to reorder.
    verdict(true, faulty(1).reordering()).assert_proved();
    let reordered = verdict(true, faulty(2).reordering());
    println!("{reordered}");
    reordered.assert_refuted();
}

#[test]
fn runs() {
    main();
}
