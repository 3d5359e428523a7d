//! Finds, from a game's graph alone, the vertices at which a goal is lost, and a strategy.

use dashu_ratio::RBig;

use super::arena::{Game, Owner};
use crate::graph::equations::{FALSE, Id, START};
use crate::limits::Budget;
use crate::solve::chance::linear::Stopped;

/// What the player wants to keep small.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The chance that a run reaches no target.
    Failure,
    /// The expected sum of a run's costs, which is infinite if the run may reach no target.
    Cost,
}

impl Measure {
    /// The loss from a lost vertex. `None` is infinity.
    pub(super) fn worst_loss(self) -> Option<RBig> {
        (self == Self::Failure).then_some(RBig::ONE)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) measure: Measure,
    /// By end, whether the player wants to reach it.
    pub(super) targets: [bool; START as usize],
}

impl Goal {
    fn ends(self, is_target: bool) -> impl Iterator<Item = Id> {
        (0..START).filter(move |&end| self.targets[end as usize] == is_target)
    }
}

pub(super) struct Regions<'g> {
    pub(super) game: &'g Game,
    goal: Goal,
    predecessors: Predecessors,
    /// By vertex, whether the opponent can force the worst loss from there.
    pub(super) is_lost: Vec<bool>,
    /// By vertex, the position of the edge that its owner takes.
    ///
    /// At lost vertices, the opponent's choices force the worst loss. At the others, the player's
    /// choices are *proper*: whatever the opponent does, a run reaches a target or a lost vertex
    /// with chance one. No such choice leads straight to a lost vertex.
    pub(super) choices: Vec<u32>,
}

impl<'g> Regions<'g> {
    pub(super) fn of(game: &'g Game, goal: Goal, budget: &Budget<'_>) -> Result<Self, Stopped> {
        // An edge of the player's to `FALSE` may stand for a term that is no choice.
        let first_choice = |id| game.edges(id).iter().position(|edge| edge.target != FALSE);
        let choices = game.ids().map(|id| first_choice(id).unwrap_or(0) as u32).collect();
        let (predecessors, is_lost) = (Predecessors::of(game), vec![false; game.len()]);
        let mut regions = Self { game, goal, predecessors, is_lost, choices };
        goal.ends(false).for_each(|end| regions.is_lost[end as usize] = true);
        match goal.measure {
            Measure::Failure => {
                regions.lose_where_no_target_is_forced();
                regions.head_for_failure();
            }
            // The player must avoid any risk of a lost vertex, and may then lose more vertices.
            Measure::Cost => loop {
                let lost = game.ids().filter(|&id| regions.is_lost[id as usize]);
                regions.is_lost = regions.attract(lost.collect(), Owner::Player, |_, _| true);
                if !regions.lose_where_no_target_is_forced() {
                    break;
                }
                if !budget.tick() {
                    return Err(Stopped);
                }
            },
        }
        Ok(regions)
    }

    /// Marks as lost each vertex from which the opponent can keep every run from the targets, by
    /// vertices that are not lost yet. Returns whether there was such a vertex.
    fn lose_where_no_target_is_forced(&mut self) -> bool {
        let was_lost = self.is_lost.clone();
        let targets = self.goal.ends(true).collect();
        let is_won = self.attract(targets, Owner::Opponent, |id, _| !was_lost[id as usize]);
        let mut has_lost_more = false;
        for id in self.game.ids().filter(|&id| !is_won[id as usize] && !was_lost[id as usize]) {
            let edges = self.game.edges(id);
            if self.game.owner(id) == Owner::Opponent {
                let escape = edges.iter().position(|edge| !is_won[edge.target as usize]);
                self.choices[id as usize] = escape.expect("else the vertex would be won") as u32;
            }
            self.is_lost[id as usize] = true;
            has_lost_more |= !edges.is_empty();
        }
        has_lost_more
    }

    /// Of the choices that are as good as each other at a lost vertex, takes one that is nearest
    /// to an end. That keeps evidence short.
    fn head_for_failure(&mut self) {
        let is_lost = self.is_lost.clone();
        self.attract(self.goal.ends(false).collect(), Owner::Nobody, |id, _| is_lost[id as usize]);
    }

    /// Makes the player's choices proper again after rounding errors have guided them. Wherever
    /// they force no target, it takes `proper` choices.
    pub(super) fn restore_where_endless(&mut self, proper: &[u32]) {
        let (game, is_lost, guessed) = (self.game, self.is_lost.clone(), self.choices.clone());
        let is_won =
            self.attract(self.goal.ends(true).collect(), Owner::Opponent, |id, position| {
                let is_chosen = game.owner(id) != Owner::Player || guessed[id as usize] == position;
                is_chosen && !is_lost[id as usize]
            });
        for id in game.ids().filter(|&id| !is_won[id as usize] && game.owner(id) == Owner::Player) {
            self.choices[id as usize] = proper[id as usize];
        }
    }

    /// The attractor of `seeds`: by vertex, whether a run from there can be made to reach a seed
    /// with a chance above zero, however `resister` chooses. It sets the other owners' choices to
    /// do so. Only edges that `is_usable`, given their source and position, lead nearer.
    fn attract(
        &mut self,
        seeds: Vec<Id>,
        resister: Owner,
        is_usable: impl Fn(Id, u32) -> bool,
    ) -> Vec<bool> {
        let game = self.game;
        let needed = |id| if game.owner(id) == resister { game.edges(id).len().max(1) } else { 1 };
        // By vertex, how many more of its edges must lead into the attractor before it joins.
        let mut missing = Vec::from_iter(game.ids().map(|id| needed(id) as u32));
        seeds.iter().for_each(|&seed| missing[seed as usize] = 0);
        let (mut queue, mut next) = (seeds, 0);
        while let Some(&target) = queue.get(next) {
            next += 1;
            for &(id, position) in self.predecessors.of_vertex(target) {
                if missing[id as usize] == 0 || !is_usable(id, position) {
                    continue;
                }
                missing[id as usize] -= 1;
                if missing[id as usize] == 0 {
                    queue.push(id);
                    if game.owner(id) != resister {
                        self.choices[id as usize] = position;
                    }
                }
            }
        }
        missing.into_iter().map(|missing| missing == 0).collect()
    }
}

/// The edges into each vertex, each as its source and its position there.
struct Predecessors {
    /// By vertex, where its edges start, and then where those of the last vertex stop.
    offsets: Vec<u32>,
    edges: Vec<(Id, u32)>,
}

impl Predecessors {
    fn of(game: &Game) -> Self {
        let mut offsets = vec![0_u32; game.len() + 1];
        for edge in game.ids().flat_map(|id| game.edges(id)) {
            offsets[edge.target as usize] += 1;
        }
        for index in 1..offsets.len() {
            offsets[index] += offsets[index - 1];
        }
        let mut edges = vec![(0, 0); offsets[game.len()] as usize];
        for id in game.ids().rev() {
            for (position, edge) in game.edges(id).iter().enumerate().rev() {
                offsets[edge.target as usize] -= 1;
                edges[offsets[edge.target as usize] as usize] = (id, position as u32);
            }
        }
        Self { offsets, edges }
    }

    fn of_vertex(&self, id: Id) -> &[(Id, u32)] {
        &self.edges[self.offsets[id as usize] as usize..self.offsets[id as usize + 1] as usize]
    }
}
