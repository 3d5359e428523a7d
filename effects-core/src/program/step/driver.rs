//! What steps a program, and the limits that it puts on one step.

use std::cell::RefCell;
use std::sync::Arc;
use std::task::Waker;

use crate::program::repeats::Repeatable;
use crate::program::waiting::Place;
use crate::unwind::Abandoned;

/// The time and memory of a check, as a long step sees them.
pub(crate) trait Meter {
    /// Counts a little work, and returns whether the step may go on.
    fn may_go_on(&self) -> bool;

    /// Keeps `runs` until the check ends, and has the check repeat them before it answers.
    fn register(&self, runs: Arc<dyn Repeatable>);

    /// Is told that a program which registered has given its output.
    fn note_output(&self);

    /// Whether some program has registered.
    fn has_futures(&self) -> bool;

    /// Whether one more group of tasks may have a store for its tasks' states.
    fn grant_store(&self) -> bool;
}

/// Whatever steps a program and picks among its tasks: a check, a kernel or an asynchronous run.
#[derive(Clone, Copy)]
pub(crate) struct Driver<'a> {
    pub(super) meter: Option<&'a dyn Meter>,
    /// Only a handler's run has one.
    pub(super) waker: Option<&'a Waker>,
    /// An address on the stack of the thread, and how far from it a step may go.
    stack: (usize, usize),
    /// Whether an operation within a place has been started, and has not been answered. `None` if
    /// the driver answers each operation as it starts that operation.
    pub(super) in_flight: Option<&'a dyn Fn(&Place) -> bool>,
    /// Takes the text of each answer that a translation gives, for evidence.
    pub(super) answers: Option<&'a RefCell<Vec<String>>>,
    pub(super) is_translating: bool,
    /// Whether it lists the tasks of a program only to tell that program that it is being dropped.
    pub(super) is_cancelling: bool,
    /// Whether it takes a real run, to hold a search's graph against.
    pub(super) is_confirming: bool,
    /// Whether groups may keep their tasks as numbers, and take remembered moves.
    pub(super) numbers_tasks: bool,
}

impl<'a> Driver<'a> {
    /// What a search's steps may use of the 2 MiB stack of a test's thread.
    const STACK_BYTES: usize = 1400 << 10;

    fn with_stack(stack: (usize, usize)) -> Self {
        let (meter, waker, in_flight, answers) = Default::default();
        Self {
            meter,
            waker,
            stack,
            in_flight,
            answers,
            is_translating: false,
            is_cancelling: false,
            is_confirming: false,
            numbers_tasks: false,
        }
    }

    /// The driver of a search, whose steps are abandoned when `meter` or the stack runs out.
    pub(crate) fn of_search(meter: &'a dyn Meter) -> Self {
        Self { meter: Some(meter), ..Self::with_stack((stack_address(), Self::STACK_BYTES)) }
    }

    /// The driver of a search that keeps every state.
    pub(crate) fn of_explorer(meter: &'a dyn Meter) -> Self {
        Self { numbers_tasks: true, ..Self::of_search(meter) }
    }

    /// The driver that repeats a search's steps. It has some more stack, so that they all fit.
    pub(crate) fn of_replay() -> Self {
        Self::with_stack((stack_address(), Self::STACK_BYTES + (64 << 10)))
    }

    /// The driver of a real run that a search's graph is held against.
    pub(crate) fn of_confirmation() -> Self {
        Self { is_confirming: true, ..Self::of_replay() }
    }

    /// The driver of a handler's run, whose steps are never abandoned.
    pub(crate) fn of_run(waker: &'a Waker) -> Self {
        Self { waker: Some(waker), ..Self::with_stack((0, usize::MAX)) }
    }

    /// The same driver, as the program under a `translate` sees it.
    pub(crate) fn translating(self) -> Self {
        Self { is_translating: true, numbers_tasks: false, ..self }
    }

    /// The same driver, with operations in flight within the places that `in_flight` accepts.
    pub(crate) fn with_in_flight(self, in_flight: &'a dyn Fn(&Place) -> bool) -> Self {
        Self { in_flight: Some(in_flight), numbers_tasks: false, ..self }
    }

    /// The same driver, which adds to `answers` those that translations give, the innermost first.
    pub(crate) fn with_answers(self, answers: &'a RefCell<Vec<String>>) -> Self {
        Self { answers: Some(answers), ..self }
    }

    pub(super) fn is_of_run(&self) -> bool {
        self.waker.is_some()
    }

    pub(super) fn enter_frame(&self) {
        if stack_address().abs_diff(self.stack.0) > self.stack.1 {
            Abandoned::TooDeep.raise();
        }
        if self.meter.is_some_and(|meter| !meter.may_go_on()) {
            Abandoned::OverBudget.raise();
        }
    }
}

#[inline(always)]
pub(crate) fn stack_address() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&local)).addr()
}
