//! Clients share a bb8 pool of two connections, which has its default timeouts and its reaper.

use bb8::{ManageConnection, Pool};
use effects_tokio::from_tokio;
use world::{Case, Fx, Outcome, World};

const SLOTS: u32 = 2;

struct Database(Fx);

impl ManageConnection for Database {
    type Connection = ();
    type Error = std::io::Error;

    async fn connect(&self) -> Result<(), Self::Error> {
        self.0.perform(World::wait("connect")).await;
        Ok(())
    }

    async fn is_valid(&self, _: &mut ()) -> Result<(), Self::Error> {
        Ok(())
    }

    fn has_broken(&self, _: &mut ()) -> bool {
        false
    }
}

async fn client(fx: Fx, pool: Pool<Database>) -> Outcome {
    let _connection = pool.get().await.map_err(|error| error.to_string())?;
    fx.perform(World::wait("query")).await;
    match pool.state().connections {
        1..=SLOTS => Ok(()),
        count => Err(format!("{count} connections are open")),
    }
}

pub fn serve(clients: usize) -> Case {
    Case::of(from_tokio(move |fx: Fx| async move {
        let pool = Pool::builder().max_size(SLOTS).build_unchecked(Database(fx.clone()));
        let start = |_| tokio::spawn(client(fx.clone(), pool.clone()));
        for handle in Vec::from_iter((0..clients).map(start)) {
            handle.await.map_err(|error| error.to_string())??;
        }
        Ok(())
    }))
}
