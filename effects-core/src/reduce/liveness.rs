//! Decides one liveness property on the graph of a reduced search, as `solve/fair` does on a full one.
//!
//! What differs is that twins change slots. So within a component the slots of all its states are
//! joined into *tracks*, along which a member can pass, and fairness is owed to a track.

use std::collections::BTreeMap;

use super::graph::Lasso;
use super::lasso;
use super::system::System;
use crate::certificate::Fairness;
use crate::certificate::product::{Next, shifted};
use crate::certificate::reduced::{Helpful, Level};
use crate::graph::components::Components;
use crate::heartbeat;
use crate::program::place::Place;

/// What keeps runs from staying in a component for ever, and so breaking the property.
enum Escape {
    /// It has no loop, or no bad token.
    Harmless,
    /// By state of the component.
    Helpful(Vec<Helpful>),
    None,
}

/// The levels of each state, or else a run that breaks the property.
pub(super) fn ranking(mut system: System<'_, '_>) -> Result<Vec<Vec<Level>>, Lasso> {
    if let Some((stem, _)) = lasso::stem(&system, &|_| false) {
        return Err((stem, Vec::new()));
    }
    let graph = system.graph;
    let (mut levels, mut order) = (vec![Vec::new(); graph.nodes.len()], 0);
    let (mut components, mut due) = (Components::new(levels.len()), vec![pending(&system)]);
    while let Some(states) = due.pop() {
        let mut found = Vec::new();
        let successor = |state, cursor: &mut u32| loop {
            let step = graph.node(state).moves.get(*cursor as usize)?;
            *cursor += 1;
            if let (Next::State(next), false) = (step.next, step.is_fault) {
                return Some(next);
            }
        };
        components.search(states.into_iter(), successor, |it| found.push(it.to_vec()));
        for mut component in found {
            heartbeat::beat();
            component.sort_unstable();
            let mut helpful = match escape(&mut system, &component) {
                Escape::Harmless => Vec::new().into_iter(),
                Escape::Helpful(helpful) => helpful.into_iter(),
                Escape::None => return Err(lasso::through(&mut system, &component)),
            };
            let mut rest = Vec::new();
            for &state in &component {
                let helpful = helpful.next();
                // Under strong fairness a run could keep away from where the task can move.
                if let (Some(Helpful { slots, task }), Fairness::Strong) =
                    (&helpful, system.fairness)
                {
                    let is_helpful = |it: &(usize, Place)| slots.contains(&it.0) && it.1 == *task;
                    rest.extend((!system.enabled(state).iter().any(is_helpful)).then_some(state));
                }
                levels[state as usize].push(Level { order, helpful });
            }
            due.extend((!rest.is_empty()).then_some(rest));
            order += 1;
        }
    }
    Ok(levels)
}

/// The states that follow a trigger with no goal in between.
fn pending(system: &System<'_, '_>) -> Vec<u32> {
    let mut is_pending = Vec::from_iter(system.standings.iter().map(|it| it.leaves_pending(false)));
    let mut pending = Vec::from_iter((0..system.graph.len()).filter(|&it| is_pending[it as usize]));
    let mut next = 0;
    while let Some(&state) = pending.get(next) {
        next += 1;
        for (_, later) in system.graph.successors(state) {
            if !system.standings[later as usize].is_met
                && !std::mem::replace(&mut is_pending[later as usize], true)
            {
                pending.push(later);
            }
        }
    }
    pending
}

/// `component` ascends.
fn escape(system: &mut System<'_, '_>, component: &[u32]) -> Escape {
    let graph = system.graph;
    let mut inside = Vec::new();
    for (from, &state) in component.iter().enumerate() {
        let moves = graph.successors(state).filter(|(step, _)| !step.is_fault);
        inside.extend(
            moves.filter_map(|(step, next)| {
                Some((from, step, component.binary_search(&next).ok()?))
            }),
        );
    }
    if inside.is_empty() || !component.iter().any(|&it| system.standings[it as usize].is_bad) {
        return Escape::Harmless;
    }
    if system.fairness == Fairness::None || inside.iter().any(|it| it.1.serves_all(system.fairness))
    {
        return Escape::None;
    }
    // No move inside ends a phase, so all the states have the same slots.
    let width = graph.states[component[0]].locals.len();
    let mut tracks = Tracks(Vec::from_iter(0..component.len() * width));
    for &(from, step, to) in &inside {
        for slot in 0..width {
            let later = shifted(slot, step.choice.slot, step.choice.landing);
            tracks.join(from * width + slot, to * width + later);
        }
    }
    for (index, &state) in component.iter().enumerate() {
        let locals = &graph.states[state].locals;
        for slot in (1..width).filter(|&slot| locals[slot - 1] == locals[slot]) {
            tracks.join(index * width + slot - 1, index * width + slot);
        }
    }
    let track_of = Vec::from_iter((0..component.len() * width).map(|it| tracks.find(it)));
    let mut enabled = BTreeMap::<(usize, Place), usize>::new();
    for (index, &state) in component.iter().enumerate() {
        for (slot, task) in system.enabled(state) {
            *enabled.entry((track_of[index * width + slot], task)).or_default() += 1;
        }
    }
    let is_helpful = |((track, task), count): &((usize, Place), usize)| {
        let is_served = inside.iter().any(|&(from, step, _)| {
            track_of[from * width + step.choice.slot] == *track
                && system.product.transitions[step.transition as usize].serves(task)
        });
        let is_always_enabled = || track_of.iter().filter(|&it| it == track).count() == *count;
        !is_served && (system.fairness == Fairness::Strong || is_always_enabled())
    };
    let Some(((track, task), _)) = enabled.into_iter().find(is_helpful) else {
        return Escape::None;
    };
    let helpful = |tracks: &[usize]| Helpful {
        slots: (0..width).filter(|&slot| tracks[slot] == track).collect(),
        task: task.clone(),
    };
    Escape::Helpful(track_of.chunks(width).map(helpful).collect())
}

/// Disjoint sets, as the parent of each item.
struct Tracks(Vec<usize>);

impl Tracks {
    fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    fn join(&mut self, left: usize, right: usize) {
        let (left, right) = (self.find(left), self.find(right));
        self.0[left.max(right)] = left.min(right);
    }
}
