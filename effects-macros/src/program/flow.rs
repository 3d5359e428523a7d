//! A control-flow graph of every read, write and move of a variable.
//!
//! The graph runs through code that does not await as well, since such code too can assign a
//! variable on every path and so end the life of the old value.

use super::ids::{Point, VariableId};

#[derive(Default)]
pub(super) struct Node {
    pub(super) predecessors: Vec<Point>,
    pub(super) reads: Option<VariableId>,
    /// The variable that gets a whole new value here.
    pub(super) writes: Option<VariableId>,
    /// The variable whose value is given away here, unless its type is `Copy`.
    pub(super) moves: Option<(VariableId, Move)>,
    pub(super) is_reachable: bool,
}

/// How sure the syntax makes it that a use is a move.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Move {
    /// The variable is a method's receiver, is matched, or is named in an unknown macro.
    Possible,
    Certain,
}

/// The graph, and the point that is being extended.
pub(super) struct FlowGraph {
    nodes: Vec<Node>,
    here: Point,
}

impl FlowGraph {
    pub(super) fn new() -> Self {
        Self { nodes: vec![Node { is_reachable: true, ..Node::default() }], here: 0 }
    }

    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(super) fn here(&self) -> Point {
        self.here
    }

    /// The point that the next node will have.
    pub(super) fn next_point(&self) -> Point {
        self.nodes.len()
    }

    /// Goes on from wherever all of `points` lead.
    pub(super) fn merge(&mut self, points: impl IntoIterator<Item = Point>) -> Point {
        let predecessors: Vec<_> = points.into_iter().collect();
        let is_reachable = predecessors.iter().any(|&point| self.nodes[point].is_reachable);
        self.here = self.nodes.len();
        self.nodes.push(Node { predecessors, is_reachable, ..Node::default() });
        self.here
    }

    pub(super) fn advance(&mut self) -> Point {
        self.merge([self.here])
    }

    pub(super) fn read(&mut self, variable: VariableId) {
        let point = self.advance();
        self.read_at(point, variable);
    }

    pub(super) fn read_at(&mut self, point: Point, variable: VariableId) {
        self.nodes[point].reads = Some(variable);
    }

    pub(super) fn write(&mut self, variable: VariableId) {
        let point = self.advance();
        self.nodes[point].writes = Some(variable);
    }

    pub(super) fn move_out(&mut self, variable: VariableId, how: Move) {
        let point = self.advance();
        self.nodes[point].moves = Some((variable, how));
    }

    /// Repeats on the current path the moves that were made after `start`, on any path.
    pub(super) fn repeat_moves_since(&mut self, start: Point) {
        let moves: Vec<_> = self.nodes[start..].iter().filter_map(|node| node.moves).collect();
        for (variable, how) in moves {
            self.move_out(variable, how);
        }
    }

    /// Ends the current path, and gives the point where it ended.
    pub(super) fn leave(&mut self) -> Point {
        let last = self.here;
        self.merge([]);
        last
    }

    /// Ends the current path by going back to `head`.
    pub(super) fn go_back(&mut self, head: Point) {
        let last = self.leave();
        self.add_edge(last, head);
    }

    pub(super) fn add_edge(&mut self, from: Point, to: Point) {
        self.nodes[to].predecessors.push(from);
    }

    pub(super) fn is_reachable(&self) -> bool {
        self.nodes[self.here].is_reachable
    }
}
