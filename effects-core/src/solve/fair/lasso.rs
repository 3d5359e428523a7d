//! Builds a short run that breaks a liveness property: a way in, and a fair loop unless the run ends.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::regions::Regions;
use super::system::{Step, System};
use crate::certificate::Fairness;
use crate::graph::equations::{Edge, Id, Role, START};

pub(crate) struct Lasso {
    pub(crate) stem: Vec<Edge>,
    /// Empty if the run returns or deadlocks.
    pub(crate) cycle: Vec<Edge>,
}

/// The shortest way from `start` whose last edge is a goal. `successors` gives each edge out of a
/// node, the node that it leads to, and whether it is a goal.
fn shortest<N: Copy + Eq + Hash, I: Iterator<Item = (Edge, N, bool)>>(
    start: N,
    successors: impl Fn(N) -> I,
) -> (Vec<Edge>, N) {
    let mut origins: HashMap<N, (N, Edge), FixedState> = HashMap::default();
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for (edge, next, is_goal) in successors(node) {
            if is_goal {
                let way_back = std::iter::successors(Some((node, edge)), |(node, _)| {
                    origins.get(node).copied()
                });
                let mut edges = Vec::from_iter(way_back.map(|(_, edge)| edge));
                edges.reverse();
                return (edges, next);
            }
            if let (true, Entry::Vacant(origin)) = (next != start, origins.entry(next)) {
                origin.insert((node, edge));
                queue.push_back(next);
            }
        }
    }
    unreachable!("the regions show that a goal can be reached")
}

/// A counterexample, of which `regions` must have one.
pub(super) fn find(system: &System<'_>, regions: &Regions) -> Lasso {
    let is_entry =
        |vertex| system.graph.role(vertex) == Role::State && regions.fair_region(vertex).is_some();
    let start = (START, system.conditions(START).leaves_pending(false));
    let (stem, (entry, _)) = shortest(start, |(vertex, was_pending)| {
        system.edges(vertex).map(move |(edge, target, step)| {
            let is_pending = system.conditions(target).leaves_pending(was_pending);
            let is_stuck = is_pending
                && system.is_expanded(target)
                && (system.is_deadlock(target) || is_entry(target));
            (edge, (target, is_pending), is_stuck || step.returns_too_soon(was_pending))
        })
    });
    let cycle = regions.fair_region(entry).map(|region| fair_cycle(system, regions, region, entry));
    Lasso { stem, cycle: cycle.unwrap_or_default() }
}

/// What a loop owes its tasks so far.
struct Debts<'s, 'g> {
    system: &'s System<'g>,
    owed: BTreeSet<u32>,
    served: BTreeSet<u32>,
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
        self.served.extend(&step.served);
        self.owed = self
            .owed
            .iter()
            .copied()
            .filter(|&task| !self.is_paid_by(task, step, target))
            .collect();
        if self.system.fairness == Fairness::Strong {
            self.visit(target);
        }
    }

    fn visit(&mut self, vertex: Id) {
        let enabled = self.system.transitions.enabled(vertex).unwrap_or_default();
        self.owed.extend(enabled.iter().filter(|task| !self.served.contains(task)));
    }
}

/// Goes to the nearest edge that pays a debt until there is none, and then back to `entry`.
fn fair_cycle(system: &System<'_>, regions: &Regions, region: u32, entry: Id) -> Vec<Edge> {
    let mut debts = Debts { system, owed: BTreeSet::new(), served: BTreeSet::new() };
    if system.fairness != Fairness::None {
        debts.visit(entry);
    }
    let (mut cycle, mut at) = (Vec::new(), entry);
    while cycle.is_empty() || at != entry || !debts.owed.is_empty() {
        let current = &debts;
        let edges;
        (edges, at) = shortest(at, |vertex| {
            let is_inside = move |(_, target, step): &(_, Id, &Step)| {
                !step.is_fault && regions.fair_region(*target) == Some(region)
            };
            system.edges(vertex).filter(is_inside).map(move |(edge, target, step)| {
                let pays = current.owed.iter().any(|&task| current.is_paid_by(task, step, target));
                (edge, target, pays || current.owed.is_empty() && target == entry)
            })
        });
        edges.iter().for_each(|&edge| debts.take(edge));
        cycle.extend(edges);
    }
    cycle
}
