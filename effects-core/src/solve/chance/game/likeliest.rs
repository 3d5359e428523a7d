//! Finds the likeliest failing run of a game under both players' strategies, to show as evidence.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_ratio::RBig;

use super::arena::{Game, Owner, next_target};
use crate::certificate::Path;
use crate::graph::components::Components;
use crate::graph::equations::{FALSE, Id, START};
use crate::ratio::Ratio;

/// A run that ends with `false`, or that comes to where no run ends.
pub(crate) struct FailingRun {
    pub(crate) path: Path,
    /// The number of the state to which the run's last state leads back, if the run does not end.
    pub(crate) loop_start: Option<usize>,
    /// The chance of the run, up to where it can only fail. A very long run has none worked out.
    pub(crate) chance: Option<Ratio>,
}

/// A vertex, and the index of one of its chosen edges.
type Step = (Id, usize);

impl Game {
    /// The likeliest failing run of a game with no choices.
    pub(crate) fn failing_run_of_chain(&self) -> Option<FailingRun> {
        self.failing_run(&vec![0; self.len()])
    }

    pub(super) fn failing_run(&self, choices: &[u32]) -> Option<FailingRun> {
        /// The chance of a longer run takes long to multiply out, and tells a reader nothing.
        const MOST_FACTORS: usize = 4096;

        let (mut steps, mut last) = self.likeliest_path(choices, &self.failures(choices))?;
        let factors = Vec::from_iter(steps.iter().filter_map(|&step| self.chance_of(step)));
        let chance = (factors.len() <= MOST_FACTORS)
            .then(|| Ratio(factors.into_iter().fold(RBig::ONE, |product, each| product * each)));

        let mut is_on_run = vec![false; self.len()];
        while last != FALSE && !std::mem::replace(&mut is_on_run[last as usize], true) {
            let side = usize::from(self.chance_of((last, 1)) > self.chance_of((last, 0)));
            steps.push((last, side));
            last = self.chosen(last, choices)[side].target;
        }
        let states = || steps.iter().map(|&(id, _)| id).filter(|&id| self.is_state(id));
        let picks = steps.iter().filter(|&&(id, _)| self.has_pick(id)).map(|&(id, side)| {
            if self.owner(id) == Owner::Chance { side as u64 } else { choices[id as usize].into() }
        });
        let path =
            Path { picks: picks.collect(), steps: states().count() - 1, stops_in_branch: true };
        Some(FailingRun { path, loop_start: states().position(|id| id == last), chance })
    }

    fn chance_of(&self, (id, side): Step) -> Option<&RBig> {
        let is_chance = self.owner(id) == Owner::Chance;
        is_chance.then(|| &self.chances[self.edges(id)[0].label as usize][side])
    }

    /// By vertex, whether it is `FALSE`, or lies in a loop that no run leaves.
    fn failures(&self, choices: &[u32]) -> Vec<bool> {
        let (mut is_failure, mut is_earlier) = (vec![false; self.len()], vec![false; self.len()]);
        let successor = |id, cursor: &mut u32| next_target(self.chosen(id, choices), cursor);
        Components::new(self.len()).search(self.ids(), successor, |members| {
            let mut edges = members.iter().flat_map(|&id| self.chosen(id, choices)).peekable();
            let is_closed =
                edges.peek().is_some() && edges.all(|edge| !is_earlier[edge.target as usize]);
            for &id in members {
                (is_failure[id as usize], is_earlier[id as usize]) =
                    (is_closed || id == FALSE, true);
            }
        });
        is_failure
    }

    /// Dijkstra's algorithm, in which an edge is as long as the logarithm of its chance is far below
    /// zero. Of paths that are as likely, it takes the shortest. Returns the steps and their goal.
    fn likeliest_path(&self, choices: &[u32], is_goal: &[bool]) -> Option<(Vec<Step>, Id)> {
        let length = |chance: &RBig| -chance.to_f64().value().max(f64::MIN_POSITIVE).ln();
        let lengths = Vec::from_iter(self.chances.iter().map(|pair| pair.each_ref().map(length)));
        let mut origins: Vec<Option<Step>> = vec![None; self.len()];
        // The bits of floats that are not negative are in the order of those floats.
        let mut queue = BinaryHeap::from([Reverse((0.0_f64.to_bits(), 0_u32, START, (START, 0)))]);
        let goal = loop {
            let Reverse((distance, count, id, origin)) = queue.pop()?;
            if origins[id as usize].is_some() {
                continue;
            }
            origins[id as usize] = Some(origin);
            if is_goal[id as usize] {
                break id;
            }
            for (side, edge) in self.chosen(id, choices).iter().enumerate() {
                let label = if self.owner(id) == Owner::Chance { edge.label } else { 0 };
                let distance = f64::from_bits(distance) + lengths[label as usize][side];
                queue.push(Reverse((distance.to_bits(), count + 1, edge.target, (id, side))));
            }
        };
        let origin = |id: Id| origins[id as usize].filter(|_| id != START);
        let mut steps = Vec::from_iter(std::iter::successors(origin(goal), |step| origin(step.0)));
        steps.reverse();
        Some((steps, goal))
    }
}
