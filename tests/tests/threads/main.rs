//! Searches on several threads. Only `.ci/sweep` runs this binary.
//!
//! `automata` and `conformance` ask every conformance case on 1, 2 and 8 threads. Each case is
//! copied until threads share its search, which needs an optimised build.

#[path = "../check/automata.rs"]
mod automata;
mod conformance;
mod copied;
#[path = "../tasks/machines.rs"]
mod machines;
#[path = "../tasks/support.rs"]
#[expect(unused, reason = "the tests of tasks use the rest")]
mod support;
mod verdicts;
mod workers;
