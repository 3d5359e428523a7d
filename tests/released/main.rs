//! Code that was written for the release, commit 10542bd, run against today's crates.
//!
//! Never edit it to make it pass: a failure here is a change that breaks users. It is a copy, since
//! a shallow clone lacks that commit. So that it builds as one binary, each block of the manual is
//! wrapped in a test, and the examples say `super::` for `crate::`.

#[rustfmt::skip]
mod examples;
#[rustfmt::skip]
mod manual;
