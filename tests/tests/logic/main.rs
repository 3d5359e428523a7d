//! The behavioural logic, decomposition and equivalence, from a user's side.

mod budget;
mod decomposability;
mod decomposition;
mod equivalence;
mod formulae;
mod real_runs;
mod simulation;
mod speed_advice;
mod support;
mod tasks;
