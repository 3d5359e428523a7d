//! Iterative deepening: a question with nested parts and one budget in, the question's answer out.
//!
//! The question is asked in rounds, each with a larger *quota* of ticks, so that an endless part
//! starves no other. A part that runs out of its quota is unknown for that round. Only the
//! outermost question is repeated, so the work that is lost does not compound with depth.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell, RefMut};
use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::check::lifting::Keep;
use crate::limits::{Budget, Lease, Limit};

/// The rounds of one question, and what its parts remember between rounds.
pub(crate) struct Deepening<'b, 'a> {
    pub(crate) budget: &'b Budget<'a>,
    /// How many terms of one lazy junction in a formula may be tried.
    pub(super) max_terms: u64,
    /// What to keep of the runs that explain the answer.
    pub(super) evidence: Keep,
    /// Whether searches are to be held against real runs.
    pub(super) wants_real_runs: Cell<bool>,
    /// How often a part has run out of its quota.
    times_ran_out: Cell<u64>,
    /// The quota of the latest round.
    round: Cell<u64>,
    /// A table of earlier attempts for each type of term.
    tables: RefCell<HashMap<TypeId, Box<dyn Any>, FixedState>>,
    /// The memory that is kept from round to round.
    kept: RefCell<(usize, Lease<'b>)>,
}

/// What came of asking a question with some quota.
#[derive(Clone)]
pub(crate) enum Attempt<T> {
    Decided(T),
    RanOut {
        quota: u64,
    },
    /// A limit left the question open, and no quota would help.
    OverLimit,
}

impl<'b, 'a> Deepening<'b, 'a> {
    const FIRST_QUOTA: u64 = 16;
    const GROWTH: u64 = 4;

    pub(crate) fn new(budget: &'b Budget<'a>) -> Self {
        Self {
            budget,
            max_terms: budget.max_terms(),
            evidence: Keep::default(),
            wants_real_runs: Cell::new(true),
            times_ran_out: Cell::new(0),
            round: Cell::new(Self::FIRST_QUOTA),
            tables: RefCell::default(),
            kept: RefCell::new((0, Lease::new(budget))),
        }
    }

    /// Calls `round` with ever larger quotas, until a round answers or more would not help.
    pub(crate) fn deepen<R>(&self, mut round: impl FnMut(u64) -> Option<R>) -> Option<R> {
        loop {
            let times_ran_out = self.times_ran_out.get();
            let answer = round(self.round.get());
            if answer.is_some() || self.times_ran_out.get() == times_ran_out || !self.budget.tick()
            {
                return answer;
            }
            let larger = self.round.get().checked_mul(Self::GROWTH);
            let Some(larger) = larger.filter(|_| self.budget.has_room()) else {
                self.budget.skip(Limit::States);
                return None;
            };
            self.round.set(larger);
        }
    }

    /// Makes the first round the only one, for a question that has no rival for the budget.
    pub(crate) fn skip_to_last_round(&self) {
        self.round.set(u64::MAX);
    }

    /// The next round's quota, which is ample for asking again what the latest round decided.
    pub(crate) fn next_quota(&self) -> u64 {
        self.round.get().saturating_mul(Self::GROWTH)
    }

    /// Notes that a part has run out of its quota.
    pub(crate) fn note_ran_out(&self) {
        self.times_ran_out.set(self.times_ran_out.get() + 1);
    }

    /// Asks a question with `quota`, unless an `earlier` attempt shows what would come of that.
    pub(crate) fn attempt<T>(
        &self,
        earlier: Option<Attempt<T>>,
        quota: u64,
        ask: impl FnOnce() -> Option<T>,
    ) -> Attempt<T> {
        match earlier.unwrap_or(Attempt::RanOut { quota: 0 }) {
            Attempt::RanOut { quota: tried } if tried >= quota => {
                self.note_ran_out();
                Attempt::RanOut { quota: tried }
            }
            Attempt::RanOut { .. } => {
                let times_ran_out = self.times_ran_out.get();
                match ask() {
                    Some(answer) => Attempt::Decided(answer),
                    None if self.times_ran_out.get() == times_ran_out => Attempt::OverLimit,
                    None => Attempt::RanOut { quota },
                }
            }
            settled => settled,
        }
    }

    /// Runs `work`, whose parts neither count towards the question nor get real runs of their own.
    pub(super) fn aside<R>(&self, work: impl FnOnce() -> R) -> R {
        let (times, wants) = (self.times_ran_out.get(), self.wants_real_runs.replace(false));
        let result = self.budget.aside(work);
        self.times_ran_out.set(times);
        self.wants_real_runs.set(wants);
        result
    }

    /// The one table of this type. The borrow must end before a part is asked.
    pub(crate) fn table<T: Default + 'static>(&self) -> RefMut<'_, T> {
        RefMut::map(self.tables.borrow_mut(), |tables| {
            let table = tables.entry(TypeId::of::<T>()).or_insert_with(|| Box::<T>::default());
            table.downcast_mut().expect("a table is filed under its own type")
        })
    }

    /// Counts `bytes` against the memory limit until the question ends.
    pub(crate) fn count_memory(&self, bytes: usize) {
        let (total, lease) = &mut *self.kept.borrow_mut();
        *total = total.saturating_add(bytes);
        lease.set(*total);
    }
}

impl<T> Attempt<T> {
    pub(crate) fn answer(self) -> Option<T> {
        if let Self::Decided(answer) = self { Some(answer) } else { None }
    }
}

/// Divides a quota among parts that come one by one, in a number that is not known.
///
/// The part after `n` others gets at least about `1 / n` of the whole, and more if those others
/// used little. Together the parts get at most the whole times its logarithm.
pub(crate) struct Quotas<'b, 'a> {
    budget: &'b Budget<'a>,
    whole: u64,
    used: Cell<u64>,
}

impl<'b, 'a> Quotas<'b, 'a> {
    pub(crate) fn new(whole: u64, deepening: &Deepening<'b, 'a>) -> Self {
        Self { budget: deepening.budget, whole, used: Cell::new(0) }
    }

    /// The next part's quota, which halves each time the whole has been used once more.
    pub(crate) fn next(&self) -> u64 {
        let halvings = self.used.get().checked_div(self.whole).unwrap_or(0);
        self.whole.checked_shr(halvings.min(64) as u32).unwrap_or(0)
    }

    /// Gives `part` its quota, which may be zero.
    pub(crate) fn allot<R>(&self, part: impl FnOnce(u64) -> R) -> R {
        let (quota, before) = (self.next(), self.budget.ticks());
        let result = part(quota);
        // A part with parts of its own can exceed its quota. Its siblings do not pay for that.
        let used = (self.budget.ticks() - before).min(quota).max(1);
        self.used.set(self.used.get().saturating_add(used));
        result
    }
}
