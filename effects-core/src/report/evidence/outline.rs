//! Lays evidence out as a tree, one row to a line.

use std::num::NonZero;

use super::{Ending, Evidence, Exit, Target};

pub(super) struct Row {
    pub(super) content: Content,
    pub(super) margin: Margin,
    /// How many answers lead to it.
    answers: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    /// An operation, with its exit if it has only one.
    Step {
        number: u32,
        scene: u32,
        exit: Option<Exit>,
    },
    /// One of several exits from the step of this scene.
    Branch {
        scene: u32,
        exit: Exit,
    },
    Ending(Ending),
    /// The run goes on as from an earlier step, which is a loop if that step leads here.
    Again {
        number: u32,
        is_loop: bool,
    },
}

/// The branches that a row stands inside.
#[derive(Clone, Copy, Default)]
pub(super) struct Margin {
    pub(super) depth: u32,
    /// A bit for each, the innermost lowest: whether a sibling comes below it.
    pub(super) continues: u32,
}

enum Task {
    Visit { target: Target, margin: Margin, answers: u32 },
    Branch { scene: u32, exit: Exit, margin: Margin, answers: u32 },
    Leave(u32),
}

impl Evidence {
    pub(super) fn rows(&self) -> Vec<Row> {
        let mut numbers: Vec<Option<NonZero<u32>>> = vec![None; self.scenes.len()];
        let mut is_on_path = vec![false; self.scenes.len()];
        let (mut rows, mut steps) = (Vec::new(), 0);
        let mut tasks =
            vec![Task::Visit { target: self.start, margin: Margin::default(), answers: 0 }];
        let follow = |exit: Exit, margin, answers: u32| Task::Visit {
            target: exit.target,
            margin,
            answers: answers + u32::from(exit.answer.is_some()),
        };
        while let Some(task) = tasks.pop() {
            match task {
                Task::Leave(scene) => is_on_path[scene as usize] = false,
                Task::Branch { scene, exit, margin, answers } => {
                    rows.push(Row { content: Content::Branch { scene, exit }, margin, answers });
                    tasks.push(follow(exit, margin, answers));
                }
                Task::Visit { target: Target::Ending(ending), margin, answers } => {
                    rows.push(Row { content: Content::Ending(ending), margin, answers });
                }
                Task::Visit { target: Target::Scene(scene), margin, answers } => {
                    if let Some(number) = numbers[scene as usize] {
                        let (number, is_loop) = (number.get(), is_on_path[scene as usize]);
                        rows.push(Row {
                            content: Content::Again { number, is_loop },
                            margin,
                            answers,
                        });
                        continue;
                    }
                    steps += 1;
                    numbers[scene as usize] = NonZero::new(steps);
                    is_on_path[scene as usize] = true;
                    tasks.push(Task::Leave(scene));

                    let exits = self.exits_of(scene);
                    let exit = if let &[only] = exits { Some(only) } else { None };
                    let content = Content::Step { number: steps, scene, exit };
                    rows.push(Row { content, margin, answers });
                    if let Some(exit) = exit {
                        tasks.push(follow(exit, margin, answers));
                        continue;
                    }
                    tasks.extend(exits.iter().rev().enumerate().map(|(from_end, &exit)| {
                        let continues = margin.continues << 1 | u32::from(from_end > 0);
                        let margin = Margin { depth: margin.depth + 1, continues };
                        Task::Branch { scene, exit, margin, answers }
                    }));
                }
            }
        }
        rows
    }

    /// The answers along each run, in the order in which the runs are printed.
    pub(crate) fn traces(&self) -> impl Iterator<Item = Vec<&str>> {
        let mut trace = Vec::new();
        self.rows().into_iter().filter_map(move |row| {
            trace.truncate(row.answers as usize);
            let exit = match row.content {
                Content::Step { exit, .. } => exit,
                Content::Branch { exit, .. } => Some(exit),
                Content::Ending(_) | Content::Again { .. } => return Some(trace.clone()),
            };
            trace.push(&*self.texts[exit?.answer? as usize]);
            None
        })
    }

    /// Whether it is a single run.
    pub(crate) fn is_path(&self) -> bool {
        self.scenes.iter().all(|scene| scene.exits.len() == 1)
    }
}
