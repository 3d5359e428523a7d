//! The solvers, which compute values and proofs from an explored graph.

pub(crate) mod boolean;
#[cfg(feature = "probability")]
pub(crate) mod chance;
pub(crate) mod fair;
