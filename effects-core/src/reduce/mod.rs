//! A search that leaves out the orders of moves which cannot matter, and takes twins for one another.
//!
//! It only proposes. A proof goes to the kernel in `certificate/reduced`, which states the conditions
//! and why they are enough. A failing run is taken again with no reduction. If either does not hold
//! up, or something stands in the way, the full search decides.

mod follow;
mod footprints;
mod graph;
mod lasso;
mod liveness;
mod real_runs;
mod route;
mod search;
mod stubborn;
mod system;

pub(crate) use follow::follow;
pub(crate) use real_runs::{Searched, take_real_runs};
pub(crate) use route::Route;
pub(crate) use search::{Allowance, Finding, Hindrance, search};
