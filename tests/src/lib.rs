//! What the tests in `tests/` share, and the manual's code as doctests.

pub mod twins;

mod colliding;
#[cfg(doctest)]
mod manual;
mod seeded;

pub use colliding::Colliding;
pub use seeded::seeded;
