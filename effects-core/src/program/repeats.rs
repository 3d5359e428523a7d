//! How a program whose hidden choices cannot be steered asks a check to look for them.
//!
//! Such a program registers with the check as it starts. Before the check gives an answer, it
//! repeats runs, and ends as unknown if two repeats differ.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::sync::Arc;

const NO_FORCED_YIELD: &str =
    "It assumes no forced yield, such as tokio's after 128 ready operations.";

/// What an answer about such a program prints, before anything that depends on its runtime.
fn assumption(is_borne_out: bool, is_blocking: bool) -> String {
    let support = if is_borne_out {
        "sampled replays bore out"
    } else {
        "a limit left too few replays to test"
    };
    if is_blocking {
        return format!("This assumes that each `from_fn` is deterministic, which {support}.");
    }
    format!(
        "This assumes that the future is deterministic, which {support}, and that each poll is \
         atomic.\n\
         It assumes no poll without a wake-up, and no change from a poll that finds nothing to do."
    )
}

/// The steps that a check may spend on one kind of repeat.
pub(crate) const ALLOWANCE: usize = 1 << 17;

/// The runs that a program has made in one check.
pub(crate) trait Repeatable: Send + Sync {
    /// Repeats runs for about `allowance` steps, and unwinds as inconclusive at a difference.
    /// It stops early at a limit.
    fn repeat(&self, allowance: usize);

    /// Drops half of the runs that it keeps alive to save replays, and keeps no more from now on.
    fn give_way(&self);

    fn last_run(&self) -> LastRun;

    /// Whether it is a `from_fn`, which has no polls to assume anything of.
    fn is_blocking(&self) -> bool;

    /// What a proof leaves out of its runtime's behaviour, if it has a runtime.
    fn leaves_out(&self) -> Option<String>;

    /// How many steps it has recorded.
    fn recorded(&self) -> usize;

    /// Forgets all but the first `steps` recorded steps. No state may be at a later step.
    fn truncate(&self, steps: usize);
}

/// The run of a future that was stepped last, as far as the advice at a limit needs to know it.
pub(crate) struct LastRun {
    pub(crate) steps: usize,
    /// Whether it has ever waited for several things at once.
    pub(crate) is_concurrent: bool,
    /// Whether its closure equals only its own clones.
    pub(crate) has_captures: bool,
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

    /// Whether each is a `from_fn`, so that advice must not speak of futures.
    pub(crate) fn are_blocking(&self) -> bool {
        self.in_order.borrow().iter().all(|runs| runs.is_blocking())
    }

    /// What an answer about these futures prints.
    pub(crate) fn assumption(&self, is_borne_out: bool) -> String {
        let mut lines = Vec::new();
        for runs in self.in_order.borrow().iter() {
            let left_out = (!runs.is_blocking())
                .then(|| runs.leaves_out().unwrap_or_else(|| NO_FORCED_YIELD.to_owned()));
            for line in [assumption(is_borne_out, runs.is_blocking())].into_iter().chain(left_out) {
                lines.extend((!lines.contains(&line)).then_some(line));
            }
        }
        lines.join("\n")
    }

    pub(crate) fn note_output(&self) {
        self.has_output.set(true);
    }

    /// Whether a future has given its output since the last call.
    #[inline(always)]
    pub(crate) fn take_output(&self) -> bool {
        self.has_output.get() && self.has_output.replace(false)
    }

    pub(crate) fn last_runs(&self) -> Vec<LastRun> {
        self.in_order.borrow().iter().map(|runs| runs.last_run()).collect()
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

    /// Frees memory that only saves time.
    pub(crate) fn give_way(&self) {
        let futures = self.in_order.borrow().clone();
        futures.iter().for_each(|runs| runs.give_way());
    }

    pub(crate) fn repeat_runs(&self) {
        /// A closure that is made anew in many states counts many times.
        const MOST_REPEATED: usize = 512;
        let futures = self.in_order.borrow().clone();
        for runs in futures.iter().step_by(futures.len().div_ceil(MOST_REPEATED).max(1)) {
            runs.repeat(ALLOWANCE / futures.len().min(32));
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
pub(crate) fn not_deterministic(difference: &str, is_blocking: bool) -> String {
    if is_blocking {
        return format!(
            "The closure of a `from_fn` is not deterministic, so no answer can be trusted.\n\
             {difference}\n\
             The likely cause is a loop over a `HashMap` or a `HashSet`, whose order differs in \
             each run: use a `BTreeMap`, or a hasher with a fixed seed. Otherwise make a clock or \
             a random number an operation, and make all mutable state inside the closure."
        );
    }
    format!(
        "The future is not deterministic, so no answer can be trusted.\n{difference}\n\
         A `select!` tosses a coin among ready arms, and among equal operations: add `biased;`, or use \
         `select_biased!`. With `from_tokio`, set `.select_arms(n)` to the arms of the widest. \
         Make a clock or a random number an operation, use a `BTreeMap` in place \
         of a `HashMap` whose order matters, and make all mutable state inside the closure."
    )
}
