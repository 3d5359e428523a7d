//! The solvers: an explored graph comes in, and values and proofs go out.

pub(crate) mod boolean;
#[cfg(feature = "probability")]
pub(crate) mod chance;
pub(crate) mod fair;
