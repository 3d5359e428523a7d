//! Ordinary tokio code, which knows nothing of the checker.

use std::time::Duration;

use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

/// What the service needs of the machine that it runs on.
pub trait Host: Clone + Send + Sync + 'static {
    fn sync_disk(&self) -> impl Future<Output = ()> + Send;

    fn shutdown_signal(&self) -> impl Future<Output = ()> + Send;
}

/// An actor that gathers entries, and saves them once a second and when it stops.
struct Journal<H> {
    host: H,
    mailbox: mpsc::Receiver<u32>,
    unsaved: Vec<u32>,
    saved: Vec<u32>,
}

impl<H: Host> Journal<H> {
    /// Returns the entries that it has saved.
    async fn run(mut self, stop: CancellationToken, drains: bool) -> Vec<u32> {
        let mut seconds = tokio::time::interval(Duration::from_secs(1));
        loop {
            tokio::select! {
                Some(entry) = self.mailbox.recv() => self.unsaved.push(entry),
                _ = seconds.tick() => self.save().await,
                () = stop.cancelled() => break,
            }
        }
        if drains {
            // The `select!` may have seen the token first, with entries still in the mailbox.
            self.mailbox.close();
            while let Some(entry) = self.mailbox.recv().await {
                self.unsaved.push(entry);
            }
        }
        self.save().await;
        self.saved
    }

    async fn save(&mut self) {
        if !self.unsaved.is_empty() {
            self.host.sync_disk().await;
            self.saved.append(&mut self.unsaved);
        }
    }
}

/// Serves clients until the signal comes. Returns the entries that were accepted and never saved.
pub async fn lost_entries(host: impl Host, clients: u32, drains: bool) -> Vec<u32> {
    let (sender, mailbox) = mpsc::channel(2);
    let stop = CancellationToken::new();
    let journal = Journal { host: host.clone(), mailbox, unsaved: Vec::new(), saved: Vec::new() };
    let journal = tokio::spawn(journal.run(stop.clone(), drains));
    let start = |entry| {
        let sender = sender.clone();
        tokio::spawn(async move { sender.send(entry).await.is_ok().then_some(entry) })
    };
    let clients = Vec::from_iter((0..clients).map(start));

    host.shutdown_signal().await;
    stop.cancel();
    let saved = journal.await.expect("the journal does not panic");
    let mut lost = Vec::new();
    for client in clients {
        let accepted = client.await.expect("no client panics");
        lost.extend(accepted.filter(|entry| !saved.contains(entry)));
    }
    lost
}
