//! A graph and its transitions, as one liveness property sees them.

use super::transitions::{Label, Transitions};
use crate::certificate::{Fairness, Standing};
use crate::graph::equations::{Edge, Graph, Id, OPEN};

pub(super) struct System<'g> {
    pub(super) graph: &'g Graph,
    pub(super) transitions: &'g Transitions,
    pub(super) fairness: Fairness,
    property: usize,
    /// By label.
    steps: Vec<Step>,
}

/// What an edge does. The default is an edge into a part of a test, which does nothing.
#[derive(Default)]
pub(super) struct Step {
    pub(super) is_fault: bool,
    /// The tasks that move or are dropped, or that the step blocks for a while, if that is enough.
    pub(super) served: Vec<u32>,
    at_return: Option<Standing>,
}

impl Step {
    /// Whether the program returns with a bad token while the property is pending.
    pub(super) fn returns_too_soon(&self, was_pending: bool) -> bool {
        self.at_return.is_some_and(|it| it.is_bad && it.leaves_pending(was_pending))
    }
}

impl<'g> System<'g> {
    pub(super) fn new(
        graph: &'g Graph,
        transitions: &'g Transitions,
        fairness: Fairness,
        property: usize,
    ) -> Self {
        let step = |(label, mut served): (&Label, Vec<u32>)| {
            // Where a timer is no fault, every task that can move waits at a timer.
            if label.delays_timers && fairness == Fairness::Weak {
                served = (0..transitions.tasks().count() as u32).collect();
            }
            let at_return = label.at_return.as_ref().map(|standings| standings[property]);
            Step { is_fault: label.is_fault, served, at_return }
        };
        let steps = transitions
            .labels()
            .into_iter()
            .map(|label| label.map(step).unwrap_or_default())
            .collect();
        Self { graph, transitions, fairness, property, steps }
    }

    #[inline]
    pub(super) fn standing(&self, vertex: Id) -> Standing {
        self.transitions.standing(self.property, vertex)
    }

    pub(super) fn is_bad_deadlock(&self, vertex: Id) -> bool {
        self.transitions.enabled(vertex).is_some_and(<[u32]>::is_empty)
            && self.standing(vertex).is_bad
    }

    /// Whether `vertex` is no constant, and has its edges.
    #[inline]
    pub(super) fn is_expanded(&self, vertex: Id) -> bool {
        vertex > OPEN && self.graph.gate(vertex).is_some()
    }

    /// The edges out of `vertex`, each with its target.
    #[inline]
    pub(super) fn edges(&self, vertex: Id) -> impl Iterator<Item = (Edge, Id, &Step)> {
        let first = self.graph.first_edge(vertex);
        self.graph.operands(vertex).iter().enumerate().map(move |(position, &target)| {
            let step = &self.steps[self.transitions.label_number(first + position)];
            (Edge { vertex, position: position as u8 }, target, step)
        })
    }

    /// The target of the first edge from `cursor` on that is no fault. It moves the cursor past it.
    #[inline]
    pub(super) fn next_without_fault(&self, vertex: Id, cursor: &mut u32) -> Option<Id> {
        let (first, operands) = (self.graph.first_edge(vertex), self.graph.operands(vertex));
        loop {
            let position = *cursor as usize;
            let target = *operands.get(position)?;
            *cursor += 1;
            if !self.steps[self.transitions.label_number(first + position)].is_fault {
                return Some(target);
            }
        }
    }

    /// Whether some run returns just as it triggers the property.
    pub(super) fn has_trigger_at_return(&self) -> bool {
        self.steps.iter().any(|step| step.returns_too_soon(false))
    }
}
