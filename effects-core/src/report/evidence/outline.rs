//! Lays evidence out as a tree, one row to a line.

use std::num::NonZero;

use super::{Ending, Evidence, Target, Transition};
use crate::program::polling::Reading;

pub(super) struct Row {
    pub(super) content: Content,
    pub(super) margin: Margin,
    /// How many answers lead to it.
    answers: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    /// An operation, with its transition if it has only one.
    Step {
        number: u32,
        state: u32,
        transition: Option<Transition>,
    },
    /// One of several transitions from the step of this state.
    Branch {
        state: u32,
        transition: Transition,
    },
    Ending(Ending),
    /// The run goes on as from an earlier step, which is a loop if that step leads here.
    Again {
        number: u32,
        is_loop: bool,
    },
}

impl Content {
    pub(super) fn transition(self) -> Option<Transition> {
        match self {
            Self::Step { transition, .. } => transition,
            Self::Branch { transition, .. } => Some(transition),
            Self::Ending(_) | Self::Again { .. } => None,
        }
    }
}

/// The branches that a row stands inside.
#[derive(Clone, Copy, Default)]
pub(super) struct Margin {
    pub(super) depth: u32,
    /// A bit for each, the innermost lowest: whether a sibling comes below it.
    pub(super) continues: u32,
}

enum Work {
    Visit { target: Target, margin: Margin, answers: u32 },
    Branch { state: u32, transition: Transition, margin: Margin, answers: u32 },
    Leave(u32),
}

impl Evidence {
    pub(super) fn rows(&self) -> Vec<Row> {
        self.rows_along(&self.transitions)
    }

    fn rows_along(&self, transitions: &[Transition]) -> Vec<Row> {
        let mut numbers: Vec<Option<NonZero<u32>>> = vec![None; self.states.len()];
        let mut is_on_path = vec![false; self.states.len()];
        let (mut rows, mut steps) = (Vec::new(), 0);
        let mut worklist =
            vec![Work::Visit { target: self.start, margin: Margin::default(), answers: 0 }];
        let follow = |transition: Transition, margin, answers: u32| Work::Visit {
            target: transition.target,
            margin,
            answers: answers + u32::from(transition.entry.is_some()),
        };
        while let Some(work) = worklist.pop() {
            match work {
                Work::Leave(state) => is_on_path[state as usize] = false,
                Work::Branch { state, transition, margin, answers } => {
                    rows.push(Row {
                        content: Content::Branch { state, transition },
                        margin,
                        answers,
                    });
                    worklist.push(follow(transition, margin, answers));
                }
                Work::Visit { target: Target::Ending(ending), margin, answers } => {
                    rows.push(Row { content: Content::Ending(ending), margin, answers });
                }
                Work::Visit { target: Target::State(state), margin, answers } => {
                    if let Some(number) = numbers[state as usize] {
                        let (number, is_loop) = (number.get(), is_on_path[state as usize]);
                        rows.push(Row {
                            content: Content::Again { number, is_loop },
                            margin,
                            answers,
                        });
                        continue;
                    }
                    steps += 1;
                    numbers[state as usize] = NonZero::new(steps);
                    is_on_path[state as usize] = true;
                    worklist.push(Work::Leave(state));

                    let range = &self.states[state as usize].transitions;
                    let transitions = &transitions[range.start as usize..range.end as usize];
                    let transition = if let &[only] = transitions { Some(only) } else { None };
                    let content = Content::Step { number: steps, state, transition };
                    rows.push(Row { content, margin, answers });
                    if let Some(transition) = transition {
                        worklist.push(follow(transition, margin, answers));
                        continue;
                    }
                    for (from_end, &transition) in transitions.iter().rev().enumerate() {
                        let continues = margin.continues << 1 | u32::from(from_end > 0);
                        let margin = Margin { depth: margin.depth + 1, continues };
                        worklist.push(Work::Branch { state, transition, margin, answers });
                    }
                }
            }
        }
        rows
    }

    /// The answers along each run, in the order in which the runs are printed.
    pub(crate) fn traces(&self) -> impl Iterator<Item = Vec<&str>> {
        let mut trace: Vec<(&str, bool)> = Vec::new();
        self.rows_along(self.unmerged.as_ref().unwrap_or(&self.transitions)).into_iter().filter_map(
            move |row| {
                trace.truncate(row.answers as usize);
                let transition = match row.content {
                    Content::Step { transition, .. } => transition,
                    Content::Branch { transition, .. } => Some(transition),
                    Content::Ending(_) | Content::Again { .. } => {
                        let needs_version = trace.iter().any(|&(_, needs_version)| needs_version);
                        let version = needs_version.then_some(Reading::VERSION_ENTRY);
                        return Some(
                            version
                                .into_iter()
                                .chain(trace.iter().map(|&(entry, _)| entry))
                                .collect(),
                        );
                    }
                };
                trace.push((&self.texts[transition?.entry?], transition?.needs_version));
                None
            },
        )
    }

    /// Whether it is a single run.
    pub(crate) fn is_path(&self) -> bool {
        self.states.iter().all(|state| state.transitions.len() == 1)
    }
}
