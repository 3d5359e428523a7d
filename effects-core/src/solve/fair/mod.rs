//! Decides named properties under fairness, with a counterexample or with rankings that prove them.
//!
//! Safety is reachability, which the explorer decides as it goes. For liveness the graph keeps all
//! its edges, and is searched for a fair loop each time that it has grown by some factor.

mod delays;
mod lasso;
mod objective;
mod regions;
mod system;
mod transitions;

pub(crate) use objective::{Reached, Safety, Vacuity};

use super::boolean::Search;
use crate::certificate::{Counterexample, Fairness, Ranking};
use crate::explore::{Explore, Halt, path_along};
use crate::graph::equations::{Edge, Graph, Id, Role};
use crate::graph::frontier::Frontier;
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::program::place::Place;
use regions::Regions;
use system::System;
use transitions::Transitions;

pub(crate) enum Finding {
    /// The graph has a run that breaks a safety property.
    Unsafe,
    /// This run breaks a liveness property.
    NotLive(Counterexample),
    /// No run of the graph breaks a property, and the graph has every run that the rules offer.
    Complete(LivenessProof),
    /// No run of the graph breaks a property, but some runs were left open.
    Incomplete,
}

/// For each liveness property, regions of which none is fair.
#[derive(Default)]
pub(crate) struct LivenessProof {
    regions: Vec<Regions>,
    tasks: Vec<Place>,
}

impl LivenessProof {
    /// The rankings for a proof whose lemmas are about `subjects`.
    pub(crate) fn rankings(&self, subjects: &[Id]) -> Vec<Ranking> {
        self.regions.iter().map(|regions| regions.ranking(subjects, self.tasks.clone())).collect()
    }
}

/// Explores until a property fails, every state has been seen, the budget runs out, or `is_over`.
pub(crate) fn solve<P: Program, O: Observation<Signature = P::Signature>>(
    search: &mut Search<'_, '_, P, O, Safety<'_, '_, O, P::Output>>,
    fairness: Fairness,
    budget: &Budget<'_>,
    is_over: &mut dyn FnMut() -> bool,
) -> Finding {
    let Search { explorer, graph, .. } = search;
    let (mut frontier, mut due) = (Frontier::start(), 1 << 12);
    loop {
        match explorer.expand_until(graph, &mut frontier, due, is_over) {
            Halt::Decided(true) => return Finding::Unsafe,
            Halt::Decided(false) => continue,
            Halt::Over => return Finding::Incomplete,
            Halt::Due => {}
        }
        let proof = match &explorer.objective.transitions {
            Some(transitions) => solve_liveness(graph, transitions, fairness),
            None => Ok(LivenessProof::default()),
        };
        match proof {
            Err(counterexample) => return Finding::NotLive(counterexample),
            Ok(proof) if frontier.is_empty(graph) && graph.is_complete() => {
                return Finding::Complete(proof);
            }
            Ok(_) if frontier.is_empty(graph) || budget.is_exhausted() => {
                return Finding::Incomplete;
            }
            Ok(_) => due = graph.work().saturating_mul(8),
        }
    }
}

fn solve_liveness(
    graph: &Graph,
    transitions: &Transitions,
    fairness: Fairness,
) -> Result<LivenessProof, Counterexample> {
    let mut proof =
        LivenessProof { regions: Vec::new(), tasks: transitions.tasks().cloned().collect() };
    for property in 0..transitions.properties() {
        let system = System::new(graph, transitions, fairness, property);
        let regions = Regions::of(&system);
        if regions.has_counterexample() {
            let lasso::Lasso { stem, cycle } = lasso::find(&system, &regions);
            let mut run = counterexample(graph, &[&stem[..], &cycle].concat());
            run.liveness = Some(property);
            if cycle.is_empty() {
                // A deadlock is a state after the last edge.
                run.states += 1;
            } else {
                run.loop_start = Some(states_along(graph, &stem));
            }
            return Err(run);
        }
        proof.regions.push(regions);
    }
    Ok(proof)
}

/// The run that takes `edges`, as a counterexample to a safety property.
pub(crate) fn counterexample(graph: &Graph, edges: &[Edge]) -> Counterexample {
    let (picks, states) = (path_along(graph, edges).picks, states_along(graph, edges));
    Counterexample { picks, states, liveness: None, loop_start: None }
}

fn states_along(graph: &Graph, edges: &[Edge]) -> usize {
    edges.iter().filter(|edge| graph.role(edge.vertex) == Role::State).count()
}
