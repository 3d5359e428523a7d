//! A lifting of one program, as equations in which the predicate is left open.

pub(crate) type Vertex = u32;

/// Monotone equations. The lifting is the value of [`START`](Self::START) in their least solution.
pub(crate) struct Equations {
    vertices: Vec<Gate>,
    edges: Vec<Edge>,
    open_vertices: usize,
}

struct Gate {
    kind: Kind,
    /// Whether it has operands that have not been added.
    is_open: bool,
    operands: u32,
    /// The heads of two linked lists of edges.
    first_operand: Link,
    first_user: Link,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    All,
    Any,
    /// The predicate, on the value with this number.
    Leaf(usize),
}

/// An index into `edges`, or past its end for none.
type Link = u32;

struct Edge {
    user: Vertex,
    operand: Vertex,
    next_operand: Link,
    next_user: Link,
}

impl Equations {
    pub(crate) const FALSE: Vertex = 0;
    pub(crate) const TRUE: Vertex = 1;
    pub(crate) const START: Vertex = 2;
    /// Well short of what a `Link` can number.
    pub(crate) const MAX_SIZE: u64 = 1 << 31;

    /// Equations of which only the open start exists.
    pub(crate) fn new() -> Self {
        let mut equations = Self { vertices: Vec::new(), edges: Vec::new(), open_vertices: 0 };
        for kind in [Kind::Any, Kind::All] {
            let constant = equations.add(kind);
            equations.close(constant);
        }
        equations.add(Kind::All);
        equations
    }

    /// How much work it is to solve them.
    pub(crate) fn size(&self) -> u64 {
        (self.vertices.len() + self.edges.len()) as u64
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.vertices) + size_of_val(&*self.edges)
    }

    /// Adds an open vertex.
    pub(crate) fn add(&mut self, kind: Kind) -> Vertex {
        let (first_operand, first_user) = (Link::MAX, Link::MAX);
        self.vertices.push(Gate { kind, is_open: true, operands: 0, first_operand, first_user });
        self.open_vertices += 1;
        self.vertices.len() as Vertex - 1
    }

    pub(crate) fn connect(&mut self, user: Vertex, operand: Vertex) {
        let link = self.edges.len() as Link;
        let gate = &mut self.vertices[user as usize];
        gate.operands += 1;
        let next_operand = std::mem::replace(&mut gate.first_operand, link);
        let next_user = std::mem::replace(&mut self.vertices[operand as usize].first_user, link);
        self.edges.push(Edge { user, operand, next_operand, next_user });
    }

    /// Says that `vertex` has all its operands.
    pub(crate) fn close(&mut self, vertex: Vertex) {
        self.vertices[vertex as usize].is_open = false;
        self.open_vertices -= 1;
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.open_vertices == 0
    }

    /// The least solution, with `guess` for what is open and for values that `accepts` cannot judge.
    ///
    /// So a guess of `false` gives a lower bound on the lifting, and `true` an upper bound.
    pub(crate) fn solve(&self, guess: bool, accepts: impl Fn(usize) -> Option<bool>) -> Solution {
        let lacking = |gate: &Gate| match gate.kind {
            Kind::All => gate.operands + u32::from(gate.is_open && !guess),
            Kind::Any => u32::from(!(gate.is_open && guess)),
            Kind::Leaf(value) => u32::from(!accepts(value).unwrap_or(guess)),
        };
        let mut missing: Vec<u32> = self.vertices.iter().map(lacking).collect();
        let mut established: Vec<usize> =
            (0..missing.len()).filter(|&at| missing[at] == 0).collect();
        while let Some(vertex) = established.pop() {
            let mut link = self.vertices[vertex].first_user;
            while let Some(edge) = self.edges.get(link as usize) {
                let missing = &mut missing[edge.user as usize];
                if *missing == 1 {
                    established.push(edge.user as usize);
                }
                *missing = missing.saturating_sub(1);
                link = edge.next_user;
            }
        }
        Solution { missing }
    }

    /// The value nearest the start that stands between the two bounds on it, if one does.
    pub(crate) fn deciding_value(&self, lower: &Solution, upper: &Solution) -> Option<usize> {
        let mut is_seen = vec![false; self.vertices.len()];
        let mut queue = std::collections::VecDeque::from([Self::START]);
        let mut operands = Vec::new();
        while let Some(vertex) = queue.pop_front() {
            let was_seen = std::mem::replace(&mut is_seen[vertex as usize], true);
            if was_seen || lower.holds_at(vertex) == upper.holds_at(vertex) {
                continue;
            }
            let gate = &self.vertices[vertex as usize];
            if let Kind::Leaf(value) = gate.kind {
                return Some(value);
            }
            let mut link = gate.first_operand;
            while let Some(edge) = self.edges.get(link as usize) {
                operands.push(edge.operand);
                link = edge.next_operand;
            }
            queue.extend(operands.drain(..).rev());
        }
        None
    }
}

pub(crate) struct Solution {
    /// For each vertex, how many more of its operands would have to hold for it to.
    missing: Vec<u32>,
}

impl Solution {
    /// Whether the lifting holds.
    pub(crate) fn holds(&self) -> bool {
        self.holds_at(Equations::START)
    }

    fn holds_at(&self, vertex: Vertex) -> bool {
        self.missing[vertex as usize] == 0
    }
}
