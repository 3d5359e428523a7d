//! Says why a search that a limit has stopped was not reduced, and what would let it be.

use crate::certificate::product::{Interpreter, Obstacle};
use crate::reduce::Hindrance;

pub(super) const BOUNDS: &str = "The search was not reduced, because it has a bound or an \
    `on_step`.\nIf it has tasks that are equal or use different cells of the token, try it \
    without `max_faults`, `max_delays`, `within` and `on_step`.";

pub(super) const UNCONFIRMED: &str = "A reduced search had an answer, but it could not be confirmed.\n\
    Look for a `Clone` or an `Eq` that hides a difference, and for code that is not deterministic.";

/// `properties` are the names of those that have conditions on tokens. `None` if there is no advice.
pub(super) fn advice(
    hindrance: Hindrance,
    interpreter: &dyn Interpreter,
    properties: &[&str],
) -> Option<String> {
    const SPLIT: &str = "Give each piece of state that tasks use apart a `#[part]` of its own, or \
                         a key of a `KeyedObs`.";

    let (cause, mend) = match hindrance {
        Hindrance::NoTasks | Hindrance::Obstacle(Obstacle::Unconfirmed) => return None,
        Hindrance::Limit => return Some("A reduced search reached a limit too.".to_owned()),
        Hindrance::Work => {
            let advice = "A reduced search was given up as it grew large. `.reduce(true)` lets it go on.";
            return Some(advice.to_owned());
        }
        Hindrance::NoJoin => (
            "its tasks are inside a `race`, a `quorum`, a layer, a monitor or one future".to_owned(),
            "Only the members of an outermost `join` or `join_all` are told apart.",
        ),
        Hindrance::OneCell => ("the token is one cell, and too few tasks are equal".to_owned(), SPLIT),
        Hindrance::SharedCells => ("most tasks may yet use a cell that another uses".to_owned(), SPLIT),
        Hindrance::ReadsAll(property) => (
            format!("{} reads every cell that changes", properties[property]),
            "Have it ask a getter for only the cells that it needs. A token's plain fields, and a \
             `#[part]` that is not from the catalog, always count as read: put those that it does \
             not need in a `KeyedObs`.",
        ),
        Hindrance::TouchesAll(operation) => (
            format!("a rule for {} may use every cell", interpreter.describe(operation)),
            "Have it use `self` only as a next token, and write any other next token as \
             `Self { field, .. }`.",
        ),
        Hindrance::Obstacle(Obstacle::Rule(operation)) => (
            format!(
                "the rule for {} has a `|`, gives no answer, or has over 1,024 branches",
                interpreter.describe(operation)
            ),
            "Have it offer a few answers joined by `&`, or split the choice over several operations.",
        ),
        Hindrance::Obstacle(Obstacle::BorrowedBranches(operation)) => (
            format!("the rule for {} calls `node`", interpreter.describe(operation)),
            "Hand that operation to a `#[part]` instead.",
        ),
        Hindrance::Obstacle(Obstacle::Polls) => (
            "a future is on a runtime, or awaits a `#[cancel_safe]` operation beside something else"
                .to_owned(),
            "Give each future a `from_future` of its own, under `join_all`, or try `.max_delays(..)`.",
        ),
        Hindrance::Obstacle(Obstacle::Orders) => (
            "equal tasks return results that can be in very many orders".to_owned(),
            "Have them return less, and judge the token instead.",
        ),
    };
    Some(format!("The search was not reduced, because {cause}.\n{mend}"))
}
