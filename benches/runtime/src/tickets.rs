//! The program that both binaries check. Each says which crate `tokio` is.

use std::sync::Arc;

use super::tokio::sync::{Mutex, mpsc};
use super::tokio::task::spawn;

const CLIENTS: u32 = 2;

/// Each task takes a ticket under a lock, and sends it through a channel with room for one.
/// Returns whether every ticket arrived once.
pub async fn all_arrive() -> bool {
    let next = Arc::new(Mutex::new(0));
    let (sender, mut receiver) = mpsc::channel(1);
    for _ in 0..CLIENTS {
        let (next, sender) = (Arc::clone(&next), sender.clone());
        spawn(async move {
            let ticket = {
                let mut next = next.lock().await;
                *next += 1;
                *next
            };
            sender.send(ticket).await.expect("the receiver waits for every ticket");
        });
    }
    let mut tickets = Vec::new();
    for _ in 0..CLIENTS {
        tickets.extend(receiver.recv().await);
    }
    tickets.sort_unstable();
    tickets.into_iter().eq(1..=CLIENTS)
}
