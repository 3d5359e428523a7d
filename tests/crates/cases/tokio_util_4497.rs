//! In tokio-util 0.7.0, the future of `cancelled()` keeps the first waker that it is given. Once it
//! has moved to another task, the cancellation wakes the wrong one.

use tokio_util::sync::CancellationToken;
use world::{Case, World};

pub fn hand_over() -> Case {
    Case::new(|fx| async move {
        let token = CancellationToken::new();
        let (signal, stopper) = (fx.perform(World::wait("signal")), token.clone());
        fx.spawn(async move {
            signal.await;
            stopper.cancel();
        });
        let mut cancelled = Box::pin(async move { token.cancelled().await });
        tokio::select! {
            biased;
            () = &mut cancelled => {}
            () = fx.perform(World::wait("start up")) => fx.spawn(cancelled).await,
        }
        Ok(())
    })
}
