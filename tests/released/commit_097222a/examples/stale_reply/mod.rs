//! Checks an existing client through `from_future`. If one request times out just before its reply
//! comes, the next request is given that reply.

mod client;

use std::collections::VecDeque;
use std::time::Duration;

use client::{Client, Frame, Transport};
use effects_core::future::{Effects, from_future};
use effects_core::{catalog::*, prelude::*};

#[signature]
enum Wire {
    Send(Frame),
    #[arity(Frame)]
    #[cancel_safe]
    Receive,
    #[include]
    Clock(Timer),
}

/// The server's value for a key is ten times that key.
#[observations(Wire)]
#[derive(Default)]
#[leaf(true)]
#[node(Send(Frame { id, body }) => {
    let mut replies = replies;
    replies.push_back(Frame { id, body: 10 * body });
    atom((), Self { replies, .. })
})]
#[node(Receive => {
    let mut replies = replies;
    match replies.pop_front() {
        Some(reply) => atom(reply, Self { replies, .. }),
        None => Test::blocked(),
    }
})]
struct Server {
    replies: VecDeque<Frame>,
    #[part(Clock)]
    clock: TimerObs,
}

impl Transport for Effects<Wire> {
    async fn send(&mut self, request: Frame) -> anyhow::Result<()> {
        self.perform(Wire::send(request)).await;
        Ok(())
    }

    async fn receive(&mut self) -> anyhow::Result<Frame> {
        Ok(self.perform(Wire::receive()).await)
    }

    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + use<> {
        self.perform(Timer::sleep(duration))
    }
}

fn verdict(skips_stale_replies: bool, faults: usize) -> Verdict {
    let session = from_future(move |fx: Effects<Wire>| async move {
        let mut client = Client::new(fx, skips_stale_replies);
        (client.get(1).await.ok(), client.get(2).await.ok())
    });
    check(session)
        .under(Server::default())
        .on_return("each value is that of its key", |_, values| {
            matches!(values, (None | Some(10), None | Some(20)))
        })
        .terminates()
        .max_faults(faults)
        .verdict()
}

fn main() {
    verdict(false, 0).assert_proved();

    let careless = verdict(false, 1);
    println!("{careless}\n");
    careless.assert_refuted();
    assert!(careless.to_string().contains("returns (None, Some(10))"));

    let mended = verdict(true, 2);
    println!("{mended}");
    mended.assert_proved();
}

#[test]
fn runs() {
    main();
}
