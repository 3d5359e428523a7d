//! The logic on random programs. It is slow to build and to run, so `.ci/sweep` runs it.

mod model;
mod properties;
#[expect(dead_code, reason = "the other tests of the logic use the rest")]
mod support;
