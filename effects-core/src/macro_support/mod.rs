//! All that only generated code calls. `__private` exports it.

pub(crate) mod machine;
pub(crate) mod rule;
pub(crate) mod signature;
