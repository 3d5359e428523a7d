//! The graph of a reduced search, as one liveness property sees it.

use std::collections::BTreeMap;

use super::graph::Graph;
use crate::certificate::product::{Next, Product};
use crate::certificate::{Fairness, Moment, Standing};
use crate::program::place::Place;

pub(super) struct System<'g, 'i> {
    pub(super) product: &'g mut Product<'i>,
    pub(super) graph: &'g Graph,
    pub(super) fairness: Fairness,
    /// These two are by state.
    pub(super) standings: Vec<Standing>,
    pub(super) is_deadlocked: Vec<bool>,
    /// By the token that a run returns with.
    pub(super) at_return: BTreeMap<u32, Standing>,
}

impl<'g, 'i> System<'g, 'i> {
    pub(super) fn new(
        product: &'g mut Product<'i>,
        graph: &'g Graph,
        fairness: Fairness,
        property: usize,
    ) -> Self {
        let (mut standings, mut is_deadlocked, mut at_return) = (vec![], vec![], BTreeMap::new());
        for (state, node) in graph.states.values().iter().zip(&graph.nodes) {
            standings.push(product.judgement(state.token, state.moment()).liveness[property]);
            // A set has a sure move, so only a state that takes all moves can be deadlocked.
            is_deadlocked.push(node.set.is_none() && product.offers(state).is_deadlocked());
            for step in &node.moves {
                if let Next::Return(token) = step.next {
                    at_return
                        .insert(token, product.judgement(token, Moment::Return).liveness[property]);
                }
            }
        }
        Self { product, graph, fairness, standings, is_deadlocked, at_return }
    }

    /// The tasks that fairness owes a move in `state`, each with its member's slot.
    pub(super) fn enabled(&mut self, state: u32) -> Vec<(usize, Place)> {
        let state = &self.graph.states[state];
        let offers = self.product.offers(state);
        let of_slot =
            |slot| self.product.enabled((state, &offers), slot).map(move |it| (slot, it.clone()));
        (0..state.locals.len()).flat_map(of_slot).collect()
    }
}
