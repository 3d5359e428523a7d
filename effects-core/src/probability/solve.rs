//! Chooses how to solve a chain: exactly if the limits allow, and otherwise for bounds.

use dashu_ratio::RBig;

use super::arithmetic::{Exact, RoundedDown};
use super::calculator::Calculator;
use super::chain::{Chain, Shares, UNEXPLORED};
use super::components::Components;
use super::flow::flow;
use super::spread::spread;
use crate::limits::{Budget, Lease};

/// The binary places of each try at bounds.
const PLACES: [usize; 5] = [128, 512, 2048, 8192, 32_768];
/// The work that those tries may take together, besides some for each state.
const ROUNDED_WORK: usize = 1 << 23;
const ROUNDED_WORK_PER_STATE: usize = 32;
/// The work that it is worth to have bounds with no rounding in them.
const TIDYING_WORK: usize = 1 << 18;

pub(super) struct Solver<'b, 'a> {
    chain: Chain,
    components: Components,
    budget: &'b Budget<'a>,
    _chain_memory: Lease<'b>,
    /// The best lower bounds so far.
    pub(super) least: Shares,
}

impl<'b, 'a> Solver<'b, 'a> {
    pub(super) fn new(mut chain: Chain, budget: &'b Budget<'a>) -> Self {
        chain.skip_certain_steps();
        let components = Components::of(&mut chain);
        let mut lease = Lease::new(budget);
        lease.set(size_of_val(&*chain.states));
        Self { chain, components, budget, _chain_memory: lease, least: Shares::default() }
    }

    /// Returns whether it got to the end within the limits.
    pub(super) fn solve_exactly(&mut self) -> bool {
        self.flow_exactly(usize::MAX)
    }

    /// Narrows the bounds, with some more time and with the memory that the states have freed.
    pub(super) fn find_bounds(&mut self) {
        self.budget.allow_overtime();
        let mut work =
            ROUNDED_WORK + self.chain.states.len().saturating_mul(ROUNDED_WORK_PER_STATE);
        for places in PLACES {
            let mut calculator = Calculator::new(RoundedDown { places }, self.budget, work);
            let has_finished = self.learn(flow(&self.chain, &self.components, &mut calculator));
            work = calculator.work_left;
            drop(calculator);

            if !has_finished {
                if places == PLACES[0] {
                    self.budget.allow_overtime();
                    self.learn(Ok(spread(&self.chain, self.budget)));
                }
                return;
            }
            let rounded_away = self.least.iter().fold(RBig::ONE, |rest, share| rest - share);
            if rounded_away <= self.least[UNEXPLORED as usize] {
                if !rounded_away.is_zero() {
                    self.flow_exactly(TIDYING_WORK);
                }
                return;
            }
        }
    }

    fn flow_exactly(&mut self, work: usize) -> bool {
        let mut calculator = Calculator::new(Exact, self.budget, work);
        self.learn(flow(&self.chain, &self.components, &mut calculator))
    }

    /// Keeps the better of each bound. Returns whether the flow had finished.
    fn learn(&mut self, flowed: Result<Shares, Box<Shares>>) -> bool {
        let has_finished = flowed.is_ok();
        for (best, share) in self.least.iter_mut().zip(flowed.unwrap_or_else(|shares| *shares)) {
            if share > *best {
                *best = share;
            }
        }
        has_finished
    }
}
