//! Verdicts, and the text of the evidence that a kernel has replayed.

pub(crate) mod evidence;
mod page_file;
pub(crate) mod verdict;
