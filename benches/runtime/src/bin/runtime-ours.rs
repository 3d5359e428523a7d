//! Tries every schedule on tokio itself.

#[path = "../tickets.rs"]
mod tickets;

use ::tokio;
use effects_core::future::Effects;
use effects_core::{catalog::*, prelude::*};
use effects_tokio::from_tokio;

fn main() {
    // shuttle may switch tasks at each operation of a lock or a channel, so this check may too.
    let program = from_tokio(|_: Effects<Skip>| tickets::all_arrive()).preempt();
    println!("{}", check(program).total(SkipObs::Terminates, |&all_arrive| all_arrive));
}
