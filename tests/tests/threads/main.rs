//! Every conformance case of `total`, `partial` and `under`, on 1, 2 and 8 threads.
//!
//! Each case is copied until threads share its search. That needs an optimised build, so only
//! `.ci/sweep` runs this binary.

#[path = "../check/automata.rs"]
mod automata;
mod conformance;
mod copied;
#[path = "../tasks/machines.rs"]
mod machines;
