//! Decides whatever the explored part decides, however the rest turns out.
//!
//! The least solution is taken twice. What is true with the frontier false is true; what is false
//! with the frontier true is false, and that is how a cycle beside an endless branch is found.

use crate::graph::equations::{Edge, Gate, Graph, Id, OPEN};

/// Gives a value to each vertex that has one for certain, and returns the start's.
pub(super) fn solve(graph: &mut Graph) -> Option<bool> {
    let (mut holds, mut doubtful) = (vec![false; graph.len()], Vec::new());
    for id in (0..graph.len() as Id).rev() {
        holds[id as usize] = graph.value(id) == Some(true);
        if graph.gate(id).is_some() && graph.value(id).is_none() {
            doubtful.push(id);
        }
    }

    propagate(graph, &mut holds, &mut doubtful);
    for id in graph.ids().filter(|&id| holds[id as usize]) {
        graph.set_value(id, true);
    }
    if let Some(id) = graph.ids().find(|&id| holds[id as usize] && graph.is_on_trunk(id)) {
        return Some(graph.conclude(id, true));
    }

    holds[OPEN as usize] = true;
    for id in graph.ids().filter(|&id| graph.gate(id).is_none()) {
        holds[id as usize] = true;
    }
    propagate(graph, &mut holds, &mut doubtful);
    refute(graph, &doubtful);
    graph.ids().all(|id| !graph.is_on_trunk(id) || graph.value(id) == Some(false)).then_some(false)
}

/// The least solution, by vertex, with `guess` for what is unexplored, and the given values for the
/// vertices of `results`. No vertex is decided for good, so other values can be tried next.
pub(crate) fn solve_under(
    graph: &mut Graph,
    guess: bool,
    results: impl Iterator<Item = (Id, bool)>,
) -> Vec<bool> {
    let mut holds = vec![false; graph.len()];
    for id in 0..graph.len() as Id {
        holds[id as usize] = graph.value(id).unwrap_or(guess && graph.gate(id).is_none());
    }
    for (id, value) in results {
        holds[id as usize] = value;
    }
    let mut doubtful = Vec::new();
    for id in graph.ids().rev() {
        if graph.value(id).is_none() && !graph.operands(id).is_empty() {
            doubtful.push(id);
        }
    }
    propagate(graph, &mut holds, &mut doubtful);
    holds
}

fn refute(graph: &mut Graph, ids: &[Id]) {
    for &id in ids {
        graph.set_value(id, false);
    }
    for &vertex in ids {
        if graph.gate(vertex) == Some(Gate::And) {
            // Choose the false operand with the lowest number. That is a constant if there is one,
            // and otherwise it is the operand that closes a loop soonest.
            let operands = graph.operands(vertex).iter().zip(0..=u8::MAX);
            let earliest = operands.filter(|&(&id, _)| graph.value(id) == Some(false)).min();
            let (_, position) = earliest.expect("a false conjunction has a false operand");
            graph.choose(Edge { vertex, position });
        }
    }
}

/// Moves from `doubtful`, which is in reverse order of discovery, to `holds` all that follow.
fn propagate(graph: &mut Graph, holds: &mut [bool], doubtful: &mut Vec<Id>) {
    // Most edges lead to later vertices, so a few sweeps usually do, with no reverse edges.
    const SWEEPS: usize = 3;
    for _ in 0..SWEEPS {
        let before = doubtful.len();
        doubtful.retain(|&id| !establish(graph, holds, id));
        if doubtful.len() == before {
            return;
        }
    }

    let mut watchers = Watchers::new(graph.len());
    let mut established = Vec::new();
    for &id in doubtful.iter() {
        if establish(graph, holds, id) {
            established.push(id);
        } else {
            watchers.watch(graph, holds, id);
        }
    }
    while let Some(operand) = established.pop() {
        while let Some(id) = watchers.pop(operand) {
            if holds[id as usize] {
                continue;
            }
            if establish(graph, holds, id) {
                established.push(id);
            } else {
                watchers.watch(graph, holds, id);
            }
        }
    }
    doubtful.retain(|&id| !holds[id as usize]);
}

/// Marks a vertex if its operands make it true. Its choice was marked before it: no proof loops.
#[inline]
fn establish(graph: &mut Graph, holds: &mut [bool], vertex: Id) -> bool {
    let mut operands = graph.operands(vertex).iter();
    if graph.gate(vertex) == Some(Gate::And) {
        holds[vertex as usize] = operands.all(|&id| holds[id as usize]);
    } else if let Some(position) = operands.position(|&id| holds[id as usize]) {
        graph.choose(Edge { vertex, position: position as u8 });
        holds[vertex as usize] = true;
    }
    holds[vertex as usize]
}

/// For each vertex, a linked list of those to look at again when it is found true.
struct Watchers {
    /// Indices into `links`, whose first item ends every list.
    heads: Vec<usize>,
    links: Vec<(Id, usize)>,
}

impl Watchers {
    fn new(vertices: usize) -> Self {
        Self { heads: vec![0; vertices], links: vec![(0, 0)] }
    }

    fn watch(&mut self, graph: &Graph, holds: &[bool], watcher: Id) {
        // A conjunction cannot hold before any one missing operand does.
        let needed = if graph.gate(watcher) == Some(Gate::And) { 1 } else { usize::MAX };
        let missing = graph.operands(watcher).iter().filter(|&&id| !holds[id as usize]);
        for &id in missing.take(needed) {
            self.links.push((watcher, self.heads[id as usize]));
            self.heads[id as usize] = self.links.len() - 1;
        }
    }

    fn pop(&mut self, id: Id) -> Option<Id> {
        let head = &mut self.heads[id as usize];
        (*head != 0).then(|| {
            let (watcher, next) = self.links[*head];
            *head = next;
            watcher
        })
    }
}
