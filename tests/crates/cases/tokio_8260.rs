//! In tokio 1.52.3, a `reserve_many` that ends while it holds only some of its permits does not
//! wake the receiver. One that has closed the channel, and is draining it, waits for ever.

use effects_tokio::from_tokio;
use tokio::sync::mpsc::{Sender, channel};
use world::{Case, Fx, World};

/// Sends `count` messages at once, unless it tires of waiting for room.
async fn send_batch(fx: Fx, sender: Sender<()>, count: usize) {
    tokio::select! {
        biased;
        permits = sender.reserve_many(count) => {
            permits.into_iter().flatten().for_each(|permit| permit.send(()));
        }
        () = fx.perform(World::abandon("send")) => {}
    }
}

pub fn close_and_drain() -> Case {
    Case::of(from_tokio(|fx: Fx| async move {
        // This sender outlives the drain, since the last one to go would wake the receiver.
        let (sender, mut receiver) = channel(2);
        tokio::spawn(send_batch(fx.clone(), sender.clone(), 1));
        tokio::spawn(send_batch(fx.clone(), sender.clone(), 2));
        fx.perform(World::wait("signal")).await;
        receiver.close();
        while receiver.recv().await.is_some() {}
        Ok(())
    }))
}
