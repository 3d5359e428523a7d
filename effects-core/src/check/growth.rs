//! Looks for a loop in the longest run of a search that met a limit, and gives a note about it.
//!
//! The state of a `from_future` is its history, so its loops are no cycles, and never end a search.

use std::ops::Range;

use crate::certificate::{Culprit, TraceEvent};
use crate::explore::path_along;
use crate::graph::equations::{Graph, Id};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::waiting::{Silence, Site, Task, Wait};
use crate::signature::Signature;
use crate::transition::Objective;
use crate::wording::{SHORT_TEXT, describe};

/// How much of the run is read.
const MOST_EDGES: usize = 1 << 10;
const LONGEST_ROUND: usize = 24;
const FEWEST_ROUNDS: usize = 3;

struct Move {
    /// What the rounds of a loop share: the operation's index, but not its arguments, and its site.
    kind: (Option<usize>, Site),
    text: String,
}

pub(super) fn note<P: Program, O: Observation<Signature = P::Signature>>(
    graph: &Graph,
    start: (P, O),
    objective: &impl Objective<P, O>,
) -> Option<String> {
    let mut edges = graph.edges_to(graph.len() as Id - 1);
    edges.truncate(MOST_EDGES);
    let mut moves = Vec::new();
    let listener = &mut |event: TraceEvent<'_, P, O>| match event {
        TraceEvent::Asks(operation, site) => moves.push(of_operation(operation, site)),
        TraceEvent::Schedules(tasks, index) => moves.extend(of_task(tasks, index)),
        TraceEvent::Follows { branch, .. } => {
            let answer = format!(" → {}", describe(&branch.answer, SHORT_TEXT));
            moves.last_mut().into_iter().for_each(|last| last.text += &answer);
        }
        _ => {}
    };
    path_along(graph, &edges).retrace(start, objective.schedule(), Culprit::Other, listener);
    let lines = moves[find_round(&moves)?].iter().map(|Move { kind: (_, site), text }| {
        let site = site.map(|site| format!("  ({}:{})", site.file(), site.line()));
        format!("  {text}{}\n", site.unwrap_or_default())
    });
    Some(format!(
        "As far as the search saw, a run grew without end. It repeats:\n{}\
         A future's state is its history, so a loop in a future never comes round. Bound the loop \
         with `.under(..).max_faults(n)`, or write it as a `#[program]`, and `perform` that.",
        String::from_iter(lines)
    ))
}

fn of_operation<S: Signature>(operation: &S, site: Site) -> Move {
    Move { kind: (Some(operation.__index()), site), text: describe(operation, SHORT_TEXT) }
}

fn of_task<S: Signature>(tasks: &[Task<S>], index: usize) -> Option<Move> {
    let Task { wait, site, .. } = &tasks[index];
    match wait {
        Wait::Operation(operation) => Some(of_operation(operation, *site)),
        Wait::Silent(Silence::Poll) => {
            let text = format!("{} is polled", Task::label(tasks, index)?);
            Some(Move { kind: (None, *site), text })
        }
        Wait::Silent(_) => None,
    }
}

/// The first round of the shortest loop that makes up at least half of `moves`.
fn find_round(moves: &[Move]) -> Option<Range<usize>> {
    (1..=LONGEST_ROUND).find_map(|period| {
        let needed = (FEWEST_ROUNDS * period).max(moves.len().div_ceil(2));
        let mut start = 0;
        for end in period..moves.len() {
            if moves[end].kind != moves[end - period].kind {
                start = end + 1 - period;
            } else if end + 1 - start >= needed {
                return Some(start..start + period);
            }
        }
        None
    })
}
