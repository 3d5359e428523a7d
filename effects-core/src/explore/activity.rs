//! Where the explorer is, so that a panic in the user's code can be reported with its run.

use crate::certificate::Culprit;
use crate::graph::equations::{Edge, Id, START};

/// What the explorer is doing, kept up to date in case the user's code panics.
#[derive(Clone, Copy)]
pub(super) struct Activity {
    pub(super) vertex: Id,
    /// The operand that it has reached, once the vertex's rules have given their tests.
    pub(super) position: Option<u8>,
    pub(super) culprit: Culprit,
}

impl Activity {
    pub(super) const AT_START: Self = Self::at(START);

    #[inline(always)]
    pub(super) const fn at(vertex: Id) -> Self {
        Self { vertex, position: None, culprit: Culprit::Other }
    }

    /// The edge that it is making. A vertex with no test has only one.
    #[inline(always)]
    pub(super) fn edge(self) -> Edge {
        Edge { vertex: self.vertex, position: self.position.unwrap_or(0) }
    }
}
