//! In tokio-util 0.7.11, removing the last item of a `DelayQueue` does not wake the task that polls
//! it. The queue's timer goes with the item, so that task waits for ever.

use std::future::poll_fn;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use effects_tokio::from_tokio;
use tokio_util::time::DelayQueue;
use world::{Case, Fx, World};

pub fn remove_the_last_item() -> Case {
    Case::of(from_tokio(|fx: Fx| async move {
        let mut leases = DelayQueue::new();
        let key = leases.insert("lease", Duration::from_secs(3600));
        let leases = Arc::new(Mutex::new(leases));

        let watched = Arc::clone(&leases);
        let watcher = tokio::spawn(poll_fn(move |cx| watched.lock().unwrap().poll_expired(cx)));
        fx.perform(World::wait("release")).await;
        leases.lock().unwrap().remove(&key);
        watcher.await.map_err(|error| error.to_string())?;
        Ok(())
    }))
}
