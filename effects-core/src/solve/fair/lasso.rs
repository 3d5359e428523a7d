//! Builds a short run that breaks a liveness property: a way in, and a fair loop unless the run ends.

use super::regions::Regions;
use super::system::{Step, System};
use crate::certificate::Fairness;
use crate::graph::equations::{Edge, Id, Role, START};
use crate::graph::paths;

pub(crate) struct Lasso {
    pub(crate) stem: Vec<Edge>,
    /// Empty if the run returns or deadlocks.
    pub(crate) cycle: Vec<Edge>,
}

/// A vertex, and whether the property is pending there.
type Node = (Id, bool);

/// Is given an edge's step, whether the property was pending before it, and its target. Gives the
/// next node and whether the edge is a goal, or `None` if the edge is not to be taken.
type Follow<'f> = &'f dyn Fn(&Step, bool, Id) -> Option<(Node, bool)>;

/// The shortest way from `start` whose last edge is a goal, and the vertex where that way ends.
fn shortest(system: &System<'_>, start: Node, follow: Follow<'_>) -> (Vec<Edge>, Id) {
    let edges = |(vertex, was_pending): Node| {
        system.edges(vertex).filter_map(move |(edge, target, step)| {
            let (next, is_goal) = follow(step, was_pending, target)?;
            Some((edge, next, is_goal))
        })
    };
    let (path, (end, _)) = paths::shortest(start, edges).expect("the regions show a way to a goal");
    (path, end)
}

/// A counterexample, of which `regions` must have one.
pub(super) fn find(system: &System<'_>, regions: &Regions) -> Lasso {
    // The loop begins at a bad token, and so passes one each time round.
    let is_entry = |vertex| {
        system.graph.role(vertex) == Role::State
            && system.standing(vertex).is_bad
            && regions.fair_region(vertex).is_some()
    };
    let start = (START, system.standing(START).leaves_pending(false));
    let (stem, entry) = shortest(system, start, &|step, was_pending, target| {
        let is_pending = system.standing(target).leaves_pending(was_pending);
        let is_stuck = is_pending
            && system.is_expanded(target)
            && (system.is_bad_deadlock(target) || is_entry(target));
        Some(((target, is_pending), is_stuck || step.returns_too_soon(was_pending)))
    });
    let cycle = regions.fair_region(entry).map(|region| fair_cycle(system, regions, region, entry));
    Lasso { stem, cycle: cycle.unwrap_or_default() }
}

/// What a loop owes its tasks so far.
struct Debts<'s, 'g> {
    system: &'s System<'g>,
    /// In ascending order.
    owed: Vec<u32>,
    /// By task.
    is_served: Vec<bool>,
}

impl Debts<'_, '_> {
    /// Under weak fairness a task is also owed nothing once the loop has a state that blocks it.
    fn is_paid_by(&self, task: u32, step: &Step, target: Id) -> bool {
        let is_blocked =
            || self.system.transitions.enabled(target).is_some_and(|tasks| !tasks.contains(&task));
        step.served.contains(&task) || self.system.fairness == Fairness::Weak && is_blocked()
    }

    fn take(&mut self, edge: Edge) {
        let (_, target, step) =
            self.system.edges(edge.vertex).nth(edge.position.into()).expect("an edge");
        for &task in &step.served {
            self.is_served[task as usize] = true;
        }
        let mut owed = std::mem::take(&mut self.owed);
        owed.retain(|&task| !self.is_paid_by(task, step, target));
        self.owed = owed;
        if self.system.fairness == Fairness::Strong {
            self.visit(target);
        }
    }

    fn visit(&mut self, vertex: Id) {
        for &task in self.system.transitions.enabled(vertex).unwrap_or_default() {
            if !self.is_served[task as usize]
                && let Err(index) = self.owed.binary_search(&task)
            {
                self.owed.insert(index, task);
            }
        }
    }
}

/// Goes to the nearest edge that pays a debt until there is none, and then back to `entry`.
fn fair_cycle(system: &System<'_>, regions: &Regions, region: u32, entry: Id) -> Vec<Edge> {
    let is_served = vec![false; system.transitions.tasks().count()];
    let mut debts = Debts { system, owed: Vec::new(), is_served };
    if system.fairness != Fairness::None {
        debts.visit(entry);
    }
    let (mut cycle, mut at) = (Vec::new(), entry);
    while cycle.is_empty() || at != entry || !debts.owed.is_empty() {
        let edges;
        (edges, at) = shortest(system, (at, true), &|step, _, target| {
            let is_inside = !step.is_fault && regions.fair_region(target) == Some(region);
            is_inside.then(|| {
                let pays = debts.owed.iter().any(|&task| debts.is_paid_by(task, step, target));
                ((target, true), pays || debts.owed.is_empty() && target == entry)
            })
        });
        for &edge in edges.iter() {
            debts.take(edge);
        }
        cycle.extend(edges);
    }
    cycle
}
