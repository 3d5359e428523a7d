//! The proof that no fair run puts a liveness property off for ever, checked one step at a time.
//!
//! Each state in which the property is pending lies in a region, and regions nest. A step that is no
//! fault may leave a region only for an earlier sibling, or through a state that lies directly in a
//! region around both. So a run with finitely many faults ends up inside one region, and returns for
//! ever to states that lie directly in it. That region's helpful task can move in those states, and
//! no step inside the region serves that task. So the run is not fair. If the region has no helpful
//! task, no step inside it leads to a bad token, and so the run does not break the property.

use super::kernel::Transition;
use super::specification::Fairness;
use super::state::{Stop, require};
use crate::program::place::Place;

#[derive(Clone, Default)]
pub(crate) struct Ranking {
    /// By lemma: the innermost region of a state in which the property is pending.
    pub(crate) region_of: Vec<Option<u32>>,
    /// A region comes after the region around it.
    pub(crate) regions: Vec<Region>,
    pub(crate) tasks: Vec<Place>,
}

#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub(crate) outer: Option<u32>,
    /// An index into [`Ranking::tasks`]. Without one, no step inside may lead to a bad token.
    pub(crate) helpful: Option<u32>,
}

const MALFORMED: Stop = Stop::Rejected("its ranking is malformed");

impl Ranking {
    pub(super) fn is_pending(&self, lemma: usize) -> bool {
        self.region_of.get(lemma).is_some_and(Option::is_some)
    }

    /// The regions around a lemma's state, the outermost first, each with its helpful task.
    fn regions_around(&self, lemma: usize) -> Result<Vec<(u32, Option<&Place>)>, Stop> {
        let (mut chain, mut next) = (Vec::new(), self.region_of.get(lemma).copied().flatten());
        while let Some(index) = next {
            let Region { outer, helpful } = *self.regions.get(index as usize).ok_or(MALFORMED)?;
            let helpful = helpful.map(|task| self.tasks.get(task as usize).ok_or(MALFORMED));
            chain.push((index, helpful.transpose()?));
            next = outer
                .map(|outer| if outer < index { Ok(outer) } else { Err(MALFORMED) })
                .transpose()?;
        }
        chain.reverse();
        Ok(chain)
    }

    /// Checks that `fairness` owes a move to the helpful task of a state's region.
    pub(super) fn check_state(
        &self,
        lemma: usize,
        fairness: Fairness,
        can_move: impl Fn(&Place) -> bool,
    ) -> Result<(), Stop> {
        let regions = self.regions_around(lemma)?;
        let owed = match fairness {
            Fairness::Strong => &regions[regions.len().saturating_sub(1)..],
            Fairness::Weak | Fairness::None => &regions[..],
        };
        let is_owed = |task| fairness != Fairness::None && can_move(task);
        let are_owed = owed.iter().filter_map(|&(_, helpful)| helpful).all(is_owed);
        require(are_owed, "its ranking counts on a task that the fairness owes no move")
    }

    /// Checks a step from a pending state to the state of `cited`, in which the goal is not met.
    /// `is_bad` says whether that state's token is bad.
    pub(super) fn check_step(
        &self,
        step: &Transition<'_>,
        cited: usize,
        is_bad: bool,
        fairness: Fairness,
    ) -> Result<(), Stop> {
        require(self.is_pending(cited), "its ranking leaves out a state")?;
        if step.is_fault {
            return Ok(());
        }
        // Where a timer is no fault, a helpful task waits at a timer too.
        let is_anyone_excused = step.delays_timers && fairness == Fairness::Weak;
        for ((from, helpful), (to, _)) in
            self.regions_around(step.lemma)?.into_iter().zip(self.regions_around(cited)?)
        {
            if from != to {
                return require(to < from, "its ranking does not descend");
            }
            let serves = |task: &Place| {
                is_anyone_excused
                    || task == step.mover
                    || step.dropped.iter().any(|outer| task.is_within(outer))
            };
            require(
                helpful.map_or(!is_bad, |task| !serves(task)),
                "its ranking allows a fair loop",
            )?;
        }
        Ok(())
    }
}
