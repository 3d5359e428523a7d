//! Splits a program into members, and lists the tasks of each state of a member.

use std::ops::Range;
use std::rc::Rc;

use super::interpreter::{NumberedTask, Step};
use super::{Obstacle, Product};
use crate::observation::cells::Role;
use crate::program::place::Place;
use crate::program::polling::{Pause, Wake};

/// The time from the start of a `join` to its end, or else a single state of the whole program.
pub(crate) struct Phase {
    pub(super) program: u32,
    /// The place of the member in each seat. Twins sit side by side. A program that is not in a
    /// `join` of several members is one member, whose every move ends the phase.
    pub(crate) seats: Vec<Place>,
    pub(super) twins: Vec<Range<usize>>,
    pub(super) first_locals: Box<[u32]>,
}

impl Phase {
    pub(crate) fn is_split(&self) -> bool {
        self.seats.len() > 1
    }
}

/// One state of one member. It is kept as the whole program in which only that member has moved.
pub(crate) struct Local {
    pub(super) phase: u32,
    /// The seats of the member and its twins. It is the first of them that has moved in `program`.
    pub(super) twins: Range<usize>,
    pub(super) program: u32,
    /// The whole program in which each of the other twins has made those moves instead.
    mirror: u32,
    pub(super) has_returned: bool,
    pub(crate) tasks: Vec<LocalTask>,
    /// The state before, and the step from there, with a place that is relative to the member.
    pub(super) origin: Option<(u32, Option<Step>)>,
}

#[derive(PartialEq)]
pub(crate) struct LocalTask {
    /// It is relative to the member.
    pub(crate) place: Place,
    pub(crate) wait: LocalWait,
    pub(super) is_answer_late: bool,
    pub(super) is_answer_separate: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LocalWait {
    Action(u32),
    Silent,
    /// A future's invariant is false.
    Breach,
    /// The program waits for nothing, and is stepped with no choice.
    Unchosen,
    /// The program has yet to begin. Only the start is so, and its move takes no step.
    Start,
}

/// An operation, as a task waits at it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Action {
    pub(crate) operation: u32,
    /// The operation's position in its signature.
    pub(crate) kind: usize,
    pub(crate) cell_set: u32,
    pub(crate) role: Role,
}

impl Local {
    fn first(phase: u32, twins: Range<usize>, program: u32, tasks: Vec<LocalTask>) -> Self {
        Self { phase, twins, program, mirror: program, has_returned: false, tasks, origin: None }
    }
}

impl LocalTask {
    pub(super) fn lone(wait: LocalWait) -> Self {
        Self { place: Place::default(), wait, is_answer_late: false, is_answer_separate: false }
    }

    pub(crate) fn action(&self) -> Option<u32> {
        if let LocalWait::Action(action) = self.wait { Some(action) } else { None }
    }

    /// Whether a run has to be told to take its move.
    pub(crate) fn is_chosen(&self) -> bool {
        !matches!(self.wait, LocalWait::Unchosen | LocalWait::Start)
    }
}

impl Product<'_> {
    /// The phase that begins with `program`.
    pub(super) fn phase_of(&mut self, program: u32) -> Result<u32, Obstacle> {
        if let Some(&phase) = self.phase_numbers.get(&program) {
            return Ok(phase);
        }
        let (tasks, mut members) = self.interpreter.list(program, true);
        let phase = if members.len() < 2 {
            let tasks = tasks.map(|tasks| self.tasks_within(&tasks, &Place::default()));
            let unchosen = || Ok(vec![LocalTask::lone(LocalWait::Unchosen)]);
            let tasks = tasks.unwrap_or_else(unchosen)?;
            self.add_unsplit_phase(program, tasks)
        } else {
            let (phase, tasks) = (self.phases.len() as u32, tasks.unwrap_or_default());
            let (mut twins, mut first_locals) = (Vec::new(), Vec::new());
            members.sort_by_key(|member| member.first_twin);
            for equals in members.chunk_by(|left, right| left.first_twin == right.first_twin) {
                let seats = first_locals.len()..first_locals.len() + equals.len();
                let tasks = self.tasks_of_each(&tasks, equals.iter().map(|it| &it.place))?;
                let local = Local::first(phase, seats.clone(), program, tasks);
                let local = self.add_local(local);
                self.local_numbers.insert((phase, seats.start, program), local);
                first_locals.resize(seats.end, local);
                twins.push(seats);
            }
            let seats = members.into_iter().map(|member| member.place).collect();
            self.phases.push(Rc::new(Phase {
                program,
                seats,
                twins,
                first_locals: first_locals.into(),
            }));
            phase
        };
        self.phase_numbers.insert(program, phase);
        Ok(phase)
    }

    pub(super) fn add_unsplit_phase(&mut self, program: u32, tasks: Vec<LocalTask>) -> u32 {
        let phase = self.phases.len() as u32;
        let local = self.add_local(Local::first(phase, 0..1, program, tasks));
        let (seats, twins) = (vec![Place::default()], Vec::from_iter(std::iter::once(0..1)));
        self.phases.push(Rc::new(Phase { program, seats, twins, first_locals: [local].into() }));
        phase
    }

    /// The state of a member after `step` from `from`, and the places within it that were dropped.
    pub(super) fn local_after(
        &mut self,
        from: u32,
        step: Option<Step>,
    ) -> Result<(u32, Vec<Place>), Obstacle> {
        let before = self.local(from);
        let (phase, twins, program) = (before.phase, before.twins.clone(), before.program);
        let origin = Some((from, step.clone()));
        let mut local =
            Local { has_returned: true, origin, ..Local::first(phase, twins, program, Vec::new()) };
        if !self.phase(phase).is_split() {
            // The step itself is taken as the phase ends.
            return Ok((self.add_local(local), Vec::new()));
        }
        let seat = &self.phase(phase).seats[local.twins.start];
        let others = &self.phase(phase).seats[local.twins.start + 1..local.twins.end];
        let (program, dropped) = self.after_each(program, &step, std::slice::from_ref(seat))?;
        local.mirror = match others {
            [] => program,
            _ => self.after_each(before.mirror, &step, others)?.0,
        };
        let dropped = dropped.iter().map(|place| place.without(seat.len())).collect();
        let key = (phase, local.twins.start, program);
        if let Some(&known) = self.local_numbers.get(&key) {
            let is_mirrored = self.local(known).mirror == local.mirror;
            return is_mirrored.then_some((known, dropped)).ok_or(Obstacle::Unconfirmed);
        }
        let (tasks, members) = self.interpreter.list(program, false);
        local.program = program;
        local.has_returned = !members.iter().any(|member| member.place.is_within(seat));
        local.tasks = self.tasks_within(&tasks.ok_or(Obstacle::Unconfirmed)?, seat)?;
        if !others.is_empty() {
            let tasks = self.interpreter.list(local.mirror, false).0.unwrap_or_default();
            if self.tasks_of_each(&tasks, others)? != local.tasks {
                return Err(Obstacle::Unconfirmed);
            }
        }
        let local = self.add_local(local);
        self.local_numbers.insert(key, local);
        Ok((local, dropped))
    }

    /// `program` after the member at each of `seats` has taken `step`, and what the last has dropped.
    fn after_each(
        &self,
        program: u32,
        step: &Option<Step>,
        seats: &[Place],
    ) -> Result<(u32, Vec<Place>), Obstacle> {
        let steps = Vec::from_iter(seats.iter().filter_map(|it| Some(step.clone()?.within(it))));
        match self.interpreter.run(program, &steps)? {
            (super::After::Program(program), dropped) => Ok((program, dropped)),
            (super::After::Result(_), _) => Err(Obstacle::Unconfirmed),
        }
    }

    /// The tasks that each of the twins at `seats` has. An `Eq` that ignores a field makes twins of
    /// members that the full search tells apart by their places, so twins must also act alike.
    fn tasks_of_each<'s>(
        &mut self,
        tasks: &[NumberedTask],
        seats: impl IntoIterator<Item = &'s Place>,
    ) -> Result<Vec<LocalTask>, Obstacle> {
        let lists = seats.into_iter().map(|seat| self.tasks_within(tasks, seat));
        let mut lists = lists.collect::<Result<Vec<_>, _>>()?;
        lists.dedup();
        <[_; 1]>::try_from(lists).map(|[only]| only).or(Err(Obstacle::Unconfirmed))
    }

    /// The steps by which the member at `seat` comes to `local`.
    pub(super) fn steps_to(&self, local: u32, seat: &Place) -> Vec<Step> {
        let origin = |local: u32| self.locals[local as usize].origin.as_ref();
        let origins = std::iter::successors(origin(local), |(before, _)| origin(*before));
        let mut steps =
            Vec::from_iter(origins.filter_map(|(_, step)| Some(step.clone()?.within(seat))));
        steps.reverse();
        steps
    }

    fn add_local(&mut self, local: Local) -> u32 {
        self.locals.push(Rc::new(local));
        self.locals.len() as u32 - 1
    }

    fn tasks_within(
        &mut self,
        tasks: &[NumberedTask],
        seat: &Place,
    ) -> Result<Vec<LocalTask>, Obstacle> {
        let tasks = Vec::from_iter(tasks.iter().filter(|it| it.task.place.is_within(seat)));
        let mut action_of = |&operation: &u32| {
            let (touch, kind) = self.interpreter.touch(operation);
            Action {
                operation,
                kind,
                cell_set: self.cell_sets.number(touch.cells),
                role: touch.role,
            }
        };
        let actions =
            Vec::from_iter(tasks.iter().map(|it| it.task.operation().map(&mut action_of)));
        let mut listed = Vec::new();
        for (numbered, action) in tasks.into_iter().zip(&actions) {
            let NumberedTask { ref task, is_answer_late, is_answer_separate } = *numbered;
            let polling = task.polling;
            // What such a task may do depends on the tasks of other members.
            if polling.pause != Pause::None
                || polling.wake != Wake::Never
                || polling.is_mid_poll
                || task.is_clock()
                || task.is_detour()
            {
                return Err(Obstacle::Polls);
            }
            let wait = match *action {
                Some(mut action) => {
                    // Under fairness, a third task on a queue can tell the two orders of the others apart.
                    let meets =
                        |other: &&Action| self.cell_sets.overlap(other.cell_set, action.cell_set);
                    if actions.iter().flatten().filter(meets).count() > 1 {
                        action.role = Role::Other;
                    }
                    LocalWait::Action(self.actions.intern(&action))
                }
                None if task.is_breach() => LocalWait::Breach,
                None => LocalWait::Silent,
            };
            let place = task.place.without(seat.len());
            listed.push(LocalTask { place, wait, is_answer_late, is_answer_separate });
        }
        Ok(listed)
    }
}

impl Step {
    fn within(self, seat: &Place) -> Self {
        Self { place: self.place.map(|place| seat.join(&place)), ..self }
    }
}
