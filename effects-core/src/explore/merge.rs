//! A worker's chunk comes in, and its states and equations are added to the table and the graph.

use super::objective::{Objective, Transition};
use super::rules::Activity;
use super::states::States;
use super::successors::{Successor, Successors, UNCHANGED};
use super::worker::{Chunk, Expansion};
use super::{Explorer, State};
use crate::certificate::Culprit;
use crate::graph::equations::{Edge, Gate, Graph, Id, OPEN, Role};
use crate::graph::frontier::Frontier;
use crate::observation::Observation;
use crate::program::Program;

/// A processor drops prefetches once a few are under way, so they run just ahead of the lookups:
/// by this many successors for a state, and by twice as many for the slot that names the state.
const AHEAD: usize = 8;

impl<P, O, Q> Explorer<'_, '_, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    /// Defines `vertices`, of which `chunk` has expanded some. Returns the start's value if that
    /// decides it.
    pub(super) fn merge(
        &mut self,
        graph: &mut Graph,
        vertices: &[Id],
        chunk: Chunk<State<P, O, Q>>,
    ) -> Option<bool> {
        if chunk.has_tasks {
            self.table.number_tokens();
        }
        let Successors { edges: mut operands, distinct, .. } = chunk.successors;
        distinct.iter().take(2 * AHEAD).for_each(|successor| self.table.prefetch(successor.hash));
        // The vertex that each value in `operands` stands for.
        let mut numbers = Vec::with_capacity(1 + distinct.len());
        numbers.push(OPEN);
        let (mut distinct, mut enabled) = (distinct.into_iter(), chunk.enabled.iter());
        let (mut expansions, mut end) = (chunk.expansions.iter(), 0);
        for &vertex in vertices {
            self.activity = Activity { culprit: Culprit::Condition, ..Activity::at(vertex) };
            if !self.budget.tick() {
                break;
            }
            let expansion = expansions.next().filter(|expansion| expansion.operands > 0);
            let Some((expansion, gate)) =
                expansion.and_then(|found| Some((found, self.gate_of(vertex, found)?)))
            else {
                if expansion.is_some() {
                    // Later states may share this state's successors, which get no numbers here.
                    expansions = [].iter();
                }
                match self.expand_batch(graph, &mut Frontier::only(vertex)) {
                    None => continue,
                    decision => return decision,
                }
            };
            let start = end;
            end += usize::from(expansion.operands);
            for task in enabled.by_ref().take(expansion.enabled as usize) {
                self.objective.note_enabled(task);
            }
            self.objective.note_state(vertex, self.table.get(vertex)?.1);
            while distinct.as_slice().first().is_some_and(|next| (next.first_edge as usize) < end) {
                self.prefetch_for(distinct.as_slice());
                let successor = distinct.next()?;
                let edge = Edge { vertex, position: (successor.first_edge as usize - start) as u8 };
                numbers.push(self.number(graph, edge, gate, successor));
            }
            numbers[UNCHANGED as usize] = vertex;
            for operand in &mut operands[start..end] {
                *operand = numbers[*operand as usize];
            }
            for (position, (mover, is_fault, dropped)) in
                chunk.edges.iter().take(end).skip(start).enumerate()
            {
                let transition = Transition { mover, is_fault: *is_fault, dropped, returned: None };
                self.objective.note_edge(graph.kept_operands() + position, &transition);
            }
            let decision = graph.define(vertex, gate, expansion.asks, &operands[start..end]);
            if decision.is_some() {
                return decision;
            }
        }
        self.account(graph);
        None
    }

    #[inline(always)]
    fn prefetch_for(&self, coming: &[Successor<State<P, O, Q>>]) {
        if let Some(successor) = coming.get(2 * AHEAD) {
            self.table.prefetch(successor.hash);
        }
        if let Some(successor) = coming.get(AHEAD) {
            self.table.guess(successor.hash);
        }
    }

    /// The gate of a state that a worker has expanded, unless the objective has more to say of it.
    #[inline]
    fn gate_of(&mut self, vertex: Id, expansion: &Expansion) -> Option<Gate> {
        self.objective.judge_token(self.table.get(vertex)?.1).map_or(Some(()), |_| None)?;
        expansion
            .junction
            .map_or(Some(Gate::Single), |(junction, rule)| self.objective.gate(junction, rule))
    }

    /// The operand for a successor. A new state is added to the table and the graph.
    #[inline]
    fn number(
        &mut self,
        graph: &mut Graph,
        edge: Edge,
        gate: Gate,
        Successor { mut state, mut hash, is_fault, .. }: Successor<State<P, O, Q>>,
    ) -> Id {
        (self.activity.position, self.activity.culprit) = (Some(edge.position), Culprit::Condition);
        let extra = match self.objective.admit(state.2, &state.1, is_fault) {
            Ok(extra) => extra,
            Err(constant) => return constant,
        };
        self.activity.culprit = Culprit::Other;
        if extra != state.2 {
            state.2 = extra;
            hash = States::hash(&state.0, &state.1, extra);
        }
        let number = self.table.find(hash, &state).or_else(|| {
            self.budget.admit_state().then(|| {
                self.table.insert(hash, state);
                graph.add(edge, gate, Role::State)
            })
        });
        number.unwrap_or(OPEN)
    }
}
