//! The behavioural logic, decomposition and equivalence, from a user's side.

mod budget;
mod decomposability;
mod decomposition;
mod equivalence;
mod formulae;
mod model;
mod properties;
mod simulation;
mod support;
