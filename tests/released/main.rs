//! Code that was written for the releases, and traces that they printed, run against today's crates.
//!
//! Never edit it to make it pass: a failure here is a change that breaks users. `README.md` says
//! what is here.

#[allow(clippy::unit_arg, reason = "the manual was released so, and is never edited")]
#[rustfmt::skip]
mod commit_097222a;
#[rustfmt::skip]
mod examples;
#[rustfmt::skip]
mod manual;
