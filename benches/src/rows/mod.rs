//! What is measured, and what each contestant must find.

mod builds;
mod chances;
mod handlers;
mod reductions;
mod scaling;
mod searches;

use crate::measure::{Contest, Contestant};
use crate::{Result, tools};

/// Contests that can be run without the others.
pub struct Row {
    pub name: &'static str,
    pub prepare: fn() -> Result<Vec<Contest>>,
}

pub const ROWS: [Row; 15] = [
    Row { name: "safety", prepare: searches::safety },
    Row { name: "threads", prepare: searches::threads },
    Row { name: "tasks", prepare: searches::tasks },
    Row { name: "reduction", prepare: reductions::beside_peers },
    Row { name: "irreducible", prepare: reductions::irreducible },
    Row { name: "termination", prepare: searches::termination },
    Row { name: "deep-bug", prepare: searches::deep_bug },
    Row { name: "futures", prepare: searches::futures },
    Row { name: "runtime", prepare: searches::runtime },
    Row { name: "bugs", prepare: searches::bugs },
    Row { name: "handler", prepare: handlers::countdown },
    Row { name: "probability", prepare: chances::exact },
    Row { name: "build", prepare: builds::cold },
    Row { name: "scaling", prepare: scaling::tenfold },
    Row { name: "profiles", prepare: builds::profiles },
];

/// One of the models in `ours/`, in a release build.
fn ours(name: &str, model: &str, number: u32, expected: &str) -> Result<Contestant> {
    let program = tools::build("ours", "release")?.join("ours");
    Ok(Contestant::new(name, program, &[expected]).args([model, &number.to_string()]))
}

/// One of the models in `peers/`, in a release build.
fn peer(name: &str, arguments: [&str; 2], expected: &str) -> Result<Contestant> {
    let program = tools::build("peers", "release")?.join("peers");
    Ok(Contestant::new(name, program, &[expected]).args(arguments))
}
