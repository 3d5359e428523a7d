//! Looks for a gap: a predicate under which one lifting holds and another fails.
//!
//! There is one predicate for each set of values, so they are not tried one by one. The search
//! fixes the predicate a value at a time, always on one that still matters, and drops a branch as
//! soon as no way to complete it could be a gap.
//!
//! Only predicates that respect an order count: one that accepts a value accepts all above it. The
//! order may be unknown in places. A value is forced only where the order is known to hold, so
//! finding no gap covers every such predicate; and a gap is reported only where it is known not to.

use super::equations::{Equations, Solution};
use crate::limits::Budget;

/// Part of a predicate, by the numbers of values. No accepted value is below a rejected one.
#[derive(Clone)]
pub(super) struct Gap {
    pub(super) accepted: Vec<usize>,
    pub(super) rejected: Vec<usize>,
}

pub(super) enum Finding {
    Gap(Gap),
    NoGap,
    /// It depends on what has not been unfolded, or on where the order is unknown.
    Open,
    /// There were more predicates to try than was allowed.
    TooMany,
}

/// Whether one value is below another, if that is known. The truth of it must be transitive.
pub(super) type Order<'o> = &'o mut dyn FnMut(usize, usize) -> Option<bool>;

pub(super) struct GapSearch<'s, 'o, 'a> {
    holding: &'s Equations,
    failing: &'s Equations,
    /// The numbers of the values that either returns, in order.
    values: Vec<usize>,
    /// `None` if no value is below another.
    order: Option<Order<'o>>,
    budget: &'s Budget<'a>,
    /// By the numbers of values.
    predicate: Vec<Option<bool>>,
    /// The values on which the predicate is fixed, in the order that they were.
    trail: Vec<usize>,
    /// How many partial predicates have been looked at.
    pub(super) tried: u64,
}

/// What can be said of every way to complete the predicate.
enum Outlook {
    NoGap,
    Gap,
    DependsOn(usize),
    Open,
}

impl<'s, 'o, 'a> GapSearch<'s, 'o, 'a> {
    pub(super) fn new(
        [holding, failing]: [&'s Equations; 2],
        values: Vec<usize>,
        order: Option<Order<'o>>,
        budget: &'s Budget<'a>,
    ) -> Self {
        let (predicate, trail) = (vec![None; values.last().map_or(0, |last| last + 1)], Vec::new());
        Self { holding, failing, values, order, budget, predicate, trail, tried: 0 }
    }

    pub(super) fn run(&mut self, max_predicates: u64) -> Finding {
        if self.is_hopeless() {
            return Finding::Open;
        }
        // The places in the trail of the values that were accepted by choice, and not yet rejected.
        let mut choices = Vec::new();
        let mut finding = Finding::NoGap;
        loop {
            if self.budget.is_exhausted() {
                return Finding::Open;
            }
            if self.tried >= max_predicates {
                return Finding::TooMany;
            }
            self.tried += 1;
            match self.outlook() {
                Outlook::DependsOn(value) => {
                    choices.push(self.trail.len());
                    self.fix(value, true);
                    continue;
                }
                Outlook::Gap => match self.confirmed_gap() {
                    Some(gap) => return Finding::Gap(gap),
                    None => finding = Finding::Open,
                },
                Outlook::Open => finding = Finding::Open,
                Outlook::NoGap => {}
            }
            let Some(place) = choices.pop() else { return finding };
            let value = self.trail[place];
            for later in self.trail.drain(place..) {
                self.predicate[later] = None;
            }
            self.fix(value, false);
        }
    }

    /// Whether the two constant predicates show that so much is open that neither a gap nor the
    /// lack of one can be found. That is usual for endless programs, and saves the search.
    fn is_hopeless(&self) -> bool {
        if self.holding.is_complete() && self.failing.is_complete() {
            return false;
        }
        let holds =
            |equations: &Equations, guess, accept| equations.solve(guess, |_| Some(accept)).holds();
        let may_be_gap =
            |accept| holds(self.holding, true, accept) && !holds(self.failing, false, accept);
        let can_show_gap = holds(self.holding, false, true) && !holds(self.failing, true, false);
        !can_show_gap && (may_be_gap(false) || may_be_gap(true))
    }

    fn outlook(&self) -> Outlook {
        let holding_at_most = self.solve(self.holding, true);
        if !holding_at_most.holds() {
            return Outlook::NoGap;
        }
        let failing_at_least = self.solve(self.failing, false);
        if failing_at_least.holds() {
            return Outlook::NoGap;
        }
        let holding_at_least = self.solve(self.holding, false);
        if let Some(value) = self.holding.deciding_value(&holding_at_least, &holding_at_most) {
            return Outlook::DependsOn(value);
        }
        let failing_at_most = self.solve(self.failing, true);
        if holding_at_least.holds() && !failing_at_most.holds() {
            return Outlook::Gap;
        }
        let value = self.failing.deciding_value(&failing_at_least, &failing_at_most);
        value.map_or(Outlook::Open, Outlook::DependsOn)
    }

    fn solve(&self, equations: &Equations, guess: bool) -> Solution {
        const SIZE_OF_A_TICK: u64 = 64;
        for _ in 0..=equations.size() / SIZE_OF_A_TICK {
            self.budget.tick();
        }
        equations.solve(guess, |value| self.predicate[value])
    }

    /// Fixes the predicate on `value`, and on all that the order then forces. The order is
    /// transitive, so those force nothing more.
    fn fix(&mut self, value: usize, accept: bool) {
        self.predicate[value] = Some(accept);
        self.trail.push(value);
        let Some(is_below) = &mut self.order else { return };
        for &other in &self.values {
            let (low, high) = if accept { (value, other) } else { (other, value) };
            if self.predicate[other].is_none() && is_below(low, high) == Some(true) {
                self.predicate[other] = Some(accept);
                self.trail.push(other);
            }
        }
    }

    /// The part of the predicate that the gap needs, if that is known to respect the order.
    fn confirmed_gap(&mut self) -> Option<Gap> {
        let whole = self.predicate.clone();
        let mut gap = Gap { accepted: Vec::new(), rejected: Vec::new() };
        for &value in &self.trail {
            let accept = whole[value] == Some(true);
            self.predicate[value] = None;
            let (equations, needed) = if accept {
                (self.holding, &mut gap.accepted)
            } else {
                (self.failing, &mut gap.rejected)
            };
            if self.budget.is_exhausted() || self.solve(equations, !accept).holds() != accept {
                self.predicate[value] = Some(accept);
                needed.push(value);
            }
        }
        self.predicate = whole;
        let Some(is_below) = &mut self.order else { return Some(gap) };
        let mut pairs =
            gap.accepted.iter().flat_map(|&low| gap.rejected.iter().map(move |&high| (low, high)));
        pairs.all(|(low, high)| is_below(low, high) == Some(false)).then_some(gap)
    }
}
