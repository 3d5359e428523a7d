//! The solvers: an explored graph comes in, and values and proofs go out.

pub(crate) mod boolean;
pub(crate) mod fair;
