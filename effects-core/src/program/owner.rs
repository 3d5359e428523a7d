//! What evidence calls tasks and futures. Traces label each `perform`, but a reader thinks of each future.

use std::sync::Arc;

use super::waiting::{Name, Silence, Site, Task, Wait};

/// What evidence calls a root future that is in no task.
pub(crate) const MAIN: &str = "main";

/// A poll that was given no answer and started no `perform`, so that no operation shows it.
pub(crate) struct QuietPoll {
    /// As in [`Owner::future`](super::waiting::Owner::future).
    pub(crate) future: Option<Arc<str>>,
    /// Where the future was spawned.
    pub(crate) site: Site,
    pub(crate) has_ended: bool,
    pub(crate) cause: Cause,
}

/// How a [`QuietPoll`] came to be part of a step.
pub(crate) enum Cause {
    /// It is the move that was asked for.
    Chosen,
    /// It was the only move left to the futures of which one had moved.
    Merged,
    /// It was part of starting a `from_future`, which no listing has placed yet. So the groups and
    /// the `named` around that program fill in this task as the step returns through them.
    Start(Box<Task<()>>),
}

/// What evidence calls a future, given the label of the task that its `from_future` runs in.
pub(crate) fn future_label(future: Option<&str>, task: Option<&str>) -> String {
    match (future, task) {
        (Some(future), Some(task)) => format!("{future} of {task}"),
        _ => future.or(task).unwrap_or(MAIN).to_owned(),
    }
}

impl<S> Task<S> {
    /// The place and the name of the task that is `levels` indices outside this one.
    pub(crate) fn ancestor(&self, levels: usize) -> Task<()> {
        let name = match &self.owner {
            Some(owner) if levels >= owner.levels => owner.outer.clone(),
            _ => self.name.clone(),
        };
        let name =
            name.and_then(|name| Some(Name { levels: name.levels.checked_sub(levels)?, ..name }));
        let owner = self.owner.as_ref().and_then(|owner| owner.shallower(levels));
        let place = self.place.prefix(self.place.len() - levels);
        Task { place, name, owner, ..Task::new(Wait::Operation(()), None) }
    }

    /// What a trace calls `tasks[index]`: its name if no other task has that name, or else its
    /// place. The only task of a program has no label, unless it is named.
    pub(crate) fn label(tasks: &[Self], index: usize) -> Option<String> {
        let place = &tasks[index].place;
        let Some(name) = tasks[index].full_name() else {
            return (place.len() > 0).then(|| place.to_string());
        };
        let text = |task: &Self| task.name.as_ref().map(|name| Arc::clone(&name.text));
        let namesakes = tasks.iter().filter(|task| text(task) == text(&tasks[index]));
        let is_shared =
            namesakes.filter(|task| task.full_name().as_ref() == Some(&name)).count() > 1;
        Some(if is_shared { format!("{name} ({place})") } else { name })
    }

    /// The name, and then the task's place inside the named program, as in `server.2`.
    fn full_name(&self) -> Option<String> {
        let Name { text, levels } = self.name.as_ref()?;
        let inside = self.place.indices().skip(self.place.len() - levels);
        Some(inside.fold(text.to_string(), |name, index| format!("{name}.{}", index + 1)))
    }

    /// What sentences call `tasks[index]`. All the tasks of one future are called the same.
    pub(crate) fn name_in_sentence(tasks: &[Self], index: usize) -> Option<String> {
        let task = Self::name_outside_futures(tasks, index);
        let Some(owner) = &tasks[index].owner else { return task };
        Some(future_label(owner.future.as_deref(), task.as_deref()))
    }

    /// The [label](Self::label) that `tasks[index]` would have if each `from_future` were one task,
    /// with the word "task" before a bare place.
    pub(crate) fn name_outside_futures(tasks: &[Self], index: usize) -> Option<String> {
        fn name<S>(tasks: &[Task<S>], index: usize) -> Option<String> {
            let word = if tasks[index].name.is_some() { "" } else { "task " };
            Some(format!("{word}{}", Task::label(tasks, index)?))
        }
        if tasks.iter().all(|task| task.owner.is_none()) {
            return name(tasks, index);
        }
        let outside = |task: &Self| task.ancestor(task.owner.as_ref().map_or(0, |it| it.levels));
        let own = outside(&tasks[index]);
        let mut all = Vec::from_iter(tasks.iter().map(outside).filter(|it| it.place != own.place));
        all.push(own);
        name(&all, all.len() - 1)
    }

    /// Whether this task's move only carries on that of `last`, which came just before. So an
    /// effect, the arrival of its answer and the poll that receives that answer are one step.
    pub(crate) fn carries_on(&self, last: &Task<()>) -> bool {
        let is_within = last.place.is_within(&self.place);
        let was_answer = matches!(last.wait, Wait::Silent(Silence::Arrival | Silence::Readiness));
        let is_sequel = match self.wait {
            // A future that does one thing at a time lists its operation at the place of the whole.
            Wait::Silent(Silence::Arrival | Silence::Readiness) => {
                is_within || last.operation().is_some() && self.place.is_within(&last.place)
            }
            Wait::Silent(Silence::Poll) => is_within && (was_answer || self.polling.is_in_poll),
            _ => false,
        };
        is_sequel && self.owner.is_some() && self.upper.is_empty()
    }

    /// As much of the task as [`carries_on`](Self::carries_on) needs of the last move.
    pub(crate) fn as_last_move(&self) -> Task<()> {
        let wait = match self.wait {
            Wait::Operation(_) => Wait::Operation(()),
            Wait::Silent(silence) => Wait::Silent(silence),
        };
        Task { place: self.place.clone(), ..Task::new(wait, None) }
    }
}
