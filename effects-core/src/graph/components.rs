//! Strongly connected components, by Tarjan's algorithm with its stack on the heap.

use super::equations::Id;

/// Finds components in parts of one graph, and reuses its memory from part to part.
pub(crate) struct Components {
    /// By vertex: `OUTSIDE`, `UNVISITED`, or the vertex's position in `open`, counted from one.
    ranks: Vec<u32>,
    /// The visited vertices whose components are not complete.
    open: Vec<Id>,
}

/// The vertex is not in the part that is being searched, or its component is complete.
const OUTSIDE: u32 = 0;
const UNVISITED: u32 = u32::MAX;

struct Visit {
    vertex: Id,
    /// The least rank of an open vertex that is known to be reachable from here.
    lowest: u32,
    cursor: u32,
}

impl Components {
    pub(crate) fn new(vertices: usize) -> Self {
        Self { ranks: vec![OUTSIDE; vertices], open: Vec::new() }
    }

    /// Gives `found` each component of the subgraph on `members`, after all those that it leads to.
    ///
    /// `successor` gives a vertex's next successor, and moves a cursor on that starts at zero.
    pub(crate) fn search(
        &mut self,
        members: impl Iterator<Item = Id> + Clone,
        successor: impl Fn(Id, &mut u32) -> Option<Id>,
        mut found: impl FnMut(&[Id]),
    ) {
        for member in members.clone() {
            self.ranks[member as usize] = UNVISITED;
        }
        let mut path = Vec::new();
        for root in members {
            if self.ranks[root as usize] == UNVISITED {
                path.push(self.visit(root));
            }
            while let Some(visit) = path.last_mut() {
                if let Some(next) = successor(visit.vertex, &mut visit.cursor) {
                    match self.ranks[next as usize] {
                        OUTSIDE => {}
                        UNVISITED => path.push(self.visit(next)),
                        rank => visit.lowest = visit.lowest.min(rank),
                    }
                    continue;
                }
                let Visit { vertex, lowest, .. } = *visit;
                path.pop();
                if lowest == self.ranks[vertex as usize] {
                    found(&self.open[lowest as usize - 1..]);
                    let complete = self.open.drain(lowest as usize - 1..);
                    for member in complete {
                        self.ranks[member as usize] = OUTSIDE;
                    }
                } else if let Some(parent) = path.last_mut() {
                    parent.lowest = parent.lowest.min(lowest);
                }
            }
        }
    }

    fn visit(&mut self, vertex: Id) -> Visit {
        self.open.push(vertex);
        let rank = self.open.len() as u32;
        self.ranks[vertex as usize] = rank;
        Visit { vertex, lowest: rank, cursor: 0 }
    }
}
