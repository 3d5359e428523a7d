//! Explains a search that met a limit because a future loops.
//!
//! The state of a `from_future` is its history, so each round of a loop gives a new state and the
//! search never ends. This module looks for such a loop in the deepest run that was explored.

use std::ops::Range;

use crate::certificate::{Culprit, TraceEvent};
use crate::explore::path_along;
use crate::graph::equations::{Graph, Id};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::waiting::{Silence, Site, Task, Wait};
use crate::signature::Signature;
use crate::test::Junction;
use crate::wording::{SHORT_TEXT, describe};

/// Only this many edges at the start of the run are examined.
const MOST_EDGES: usize = 1 << 10;
const LONGEST_ROUND: usize = 24;
const FEWEST_ROUNDS: usize = 3;

/// One operation or poll of the run, as the note prints it.
struct Entry {
    /// The operation's index and its site. Arguments are left out, as they may differ in each round.
    kind: (Option<usize>, Site),
    text: String,
}

pub(super) fn note<P: Program, O: Observation<Signature = P::Signature>>(
    graph: &Graph,
    start: (P, O),
    schedule: Junction,
) -> Option<String> {
    let mut edges = graph.edges_to(graph.len() as Id - 1);
    edges.truncate(MOST_EDGES);
    let mut entries = Vec::new();
    let listener = &mut |event: TraceEvent<'_, P, O>| match event {
        TraceEvent::Asks(operation, site) => entries.push(of_operation(operation, site)),
        TraceEvent::Schedules(tasks, index) => entries.extend(of_task(tasks, index)),
        TraceEvent::Follows { branch, .. } => {
            let answer = format!(" → {}", describe(&branch.answer, SHORT_TEXT));
            entries.last_mut().into_iter().for_each(|last| last.text += &answer);
        }
        _ => {}
    };
    path_along(graph, &edges).retrace(start, schedule, Culprit::Other, listener);
    let lines = entries[find_round(&entries)?].iter().map(|Entry { kind: (_, site), text }| {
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

fn of_operation<S: Signature>(operation: &S, site: Site) -> Entry {
    Entry { kind: (Some(operation.__index()), site), text: describe(operation, SHORT_TEXT) }
}

fn of_task<S: Signature>(tasks: &[Task<S>], index: usize) -> Option<Entry> {
    let Task { wait, site, .. } = &tasks[index];
    match wait {
        Wait::Operation(operation) => Some(of_operation(operation, *site)),
        Wait::Silent(Silence::Poll) => {
            let text = format!("{} is polled", Task::name_in_sentence(tasks, index)?);
            Some(Entry { kind: (None, *site), text })
        }
        Wait::Silent(_) => None,
    }
}

/// The first round of the shortest loop that makes up at least half of `entries`.
fn find_round(entries: &[Entry]) -> Option<Range<usize>> {
    (1..=LONGEST_ROUND).find_map(|period| {
        let needed = (FEWEST_ROUNDS * period).max(entries.len().div_ceil(2));
        let mut start = 0;
        for end in period..entries.len() {
            if entries[end].kind != entries[end - period].kind {
                start = end + 1 - period;
            } else if end + 1 - start >= needed {
                return Some(start..start + period);
            }
        }
        None
    })
}
