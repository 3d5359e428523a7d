//! Divides one budget among nested questions, so that an endless one starves none of the others.
//!
//! The whole question is asked in rounds, each with a larger *share*: a number of ticks. A part
//! that runs out of its share is *cut* short and counts as unknown for that round. Only the
//! outermost question goes round again, so the work that is lost does not compound with depth.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell, RefMut};
use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::check::lifting::Keep;
use crate::limits::{Budget, Lease, Limit};

/// What the parts of one question have in common.
pub(crate) struct Effort<'b, 'a> {
    pub(crate) budget: &'b Budget<'a>,
    /// How many terms of one lazy junction in a formula may be tried.
    pub(super) max_terms: u64,
    /// What to keep of the runs that explain the answer.
    pub(super) evidence: Keep,
    /// How often a part has been cut short, which a larger share might put right.
    cuts: Cell<u64>,
    /// The share of the latest round.
    round: Cell<u64>,
    /// A table of earlier attempts for each type of term.
    tables: RefCell<HashMap<TypeId, Box<dyn Any>, FixedState>>,
    /// The memory that is kept from round to round.
    kept: RefCell<(usize, Lease<'b>)>,
}

/// What came of asking a question with some share.
#[derive(Clone)]
pub(crate) enum Attempt<T> {
    Decided(T),
    Cut {
        share: u64,
    },
    /// A limit left it open, and no share would help.
    Stuck,
}

impl<'b, 'a> Effort<'b, 'a> {
    const FIRST_SHARE: u64 = 16;
    const GROWTH: u64 = 4;

    pub(crate) fn new(budget: &'b Budget<'a>) -> Self {
        Self {
            budget,
            max_terms: budget.max_terms(),
            evidence: Keep::default(),
            cuts: Cell::new(0),
            round: Cell::new(Self::FIRST_SHARE),
            tables: RefCell::default(),
            kept: RefCell::new((0, Lease::new(budget))),
        }
    }

    /// Calls `round` with ever larger shares, until it answers or a larger one would not help.
    pub(crate) fn deepen<R>(&self, mut round: impl FnMut(u64) -> Option<R>) -> Option<R> {
        loop {
            let cuts = self.cuts.get();
            let answer = round(self.round.get());
            if answer.is_some() || self.cuts.get() == cuts || !self.budget.tick() {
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
    pub(crate) fn give_all(&self) {
        self.round.set(u64::MAX);
    }

    /// A share that is ample for asking again what the latest round decided.
    pub(crate) fn ample_share(&self) -> u64 {
        self.round.get().saturating_mul(Self::GROWTH)
    }

    /// Notes that a part has run out of its share.
    pub(crate) fn cut(&self) {
        self.cuts.set(self.cuts.get() + 1);
    }

    /// Asks a question with `share`, unless an `earlier` attempt shows what would come of that.
    pub(crate) fn attempt<T>(
        &self,
        earlier: Option<Attempt<T>>,
        share: u64,
        ask: impl FnOnce() -> Option<T>,
    ) -> Attempt<T> {
        match earlier.unwrap_or(Attempt::Cut { share: 0 }) {
            Attempt::Cut { share: tried } if tried >= share => {
                self.cut();
                Attempt::Cut { share: tried }
            }
            Attempt::Cut { .. } => {
                let cuts = self.cuts.get();
                match ask() {
                    Some(answer) => Attempt::Decided(answer),
                    None if self.cuts.get() == cuts => Attempt::Stuck,
                    None => Attempt::Cut { share },
                }
            }
            settled => settled,
        }
    }

    /// The one table of this type. It must not be held while a part is asked.
    pub(crate) fn table<T: Default + 'static>(&self) -> RefMut<'_, T> {
        RefMut::map(self.tables.borrow_mut(), |tables| {
            let table = tables.entry(TypeId::of::<T>()).or_insert_with(|| Box::<T>::default());
            table.downcast_mut().expect("a table is filed under its own type")
        })
    }

    /// Counts `bytes` against the memory limit until the question ends.
    pub(crate) fn keep(&self, bytes: usize) {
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

/// Deals a share out to parts that come one by one, in a number that is not known.
///
/// The part after `n` others gets at least about `1 / n` of the whole, and more if they used
/// little. Together they get at most the whole times its logarithm.
pub(crate) struct Shares<'b, 'a> {
    budget: &'b Budget<'a>,
    whole: u64,
    used: Cell<u64>,
}

impl<'b, 'a> Shares<'b, 'a> {
    pub(crate) fn new(whole: u64, effort: &Effort<'b, 'a>) -> Self {
        Self { budget: effort.budget, whole, used: Cell::new(0) }
    }

    /// What the next part would get. It halves each time the whole has been used once more.
    pub(crate) fn next(&self) -> u64 {
        let halvings = self.used.get().checked_div(self.whole).unwrap_or(0);
        self.whole.checked_shr(halvings.min(64) as u32).unwrap_or(0)
    }

    /// Gives `part` its share, which may be zero.
    pub(crate) fn deal<R>(&self, part: impl FnOnce(u64) -> R) -> R {
        let (share, before) = (self.next(), self.budget.ticks());
        let result = part(share);
        // A part with parts of its own can overdraw. That must not come out of its siblings' shares.
        let used = (self.budget.ticks() - before).min(share).max(1);
        self.used.set(self.used.get().saturating_add(used));
        result
    }
}
