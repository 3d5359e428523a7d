//! All that only generated code calls. `__private` exports it.

pub(crate) mod field;
pub(crate) mod machine;
pub(crate) mod may_fail;
pub(crate) mod method;
pub(crate) mod part;
pub(crate) mod rule;
pub(crate) mod signature;
