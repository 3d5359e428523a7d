//! After 128 operations in one poll, tokio makes the next one pending though it is ready. That
//! breaks one of these programs, and is all that lets the other end.

use std::cell::Cell;

use effects_tokio::from_tokio;
use futures_util::FutureExt;
use tokio::sync::{Mutex, mpsc};
use world::{Case, Fx, World};

/// Takes a pending `recv` to mean that the channel is empty.
pub fn drain() -> Case {
    const SENT: usize = 200;
    Case::of(from_tokio(|_: Fx| async {
        let (sender, mut receiver) = mpsc::unbounded_channel();
        for message in 0..SENT {
            sender.send(message).map_err(|error| error.to_string())?;
        }
        match std::iter::from_fn(|| receiver.recv().now_or_never()).count() {
            SENT => Ok(()),
            taken => Err(format!("it took {taken} of {SENT}")),
        }
    }))
}

/// Waits for a write in a loop whose only `.await` is always ready.
pub fn hot_loop() -> Case {
    Case::of(from_tokio(|fx: Fx| async move {
        let (lock, is_written) = (Mutex::new(()), Cell::new(false));
        let reader = async {
            while !is_written.get() {
                drop(lock.lock().await);
            }
        };
        let writer = async {
            fx.perform(World::wait("write")).await;
            is_written.set(true);
        };
        tokio::join!(reader, writer);
        Ok(())
    }))
}
