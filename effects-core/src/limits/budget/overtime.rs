//! What a numerical solver needs of a budget: a strict count of memory, and overtime for bounds.

use std::time::Duration;

use super::{Budget, Limit, MemoryWatch};

impl Budget<'_> {
    /// Lets work go on for at least an eighth of the timeout, to make use of what has been found.
    ///
    /// Memory is measured afresh, since the process need not shrink by what the caller has freed.
    pub(crate) fn allow_overtime(&self) {
        const SHORTEST: Duration = Duration::from_millis(50);
        let until = self.started.elapsed().saturating_add((self.timeout / 8).max(SHORTEST));
        self.time_allowed.set(self.time_allowed.get().max(until));
        self.exhausted.set(None);
        self.poller.borrow_mut().memory = MemoryWatch::new(self.max_memory);
    }

    /// Whether the leases are within the memory limit, taken at their word. If not, ends all work.
    pub(crate) fn leases_fit(&self) -> bool {
        let fit = self.bytes.get() <= self.max_memory;
        if !fit {
            self.exhaust(Limit::Memory);
        }
        fit
    }
}
