//! A model as the graph of a game: who moves at each vertex, and where each move leads.

use dashu_ratio::RBig;

use crate::graph::equations::{FALSE, Gate, Id, OPEN, Role, START, TRUE};
use crate::solve::chance::model::{Label, Model, RESULTS};

/// Who picks the edge that a run takes out of a vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    /// The vertex has one edge, or is an end and has none.
    Nobody,
    Player,
    Opponent,
    /// The vertex has two edges, each with a chance above zero.
    Chance,
}

#[derive(Clone, Copy)]
struct Vertex {
    first_edge: u32,
    owner: Owner,
    is_state: bool,
    /// Whether the rules have a junction here, at which a [`Path`](crate::certificate::Path) picks.
    has_pick: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) target: Id,
    pub(super) label: Label,
}

/// The vertices have the graph's numbers, and the ends are `FALSE`, `TRUE` and `OPEN`. An edge's
/// position is that of its term in the whole junction.
pub(crate) struct Game {
    /// One more than there are vertices, to say where the edges of the last stop.
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    /// By label, the chances of a vertex's first and second edge.
    pub(super) chances: Vec<[RBig; 2]>,
    /// By label.
    pub(super) costs: Vec<u64>,
}

impl Game {
    /// The game in which a run ends with `true` or `false`.
    pub(crate) fn of_outcomes(model: &Model) -> Self {
        let mut game = Self::of(model);
        game.rename_results([FALSE, TRUE]);
        game
    }

    /// The game in which every run that stops ends with `true`, and a deadlock is `false`.
    pub(crate) fn of_costs(model: &Model) -> Self {
        let mut game = Self::of(model);
        game.bar_false_terms();
        game.rename_results([TRUE, TRUE]);
        game
    }

    fn of(model: &Model) -> Self {
        let Model { graph, labels } = model;
        let (mut vertices, mut edges) = (Vec::with_capacity(graph.len() + 1), Vec::new());
        let mut endings = labels.endings.iter().peekable();
        for id in 0..=graph.len() as Id {
            let first_edge = edges.len() as u32;
            let role = graph.ids().contains(&id).then(|| graph.role(id));
            if !matches!(role, Some(Role::State | Role::Nested)) {
                let owner = Owner::Nobody;
                vertices.push(Vertex { first_edge, owner, is_state: false, has_pick: false });
                continue;
            }
            let mut part = Some(id);
            while let Some(vertex) = part.take() {
                for (target, label) in model.edges(vertex) {
                    match graph.role(target) {
                        Role::Rest => part = Some(target),
                        _ => edges.push(Edge { target, label }),
                    }
                }
            }
            let mut gate = graph.gate(id).unwrap_or(Gate::Single);
            let has_pick = gate != Gate::Single;
            while let Some(ending) = endings.next_if(|ending| ending.state == id) {
                edges.push(Edge { target: TRUE, label: ending.label });
                gate = ending.schedule;
            }
            let owner = match gate {
                _ if edges.len() == first_edge as usize + 1 => Owner::Nobody,
                Gate::Single => Owner::Nobody,
                Gate::And => Owner::Opponent,
                Gate::Or => Owner::Player,
                Gate::Chance => Owner::Chance,
            };
            vertices.push(Vertex {
                first_edge,
                owner,
                is_state: role == Some(Role::State),
                has_pick,
            });
        }
        let costs = labels.weights.values().iter().map(|weight| weight.cost).collect();
        Self { vertices, edges, chances: labels.chances(), costs }
    }

    /// Keeps the player from stopping a run at a term of a lazy `|` that is `false`, unless all of
    /// its terms are. An eager `|` has left such terms out as it was built.
    fn bar_false_terms(&mut self) {
        let mut is_false = vec![false; self.len()];
        is_false[RESULTS[0] as usize] = true;
        // A nested junction has a greater number than the junction around it.
        for id in (START..self.len() as Id).rev().filter(|id| !RESULTS.contains(id)) {
            let Vertex { owner, is_state, .. } = self.vertices[id as usize];
            let range = self.edge_range(id);
            let edges = &mut self.edges[range];
            if edges.iter().all(|edge| is_false[edge.target as usize]) {
                is_false[id as usize] = !is_state;
            } else if owner == Owner::Player {
                let barred = edges.iter_mut().filter(|edge| is_false[edge.target as usize]);
                barred.for_each(|edge| edge.target = FALSE);
            }
        }
    }

    fn rename_results(&mut self, ends: [Id; 2]) {
        for edge in &mut self.edges {
            if let Some(value) = RESULTS.iter().position(|&result| result == edge.target) {
                edge.target = ends[value];
            }
        }
    }

    /// Gives the player the opponent's vertices, and the opponent the player's.
    pub(crate) fn swap_owners(&mut self) {
        for vertex in &mut self.vertices {
            vertex.owner = match vertex.owner {
                Owner::Player => Owner::Opponent,
                Owner::Opponent => Owner::Player,
                other => other,
            };
        }
    }

    pub(super) fn len(&self) -> usize {
        self.vertices.len() - 1
    }

    pub(super) fn ids(&self) -> std::ops::Range<Id> {
        0..self.len() as Id
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.vertices) + size_of_val(&*self.edges)
    }

    pub(super) fn has_open(&self) -> bool {
        self.edges.iter().any(|edge| edge.target == OPEN)
    }

    pub(super) fn owner(&self, id: Id) -> Owner {
        self.vertices[id as usize].owner
    }

    pub(super) fn is_state(&self, id: Id) -> bool {
        self.vertices[id as usize].is_state
    }

    pub(super) fn has_pick(&self, id: Id) -> bool {
        self.vertices[id as usize].has_pick
    }

    fn edge_range(&self, id: Id) -> std::ops::Range<usize> {
        let first_edge = |id: Id| self.vertices[id as usize].first_edge as usize;
        first_edge(id)..first_edge(id + 1)
    }

    pub(super) fn edges(&self, id: Id) -> &[Edge] {
        &self.edges[self.edge_range(id)]
    }

    /// The edges that a run may take out of `id`, once `choices` has a position for each vertex.
    pub(super) fn chosen<'g>(&'g self, id: Id, choices: &[u32]) -> &'g [Edge] {
        match self.owner(id) {
            Owner::Nobody | Owner::Chance => self.edges(id),
            Owner::Player | Owner::Opponent => {
                std::slice::from_ref(&self.edges(id)[choices[id as usize] as usize])
            }
        }
    }
}

/// The target of the edge at `cursor`, which moves on. A search for components takes this.
pub(super) fn next_target(edges: &[Edge], cursor: &mut u32) -> Option<Id> {
    *cursor += 1;
    edges.get(*cursor as usize - 1).map(|edge| edge.target)
}
