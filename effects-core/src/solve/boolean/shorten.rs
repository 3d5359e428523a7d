//! Steers evidence that needs only one run along a shortest path, or round a short loop.

use std::collections::VecDeque;
use std::mem;

use crate::explore::Explore;
use crate::graph::equations::{Edge, Graph, Id, OPEN, START, constant};
use crate::graph::frontier::Frontier;
use crate::limits::Budget;

/// A run whose end gives the start its value, whatever the other operands on the way are.
pub(super) struct Path {
    edges: Vec<Edge>,
    operations: u32,
}

impl Path {
    /// Makes the graph choose these edges, and returns them from the start on.
    pub(super) fn steer(mut self, graph: &mut Graph) -> Vec<Edge> {
        for &edge in self.edges.iter() {
            graph.choose(edge);
        }
        self.edges.reverse();
        self.edges
    }
}

/// The path to the constant `value` with the fewest operations, among the expanded vertices.
pub(super) fn explored_path(graph: &mut Graph, value: bool) -> Option<Path> {
    path_below(graph, value, u32::MAX, |_, _| {})
}

/// A path with fewer operations than `known`, expanding vertices as needed.
///
/// Silent steps and terms cost no operations and may be endless, so it expands no more once the
/// graph has seen `max_work`.
pub(super) fn shorter_path(
    graph: &mut Graph,
    explorer: &mut dyn Explore,
    budget: &Budget<'_>,
    value: bool,
    known: &Path,
    max_work: usize,
) -> Option<Path> {
    path_below(graph, value, known.operations, |graph, id| {
        if graph.work() < max_work && !budget.is_exhausted() {
            explorer.expand(graph, &mut Frontier::only(id));
        }
    })
}

/// How a breadth-first walk first got to each vertex.
struct Trail {
    /// The distance plus one, so that zero is "not reached" and untouched pages cost nothing.
    distances: Vec<u32>,
    origins: Vec<(Id, u8)>,
}

impl Trail {
    fn new(vertices: usize) -> Self {
        Self { distances: vec![0; vertices], origins: vec![(0, 0); vertices] }
    }

    fn distance(&self, id: Id) -> Option<u32> {
        self.distances.get(id as usize)?.checked_sub(1)
    }

    /// Records a way to `id`, unless one as short is known.
    fn improve(&mut self, id: Id, distance: u32, origin: Edge) -> bool {
        if self.distance(id).is_some_and(|known| known <= distance) {
            return false;
        }
        if self.distances.len() <= id as usize {
            self.distances.resize(id as usize + 1, 0);
            self.origins.resize(id as usize + 1, (0, 0));
        }
        self.distances[id as usize] = distance + 1;
        self.origins[id as usize] = (origin.vertex, origin.position);
        true
    }

    fn begin(&mut self, id: Id) {
        self.improve(id, 0, Edge { vertex: id, position: 0 });
    }

    /// The edges that lead from `first` to `id`.
    fn edges(&self, first: Id, mut id: Id) -> Vec<Edge> {
        let mut edges = Vec::new();
        while id != first {
            let (vertex, position) = self.origins[id as usize];
            edges.push(Edge { vertex, position });
            id = vertex;
        }
        edges
    }
}

/// The operands of `vertex` that would each give it `value`.
fn exits(graph: &Graph, vertex: Id, value: bool) -> impl Iterator<Item = (Edge, Id)> {
    let passes = graph.gate(vertex).is_some_and(|gate| gate.passes(value));
    let operands = if passes { graph.operands(vertex) } else { &[] };
    operands.iter().zip(0..=u8::MAX).map(move |(&id, position)| (Edge { vertex, position }, id))
}

fn path_below(
    graph: &mut Graph,
    value: bool,
    bound: u32,
    mut expand: impl FnMut(&mut Graph, Id),
) -> Option<Path> {
    let goal = constant(value);
    let mut trail = Trail::new(graph.len());
    trail.begin(START);
    let (mut level, mut next_level) = (VecDeque::from([START]), VecDeque::new());
    for operations in 0..bound {
        while trail.distance(goal) != Some(operations)
            && let Some(vertex) = level.pop_front()
        {
            if trail.distance(vertex) != Some(operations) {
                continue;
            }
            if graph.gate(vertex).is_none() {
                expand(graph, vertex);
            }
            let asks = graph.asks(vertex);
            for (edge, id) in exits(graph, vertex, value) {
                if trail.improve(id, operations + u32::from(asks), edge) && id > OPEN {
                    if asks { &mut next_level } else { &mut level }.push_back(id);
                }
            }
        }
        if trail.distance(goal).is_some() || next_level.is_empty() {
            break;
        }
        mem::swap(&mut level, &mut next_level);
    }
    let operations = trail.distance(goal).filter(|&operations| operations < bound)?;
    Some(Path { edges: trail.edges(START, goal), operations })
}

/// Makes the evidence that the start is false one short loop, if there is such evidence.
pub(super) fn steer_into_loop(graph: &mut Graph) {
    let false_exits = |vertex| {
        exits(graph, vertex, false).filter(|&(_, id)| id > OPEN && graph.value(id) == Some(false))
    };

    // The vertex of a loop that is nearest the start is the target of an edge that leads no deeper.
    let mut stems = Trail::new(graph.len());
    stems.begin(START);
    let (mut queue, mut entries) = (VecDeque::from([(START, 0)]), Vec::new());
    while let Some((vertex, depth)) = queue.pop_front() {
        for (edge, id) in false_exits(vertex) {
            if stems.improve(id, depth + 1, edge) {
                queue.push_back((id, depth + 1));
            } else if let Some(stem) = stems.distance(id).filter(|&stem| stem <= depth) {
                entries.push((stem, id));
            }
        }
    }
    entries.sort_unstable();
    entries.dedup();

    // Looking for a loop from every entry could take quadratic time, so the work is capped.
    let mut allowance = 4 * graph.kept_operands() + 100_000;
    let mut best: Option<Vec<Edge>> = None;
    let mut rounds = Trail::new(graph.len());
    for (stem, entry) in entries {
        let bound = best.as_ref().map_or(u32::MAX, |best| best.len() as u32);
        if stem + 1 >= bound || allowance == 0 {
            break;
        }
        rounds.begin(entry);
        let (mut reached, mut next) = (vec![(entry, 0)], 0);
        'round: while let Some(&(vertex, length)) = reached.get(next)
            && stem + length + 1 < bound
        {
            next += 1;
            for (edge, id) in false_exits(vertex) {
                allowance = allowance.saturating_sub(1);
                if id == entry {
                    let mut lasso = stems.edges(START, entry);
                    lasso.append(&mut rounds.edges(entry, vertex));
                    lasso.push(edge);
                    best = Some(lasso);
                    break 'round;
                }
                if stems.distance(id) >= Some(stem) && rounds.improve(id, length + 1, edge) {
                    reached.push((id, length + 1));
                }
            }
        }
        for &(id, _) in reached.iter() {
            rounds.distances[id as usize] = 0;
        }
    }
    for edge in best.unwrap_or_default() {
        graph.choose(edge);
    }
}
