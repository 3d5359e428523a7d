//! The checker, from a user's side.

mod automata;
mod certificates;
mod conformance;
mod cycles;
mod depth;
mod endless;
mod equality;
mod evidence;
mod interleaving;
mod laws;
mod limits;
mod nesting;
mod page;
mod panics;
mod programs;
mod random;
mod real_runs;
mod reliance;
mod replay;
mod two_phase_commit;
