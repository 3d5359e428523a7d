//! The slot of one task: its program while that runs, and then its result.

use std::mem;

use crate::program::Program;
use crate::program::step::{Event, Host, Listing, spent};
use crate::program::waiting::{Silence, Task, Wait};
use crate::signature::Signature;

/// The most silent steps in one move. No token sees them, so taking them at once spares a check
/// their interleavings. A task that needs more is spinning, and the other tasks may move meanwhile.
const SILENT_STEPS: u32 = 1 << 10;
/// The silent steps before a task is watched for a cycle. Watching clones the task, and a `Tree`
/// that has been cloned goes on with a copy of its variables.
const SILENT_STEPS_UNWATCHED: u32 = 64;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Lane<P, A> {
    Running {
        program: P,
        is_spinning: bool,
    },
    /// The last operation has taken effect, and its answer, which gives this result, is on its way.
    Arriving(A),
    Returned(A),
    /// The result has been taken.
    Empty,
}

impl<P, A> Lane<P, A> {
    pub(crate) fn new(program: P) -> Self {
        Self::Running { program, is_spinning: false }
    }

    pub(crate) fn has_returned(&self) -> bool {
        matches!(self, Self::Returned(_))
    }

    pub(crate) fn take_result(&mut self) -> A {
        if let Self::Returned(value) = mem::replace(self, Self::Empty) { value } else { spent() }
    }
}

impl<P: Program> Lane<P, P::Output> {
    /// Makes one move: starts the program, answers it, lets it spin, or delivers its last answer.
    ///
    /// `Leaf` means that the result is in the lane, to be taken.
    pub(crate) fn advance(
        &mut self,
        answer: Option<<P::Signature as Signature>::Answer>,
        host: &Host<'_>,
    ) -> Event<P::Signature, ()> {
        let Self::Running { program, is_spinning } = self else {
            let Self::Arriving(value) = mem::replace(self, Self::Empty) else { spent() };
            *self = Self::Returned(value);
            return Event::Leaf(());
        };
        let (mut answer, mut step_host, mut steps) = (answer, host.detached(), 0);
        let mut checkpoint = is_spinning.then(|| Box::new(program.clone()));
        // Where tasks ask in turn, nested groups would multiply a spinning task's steps.
        let is_one_step = *is_spinning && host.driver.is_in_turn();
        let value = loop {
            let event = match program.step(answer.take(), step_host).finished() {
                Ok(value) => break value,
                Err(event) => event,
            };
            steps += 1;
            *is_spinning = matches!(event, Event::Silent(_));
            if !*is_spinning || is_one_step || is_spinning_on(program, steps, &mut checkpoint) {
                return event;
            }
            step_host = host.untargeted();
        };
        // Only a return can decide a race, so no other arrival needs a move of its own.
        if host.target().is_some_and(|target| target.request.is_answer_late) {
            *self = Self::Arriving(value);
            return Event::Forked;
        }
        *self = Self::Returned(value);
        Event::Leaf(())
    }

    /// Adds the lane's tasks to `tasks`, with places that are relative to the lane.
    #[inline]
    pub(crate) fn list(&mut self, host: &Host<'_>, tasks: &mut Vec<Task<P::Signature>>) {
        let silence = match self {
            Self::Running { is_spinning: true, .. } => Silence::Spin,
            Self::Arriving(_) => Silence::Arrival,
            Self::Returned(_) | Self::Empty => return,
            Self::Running { program, .. } => {
                return add_tasks(program.tasks(host.of_lane()), tasks);
            }
        };
        tasks.push(Task::new(Wait::Silent(silence), None));
    }

    /// The program, unless it has returned.
    pub(crate) fn program(&mut self) -> Option<&mut P> {
        if let Self::Running { program, .. } = self { Some(program) } else { None }
    }

    pub(crate) fn cancel(&mut self, host: &Host<'_>) {
        self.program().into_iter().for_each(|program| program.cancel(host));
    }

    pub(crate) fn is_running(&self) -> bool {
        matches!(self, Self::Running { .. })
    }
}

/// Whether a move that has taken `steps` silent steps should end. Brent's method finds a cycle.
fn is_spinning_on<P: Program>(program: &P, steps: u32, checkpoint: &mut Option<Box<P>>) -> bool {
    if steps >= SILENT_STEPS || checkpoint.as_deref() == Some(program) {
        return true;
    }
    if steps >= SILENT_STEPS_UNWATCHED && steps.is_power_of_two() {
        *checkpoint = Some(Box::new(program.clone()));
    }
    false
}

#[inline]
fn add_tasks<S>(listing: Option<Listing<S>>, tasks: &mut Vec<Task<S>>) {
    match listing.expect("a program waits until it is moved") {
        Listing::Operation(operation, site) => {
            tasks.push(Task::new(Wait::Operation(operation), site))
        }
        Listing::Tasks(inner) => tasks.extend(inner),
    }
}
