//! Sets and measures a poll's cooperative budget, by spending it.

use std::sync::OnceLock;
use std::task::{Context, Poll, Waker};

use tokio::task::coop;

/// Runs `poll` with at most `limit` units of budget. If it `is_measured`, gives how many it used.
///
/// The budget must be fresh.
pub(crate) fn limited<R>(
    limit: Option<u8>,
    is_measured: bool,
    poll: impl FnOnce() -> R,
) -> (R, u8) {
    if limit.is_none() && !is_measured {
        return (poll(), 0);
    }
    let full = *FULL.get().expect("the first run has measured a full budget");
    let given = limit.map_or(full, |limit| limit.min(full));
    spend(full - given);
    let result = poll();
    (result, given - spend(given))
}

static FULL: OnceLock<u8> = OnceLock::new();

/// Learns how much a fresh budget holds, unless that is known. `enter` must give its argument one.
pub(crate) fn measure_full(enter: impl FnOnce(fn() -> u8) -> u8) {
    FULL.get_or_init(|| enter(|| spend(u8::MAX)));
}

/// Spends up to `units`, and says how many there were to spend.
fn spend(units: u8) -> u8 {
    let mut context = Context::from_waker(Waker::noop());
    for spent in 0..units {
        let Poll::Ready(unit) = coop::poll_proceed(&mut context) else { return spent };
        unit.made_progress();
    }
    units
}
