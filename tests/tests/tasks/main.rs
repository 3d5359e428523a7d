//! Tasks, named properties and fairness, from a user's side.

mod catalog;
mod conformance;
mod evidence;
mod expressions;
mod machines;
mod properties;
mod random;
mod reference;
mod rules;
mod sampling;
mod sizes;
mod store;
mod support;
mod threads;
mod tokens;
mod workers;
