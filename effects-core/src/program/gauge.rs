//! How the replays of a future learn of their check's limits, on whichever thread they run.

use std::cell::RefCell;
use std::sync::Weak;

use crate::unwind::Abandoned;

/// Why a check is unknown whose search had an answer.
pub(crate) const CUT_SHORT: &str = "The limit cut short the replays that follow the search, and no \
    answer about a future is trusted without them.";

/// How much a check needs a replay.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    /// It is one of many that look for a difference. It stops at the limits.
    Sample,
    /// It confirms what a search found, perhaps just as that search met a limit. So it may go a
    /// little past them.
    Essential,
}

/// The time and memory of a check, as a replay sees them from any thread.
pub(crate) trait Gauge: Send + Sync {
    /// Whether a replay may take one more step. The check remembers a refusal.
    fn allows(&self, need: Need) -> bool;
}

thread_local! {
    /// The gauges of this thread's checks, the innermost last. The kernel knows of no check, so a
    /// future that it steps can learn the limits only from here.
    static GAUGES: RefCell<Vec<Weak<dyn Gauge>>> = RefCell::default();
}

/// Has this thread's replays heed `gauge`, for as long as it lives.
pub(crate) fn install(gauge: Weak<dyn Gauge>) {
    GAUGES.with_borrow_mut(|gauges| {
        gauges.retain(|gauge| gauge.strong_count() > 0);
        gauges.push(gauge);
    });
}

/// What to call before each step of a replay, on any thread. It abandons the replay once the check
/// that now runs on this thread is over a limit.
pub(crate) fn replay_tick(need: Need) -> impl Fn() + Sync {
    let gauge = GAUGES.with_borrow(|gauges| gauges.iter().rev().find_map(Weak::upgrade));
    move || {
        if gauge.as_ref().is_some_and(|gauge| !gauge.allows(need)) {
            Abandoned::OverBudget.raise();
        }
    }
}
