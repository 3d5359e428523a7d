//! The actor of the example `actor`, with more clients than a debug build has time for.

#[path = "../../../examples/examples/actor/journal.rs"]
mod journal;

use effects_tokio::from_tokio;
use world::{Case, Fx, World};

impl journal::Host for Fx {
    async fn sync_disk(&self) {
        self.perform(World::wait("sync")).await;
    }

    async fn shutdown_signal(&self) {
        self.perform(World::wait("signal")).await;
    }
}

pub fn shut_down(clients: u32, drains: bool) -> Case {
    Case::of(from_tokio(move |fx: Fx| async move {
        match journal::lost_entries(fx, clients, drains).await.as_slice() {
            [] => Ok(()),
            lost => Err(format!("it lost {lost:?}")),
        }
    }))
}
