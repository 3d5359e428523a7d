//! Computes chances and expected costs on an explored graph, exactly or as bounds.
//!
//! `objective` has the explorer note each edge's odds and cost, which makes a `model`. A model with
//! no choices is a Markov `chain`. Any other is a `game`. Both come down to `linear` equations,
//! component by component.

mod chain;
mod game;
mod linear;
mod model;
mod objective;
mod partition;

pub(crate) use chain::ChainSolver;
pub(crate) use game::{FailingRun, Game, GameSolver, Measure};
pub(crate) use model::Model;
pub(crate) use objective::{Question, Weigher};

/// Finds a value exactly if the limits allow, and otherwise between bounds.
pub(crate) trait Solver {
    /// Returns whether it got to the end within the limits.
    fn solve_exactly(&mut self) -> bool;

    /// Narrows the bounds, with some overtime and with the memory that the states have freed.
    fn find_bounds(&mut self);
}

/// How much arithmetic to spend on the bounds for a graph of this size, in small steps.
fn work_for_bounds(vertices: usize) -> usize {
    vertices.saturating_mul(32).saturating_add(1 << 23)
}
