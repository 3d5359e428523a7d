//! Records what each task does in one lap of a loop, and says under which fairness the loop is fair.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::specification::Fairness;
use super::state::Waiting;
use crate::observation::Observation;
use crate::program::place::Place;
use crate::program::waiting::Task;

#[derive(Default)]
pub(crate) struct LoopRecord {
    /// In the order in which the loop first meets them.
    pub(crate) tasks: Vec<TaskRecord>,
    indices: HashMap<Place, usize, FixedState>,
    states: usize,
    /// The places within which a step has dropped every task, each with that step.
    drops: Vec<(Place, usize)>,
}

/// A number is that of a step in the evidence.
pub(crate) struct TaskRecord {
    /// `None` for the only task of a program.
    pub(crate) name: Option<String>,
    pub(crate) moves_at: Option<usize>,
    pub(crate) dropped_at: Option<usize>,
    /// The first step before or during which the task cannot move.
    pub(crate) blocked_at: Option<usize>,
    /// In how many states of the loop the task can move.
    pub(crate) enabled_states: usize,
}

impl LoopRecord {
    /// Adds a step of a program that has no tasks just then, and so owes none a move.
    pub(super) fn add_silent_step(&mut self) {
        self.states += 1;
    }

    pub(super) fn add_step<O: Observation>(
        &mut self,
        waiting: &Waiting<O>,
        mover: usize,
        dropped: &[Place],
        step: usize,
    ) {
        // The wait for a timer's answer is a state too, in which only the mover can move.
        let delays_timers = waiting.delays_timers(mover);
        self.states += 1 + usize::from(delays_timers);
        let mut enabled = waiting.enabled().peekable();
        for (index, task) in waiting.tasks.iter().enumerate() {
            let position = *self.indices.entry(task.place.clone()).or_insert_with(|| {
                let name = Task::name_in_sentence(&waiting.tasks, index);
                let earlier_drop = self.drops.iter().find(|(outer, _)| task.place.is_within(outer));
                let dropped_at = earlier_drop.map(|&(_, step)| step);
                let (moves_at, blocked_at) = (None, None);
                self.tasks.push(TaskRecord {
                    name,
                    moves_at,
                    dropped_at,
                    blocked_at,
                    enabled_states: 0,
                });
                self.tasks.len() - 1
            });
            let record = &mut self.tasks[position];
            if enabled.next_if(|next| next.place == task.place).is_some() {
                record.enabled_states += 1;
            } else {
                record.blocked_at.get_or_insert(step);
            }
            if index == mover {
                record.moves_at.get_or_insert(step);
            } else if delays_timers {
                record.blocked_at.get_or_insert(step);
            }
        }
        // A future lists a task only while that task could move, so a step may drop a task that
        // only another state of the loop lists.
        for outer in dropped {
            for (_, &position) in self.indices.iter().filter(|(place, _)| place.is_within(outer)) {
                self.tasks[position].dropped_at.get_or_insert(step);
            }
            if !self.drops.iter().any(|(known, _)| known == outer) {
                self.drops.push((outer.clone(), step));
            }
        }
    }

    pub(crate) fn is_fair(&self, fairness: Fairness) -> bool {
        let is_passed_over =
            |task: &&TaskRecord| task.moves_at.is_none() && task.dropped_at.is_none();
        self.tasks.iter().filter(is_passed_over).all(|task| match fairness {
            Fairness::None => true,
            Fairness::Weak => task.enabled_states < self.states,
            Fairness::Strong => task.enabled_states == 0,
        })
    }
}
