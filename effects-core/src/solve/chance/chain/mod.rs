//! Solves a model with no choices as a Markov chain, for the chance of each of its ends.
//!
//! `states` settles what the graph alone can, and `flow` carries the chance through the rest. The
//! arithmetic is exact, or rounded down once a limit has been hit, with `power` as a last resort.

mod flow;
mod power;
mod states;

use dashu_ratio::RBig;

use super::linear::{Calculator, Exact, RoundedDown};
use super::model::Model;
use super::partition::Partition;
use super::{Solver, work_for_bounds};
use crate::limits::{Budget, Lease};
use crate::ratio::Ratio;
use flow::flow;
use states::{ACCEPTED, Chain, DIVERGED, Distribution, REJECTED, UNEXPLORED};

/// The binary places of each try at bounds.
const PLACES: [usize; 5] = [128, 512, 2048, 8192, 32_768];
/// The work that it is worth to have bounds with no rounding in them.
const EXACT_BOUNDS_WORK: usize = 1 << 18;

pub(crate) struct ChainSolver<'b, 'a> {
    chain: Chain,
    components: Partition,
    budget: &'b Budget<'a>,
    _chain_memory: Lease<'b>,
    /// The best lower bounds so far.
    least: Distribution,
}

impl<'b, 'a> ChainSolver<'b, 'a> {
    /// `model` must have no choices.
    pub(crate) fn new(model: &Model, budget: &'b Budget<'a>) -> Self {
        let mut chain = Chain::of(model);
        chain.skip_certain_steps();
        let components = chain.decompose();
        let mut lease = Lease::new(budget);
        lease.set(size_of_val(&*chain.states));
        Self { chain, components, budget, _chain_memory: lease, least: Distribution::default() }
    }

    /// Lower bounds on the chances of acceptance, rejection and divergence.
    pub(crate) fn least(&self) -> [Ratio; 3] {
        [ACCEPTED, REJECTED, DIVERGED].map(|end| Ratio(self.least[end as usize].clone()))
    }

    fn flow_exactly(&mut self, work: usize) -> bool {
        let mut calculator = Calculator::new(Exact, self.budget, work);
        self.keep_best(flow(&self.chain, &self.components, &mut calculator))
    }

    /// Keeps the better of each bound. Returns whether the flow had finished.
    fn keep_best(&mut self, flowed: Result<Distribution, Box<Distribution>>) -> bool {
        let has_finished = flowed.is_ok();
        for (best, chance) in self.least.iter_mut().zip(flowed.unwrap_or_else(|partial| *partial)) {
            if chance > *best {
                *best = chance;
            }
        }
        has_finished
    }
}

impl Solver for ChainSolver<'_, '_> {
    fn solve_exactly(&mut self) -> bool {
        self.flow_exactly(usize::MAX)
    }

    fn find_bounds(&mut self) {
        self.budget.allow_overtime();
        let mut work = work_for_bounds(self.chain.states.len());
        for places in PLACES {
            let mut calculator = Calculator::new(RoundedDown { places }, self.budget, work);
            let has_finished = self.keep_best(flow(&self.chain, &self.components, &mut calculator));
            work = calculator.work_left;
            drop(calculator);

            if !has_finished {
                if places == PLACES[0] {
                    self.budget.allow_overtime();
                    self.keep_best(Ok(power::iterate(&self.chain, self.budget)));
                }
                return;
            }
            let rounded_away = self.least.iter().fold(RBig::ONE, |rest, chance| rest - chance);
            if rounded_away <= self.least[UNEXPLORED as usize] {
                if !rounded_away.is_zero() {
                    self.flow_exactly(EXACT_BOUNDS_WORK);
                }
                return;
            }
        }
    }
}
