//! Tasks, named properties and fairness, from a user's side.

mod catalog;
mod conformance;
mod delays;
mod disk;
mod equal_tokens;
mod evidence;
mod expressions;
mod keyed;
#[expect(dead_code, reason = "only the tests of threads use `copies`")]
mod machines;
mod random;
mod recurrence;
mod reduction;
mod reference;
mod rules;
mod sampling;
mod sizes;
mod steps;
mod store;
mod support;
mod tokens;
mod under;
