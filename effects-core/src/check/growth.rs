//! Says why a search grew past a limit, and which mend fits.
//!
//! It takes the deepest run that was explored again, and looks for three causes: a loop whose states
//! never repeat, many schedules, and many answers to a future. No verdict depends on what it finds.

use std::ops::Range;

use crate::certificate::{Culprit, Path, TraceEvent};
use crate::explore::path_along;
use crate::graph::equations::{Graph, Id};
use crate::limits::{Budget, Limit};
use crate::observation::Observation;
use crate::program::gauge::{Need, replay_tick};
use crate::program::repeats::LastRun;
use crate::program::waiting::{Silence, Site, Task, Wait};
use crate::program::{Closure, Program};
use crate::signature::Signature;
use crate::test::{Junction, Mark};
use crate::wording::{SHORT_TEXT, describe, short_path};

/// Only this many edges at the start of the run are examined.
const MOST_EDGES: usize = 1 << 10;
/// A run counts as endless if it can be led on for this many steps. A `u8` can count them all.
const HORIZON: usize = 250;
const LONGEST_ROUND: usize = 24;
const FEWEST_ROUNDS: usize = 3;
/// A search is wide if it has this many vertices for each edge of its deepest run.
const WIDE: usize = 4;

/// The kind of check, which decides what bounds it can be given.
#[derive(Clone, Copy)]
pub(super) enum Question {
    Properties {
        max_faults: Option<u32>,
        max_delays: Option<u32>,
    },
    /// It has no bounds, but `under` could take its place.
    Lifting,
    Chance,
}

/// A check that a limit has stopped.
pub(super) struct Growth<'g, 'a, P, O> {
    pub(super) start: &'g (P, O),
    pub(super) schedule: Junction,
    pub(super) question: Question,
    pub(super) budget: &'g Budget<'a>,
}

/// One operation or poll of the run, as the note prints it.
struct Entry {
    kind: (Kind, Site),
    text: String,
    is_fault: bool,
}

#[derive(PartialEq)]
enum Kind {
    /// The operation's index. Its arguments are left out, as they may differ in each round.
    Operation(usize),
    Poll,
    Jump,
}

/// What was seen of one run.
#[derive(Default)]
struct Survey {
    entries: Vec<Entry>,
    states: usize,
    /// In how many of those states several tasks could move.
    contested: usize,
    /// Whether some one future has gone on all through the second half of the run.
    has_long_future: bool,
    /// Whether that half has made closures with captures again and again.
    makes_closures: bool,
    /// Whether each of its futures is a `from_fn`.
    is_blocking: bool,
    futures: Vec<LastRun>,
}

impl<P: Program, O: Observation<Signature = P::Signature>> Growth<'_, '_, P, O> {
    pub(super) fn advice(&self, graph: &Graph) -> Vec<String> {
        let mut edges = graph.edges_to(graph.len() as Id - 1);
        let (is_wide, has_futures) = (graph.len() >= WIDE * edges.len(), self.budget.has_futures());
        // With no edge, the search never finished its first step, which may take days.
        if edges.is_empty()
            || !(is_wide || has_futures)
            || self.budget.limit() == Some(Limit::Depth)
        {
            return Vec::new();
        }
        edges.truncate(MOST_EDGES);
        let path = path_along(graph, &edges);
        let deepest = self.survey(&path);
        if has_futures && let Some(advice) = self.of_loop(&path, &deepest) {
            return vec![advice];
        }
        if is_wide { self.question.of_width(&deepest, self.schedule) } else { Vec::new() }
    }

    /// A wide search is shallow, so its deepest run cannot tell a loop that ends from one that does
    /// not. That run is led on, by repeating its last few choices.
    fn of_loop(&self, path: &Path, deepest: &Survey) -> Option<String> {
        if path.steps >= HORIZON {
            return self.question.of_loop(deepest);
        }
        let lengths = path.picks.len().min(1)..=path.picks.len().min(LONGEST_ROUND);
        let mut longer = lengths.map(|length| {
            let again = path.picks[path.picks.len() - length..].iter().cycle();
            let picks = path.picks.iter().chain(again.take(HORIZON * LONGEST_ROUND));
            self.survey(&Path {
                picks: picks.copied().collect(),
                steps: HORIZON,
                stops_in_branch: false,
            })
        });
        let endless = longer.find(|run| run.states > HORIZON && self.question.admits(run))?;
        self.question.of_loop(&endless)
    }

    fn survey(&self, path: &Path) -> Survey {
        let (mut run, mut midway) = (Survey::default(), None);
        let (mut token, mut is_idle) = (None, true);
        let tick = replay_tick(Need::Essential);
        let listener = &mut |event: TraceEvent<'_, P, O>| match event {
            TraceEvent::State(current) => {
                // Steps that the search never took may be slow, so they heed its limits.
                if path.steps == HORIZON {
                    tick();
                }
                if run.states == path.steps / 2 {
                    midway = Some((self.budget.last_runs(), Closure::with_captures_so_far()));
                }
                (run.states, token, is_idle) = (run.states + 1, Some(current.clone()), true);
            }
            TraceEvent::Asks(operation, site) => run.entries.push(of_operation(operation, site)),
            TraceEvent::Schedules(tasks, index) => {
                let can_move = |task: &&Task<P::Signature>| {
                    let rule = task.operation().zip(token.as_ref());
                    !task.is_clock()
                        && rule.is_none_or(|(operation, token)| {
                            token.node(operation).offer().can_move()
                        })
                };
                let movers = tasks.iter().filter(can_move).count();
                is_idle = movers == 0;
                run.contested += usize::from(movers > 1);
                run.entries.extend(of_task(tasks, index));
            }
            TraceEvent::Follows { branch, mark, .. } => {
                if let Some(last) = run.entries.last_mut() {
                    last.text += &format!(" → {}", describe(&branch.answer, SHORT_TEXT));
                    last.is_fault = Mark::is_fault(mark, is_idle);
                }
            }
            _ => {}
        };
        path.retrace(self.start.clone(), self.schedule, Culprit::Other, listener);
        run.futures = self.budget.last_runs();
        run.is_blocking = self.budget.are_futures_blocking();
        if let Some((futures, closures)) = midway {
            let rounds = (path.steps / (2 * LONGEST_ROUND)).max(FEWEST_ROUNDS);
            let growths = futures
                .iter()
                .zip(&run.futures)
                .map(|(half, end)| end.steps.saturating_sub(half.steps));
            // A future that is begun anew in each round is never longer than a round.
            let longest = run.futures.iter().map(|future| future.steps).max().unwrap_or(0);
            run.has_long_future = longest > LONGEST_ROUND && growths.max() >= Some(rounds);
            run.makes_closures = Closure::with_captures_so_far() - closures >= rounds as u64;
        }
        run
    }
}

impl Question {
    fn admits(self, run: &Survey) -> bool {
        let faults = run.entries.iter().filter(|entry| entry.is_fault).count();
        !matches!(self, Self::Properties { max_faults: Some(most), .. } if faults > most as usize)
    }

    /// The advice for a run that has not ended, if futures are why its states do not repeat.
    fn of_loop(self, run: &Survey) -> Option<String> {
        let round = &run.entries[find_round(&run.entries)?];
        let with_captures = run.futures.iter().filter(|future| future.has_captures).count();
        let makes_unequal_closures = run.makes_closures && with_captures >= FEWEST_ROUNDS;
        let mend = if round.iter().any(|entry| entry.kind.0 == Kind::Jump) {
            "A timer, such as an `interval`, keeps ticking while the root future has not returned. If \
             the root waits for something that never comes, that is a deadlock which the ticks hide: \
             put a `timeout` round the wait to see the run. If the ticks only come early, bound them \
             with `.max_faults(n)`."
        } else if run.has_long_future && run.is_blocking {
            "The state of a `from_fn` is its history, so a loop in one never comes round. Bound the \
             loop, or make one round a `from_fn` that captures nothing, and loop over that in a \
             `#[program]`."
        } else if run.has_long_future {
            "A future's state is its history, so a loop in a future never comes round. Make one \
             round a `from_future_with`, and loop over that in a `#[program]`."
        } else if makes_unequal_closures && run.is_blocking {
            "Each round makes a `from_fn` whose closure captures, and no two of those are equal. \
             Have it capture nothing, and read what it needs with an operation."
        } else if makes_unequal_closures {
            "Each round makes a `from_future` whose closure captures, and no two of those are equal. \
             Use `from_future_with`, and pass what the closure captures as the state."
        } else {
            return None;
        };
        let bound = match self {
            _ if !round.iter().any(|entry| entry.is_fault) => "",
            Self::Properties { max_faults: None, .. } => {
                "\nOr bound its faults with `.max_faults(n)`."
            }
            Self::Properties { .. } => "\nOr try a lower `.max_faults(..)`.",
            Self::Lifting => "\nOr bound its faults with `.under(..).max_faults(n)`.",
            Self::Chance => "",
        };
        let lines = round.iter().map(|Entry { kind: (_, site), text, .. }| {
            let site = site.map(|site| format!("  ({}:{})", short_path(site.file()), site.line()));
            format!("  {text}{}\n", site.unwrap_or_default())
        });
        Some(format!(
            "As far as the search saw, a run grew without end. It repeats:\n{}{mend}{bound}",
            String::from_iter(lines)
        ))
    }

    /// The advice for a search that has too many runs, of which `run` is the deepest.
    fn of_width(self, run: &Survey, schedule: Junction) -> Vec<String> {
        const MANY: &str = "Several tasks can move at once, and their schedules multiply.";
        const NODES: &str = "If some of the futures share nothing but operations, give each its own \
            `from_future`, under `join_all`. Schedules that lead to the same point are then one state.";
        const ANSWERS: &str = "A future's state is its history, so two runs that reach the same point \
            stay two states. They become one where a `from_future_with` starts from equal states, so \
            split the future into several, in a `#[program]`.";
        const CALLS: &str = "The state of a `from_fn` is its history, so two runs that reach the same \
            point stay two states. They can become one where it returns, so split it into several that \
            capture nothing, in a `#[program]`.";

        if 3 * run.contested < run.entries.len().max(1) {
            return Vec::from_iter(
                (run.futures.iter().any(|future| future.steps > FEWEST_ROUNDS))
                    .then(|| if run.is_blocking { CALLS } else { ANSWERS }.to_owned()),
            );
        }
        let bound = match self {
            _ if schedule == Junction::Any => None,
            Self::Properties { max_delays: None, .. } => Some("Try `.max_delays(2)`."),
            Self::Properties { max_delays: Some(1..), .. } => {
                Some("Try fewer tasks, or a lower `.max_delays(..)`.")
            }
            Self::Lifting => Some("Try `.under(..).max_delays(2)`."),
            Self::Properties { .. } | Self::Chance => None,
        };
        let is_concurrent = run.futures.iter().any(|future| future.is_concurrent);
        let bound = bound.map(|bound| format!("{MANY} {bound}"));
        bound.into_iter().chain(is_concurrent.then(|| NODES.to_owned())).collect()
    }
}

fn of_operation<S: Signature>(operation: &S, site: Site) -> Entry {
    let text = describe(operation, SHORT_TEXT);
    Entry { kind: (Kind::Operation(operation.__index()), site), text, is_fault: false }
}

fn of_task<S: Signature>(tasks: &[Task<S>], index: usize) -> Option<Entry> {
    let Task { wait, site, .. } = &tasks[index];
    match wait {
        Wait::Operation(operation) => Some(of_operation(operation, *site)),
        Wait::Silent(Silence::Poll) => {
            let text = format!("{} is polled", Task::name_in_sentence(tasks, index)?);
            Some(Entry { kind: (Kind::Poll, *site), text, is_fault: false })
        }
        Wait::Silent(Silence::Jump(_)) => {
            let text = "the clock jumps to its next deadline".to_owned();
            Some(Entry { kind: (Kind::Jump, None), text, is_fault: false })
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
