//! Searches that leave out schedules.

mod hunted;
mod models;
mod systems;
