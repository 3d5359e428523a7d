//! The Rust blocks of the manual. Those of the tutorial are the example `worker`.

mod catalog;
mod existing_code;
mod large_searches;
mod layers;
mod logic;
mod observations;
mod probability;
mod properties;
mod readme;
mod recipes;
mod signatures;
mod tasks;
