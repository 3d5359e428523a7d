//! Searches that leave out schedules.

mod models;
mod systems;
