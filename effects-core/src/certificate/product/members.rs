//! Splits a program into members, and lists the tasks of each state of a member.

use std::ops::Range;
use std::rc::Rc;

use super::interpreter::Step;
use super::{Obstacle, Product};
use crate::observation::cells::Role;
use crate::program::polling::{Pause, Wake};
use crate::program::waiting::{Place, Task};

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
    pub(super) has_returned: bool,
    pub(crate) tasks: Vec<LocalTask>,
    /// The state before, and the step from there, with a place that is relative to the member.
    pub(super) origin: Option<(u32, Option<Step>)>,
}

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
    pub(crate) region: u32,
    pub(crate) role: Role,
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
                let tasks = self.tasks_within(&tasks, &equals[0].place)?;
                let (has_returned, origin) = (false, None);
                let local =
                    Local { phase, twins: seats.clone(), program, has_returned, tasks, origin };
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
        let (phase, has_returned, origin) = (self.phases.len() as u32, false, None);
        let local =
            self.add_local(Local { phase, twins: 0..1, program, has_returned, tasks, origin });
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
            Local { phase, twins, program, has_returned: true, tasks: Vec::new(), origin };
        if !self.phase(phase).is_split() {
            // The step itself is taken as the phase ends.
            return Ok((self.add_local(local), Vec::new()));
        }
        let seat = &self.phase(phase).seats[local.twins.start];
        let steps = Vec::from_iter(step.map(|step| step.within(seat)));
        let (super::After::Program(program), dropped) = self.interpreter.run(program, &steps)?
        else {
            return Err(Obstacle::Unconfirmed);
        };
        let dropped = dropped.iter().map(|place| place.without(seat.len())).collect();
        let key = (phase, local.twins.start, program);
        if let Some(&known) = self.local_numbers.get(&key) {
            return Ok((known, dropped));
        }
        let (tasks, members) = self.interpreter.list(program, false);
        local.program = program;
        local.has_returned = !members.iter().any(|member| member.place.is_within(seat));
        local.tasks = self.tasks_within(&tasks.ok_or(Obstacle::Unconfirmed)?, seat)?;
        let local = self.add_local(local);
        self.local_numbers.insert(key, local);
        Ok((local, dropped))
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
        tasks: &[Task<u32>],
        seat: &Place,
    ) -> Result<Vec<LocalTask>, Obstacle> {
        let tasks = Vec::from_iter(tasks.iter().filter(|task| task.place.is_within(seat)));
        let mut action_of = |&operation: &u32| {
            let (touch, kind) = self.interpreter.touch(operation);
            Action { operation, kind, region: self.regions.number(touch.cells), role: touch.role }
        };
        let actions = Vec::from_iter(tasks.iter().map(|task| task.operation().map(&mut action_of)));
        let mut listed = Vec::new();
        for (task, action) in tasks.into_iter().zip(&actions) {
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
                    let meets = |other: &&Action| self.regions.overlap(other.region, action.region);
                    if actions.iter().flatten().filter(meets).count() > 1 {
                        action.role = Role::Other;
                    }
                    LocalWait::Action(self.actions.intern(&action))
                }
                None if task.is_breach() => LocalWait::Breach,
                None => LocalWait::Silent,
            };
            let may_be_lost = |it: Action| !self.interpreter.is_cancel_safe(it.operation);
            let is_answer_late = task.is_cancellable && action.is_some_and(may_be_lost);
            listed.push(LocalTask {
                place: task.place.without(seat.len()),
                wait,
                is_answer_late,
                is_answer_separate: is_answer_late || polling.is_poll_next,
            });
        }
        Ok(listed)
    }
}

impl Step {
    fn within(self, seat: &Place) -> Self {
        Self { place: self.place.map(|place| seat.join(&place)), ..self }
    }
}
