//! Runs every Rust block in the README and the manual.

#[doc = include_str!("../../docs/signatures.md")]
mod signatures {}

#[doc = include_str!("../../docs/observations.md")]
mod observations {}

#[doc = include_str!("../../docs/catalog.md")]
mod catalog {}

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/checking.md")]
mod checking {}

#[doc = include_str!("../../docs/probability.md")]
mod probability {}

#[doc = include_str!("../../docs/logic.md")]
mod logic {}

#[doc = include_str!("../../docs/programs.md")]
mod programs {}

#[doc = include_str!("../../docs/tasks.md")]
mod tasks {}

#[doc = include_str!("../../docs/properties.md")]
mod properties {}

#[doc = include_str!("../../docs/layers.md")]
mod layers {}

#[doc = include_str!("../../docs/existing-code.md")]
mod existing_code {}

#[doc = include_str!("../../docs/large-searches.md")]
mod large_searches {}

#[doc = include_str!("../../docs/recipes.md")]
mod recipes {}

#[doc = include_str!("../../docs/tokio.md")]
mod tokio {}
