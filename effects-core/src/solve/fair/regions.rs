//! Splits the states in which a liveness property is pending into regions, and finds the fair ones.
//!
//! A region is a strongly connected component of the edges that are no faults. It is unfair if it
//! has a helpful task: one that it never serves, though the fairness says that it must. Under strong
//! fairness a run could avoid the states in which that task can move, so the rest are split again.
//! A region with no bad token needs no helpful task, since a run may stay in it for ever.

use super::system::System;
use crate::certificate::{Fairness, Ranking, Region};
use crate::graph::components::Components;
use crate::graph::equations::Id;
use crate::program::place::Place;

const NOT_PENDING: u32 = u32::MAX;
const UNSPLIT: u32 = u32::MAX - 1;

pub(crate) struct Regions {
    /// By vertex: its innermost region, or `NOT_PENDING`.
    region_of: Vec<u32>,
    regions: Vec<Region>,
    /// The regions that hold a fair loop through a bad token, in ascending order.
    fair: Vec<u32>,
    /// Whether a run can return or deadlock with a bad token while the property is pending.
    has_bad_end: bool,
}

impl Regions {
    pub(super) fn of(system: &System<'_>) -> Self {
        let mut found = Self {
            region_of: vec![NOT_PENDING; system.graph.len()],
            regions: Vec::new(),
            fair: Vec::new(),
            has_bad_end: system.has_trigger_at_return(),
        };
        let pending = found.mark_pending(system);
        let mut components = Components::new(system.graph.len());
        let mut counts = vec![TaskCount::default(); system.transitions.tasks().count()];
        let mut worklist = vec![(None, pending)];
        while let Some((outer, members)) = worklist.pop() {
            let successor = |vertex, cursor: &mut u32| system.next_without_fault(vertex, cursor);
            components.search(members.into_iter(), successor, |component| {
                let region = found.regions.len() as u32;
                for &vertex in component.iter() {
                    found.region_of[vertex as usize] = region;
                }
                let helpful = found.classify(system, component, region, &mut counts);
                found.regions.push(Region { outer, helpful });
                if let (Some(task), Fairness::Strong) = (helpful, system.fairness) {
                    let is_rest = |&vertex: &Id| {
                        !system
                            .transitions
                            .enabled(vertex)
                            .is_some_and(|tasks| tasks.contains(&task))
                    };
                    worklist
                        .push((Some(region), component.iter().copied().filter(is_rest).collect()));
                }
            });
        }
        found
    }

    /// Returns the vertices that follow a trigger with no goal in between.
    fn mark_pending(&mut self, system: &System<'_>) -> Vec<Id> {
        let mut pending = Vec::from_iter(system.graph.ids().filter(|&vertex| {
            system.is_expanded(vertex) && system.standing(vertex).leaves_pending(false)
        }));
        for &vertex in pending.iter() {
            self.region_of[vertex as usize] = UNSPLIT;
        }
        let mut next = 0;
        while let Some(&vertex) = pending.get(next) {
            next += 1;
            self.has_bad_end |= system.is_bad_deadlock(vertex);
            for (_, target, step) in system.edges(vertex) {
                self.has_bad_end |= step.returns_too_soon(true);
                if self.region_of[target as usize] == NOT_PENDING
                    && system.is_expanded(target)
                    && !system.standing(target).is_met
                {
                    self.region_of[target as usize] = UNSPLIT;
                    pending.push(target);
                }
            }
        }
        pending
    }

    /// The helpful task of a component. One that has a loop, a bad token and no such task is noted
    /// as fair.
    fn classify(
        &mut self,
        system: &System<'_>,
        component: &[Id],
        region: u32,
        counts: &mut [TaskCount],
    ) -> Option<u32> {
        if let [only] = *component
            && !system.edges(only).any(|(_, target, step)| target == only && !step.is_fault)
        {
            return None;
        }
        if !component.iter().any(|&vertex| system.standing(vertex).is_bad) {
            return None;
        }
        counts.fill(TaskCount::default());
        let mut states = 0;
        for &vertex in component {
            if let Some(enabled) = system.transitions.enabled(vertex) {
                states += 1;
                for &task in enabled.iter() {
                    counts[task as usize].enabled_states += 1;
                }
            }
            for (_, target, step) in system.edges(vertex) {
                if self.region_of[target as usize] == region && !step.is_fault {
                    for &task in step.served.iter() {
                        counts[task as usize].is_served = true;
                    }
                }
            }
        }
        let helpful = counts.iter().position(|count| {
            !count.is_served
                && match system.fairness {
                    Fairness::None => false,
                    Fairness::Weak => count.enabled_states == states,
                    Fairness::Strong => count.enabled_states > 0,
                }
        });
        self.fair.extend(helpful.is_none().then_some(region));
        helpful.map(|task| task as u32)
    }

    pub(super) fn has_counterexample(&self) -> bool {
        self.has_bad_end || !self.fair.is_empty()
    }

    /// The region of `vertex`, if that region holds a fair loop.
    pub(super) fn fair_region(&self, vertex: Id) -> Option<u32> {
        Some(self.region_of[vertex as usize])
            .filter(|region| self.fair.binary_search(region).is_ok())
    }

    /// The ranking for a proof whose lemmas are about `subjects`.
    pub(super) fn ranking(&self, subjects: &[Id], tasks: Vec<Place>) -> Ranking {
        let region_of = |&vertex: &Id| {
            Some(self.region_of[vertex as usize]).filter(|&region| region != NOT_PENDING)
        };
        Ranking {
            region_of: subjects.iter().map(region_of).collect(),
            regions: self.regions.clone(),
            tasks,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct TaskCount {
    enabled_states: usize,
    is_served: bool,
}
