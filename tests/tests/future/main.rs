//! `from_future`: existing async code under every check, beside real crates and a real runtime.

mod blocking;
mod blocking_traits;
mod checks;
mod crates;
mod differential;
mod equal_answers;
mod evidence;
mod hidden;
mod invariants;
mod limits;
mod moves;
mod parts;
mod reference;
mod rounds;
mod sampling;
mod schedules;
mod scout;
mod shadowing;
mod stuck;
mod sync;
mod timers;
mod traces;
mod trait_forms;
mod traits;
mod world;
