//! When bb8 0.8.3 discards a broken connection, it opens no other for a client that is waiting
//! already. That client times out, though the pool is empty.

use bb8::{ManageConnection, Pool};
use effects_tokio::from_tokio;
use world::{Case, Fx, Outcome, World};

/// A database whose connections break with their first query.
struct Brittle;

#[async_trait::async_trait]
impl ManageConnection for Brittle {
    type Connection = ();
    type Error = std::io::Error;

    async fn connect(&self) -> Result<(), Self::Error> {
        Ok(())
    }

    async fn is_valid(&self, _: &mut ()) -> Result<(), Self::Error> {
        Ok(())
    }

    fn has_broken(&self, _: &mut ()) -> bool {
        true
    }
}

async fn client(fx: &Fx, pool: &Pool<Brittle>) -> Outcome {
    let _connection = pool.get().await.map_err(|error| error.to_string())?;
    fx.perform(World::wait("query")).await;
    Ok(())
}

pub fn two_clients() -> Case {
    Case::of(from_tokio(|fx: Fx| async move {
        // With neither limit there is no reaper, so the only timers are those of the clients.
        let builder = Pool::builder().max_size(1).idle_timeout(None).max_lifetime(None);
        let pool = builder.build_unchecked(Brittle);
        let (first, second) = tokio::join!(client(&fx, &pool), client(&fx, &pool));
        first.and(second)
    }))
}
