//! A loop that yields until a write has finished. It ends on any fair executor, but a schedule may
//! put the write off for any number of turns, so only a search with a bound on delays is finite.

use std::cell::Cell;

use world::{Case, World};

pub fn wait_for_a_write() -> Case {
    Case::new(|fx| async move {
        let is_written = Cell::new(false);
        let writer = async {
            fx.perform(World::wait("write")).await;
            is_written.set(true);
        };
        let waiter = async {
            while !is_written.get() {
                tokio::task::yield_now().await;
            }
        };
        tokio::join!(waiter, writer);
        Ok(())
    })
}
