//! The words for moves that have no answer, and for futures that wait.

use std::time::Duration;

use super::Location;
use crate::program::waiting::{Detour, Owner, Silence, Site};

/// What a task does in a silent move. `operation` gives the last operation of that task.
pub(super) fn silent_move(silence: Silence, operation: impl FnOnce() -> String) -> String {
    match silence {
        Silence::Spin => "runs on with no operation".to_owned(),
        Silence::Poll => "is polled".to_owned(),
        Silence::Answer => "needs no operation".to_owned(),
        Silence::Breach => "is false".to_owned(),
        Silence::Jump(None) => "has no timer to fire".to_owned(),
        Silence::Jump(Some(millis)) => {
            format!("jumps to {:?}", Duration::from_millis(millis.get()))
        }
        Silence::Detour(Detour::Yield { budget }) => {
            format!("is to yield at its ready operation number {}", u32::from(budget) + 1)
        }
        Silence::Detour(Detour::Draw { draw, value }) => format!(
            "draws {value} in place of 0, at `select!` or `watch` number {} of its poll",
            u32::from(draw) + 1
        ),
        Silence::Readiness => format!("has the answer to {} ready", operation()),
        Silence::Arrival => format!("receives the answer to {}", operation()),
    }
}

pub(super) fn early_wake(operation: &str) -> String {
    format!("{operation} wakes its future, and has no effect yet")
}

pub(super) fn quiet_poll(has_ended: bool) -> &'static str {
    if has_ended { "is polled, and ends" } else { "is polled, and waits" }
}

/// What a deadlock says of a future that was spawned at `site`, and waits at `operations`.
pub(super) fn pending_future(owner: &Owner, site: Site, operations: &[String]) -> String {
    let verb = if owner.future.is_some() { "spawned" } else { "started" };
    let origin = Location::of_site(site).map(|location| format!(" ({verb} at {location})"));
    let wait = match operations {
        [] => "to be woken".to_owned(),
        _ => format!("at {}", operations.join(" and at ")),
    };
    let past = match &owner.last_perform {
        Some((perform, _)) => format!(", after {perform}"),
        None if operations.is_empty() => ", with no `perform` done".to_owned(),
        None => String::new(),
    };
    format!("waits {wait}{past}{}", origin.unwrap_or_default())
}
