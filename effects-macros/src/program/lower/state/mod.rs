//! The state of the lowering, in parts that do not know of one another.
//!
//! Each part takes in what the lowering has passed so far, and answers questions about that.

pub(super) mod code;
pub(super) mod control_stack;
pub(super) mod frozen;
pub(super) mod scopes;
