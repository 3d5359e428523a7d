//! Finds the variables that an `.await` drops while they are still in scope.
//!
//! An `async fn` keeps such a variable to the end of its scope, which matters if it is a guard.

use proc_macro2::Ident;

use super::flow::Move;
use super::graph::{Entry, Graph};
use super::ids::{Point, VariableId};
use super::liveness::Liveness;
use super::variable::Role;
use crate::support::Errors;

/// Which types make an early drop worth a warning. The runtime has a method for each.
#[derive(Clone, Copy)]
pub(super) enum Suspects {
    /// std's guards. They have no method that takes `self`, and no pattern takes them apart.
    BareGuards,
    /// std's guards, also in an `Option`, a `Result` and the like.
    Guards,
    /// Any type whose drop may do something, as the name is like `_guard`.
    NamedGuards,
}

impl Suspects {
    /// The runtime's method that warns of these types, placed at the variable `name`.
    pub(super) fn method(self, name: &Ident) -> Ident {
        let method = match self {
            Self::BareGuards => "bare_guard",
            Self::Guards => "guard",
            Self::NamedGuards => "named_guard",
        };
        Ident::new(method, name.span())
    }
}

/// By variable.
pub(super) type EarlyDrops = Vec<Option<Suspects>>;

/// Reports a plain `let _guard = ..` as an error, and gives the variables to warn of.
pub(super) fn early_drops(graph: &Graph, liveness: &Liveness, errors: &mut Errors) -> EarlyDrops {
    let mut found = vec![None; graph.variables.len()];
    for (id, variable) in graph.variables.iter().enumerate() {
        let first = graph.basic_blocks.partition_point(|block| block.point < variable.scope.start);
        let (live, dead): (Vec<Point>, Vec<Point>) = graph.basic_blocks[first..]
            .iter()
            .take_while(|block| variable.scope.contains(&block.point))
            .filter(|block| matches!(block.entry, Entry::Await { .. }))
            .map(|block| block.point)
            .partition(|&point| liveness.at(point).binary_search(&id).is_ok());
        let name = &variable.name;
        if dead.is_empty() {
            continue;
        }
        if matches!(variable.role, Role::DropGuard) && !variable.is_passed {
            let message = format!(
                "`{name}` would be dropped at the next `.await`, not at the end of its scope; \
                 write `drop({name})` where it should end, or `let _ =` to discard it now; \
                 `future::from_future` keeps the drop order of an `async fn`"
            );
            errors.report(name, message);
        } else if graph.is_declared_by_user(id) {
            let is_held = |moves: Move| is_held_at_any(graph, id, &dead, moves);
            // None of std's guards can be stored.
            let is_stored = !live.is_empty() || first == 0;
            let suspects = if variable.is_named_as_guard && is_held(Move::Possible) {
                Suspects::NamedGuards
            } else if is_stored || !is_held(Move::Certain) {
                continue;
            } else if is_held(Move::Possible) {
                Suspects::Guards
            } else {
                Suspects::BareGuards
            };
            found[id] = Some(suspects);
        }
    }
    found
}

/// Whether a path leads from a write of the variable to one of `points`, with no move on the way
/// that is at least as sure as `moves`.
fn is_held_at_any(graph: &Graph, id: VariableId, points: &[Point], moves: Move) -> bool {
    let variable = &graph.variables[id];
    // The earliest point is tried first, as it is nearest to a write.
    let mut pending: Vec<_> = points.iter().rev().copied().collect();
    let mut is_seen = vec![false; graph.flow.nodes().len()];
    while let Some(point) = pending.pop() {
        let node = &graph.flow.nodes()[point];
        let is_moved = node.moves.is_some_and(|(moved, how)| moved == id && how >= moves);
        if is_moved || !node.is_reachable || std::mem::replace(&mut is_seen[point], true) {
            continue;
        }
        if node.writes != Some(id) {
            pending.extend(&node.predecessors);
        } else if point != variable.scope.start || !matches!(variable.role, Role::Uninitialized) {
            return true;
        }
    }
    false
}
