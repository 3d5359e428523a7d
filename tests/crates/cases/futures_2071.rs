//! The `Mutex` of futures-util is not fair, so a loop that locks it again at once starves everyone
//! else. No version mends that. The `Mutex` of tokio is fair.

use world::{Case, Fx, Outcome, World};

/// No state of a future repeats, so starvation shows as a count of turns and not as a cycle.
const PATIENCE: usize = 10;

/// Redraws under the lock until a writer, which needs the lock too, says to stop.
async fn redraw<G>(fx: Fx, lock: impl AsyncFn() -> G) -> Outcome
where
    G: std::ops::DerefMut<Target = bool>,
{
    let display = async {
        for _ in 0..PATIENCE {
            let is_stopped = lock().await;
            if *is_stopped {
                return Ok(());
            }
            fx.perform(World::wait("draw")).await;
        }
        Err(format!("the writer starved for {PATIENCE} turns"))
    };
    tokio::join!(display, async { *lock().await = true }).0
}

pub fn unfair_lock() -> Case {
    Case::new(|fx| async {
        let mutex = futures_util::lock::Mutex::new(false);
        redraw(fx, async || mutex.lock().await).await
    })
}

pub fn fair_lock() -> Case {
    Case::new(|fx| async {
        let mutex = tokio::sync::Mutex::new(false);
        redraw(fx, async || mutex.lock().await).await
    })
}
