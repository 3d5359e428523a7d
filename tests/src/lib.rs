//! What the tests in `tests/` share, and the manual's code as doctests.

pub mod twins;

mod colliding;
mod leaked;
#[cfg(doctest)]
mod manual;
mod seeded;

pub use colliding::Colliding;
pub use leaked::Leaked;
pub use seeded::{seeded, sweep};

/// Whether `line` is the one that a verdict gains when its check is slow.
pub fn is_speed_advice(line: &str) -> bool {
    line.contains("This build is not optimised")
}
