//! Adds the equations that a worker has made to the batch, as if this thread had made them.

use super::batch::{UNHASHED, alias};
use super::successors::{EXCLUDED, RESERVED, Successor, UNCHANGED};
use super::worker::{Chunk, Expansion};
use super::{Explorer, State};
use crate::certificate::Culprit;
use crate::graph::equations::{Gate, Graph, Id, OPEN};
use crate::observation::Observation;
use crate::program::Program;
use crate::transition::{Mover, Objective, Transition};
use crate::unwind::discard;

/// A chunk that is read one state at a time.
pub(super) struct Merge<'r, State> {
    pub(super) chunk: Chunk<State>,
    /// The vertices of the chunk's states.
    vertices: &'r [Id],
    /// How many of the chunk's states, edges and enabled tasks have been read.
    states: usize,
    edges: usize,
    enabled: usize,
    /// The operand that each value of an edge stands for. Those from `resolved` on may be aliases.
    operands: Vec<Id>,
    resolved: usize,
}

impl<'r, State> Merge<'r, State> {
    pub(super) fn of(chunk: Chunk<State>, vertices: &'r [Id]) -> Self {
        let mut operands = Vec::with_capacity(RESERVED + chunk.successors.distinct.len());
        operands.resize(RESERVED, OPEN);
        Self { chunk, vertices, states: 0, edges: 0, enabled: 0, operands, resolved: RESERVED }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.states == self.vertices.len()
    }

    /// The operands that may be aliases in the batch, and that must be resolved with that batch.
    pub(super) fn take_unresolved(&mut self) -> &mut [Id] {
        let first = std::mem::replace(&mut self.resolved, self.operands.len());
        &mut self.operands[first..]
    }
}

impl<P, O, Q> Explorer<'_, '_, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    /// Adds to the batch the equation of `vertex`, which is the next state of `merge`. Returns `None`,
    /// and adds nothing, if this thread must expand that vertex itself.
    #[inline]
    pub(super) fn merge_vertex(
        &mut self,
        graph: &Graph,
        vertex: Id,
        merge: &mut Merge<'_, State<P, O, Q>>,
    ) -> Option<()> {
        assert_eq!(vertex, merge.vertices[merge.states], "a round follows the frontier");
        merge.states += 1;
        let expansion = *merge.chunk.expansions.get(merge.states - 1)?;
        if expansion.operands == 0 {
            return None;
        }
        self.activity.culprit = Culprit::Condition;
        let Some(gate) = self.gate_of(vertex, &expansion) else {
            // Later states may share this state's successors, which get no operands here.
            merge.chunk.expansions.clear();
            return None;
        };
        let enabled = &merge.chunk.enabled[merge.enabled..][..expansion.enabled as usize];
        enabled.iter().for_each(|task| self.objective.note_enabled(task));
        merge.enabled += enabled.len();
        let (_, token, extra) = self.table.get(vertex).expect("a worker had a copy of the state");
        self.objective.note_state(vertex, token);
        merge.operands[UNCHANGED as usize] = vertex;
        merge.operands[EXCLUDED as usize] = self.objective.excluded_fault(extra).unwrap_or(OPEN);
        self.batch.begin(vertex, gate, expansion.asks);
        self.merge_edges(graph, &expansion, merge);
        Some(())
    }

    /// The gate of a state that a worker has expanded, unless the objective has more to say of it.
    #[inline]
    fn gate_of(&mut self, vertex: Id, expansion: &Expansion) -> Option<Gate> {
        self.objective.judge_token(self.table.get(vertex)?.1).map_or(Some(()), |_| None)?;
        expansion
            .junction
            .map_or(Some(Gate::Single), |(junction, rule)| self.objective.gate(junction, rule))
    }

    #[inline]
    fn merge_edges(
        &mut self,
        graph: &Graph,
        expansion: &Expansion,
        Merge { chunk, edges, operands, .. }: &mut Merge<'_, State<P, O, Q>>,
    ) {
        let (start, end) = (*edges, *edges + usize::from(expansion.operands));
        *edges = end;
        let distinct = &mut chunk.successors.distinct;
        while let Some(successor) =
            distinct.pop_front_if(|successor| (successor.first_edge as usize) < end)
        {
            self.table.prefetch(successor.hash);
            let position = successor.first_edge as usize - start;
            self.activity.position = expansion.asks.then_some(position as u8);
            operands.push(self.admit_successor(successor, self.batch.len() + position));
        }
        let operand_of = |&edge: &u32| operands[edge as usize];
        let own = &chunk.successors.edges[start..end];
        let notes = chunk.edges.get(start..end).unwrap_or_default();
        for (position, (edge, (mover, is_fault, dropped))) in own.iter().zip(notes).enumerate() {
            // A constant is a branch that is not taken.
            if operand_of(edge) >= OPEN {
                let transition = Transition { mover, is_fault: *is_fault, dropped, returned: None };
                let number = graph.kept_operands() + self.batch.len() + position;
                self.objective.note_edge(number, &transition);
            }
        }
        self.batch.extend(own.iter().map(operand_of));
    }

    /// What stands for a successor whose first edge is to be the batch's operand at `index`.
    #[inline]
    fn admit_successor(&mut self, successor: Successor<State<P, O, Q>>, index: usize) -> Id {
        let Successor { mut state, mut hash, is_fault, .. } = successor;
        match self.objective.admit(state.2, &state.1, is_fault, &Mover::default()) {
            Ok(extra) if extra == state.2 => {}
            Ok(extra) => (state.2, hash) = (extra, UNHASHED),
            Err(constant) => {
                discard(state);
                return constant;
            }
        }
        self.batch.add_state((state, hash), index, self.activity.position);
        alias(index)
    }
}
