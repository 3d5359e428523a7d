//! Existing async code that serves clients for ever. Each round is a `from_future_with`, so the loop
//! is a cycle, and liveness can be decided. A server that takes the newest request first starves one.

use std::collections::VecDeque;

use effects_core::future::{Effects, from_future_with};
use effects_core::prelude::*;

const CLIENTS: u8 = 3;

#[signature(Net)]
trait Sockets {
    async fn has_request(&self, client: u8) -> bool;
    async fn reply(&self, client: u8);
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Server {
    queue: VecDeque<u8>,
    takes_newest: bool,
}

impl Server {
    async fn serve_one(&mut self, sockets: &impl Sockets) {
        for client in 0..CLIENTS {
            if sockets.has_request(client).await {
                self.queue.push_back(client);
            }
        }
        let next = if self.takes_newest { self.queue.pop_back() } else { self.queue.pop_front() };
        if let Some(client) = next {
            sockets.reply(client).await;
        }
    }
}

/// A client may send a request at any time, unless it still waits for a reply.
#[observations(Net)]
#[derive(Default)]
#[leaf(true)]
#[node(HasRequest { client } => if self.waits(client) {
    atom(false, self)
} else {
    atom(false, self) & atom(true, self.with(client, true))
})]
#[node(Reply { client } => atom((), self.with(client, false)))]
struct Clients {
    waiting: [bool; CLIENTS as usize],
}

impl Clients {
    fn waits(&self, client: u8) -> bool {
        self.waiting[usize::from(client)]
    }

    fn with(&self, client: u8, waits: bool) -> Self {
        let mut waiting = self.waiting;
        waiting[usize::from(client)] = waits;
        Self { waiting }
    }
}

#[program(Net)]
async fn serve(takes_newest: bool) {
    let mut server: Server = Server { queue: VecDeque::new(), takes_newest };
    loop {
        server = from_future_with(server, |fx: Effects<Net>, mut server: Server| async move {
            server.serve_one(&fx).await;
            server
        })
        .await;
    }
}

fn verdict(takes_newest: bool) -> Verdict {
    let properties = check(serve(takes_newest)).under(Clients::default());
    let properties = (0..CLIENTS).fold(properties, |properties, client| {
        let waits = move |clients: &Clients| clients.waits(client);
        properties.leads_to(format!("client {client} is served"), waits, move |it| !waits(it))
    });
    properties.verdict()
}

fn main() {
    let newest_first = verdict(true);
    println!("{newest_first}\n");
    newest_first.assert_refuted();

    let oldest_first = verdict(false);
    println!("{oldest_first}");
    oldest_first.assert_proved();
}

#[test]
fn runs() {
    main();
}
