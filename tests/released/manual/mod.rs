//! The Rust blocks of the release's manual. Those of the tutorial are the example `worker`.

mod catalog;
mod checking;
mod logic;
mod observations;
mod probability;
mod programs;
mod readme;
mod signatures;
