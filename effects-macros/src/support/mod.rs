//! What the three macros share.

mod arguments;
pub(crate) mod attributes;
pub(crate) mod declaration;
mod derives;
mod errors;
pub(crate) mod generics;
pub(crate) mod names;
mod rustdoc;
pub(crate) mod source;
pub(crate) mod std_impls;
pub(crate) mod tokens;

pub(crate) use arguments::Arguments;
pub(crate) use errors::Errors;
