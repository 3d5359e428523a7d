//! When a client of deadpool 0.9.4 gives up while a connection is being recycled, the pool loses
//! count. It then has more connections than its `max_size`.

use deadpool::managed::{Manager, Pool, RecycleError, RecycleResult};
use world::{Case, Fx, Outcome, World};

struct Database(Fx);

#[async_trait::async_trait]
impl Manager for Database {
    type Type = ();
    type Error = &'static str;

    async fn create(&self) -> Result<(), Self::Error> {
        self.0.perform(World::wait("connect")).await;
        Ok(())
    }

    async fn recycle(&self, _: &mut ()) -> RecycleResult<Self::Error> {
        let is_alive = self.0.perform(World::attempt("ping")).await;
        is_alive.then_some(()).ok_or(RecycleError::Backend("no answer"))
    }
}

/// Makes one query, unless it `may_give_up` and tires of waiting for a connection.
async fn client(fx: Fx, pool: Pool<Database>, may_give_up: bool) -> Outcome {
    let _connection = tokio::select! {
        biased;
        connection = pool.get() => connection.map_err(|error| error.to_string())?,
        () = fx.perform(World::abandon("get")), if may_give_up => return Ok(()),
    };
    fx.perform(World::wait("query")).await;
    let status = pool.status();
    if status.size > status.max_size {
        return Err(format!("{} connections are open", status.size));
    }
    Ok(())
}

/// Any client may give up, at any moment of its wait.
pub fn pool(clients: usize, slots: usize) -> Case {
    pool_with_impatient(clients, slots, clients)
}

/// Only the first `impatient` clients may give up. A ping may always fail.
pub fn pool_with_impatient(clients: usize, slots: usize, impatient: usize) -> Case {
    Case::new(move |fx| async move {
        let pool = Pool::builder(Database(fx.clone())).max_size(slots).build();
        let pool = pool.expect("a pool with no timeouts needs no runtime");
        let start = |id| fx.spawn(client(fx.clone(), pool.clone(), id < impatient));
        for handle in Vec::from_iter((0..clients).map(start)) {
            handle.await?;
        }
        Ok(())
    })
}
