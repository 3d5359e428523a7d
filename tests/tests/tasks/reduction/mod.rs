//! Searches that leave out schedules.

mod advice;
mod directed;
mod hunted;
mod models;
mod reads;
mod systems;
mod workshop;
