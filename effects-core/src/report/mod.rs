//! Verdicts and their evidence: what a kernel has replayed comes in, and text goes out.

pub(crate) mod evidence;
mod page_file;
pub(crate) mod verdict;
