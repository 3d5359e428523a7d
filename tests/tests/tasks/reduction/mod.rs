//! Searches that leave out schedules.

mod advice;
mod directed;
mod endings;
mod hunted;
mod models;
mod reads;
mod systems;
mod workshop;
