//! Solves a model with choices as a stochastic game, for its value and both players' strategies.
//!
//! The *player* chooses at each `|`, and the *opponent* at each `&`. Both measures are solved as
//! one problem, the stochastic shortest path: the player must make the run end, at the least
//! expected loss. For a cost, the loss is the sum of the costs. For a chance, it is 1 for a run
//! that fails.
//!
//! `regions` finds where the player has lost whatever the numbers are, and a strategy that ends
//! every run from anywhere else. `strategy` improves that strategy until it is optimal. If a limit
//! stops that, `intervals` gives bounds.

mod arena;
mod intervals;
mod likeliest;
mod regions;
mod strategy;

use dashu_ratio::RBig;

pub(crate) use arena::Game;
pub(crate) use likeliest::FailingRun;
pub(crate) use regions::Measure;

use super::linear::{Calculator, Exact, Float, Stopped};
use super::{Solver, work_for_bounds};
use crate::graph::equations::{OPEN, START};
use crate::limits::{Budget, Lease};
use crate::ratio::Ratio;
use regions::{Goal, Regions};
use strategy::Condensation;

/// An expected loss. `None` is infinity.
type Loss = Option<RBig>;

pub(crate) struct GameSolver<'g, 'b, 'a> {
    game: &'g Game,
    /// What is unexplored counts as a target in this goal, so its loss is a lower bound.
    goal: Goal,
    budget: &'b Budget<'a>,
    _game_memory: Lease<'b>,
    least: Loss,
    most: Loss,
    /// By vertex, whether it is lost under `goal`, once that is known.
    is_lost: Option<Vec<bool>>,
    /// By vertex, the optimal choice under `goal`, once that is known.
    choices: Option<Vec<u32>>,
}

impl<'g, 'b, 'a> GameSolver<'g, 'b, 'a> {
    /// `targets` says whether the player is content with the end `false`, and with the end `true`.
    pub(crate) fn new(
        game: &'g Game,
        measure: Measure,
        targets: [bool; 2],
        budget: &'b Budget<'a>,
    ) -> Self {
        let mut lease = Lease::new(budget);
        lease.set(game.bytes());
        Self {
            game,
            goal: Goal { measure, targets: [targets[0], targets[1], true] },
            budget,
            _game_memory: lease,
            least: Some(RBig::ZERO),
            most: measure.worst_loss(),
            is_lost: None,
            choices: None,
        }
    }

    /// The least and the most that the loss can be. `None` is infinity.
    pub(crate) fn loss(&self) -> (Option<Ratio>, Option<Ratio>) {
        (self.least.clone().map(Ratio), self.most.clone().map(Ratio))
    }

    /// The least and the most that the chance of reaching a target can be, if that is the measure.
    pub(crate) fn chance(&self) -> (Ratio, Ratio) {
        let chance = |loss: Option<Ratio>| loss.map_or(Ratio::ZERO, |loss| Ratio::ONE - loss);
        let (least, most) = self.loss();
        (chance(most), chance(least))
    }

    /// The likeliest run that reaches no target, under strategies that are known to be optimal.
    pub(crate) fn failing_run(&self) -> Option<FailingRun> {
        self.game.failing_run(self.choices.as_ref().filter(|_| self.least == self.most)?)
    }

    /// Solves the game twice if some of it is unexplored: with that part won, and with it lost.
    fn solve(&mut self, work: usize) -> Result<(), Stopped> {
        let mut regions = Regions::of(self.game, self.goal, self.budget)?;
        self.is_lost = Some(regions.is_lost.clone());
        self.least = self.optimise(&mut regions, work)?;
        self.choices = Some(regions.choices);
        if !self.game.has_open() || self.least == self.most {
            self.most = self.least.clone();
            return Ok(());
        }
        let mut goal = self.goal;
        goal.targets[OPEN as usize] = false;
        self.most = self.optimise(&mut Regions::of(self.game, goal, self.budget)?, work)?;
        Ok(())
    }

    /// Makes the choices in `regions` optimal, and returns the loss from the start.
    fn optimise(&self, regions: &mut Regions<'_>, work: usize) -> Result<Loss, Stopped> {
        if regions.is_lost[START as usize] {
            return Ok(self.goal.measure.worst_loss());
        }
        let condensation = Condensation::of(self.game, &regions.is_lost);
        if condensation.has_choices_in_loops {
            let proper = regions.choices.clone();
            strategy::improve(&condensation, regions, Calculator::new(Float, self.budget, work))?;
            regions.restore_where_endless(&proper);
        }
        strategy::improve(&condensation, regions, Calculator::new(Exact, self.budget, work))
            .map(Some)
    }
}

impl Solver for GameSolver<'_, '_, '_> {
    fn solve_exactly(&mut self) -> bool {
        self.solve(usize::MAX).is_ok()
    }

    fn find_bounds(&mut self) {
        self.budget.allow_overtime();
        if self.solve(work_for_bounds(self.game.len())).is_ok() {
            return;
        }
        self.budget.allow_overtime();
        let [least, most] =
            intervals::narrow(self.game, self.goal, self.is_lost.as_deref(), self.budget);
        // Only infinity is no fraction, and it is no lower bound unless `solve` has found it.
        if let (Ok(least), Some(known)) = (RBig::try_from(least), &mut self.least) {
            *known = least.max(known.clone());
        }
        self.most = RBig::try_from(most).ok();
    }
}
