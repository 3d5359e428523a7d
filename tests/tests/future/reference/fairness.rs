//! Whether a small graph has a fair cycle, by plain reachability.

use std::collections::BTreeSet;

use effects_core::Fairness;

/// A set of tasks, with a bit for each.
pub type Tasks = u128;

pub struct State {
    pub can_move: Tasks,
    /// Each move that is no fault: where it leads, and the tasks that it moves or drops.
    pub edges: Vec<(usize, Tasks)>,
}

pub fn has_fair_cycle(states: &[State], fairness: Fairness) -> bool {
    has_fair_cycle_in(states, fairness, (0..states.len()).collect())
}

fn has_fair_cycle_in(states: &[State], fairness: Fairness, mut left: BTreeSet<usize>) -> bool {
    while let Some(&start) = left.last() {
        let ahead = reached(states, start, &left);
        if !ahead.contains(&start) {
            left.remove(&start);
            continue;
        }
        let component = leading_to(states, start, &ahead);
        if is_fair(states, fairness, &component) {
            return true;
        }
        left = &left - &component;
    }
    false
}

/// Whether some cycle within a strongly connected component is fair.
fn is_fair(states: &[State], fairness: Fairness, component: &BTreeSet<usize>) -> bool {
    let edges = component.iter().flat_map(|&id| &states[id].edges);
    let inner = edges.filter(|(target, _)| component.contains(target));
    let served = inner.fold(0, |all, (_, tasks)| all | tasks);
    let starved = |id: usize| states[id].can_move & !served;
    match fairness {
        Fairness::None => true,
        Fairness::Weak => component.iter().fold(Tasks::MAX, |all, &id| all & starved(id)) == 0,
        Fairness::Strong => {
            let kept: BTreeSet<_> =
                component.iter().copied().filter(|&id| starved(id) == 0).collect();
            kept == *component || has_fair_cycle_in(states, fairness, kept)
        }
        _ => unimplemented!("{fairness:?} has no reference"),
    }
}

/// The states that one move or more lead to from `start`, without leaving `within`.
fn reached(states: &[State], start: usize, within: &BTreeSet<usize>) -> BTreeSet<usize> {
    let (mut seen, mut stack) = (BTreeSet::new(), vec![start]);
    while let Some(id) = stack.pop() {
        let targets = states[id].edges.iter().map(|&(target, _)| target);
        stack.extend(targets.filter(|&target| within.contains(&target) && seen.insert(target)));
    }
    seen
}

/// The states from which `goal` can be reached, without leaving `within`.
fn leading_to(states: &[State], goal: usize, within: &BTreeSet<usize>) -> BTreeSet<usize> {
    let mut found = BTreeSet::from([goal]);
    loop {
        let before = found.len();
        for &id in within.iter().rev() {
            if states[id].edges.iter().any(|(target, _)| found.contains(target)) {
                found.insert(id);
            }
        }
        if found.len() == before {
            return found;
        }
    }
}
