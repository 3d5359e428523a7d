//! The behavioural logic, decomposition and equivalence, from a user's side.
//!
//! This binary is the slowest to build, so only `.ci/sweep` runs it.

mod budget;
mod decomposability;
mod decomposition;
mod equivalence;
mod formulae;
mod model;
mod properties;
mod real_runs;
mod simulation;
mod speed_advice;
mod support;
mod tasks;
