//! Equations whose states have yet to be looked up.
//!
//! A lookup waits for memory twice: for a slot, and for the state that the slot names. Each stage
//! is therefore done for a whole batch before the next, so that those waits overlap.

use std::hash::Hash;

use super::activity::Activity;
use super::states::States;
use crate::certificate::Culprit;
use crate::graph::equations::{Edge, FALSE, Gate, Graph, Id, OPEN, Role};
use crate::intern::index::{BATCH, CAPACITY};
use crate::limits::Budget;

pub(super) struct Batch<P, O, Extra> {
    equations: Vec<Equation>,
    operands: Vec<Id>,
    successors: Vec<Successor<(P, O, Extra)>>,
}

#[derive(Clone, Copy)]
struct Equation {
    vertex: Id,
    gate: Gate,
    asks: bool,
    first_operand: usize,
}

/// A state whose number is to be an operand.
struct Successor<State> {
    state: State,
    hash: u64,
    guess: Id,
    operand: u32,
    gate: Gate,
    /// The vertex and the position of its [`Activity`].
    vertex: Id,
    position: Option<u8>,
}

/// In the place of a hash, asks for the state to be hashed. A hash that has this value is made twice.
pub(super) const UNHASHED: u64 = 0;

/// No vertex has a number this large.
const FIRST_ALIAS: Id = 1 << 31;
const _: () = assert!(CAPACITY < FIRST_ALIAS as usize);

/// Stands for the batch's operand at `index`, until [`Batch::resolve_aliases`].
#[inline(always)]
pub(super) fn alias(index: usize) -> Id {
    FIRST_ALIAS + index as Id
}

impl<P: Eq + Hash, O: Eq + Hash, Extra: Copy + Eq + Hash> Batch<P, O, Extra> {
    pub(super) fn new() -> Self {
        Self { equations: Vec::new(), operands: Vec::new(), successors: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.operands.len() >= BATCH
    }

    /// How many operands it holds.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.operands.len()
    }

    /// Begins the equation of a vertex, whose operands are to be pushed next.
    #[inline(always)]
    pub(super) fn begin(&mut self, vertex: Id, gate: Gate, asks: bool) {
        self.equations.push(Equation { vertex, gate, asks, first_operand: self.operands.len() });
    }

    /// The one that was begun last.
    #[inline(always)]
    fn equation(&self) -> Equation {
        self.equations[self.equations.len() - 1]
    }

    #[inline(always)]
    pub(super) fn gate(&self) -> Gate {
        self.equation().gate
    }

    #[inline(always)]
    pub(super) fn push(&mut self, operand: Id) {
        self.operands.push(operand);
    }

    #[inline(always)]
    pub(super) fn extend(&mut self, operands: impl Iterator<Item = Id>) {
        self.operands.extend(operands);
    }

    /// Pushes an operand that `look_up` will make the number of `state`.
    ///
    /// `position` is the operand's, unless the vertex has no test.
    #[inline(always)]
    pub(super) fn push_state(&mut self, state: (P, O, Extra), position: Option<u8>) {
        self.add_state((state, UNHASHED), self.operands.len(), position);
        self.operands.push(OPEN);
    }

    /// As `push_state`, for a state with its hash, and the operand at `index`, which the caller pushes.
    #[inline(always)]
    pub(super) fn add_state(
        &mut self,
        (state, hash): ((P, O, Extra), u64),
        index: usize,
        position: Option<u8>,
    ) {
        let (Equation { vertex, gate, .. }, operand) = (self.equation(), index as u32);
        self.successors.push(Successor { state, hash, guess: 0, operand, gate, vertex, position });
    }

    /// Whether the last operand is a constant that decides its vertex.
    #[inline(always)]
    pub(super) fn is_settled(&self) -> bool {
        let last = self.operands[self.operands.len() - 1];
        last < OPEN && self.gate().passes(last != FALSE)
    }

    /// Numbers each state. One that is new is added to the table and the graph, if there is room.
    pub(super) fn look_up(
        &mut self,
        table: &mut States<P, O, Extra>,
        graph: &mut Graph,
        budget: &Budget<'_>,
        activity: &mut Activity,
    ) {
        activity.culprit = Culprit::Other;
        for successor in &mut self.successors {
            (activity.vertex, activity.position) = (successor.vertex, successor.position);
            if successor.hash == UNHASHED {
                let (program, token, extra) = &successor.state;
                successor.hash = States::hash(program, token, *extra);
                table.prefetch(successor.hash);
            }
        }
        for successor in &mut self.successors {
            successor.guess = table.guess(successor.hash);
        }
        for Successor { state, hash, guess, operand, gate, vertex, position } in
            self.successors.drain(..)
        {
            (activity.vertex, activity.position) = (vertex, position);
            let number = table.confirm(guess, hash, &state).or_else(|| {
                budget.admit_state().then(|| {
                    table.insert(hash, state);
                    graph.add(activity.edge(), gate, Role::State)
                })
            });
            self.operands[operand as usize] = number.unwrap_or(OPEN);
        }
    }

    /// After `look_up`, replaces each [`alias`] among its own operands and among `others`.
    pub(super) fn resolve_aliases(&mut self, others: &mut [Id]) {
        let operands = &mut *self.operands;
        for index in 0..operands.len() {
            // Any other operand is read from its own place, which spares a mispredicted branch.
            let source = operands[index].checked_sub(FIRST_ALIAS);
            operands[index] = operands[source.map_or(index, |source| source as usize)];
        }
        for other in others {
            *other =
                other.checked_sub(FIRST_ALIAS).map_or(*other, |index| operands[index as usize]);
        }
    }

    /// Moves the equations to the graph. Returns the start's value if one of them decides it.
    pub(super) fn commit(&mut self, graph: &mut Graph) -> Option<bool> {
        let Self { equations, operands, .. } = self;
        let mut decision = None;
        for (index, &Equation { vertex, gate, asks, first_operand }) in equations.iter().enumerate()
        {
            let end = equations.get(index + 1).map_or(operands.len(), |next| next.first_operand);
            decision = decision.or(graph.define(vertex, gate, asks, &operands[first_operand..end]));
        }
        equations.clear();
        operands.clear();
        decision
    }

    /// Where the next operand will stand.
    pub(super) fn edge(&self) -> Edge {
        let Equation { vertex, first_operand, .. } = self.equation();
        Edge { vertex, position: (self.operands.len() - first_operand) as u8 }
    }
}
