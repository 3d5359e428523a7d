//! The equations of two liftings in; a predicate under which one holds and the other fails out.
//!
//! There is one predicate for each set of values, so the search backtracks. It assigns one value at
//! a time, always a value that still matters, and prunes a partial predicate as soon as none of its
//! completions could separate the liftings.
//!
//! Only predicates that are closed upward in an order count. The order may be unknown in places. A
//! value is forced only where the order is known to hold, so a failed search covers every closed
//! predicate. A predicate is reported only if the order is known not to contradict it.

use std::collections::BTreeSet;

use crate::limits::Budget;
use crate::logic::exploration::{Equations, Solution};

/// Part of a predicate, by the numbers of values. No accepted value is below a rejected one.
#[derive(Clone)]
pub(super) struct SeparatingPredicate {
    pub(super) accepted: Vec<usize>,
    pub(super) rejected: Vec<usize>,
}

pub(super) enum Separation {
    Found(SeparatingPredicate),
    None,
    /// The answer depends on unexplored states, or on where the order is unknown.
    Open,
    /// There were more predicates to try than was allowed.
    TooMany,
}

/// Whether one value is below another, if that is known. The true order must be transitive.
pub(super) type Order<'o> = &'o mut dyn FnMut(usize, usize) -> Option<bool>;

pub(super) struct PredicateSearch<'s, 'o, 'a> {
    holding: &'s Equations,
    failing: &'s Equations,
    /// The numbers of the values that either program returns, in order.
    values: Vec<usize>,
    /// `None` if no value is below another.
    order: Option<Order<'o>>,
    budget: &'s Budget<'a>,
    /// By the numbers of values.
    predicate: Vec<Option<bool>>,
    /// The values on which the predicate is fixed, oldest first.
    trail: Vec<usize>,
    /// How many partial predicates have been looked at.
    pub(super) tried: u64,
}

/// What can be said of every way to complete the predicate.
enum Completions {
    NoneSeparates,
    AllSeparate,
    DependsOn(usize),
    Open,
}

impl<'s, 'o, 'a> PredicateSearch<'s, 'o, 'a> {
    #[inline]
    pub(super) fn new(
        [holding, failing]: [&'s Equations; 2],
        order: Option<Order<'o>>,
        budget: &'s Budget<'a>,
    ) -> Self {
        let values =
            Vec::from_iter(BTreeSet::from_iter(holding.results().chain(failing.results())));
        let (predicate, trail) = (vec![None; values.last().map_or(0, |last| last + 1)], Vec::new());
        Self { holding, failing, values, order, budget, predicate, trail, tried: 0 }
    }

    pub(super) fn run(&mut self, max_predicates: u64) -> Separation {
        if self.is_too_open() {
            return Separation::Open;
        }
        // The places in the trail of the values that were accepted by choice, and not yet rejected.
        let mut choices = Vec::new();
        let mut separation = Separation::None;
        loop {
            if self.budget.is_exhausted() {
                return Separation::Open;
            }
            if self.tried >= max_predicates {
                return Separation::TooMany;
            }
            self.tried += 1;
            match self.completions() {
                Completions::DependsOn(value) => {
                    choices.push(self.trail.len());
                    self.fix(value, true);
                    continue;
                }
                Completions::AllSeparate => match self.confirmed_part() {
                    Some(part) => return Separation::Found(part),
                    None => separation = Separation::Open,
                },
                Completions::Open => separation = Separation::Open,
                Completions::NoneSeparates => {}
            }
            let Some(place) = choices.pop() else { return separation };
            let value = self.trail[place];
            for later in self.trail.drain(place..) {
                self.predicate[later] = None;
            }
            self.fix(value, false);
        }
    }

    /// Whether the two constant predicates show that too much is unexplored for either answer.
    /// That is usual for endless programs, and saves the search.
    fn is_too_open(&self) -> bool {
        if self.holding.is_complete && self.failing.is_complete {
            return false;
        }
        let holds =
            |equations: &Equations, guess, accept| equations.solve(guess, |_| Some(accept)).holds();
        let may_separate =
            |accept| holds(self.holding, true, accept) && !holds(self.failing, false, accept);
        let can_separate = holds(self.holding, false, true) && !holds(self.failing, true, false);
        !can_separate && (may_separate(false) || may_separate(true))
    }

    fn completions(&self) -> Completions {
        let holding_at_most = self.solve(self.holding, true);
        if !holding_at_most.holds() {
            return Completions::NoneSeparates;
        }
        let failing_at_least = self.solve(self.failing, false);
        if failing_at_least.holds() {
            return Completions::NoneSeparates;
        }
        let holding_at_least = self.solve(self.holding, false);
        if let Some(value) = self.holding.deciding_value(&holding_at_least, &holding_at_most) {
            return Completions::DependsOn(value);
        }
        let failing_at_most = self.solve(self.failing, true);
        if holding_at_least.holds() && !failing_at_most.holds() {
            return Completions::AllSeparate;
        }
        let value = self.failing.deciding_value(&failing_at_least, &failing_at_most);
        value.map_or(Completions::Open, Completions::DependsOn)
    }

    fn solve(&self, equations: &Equations, guess: bool) -> Solution {
        const SIZE_OF_A_TICK: u64 = 64;
        for _ in 0..=equations.size() / SIZE_OF_A_TICK {
            self.budget.tick();
        }
        equations.solve(guess, |value| self.predicate[value])
    }

    /// Fixes the predicate on `value`, and on all that the order then forces. The order is
    /// transitive, so the forced values force nothing more.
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

    /// The part of the predicate that the separation needs, if that part is known to respect the order.
    fn confirmed_part(&mut self) -> Option<SeparatingPredicate> {
        let whole = self.predicate.clone();
        let mut part = SeparatingPredicate { accepted: Vec::new(), rejected: Vec::new() };
        for &value in &self.trail {
            let accept = whole[value] == Some(true);
            self.predicate[value] = None;
            let (equations, needed) = if accept {
                (self.holding, &mut part.accepted)
            } else {
                (self.failing, &mut part.rejected)
            };
            if self.budget.is_exhausted() || self.solve(equations, !accept).holds() != accept {
                self.predicate[value] = Some(accept);
                needed.push(value);
            }
        }
        self.predicate = whole;
        let Some(is_below) = &mut self.order else { return Some(part) };
        let mut pairs = part
            .accepted
            .iter()
            .flat_map(|&low| part.rejected.iter().map(move |&high| (low, high)));
        pairs.all(|(low, high)| is_below(low, high) == Some(false)).then_some(part)
    }
}
