//! What an exploration hands to the solvers: its graph, and the odds and the cost of each edge.

use dashu_ratio::RBig;

use crate::graph::equations::{Gate, Graph, Id, OPEN, START};
use crate::intern::Interner;
use crate::ratio::Ratio;

/// Results that stand for `false` and for `true` where a constant must not cut its junction short.
/// They are the first vertices after the start.
pub(super) const RESULTS: [Id; 2] = [START + 1, START + 2];

/// The odds and the cost of an edge.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Weight {
    /// The chance of the vertex's first edge, if the vertex is a chance.
    pub(super) odds: Option<Ratio>,
    pub(super) cost: u64,
}

/// The number of a [`Weight`]. Zero is that of an edge with no odds and no cost.
pub(super) type Label = u32;

/// What the graph itself does not hold.
pub(crate) struct Labels {
    pub(super) weights: Interner<Weight>,
    /// By edge, as far as the last whose label is not zero.
    pub(super) of_edges: Vec<Label>,
    /// In the order of their states.
    pub(super) endings: Vec<Ending>,
}

/// A task that has no edge, since its rule is a neutral constant. To schedule that task stops the
/// run, at the cost of its operation.
pub(super) struct Ending {
    pub(super) state: Id,
    pub(super) label: Label,
    pub(super) schedule: Gate,
}

impl Labels {
    pub(super) fn of_edge(&self, edge: usize) -> Label {
        self.of_edges.get(edge).copied().unwrap_or(0)
    }

    pub(super) fn weight(&self, label: Label) -> &Weight {
        &self.weights[label]
    }

    /// By label, the chances of a vertex's first and second edge. With no odds the first is certain.
    pub(super) fn chances(&self) -> Vec<[RBig; 2]> {
        let chances = |weight: &Weight| {
            let first = weight.odds.as_ref().map_or(RBig::ONE, |odds| odds.0.clone());
            let second = RBig::ONE - &first;
            [first, second]
        };
        self.weights.values().iter().map(chances).collect()
    }
}

pub(crate) struct Model {
    pub(crate) graph: Graph,
    pub(crate) labels: Labels,
}

impl Model {
    /// How many result vertices a graph must be given before it is explored.
    pub(crate) const RESULTS: usize = RESULTS.len();

    /// Whether some vertex is a `&`, a `|` or a schedule.
    pub(crate) fn has_choices(&self) -> bool {
        self.graph.ids().any(|id| matches!(self.graph.gate(id), Some(Gate::And | Gate::Or)))
    }

    /// The operands of `vertex` and their labels. A vertex that was not expanded has the operand
    /// `OPEN`.
    pub(super) fn edges(&self, vertex: Id) -> impl Iterator<Item = (Id, Label)> {
        let open = self.graph.gate(vertex).is_none().then_some((OPEN, 0));
        let numbered = self.graph.operands(vertex).iter().zip(self.graph.first_edge(vertex)..);
        numbered.map(|(&operand, edge)| (operand, self.labels.of_edge(edge))).chain(open)
    }

    /// Whether two explorations of one program agree on every vertex that both have expanded.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let ids = START..self.graph.len().min(other.graph.len()) as Id;
        let is_expanded = |model: &Self, id| model.graph.gate(id).is_some();
        ids.filter(|&id| is_expanded(self, id) && is_expanded(other, id)).all(|id| {
            self.graph.gate(id) == other.graph.gate(id) && self.edges(id).eq(other.edges(id))
        }) && self.labels.weights.values() == other.labels.weights.values()
    }
}
