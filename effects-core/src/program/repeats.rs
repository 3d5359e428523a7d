//! How a program whose hidden choices cannot be steered asks a check to look for them.
//!
//! Such a program registers with the check as it starts. Before the check gives an answer, it
//! repeats runs, and ends as unknown if two repeats differ.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::Arc;

/// What a proof about such a program prints.
pub(crate) const ASSUMPTION: &str = "This assumes that the future is deterministic, which sampled \
    replays bore out, and that each poll is atomic.\n\
    It assumes no poll without a wake-up, no change from a poll that finds nothing to do, and no \
    forced yield, such as tokio's after 128 ready operations.";

/// The steps that a check may spend on one kind of repeat.
pub(crate) const ALLOWANCE: usize = 1 << 17;

/// The runs that a program has made in one check.
pub(crate) trait Repeatable: Send + Sync {
    /// Repeats runs for about `allowance` steps, and unwinds as inconclusive at a difference.
    fn repeat(&self, allowance: usize, is_in_time: &dyn Fn() -> bool);

    /// How many steps it has recorded.
    fn recorded(&self) -> usize;

    /// Forgets all but the first `steps` recorded steps. No state may be at a later step.
    fn truncate(&self, steps: usize);
}

/// How many steps each registered future had recorded at some moment.
pub(crate) struct Checkpoint(Vec<usize>);

/// The futures that have registered with one check.
#[derive(Default)]
pub(crate) struct Futures {
    in_order: RefCell<Vec<Arc<dyn Repeatable>>>,
    addresses: RefCell<HashSet<usize>>,
    has_output: Cell<bool>,
}

impl Futures {
    pub(crate) fn register(&self, runs: Arc<dyn Repeatable>) {
        if self.addresses.borrow_mut().insert(Arc::as_ptr(&runs).addr()) {
            self.in_order.borrow_mut().push(runs);
        }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.in_order.borrow().is_empty()
    }

    pub(crate) fn note_output(&self) {
        self.has_output.set(true);
    }

    /// Whether a future has given its output since the last call.
    #[inline(always)]
    pub(crate) fn take_output(&self) -> bool {
        self.has_output.get() && self.has_output.replace(false)
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.in_order.borrow().iter().map(|runs| runs.recorded()).collect())
    }

    /// Forgets the futures that have registered since `checkpoint`, and the others' later steps.
    ///
    /// The first steps of the first few futures stay on record, so that a later run can differ from
    /// those steps and show a future that is not deterministic.
    pub(crate) fn roll_back(&self, Checkpoint(recorded): Checkpoint) {
        const KEPT_FUTURES: usize = 8;
        const KEPT_STEPS: usize = 1024;

        let kept = recorded.len().max(KEPT_FUTURES).min(self.in_order.borrow().len());
        let forgotten = self.in_order.borrow_mut().split_off(kept);
        for runs in forgotten {
            self.addresses.borrow_mut().remove(&Arc::as_ptr(&runs).addr());
        }
        for (index, runs) in self.in_order.borrow().iter().enumerate() {
            // Any other owner is a state or an outer check, which may need the later steps.
            if Arc::strong_count(runs) == 1 {
                runs.truncate(KEPT_STEPS.max(recorded.get(index).copied().unwrap_or(0)));
            }
        }
    }

    pub(crate) fn repeat_runs(&self, is_in_time: &dyn Fn() -> bool) {
        /// A closure that is made anew in many states counts many times.
        const MOST_REPEATED: usize = 512;
        let futures = self.in_order.borrow().clone();
        for runs in futures.iter().step_by(futures.len().div_ceil(MOST_REPEATED).max(1)) {
            runs.repeat(ALLOWANCE / futures.len().min(32), is_in_time);
        }
    }
}

/// Which runs to repeat, and how often.
pub(crate) struct Plan {
    /// One run in this many is repeated.
    pub(crate) stride: usize,
    pub(crate) repeats: usize,
}

impl Plan {
    /// A fair coin goes unnoticed in this many repeats once in billions of checks.
    const REPEATS: usize = 32;

    /// The plan for runs that have `steps` steps in all.
    ///
    /// Many runs pass through the same code, so in a large check their number stands in for repeats.
    pub(crate) fn new(steps: usize, allowance: usize) -> Self {
        if steps <= allowance / Self::REPEATS {
            return Self { stride: 1, repeats: Self::REPEATS };
        }
        let allowance = allowance / 8;
        Self { stride: (2 * steps).div_ceil(allowance), repeats: (allowance / steps).max(2) }
    }
}

/// The cause and the mend, around a sentence that says what differed.
pub(crate) fn not_deterministic(difference: &str) -> String {
    format!(
        "The future is not deterministic, so no answer can be trusted.\n{difference}\n\
         A `select!` tosses a coin among ready arms, and among equal operations: add `biased;`, or use \
         `select_biased!`. Make a clock or a random number an operation, use a `BTreeMap` in place \
         of a `HashMap` whose order matters, and make all mutable state inside the closure."
    )
}
