//! The program that translates one upper operation, from its start until it gives the reply.

use std::hash::{Hash, Hasher};

use crate::program::Program;
use crate::program::call::Reply;
use crate::program::place::Place;
use crate::program::step::{Answer, Event, Host, spent, tasks_of_waiting};
use crate::program::waiting::{Silence, Task, Wait};
use crate::signature::Signature;

/// The most silent steps in one move. A translation that needs more is spinning.
const SILENT_STEPS: u32 = 1 << 10;

pub(super) struct Translation<S: Signature, Q> {
    /// The place of the upper task, within the upper program.
    pub(super) place: Place,
    /// Whether one of its operations has been started.
    pub(super) has_begun: bool,
    stage: Stage<Q>,
    reply: Cached<Reply<S>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Stage<Q> {
    Waiting(Q),
    Spinning(Q),
    /// It returned with no operation. Answering is a move all the same, which a race may forestall.
    Immediate,
}

/// A value that can be worked out again, and so is no part of a state. A clone lacks the value.
struct Cached<T>(Option<T>);

impl<S: Signature, Q: Program<Output = Reply<S>>> Translation<S, Q> {
    /// Runs `program` to its first operation.
    pub(super) fn start(place: Place, program: Q, host: &Host<'_>) -> Self {
        let mut translation =
            Self { place, has_begun: false, stage: Stage::Immediate, reply: Cached(None) };
        translation.restart(program, host);
        translation
    }

    pub(super) fn restart(&mut self, program: Q, host: &Host<'_>) {
        self.stage = Stage::Spinning(program);
        self.reply = Cached(self.step(None, host.untargeted()));
    }

    pub(super) fn is_immediate(&self) -> bool {
        matches!(self.stage, Stage::Immediate)
    }

    pub(super) fn has_reply(&self) -> bool {
        self.reply.0.is_some()
    }

    pub(super) fn program(&self) -> Option<&Q> {
        match &self.stage {
            Stage::Waiting(program) | Stage::Spinning(program) => Some(program),
            Stage::Immediate => None,
        }
    }

    /// Moves the target of `host`, which is one of this translation's tasks.
    pub(super) fn advance(
        &mut self,
        answer: Option<Answer<Q>>,
        host: &Host<'_>,
    ) -> Option<Reply<S>> {
        let host = host.inside(&self.place);
        let is_in_flight = || host.target().is_some_and(|it| host.driver.is_in_flight(&it.part()));
        self.has_begun = self.has_begun || answer.is_some() || is_in_flight();
        self.reply.0.take().or_else(|| self.step(answer, host))
    }

    fn step(&mut self, mut answer: Option<Answer<Q>>, host: Host<'_>) -> Option<Reply<S>> {
        let (Stage::Waiting(mut program) | Stage::Spinning(mut program)) =
            std::mem::replace(&mut self.stage, Stage::Immediate)
        else {
            spent()
        };
        for steps in 0..SILENT_STEPS {
            let host = if steps == 0 { host.detached() } else { host.untargeted() };
            match program.step(answer.take(), host) {
                Event::Leaf(reply) => return Some(reply),
                Event::Silent(_) => {}
                _ => {
                    self.stage = Stage::Waiting(program);
                    return None;
                }
            }
        }
        self.stage = Stage::Spinning(program);
        None
    }

    pub(super) fn cancel(&mut self, host: &Host<'_>) {
        if let Stage::Waiting(program) = &mut self.stage {
            program.cancel(host);
        }
    }

    /// Its tasks, with places that are relative to the upper task.
    pub(super) fn list(&mut self, host: &Host<'_>) -> Vec<Task<Q::Signature>> {
        let silence = match &mut self.stage {
            Stage::Waiting(program) => return tasks_of_waiting(program, host.untargeted()),
            Stage::Spinning(_) => Silence::Spin,
            Stage::Immediate => Silence::Answer,
        };
        vec![Task::new(Wait::Silent(silence), None)]
    }
}

state_impls!([S: Signature, Q: Program] Translation<S, Q> { place, has_begun, stage, reply });

impl<T> Clone for Cached<T> {
    fn clone(&self) -> Self {
        Self(None)
    }
}

impl<T> PartialEq for Cached<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Hash for Cached<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
