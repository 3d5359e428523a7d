//! The indices by which the parts of a lowered body name one another.

/// A node of the flow graph. Points are numbered in source order.
pub(super) type Point = usize;
pub(super) type BasicBlockId = usize;
pub(super) type BufferId = usize;
pub(super) type TargetId = usize;
/// Variables are numbered in the order of their declarations.
pub(super) type VariableId = usize;
