//! The explored part of a check, as Boolean equations whose least solution is wanted.
//!
//! A vertex is a state under a token, or a part of a rule's test that was put off. The vertices
//! whose truth alone would make the start true are the *trunk*. No vertex needs to wait for one of
//! those, since the search ends when the first is true. So a disjunction on the trunk whose
//! operands are all on it too may forget them, which keeps a safety check as small as reachability.

/// A vertex's number. They are given out in the order of discovery.
pub(crate) type Id = u32;

pub(crate) const FALSE: Id = 0;
pub(crate) const TRUE: Id = 1;
/// The vertex that stands for whatever a limit kept the search from exploring. It never gets a
/// value.
pub(crate) const OPEN: Id = 2;
/// The program before its first step.
pub(crate) const START: Id = 3;

/// The most terms in one vertex. One more operand may stand for the rest of them.
pub(crate) const MAX_TERMS: u8 = u8::MAX - 1;

#[inline]
pub(crate) fn constant(value: bool) -> Id {
    Id::from(value)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gate {
    /// It has one operand, and its test had no other.
    Single,
    And,
    Or,
    /// It has two operands, which a numerical solver weighs. No Boolean solver meets one.
    Chance,
}

impl Gate {
    /// Whether one operand that has `value` gives the vertex that value.
    #[inline]
    pub(crate) fn passes(self, value: bool) -> bool {
        self == Self::Single || self == if value { Self::Or } else { Self::And }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    State,
    /// A junction that is a term of its parent's.
    Nested,
    /// The remaining terms of its parent's junction.
    Rest,
    /// A result that has not been judged. It has no operands, and whoever solves gives its value.
    Result,
}

/// A vertex, and a position among that vertex's operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) vertex: Id,
    pub(crate) position: u8,
}

/// Marks a vertex whose truth would make the start true. Such vertices form the trunk.
const PROVES: u8 = 1;
/// Marks a vertex whose falsehood would make the start false.
const REFUTES: u8 = 1 << 1;
const NESTED: u8 = 1 << 2;
const REST: u8 = 1 << 3;
/// Marks a state that performs an operation.
const ASKS: u8 = 1 << 4;
/// Marks a vertex that has forgotten its operands. It counts as false.
const FORGOT: u8 = 1 << 5;
const RESULT: u8 = 1 << 6;

#[derive(Clone, Copy)]
struct Vertex {
    /// With `position`, where it was first found.
    parent: Id,
    position: u8,
    /// `None` until it is expanded.
    gate: Option<Gate>,
    value: Option<bool>,
    flags: u8,
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u8,
    /// The operand that gives the vertex its value, if one does.
    choice: u8,
}

pub(crate) struct Graph {
    vertices: Vec<Vertex>,
    /// By vertex, as far as the last that keeps its operands.
    spans: Vec<Span>,
    operands: Vec<Id>,
    /// How many operands to keep before any vertex forgets its own.
    operands_to_keep: usize,
    is_all_trunk: bool,
    has_forgotten: bool,
    /// Whether some operand is `OPEN`.
    has_open: bool,
    /// How many vertices have their equations.
    defined: usize,
    /// How many operands there have been, forgotten ones too: a measure of work.
    work: usize,
}

impl Graph {
    pub(crate) fn new(operands_to_keep: usize) -> Self {
        let vertex = |value, flags| Vertex { parent: START, position: 0, gate: None, value, flags };
        Self {
            vertices: vec![
                vertex(Some(false), 0),
                vertex(Some(true), 0),
                vertex(None, 0),
                vertex(None, PROVES | REFUTES),
            ],
            spans: Vec::new(),
            operands: Vec::new(),
            operands_to_keep,
            is_all_trunk: true,
            has_forgotten: false,
            has_open: false,
            defined: 0,
            work: 0,
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.vertices.len()
    }

    /// Every vertex but the constants.
    pub(crate) fn ids(&self) -> std::ops::Range<Id> {
        START..self.len() as Id
    }

    pub(crate) fn work(&self) -> usize {
        self.work
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.vertices) + size_of_val(&*self.spans) + size_of_val(&*self.operands)
    }

    pub(crate) fn kept_operands(&self) -> usize {
        self.operands.len()
    }

    pub(crate) fn forget_no_more(&mut self) {
        self.operands_to_keep = usize::MAX;
    }

    /// Whether every vertex has its equation, and no limit has left an operand open.
    pub(crate) fn is_complete(&self) -> bool {
        !self.has_open && self.defined == self.ids().len()
    }

    pub(crate) fn has_forgotten(&self) -> bool {
        self.has_forgotten
    }

    /// Adds an operand of a vertex that is about to be defined with `gate`.
    #[inline]
    pub(crate) fn add(&mut self, edge: Edge, gate: Gate, role: Role) -> Id {
        let inherited = match gate {
            Gate::Single => PROVES | REFUTES,
            Gate::And => REFUTES,
            Gate::Or => PROVES,
            Gate::Chance => 0,
        };
        let role = match role {
            Role::State => 0,
            Role::Nested => NESTED,
            Role::Rest => REST,
            Role::Result => RESULT,
        };
        let Edge { vertex: parent, position } = edge;
        let flags = self.vertices[parent as usize].flags & inherited | role;
        self.is_all_trunk &= flags & PROVES != 0;
        self.vertices.push(Vertex { parent, position, gate: None, value: None, flags });
        self.len() as Id - 1
    }

    /// Adds a vertex for a result, which is never expanded.
    pub(crate) fn add_result(&mut self) -> Id {
        let (parent, gate) = (START, Some(Gate::Single));
        self.vertices.push(Vertex { parent, position: 0, gate, value: None, flags: RESULT });
        self.len() as Id - 1
    }

    /// Makes the edge with this [number](Self::first_edge) lead to `operand`.
    pub(crate) fn redirect(&mut self, edge: usize, operand: Id) {
        self.operands[edge] = operand;
    }

    /// Gives a vertex its equation. Returns the start's value if that alone decides it.
    #[inline]
    pub(crate) fn define(
        &mut self,
        id: Id,
        gate: Gate,
        asks: bool,
        operands: &[Id],
    ) -> Option<bool> {
        self.work += operands.len();
        self.defined += 1;
        let may_forget = self.may_forget(id, gate, operands);
        let vertex = &mut self.vertices[id as usize];
        vertex.gate = Some(gate);
        vertex.flags |= if asks { ASKS } else { 0 };
        if may_forget {
            vertex.flags |= FORGOT;
            vertex.value = Some(false);
            self.has_forgotten = true;
            return None;
        }
        self.store(id, operands);
        self.has_open |= operands.contains(&OPEN);

        // Expansion stops at a constant that decides the vertex, so only the last can be one.
        let position = operands.len() - 1;
        let value =
            [false, true].into_iter().find(|&value| operands[position] == constant(value))?;
        if !gate.passes(value) {
            return None;
        }
        self.set_value(id, value);
        self.choose(Edge { vertex: id, position: position as u8 });
        self.has(id, if value { PROVES } else { REFUTES }).then(|| self.conclude(id, value))
    }

    #[inline]
    fn may_forget(&self, id: Id, gate: Gate, operands: &[Id]) -> bool {
        // Evidence that has not branched yet is kept whole, however long.
        let is_below_branch = gate == Gate::Or || !self.has(id, REFUTES);
        let is_spare = |&operand: &Id| match operand {
            FALSE => true,
            TRUE | OPEN => false,
            _ => self.is_all_trunk || self.is_on_trunk(operand),
        };
        self.operands.len() >= self.operands_to_keep
            && self.is_on_trunk(id)
            && gate != Gate::And
            && is_below_branch
            && operands.iter().all(is_spare)
    }

    fn store(&mut self, id: Id, operands: &[Id]) {
        if self.spans.len() <= id as usize {
            self.spans.resize(id as usize + 1, Span::default());
        }
        let (start, len) = (self.operands.len() as u32, operands.len() as u8);
        self.spans[id as usize] = Span { start, len, choice: 0 };
        self.operands.extend_from_slice(operands);
    }

    /// Carries `value` from a vertex that decides the start up to the start.
    pub(crate) fn conclude(&mut self, mut id: Id, value: bool) -> bool {
        while let Some(edge) = self.origin(id) {
            if self.forgot(edge.vertex) {
                let mut operands = vec![FALSE; usize::from(edge.position)];
                operands.push(id);
                self.store(edge.vertex, &operands);
            }
            // A vertex that has the value already has a proof, which may not be made circular.
            if self.value(edge.vertex) != Some(value) {
                self.set_value(edge.vertex, value);
                self.choose(edge);
            }
            id = edge.vertex;
        }
        value
    }

    /// Where the vertex was first found.
    pub(crate) fn origin(&self, id: Id) -> Option<Edge> {
        let Vertex { parent, position, .. } = self.vertices[id as usize];
        (id > START).then_some(Edge { vertex: parent, position })
    }

    /// The edges by which `id` was first reached, from the start on.
    pub(crate) fn edges_to(&self, id: Id) -> Vec<Edge> {
        let origins = std::iter::successors(self.origin(id), |edge| self.origin(edge.vertex));
        let mut edges = Vec::from_iter(origins);
        edges.reverse();
        edges
    }

    /// The number of the edge to the vertex's first operand. The other edges follow it in order.
    #[inline]
    pub(crate) fn first_edge(&self, id: Id) -> usize {
        self.spans.get(id as usize).map_or(0, |span| span.start as usize)
    }

    #[inline]
    pub(crate) fn operands(&self, id: Id) -> &[Id] {
        let Span { start, len, .. } = self.spans.get(id as usize).copied().unwrap_or_default();
        &self.operands[start as usize..][..usize::from(len)]
    }

    pub(crate) fn choice(&self, id: Id) -> u8 {
        self.spans[id as usize].choice
    }

    #[inline]
    pub(crate) fn choose(&mut self, edge: Edge) {
        self.spans[edge.vertex as usize].choice = edge.position;
    }

    #[inline]
    pub(crate) fn gate(&self, id: Id) -> Option<Gate> {
        self.vertices[id as usize].gate
    }

    #[inline]
    pub(crate) fn value(&self, id: Id) -> Option<bool> {
        self.vertices[id as usize].value
    }

    #[inline]
    pub(crate) fn set_value(&mut self, id: Id, value: bool) {
        self.vertices[id as usize].value = Some(value);
    }

    pub(crate) fn role(&self, id: Id) -> Role {
        match (self.has(id, NESTED), self.has(id, REST)) {
            (true, _) => Role::Nested,
            (_, true) => Role::Rest,
            _ if self.has(id, RESULT) => Role::Result,
            _ => Role::State,
        }
    }

    #[inline]
    pub(crate) fn is_on_trunk(&self, id: Id) -> bool {
        self.has(id, PROVES)
    }

    pub(crate) fn asks(&self, id: Id) -> bool {
        self.has(id, ASKS)
    }

    pub(crate) fn forgot(&self, id: Id) -> bool {
        self.has(id, FORGOT)
    }

    #[inline]
    fn has(&self, id: Id, flag: u8) -> bool {
        self.vertices[id as usize].flags & flag != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the first of two alternatives at the start forgets these operands. `START` stands
    /// for an edge back to the start.
    fn forgets(gate: Gate, operands: &[Id]) -> bool {
        let mut graph = Graph::new(0);
        let mut add = |position| graph.add(Edge { vertex: START, position }, Gate::Or, Role::State);
        let alternatives = [add(0), add(1)];
        graph.define(START, Gate::Or, true, &alternatives);
        graph.define(alternatives[0], gate, true, operands);
        graph.forgot(alternatives[0])
    }

    #[test]
    fn only_a_disjunction_of_spare_operands_is_forgotten() {
        assert!(forgets(Gate::Or, &[START, FALSE]));
        assert!(!forgets(Gate::And, &[START, FALSE]));
        assert!(!forgets(Gate::Or, &[START, OPEN]));
        assert!(!forgets(Gate::Or, &[START, TRUE]));
    }
}
