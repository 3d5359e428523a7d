//! Graphs of numbered vertices, and the algorithms on them that need none of the user's types.

pub(crate) mod components;
pub(crate) mod equations;
pub(crate) mod frontier;
pub(crate) mod paths;
