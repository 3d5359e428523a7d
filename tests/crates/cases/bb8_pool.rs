//! Clients share a bb8 pool of two connections, which has its default timeouts and its reaper.

use std::io::{self, ErrorKind};
use std::time::Duration;

use bb8::{ManageConnection, Pool};
use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_tokio::from_tokio;

const SLOTS: u32 = 2;

struct Database(Effects<Server>);

#[signature(Server, error = ErrorKind)]
impl ManageConnection for Database {
    type Connection = ();
    type Error = io::Error;

    #[cancel_safe]
    async fn connect(&self) -> io::Result<()>;

    async fn is_valid(&self, _: &mut ()) -> io::Result<()> {
        Ok(())
    }

    fn has_broken(&self, _: &mut ()) -> bool {
        false
    }
}

#[observations(Server)]
#[leaf(true)]
#[node(Connect => atom(Ok(()), Self(_0 + 1)))]
struct Opened(u32);

async fn client(pool: Pool<Database>) -> Result<(), String> {
    let _connection = pool.get().await.map_err(|error| error.to_string())?;
    tokio::task::yield_now().await;
    match pool.state().connections {
        1..=SLOTS => Ok(()),
        count => Err(format!("{count} connections are open")),
    }
}

pub fn serve(clients: usize, max_faults: usize, max_delays: usize) -> Verdict {
    let program = from_tokio(move |fx: Effects<Server>| async move {
        let pool = Pool::builder().max_size(SLOTS).build_unchecked(Database(fx));
        let start = |_| tokio::spawn(client(pool.clone()));
        for handle in Vec::from_iter((0..clients).map(start)) {
            handle.await.expect("no client panics")?;
        }
        Ok::<(), String>(())
    });
    check(program)
        .timeout(Duration::MAX)
        .under(Opened(0))
        .always("connections are reused", |opened| opened.0 <= SLOTS)
        .on_return("every client is served", |_, outcome| outcome.is_ok())
        .terminates()
        .max_faults(max_faults)
        .max_delays(max_delays)
        .verdict()
}
