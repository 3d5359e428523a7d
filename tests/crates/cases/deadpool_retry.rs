//! Clients share a deadpool of two connections, to a server that may refuse one.

use std::io::{self, ErrorKind};
use std::time::Duration;

use deadpool::managed::{Manager, Metrics, Pool, RecycleResult};
use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_tokio::from_tokio;

const SLOTS: usize = 2;

struct Database(Effects<Server>);

#[signature(Server, error = ErrorKind)]
impl Manager for Database {
    type Type = ();
    type Error = io::Error;

    async fn create(&self) -> io::Result<()>;

    async fn recycle(&self, _: &mut (), _: &Metrics) -> RecycleResult<io::Error> {
        Ok(())
    }
}

#[observations(Server)]
#[leaf(true)]
#[node(Create => atom(Ok(()), self))]
#[may_fail(Create => Err(ErrorKind::ConnectionRefused))]
struct Overloaded;

/// Whether it got a connection.
async fn client(pool: Pool<Database>, attempts: usize) -> bool {
    for _ in 0..attempts {
        if let Ok(_connection) = pool.get().await {
            tokio::task::yield_now().await;
            return true;
        }
    }
    false
}

/// The server refuses one connection at most.
pub fn serve(clients: usize, attempts: usize) -> Verdict {
    let program = from_tokio(move |fx: Effects<Server>| async move {
        let pool = Pool::builder(Database(fx.clone())).max_size(SLOTS).build();
        let pool: Pool<Database> = pool.expect("a pool with no timeouts needs no runtime");
        let start = |_| tokio::spawn(client(pool.clone(), attempts));
        let handles = Vec::from_iter((0..clients).map(start));
        fx.invariant("the pool keeps to its size", move || pool.status().size <= SLOTS);
        let mut served = 0;
        for handle in handles {
            served += usize::from(handle.await.expect("no client panics"));
        }
        served
    });
    check(program)
        .timeout(Duration::MAX)
        .under(Overloaded)
        .on_return("every client is served", move |_, &served| served == clients)
        .terminates()
        .max_faults(1)
        .max_delays(2)
        .verdict()
}
