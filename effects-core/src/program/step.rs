//! The hidden protocol by which programs are stepped.
//!
//! `program.step(answer, host)` runs the program in place up to its next [`Event`]:
//!
//! - At the start and after `Silent`, the program takes `None`.
//! - After `Ask`, it waits. `Some(answer)` moves it on; `None` changes nothing and asks again.
//! - After `Forked`, it waits too. A host with a [`Move`] moves that task on, with an answer if
//!   the task waits at an operation. A host with no move changes nothing, and gets `Tasks`.
//! - After `Leaf`, it is spent, and is never stepped again.
//!
//! Under [`Host::for_run`] a program never forks: its tasks ask in turn.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::Debug;
use std::sync::Arc;
use std::task::Waker;

use super::Program;
use super::repeats::Repeatable;
pub use super::waiting::Site;
use super::waiting::{Move, Place, Task, Wait};
use crate::signature::Signature;
use crate::unwind::Abandoned;
use crate::wording::{LONG_TEXT, describe};

/// The answer to whichever operation `P` waits at.
pub type Answer<P> = <<P as Program>::Signature as Signature>::Answer;

/// What a program does next.
pub enum Event<S, A> {
    /// It returns.
    Leaf(A),
    /// It takes a step that no token observes.
    Silent(Site),
    /// It performs an operation, and waits for the answer.
    Ask(S, Site),
    /// It has moved, and now waits for any one of its tasks.
    Forked,
    /// It has not moved, and waits for any one of these tasks.
    Tasks(Vec<Task<S>>),
}

/// The event that stepping `P` gives.
pub type EventOf<P> = Event<<P as Program>::Signature, <P as Program>::Output>;

impl<S, A> Event<S, A> {
    /// The result of a part that has returned, or else the event for the whole to pass on.
    #[inline(always)]
    pub fn finished<B>(self) -> Result<A, Event<S, B>> {
        match self {
            Self::Leaf(value) => Ok(value),
            Self::Silent(site) => Err(Event::Silent(site)),
            Self::Ask(operation, site) => Err(Event::Ask(operation, site)),
            Self::Forked => Err(Event::Forked),
            Self::Tasks(tasks) => Err(Event::Tasks(tasks)),
        }
    }

    /// As [`finished`](Self::finished), with the site `here` wherever the event has no site.
    #[inline(always)]
    pub(crate) fn finished_at<B>(self, here: Site) -> Result<A, Event<S, B>> {
        match self {
            Self::Leaf(value) => Ok(value),
            Self::Silent(site) => Err(Event::Silent(site.or(here))),
            Self::Ask(operation, site) => Err(Event::Ask(operation, site.or(here))),
            Self::Forked => Err(Event::Forked),
            Self::Tasks(tasks) => Err(Event::Tasks(locate(tasks, here))),
        }
    }

    /// The tasks of a program that waits, and was asked what for.
    pub(crate) fn into_tasks(self) -> Vec<Task<S>> {
        match self {
            Self::Ask(operation, site) => vec![Task::new(Wait::Operation(operation), site)],
            Self::Tasks(tasks) => tasks,
            _ => unreachable!("a program that waits does not move until it is told to"),
        }
    }

    /// The same event in a signature that includes `S`.
    #[inline(always)]
    pub(crate) fn widen<T>(self, widen: impl Fn(S) -> T) -> Event<T, A> {
        match self {
            Self::Leaf(value) => Event::Leaf(value),
            Self::Silent(site) => Event::Silent(site),
            Self::Ask(operation, site) => Event::Ask(widen(operation), site),
            Self::Forked => Event::Forked,
            Self::Tasks(tasks) => Event::Tasks(widen_all(tasks, &widen)),
        }
    }
}

fn locate<S>(mut tasks: Vec<Task<S>>, here: Site) -> Vec<Task<S>> {
    tasks.iter_mut().for_each(|task| task.site = task.site.or(here));
    tasks
}

fn widen_all<S, T>(tasks: Vec<Task<S>>, widen: &dyn Fn(S) -> T) -> Vec<Task<T>> {
    tasks.into_iter().map(|task| task.widen(widen)).collect()
}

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
    meter: Option<&'a dyn Meter>,
    /// Only a handler's run has one.
    waker: Option<&'a Waker>,
    /// An address on the stack of the thread, and how far from it a step may go.
    stack: (usize, usize),
    /// Whether an operation within a place has been started, and has not been answered. `None` if
    /// the driver answers each operation as it starts that operation.
    in_flight: Option<&'a dyn Fn(&Place) -> bool>,
    /// Takes the text of each answer that a translation gives, for evidence.
    answers: Option<&'a RefCell<Vec<String>>>,
    is_translating: bool,
    /// Whether groups may keep their tasks as numbers, and take remembered moves.
    numbers_tasks: bool,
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

    fn is_of_run(&self) -> bool {
        self.waker.is_some()
    }

    /// The host for a step that moves no particular task.
    #[inline(always)]
    pub(crate) fn host(&self) -> Host<'_> {
        Host { driver: Some(self), interleavings: Host::INTERLEAVINGS, ..Host::for_run() }
    }

    /// The host for a step in which one task moves.
    #[inline(always)]
    pub(crate) fn host_for<'b>(&'b self, step: &'b Move<'b>) -> Host<'b> {
        Host { target: Some(step), ..self.host() }
    }

    fn enter_frame(&self) {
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

/// The surroundings of the program being stepped: its driver, and the nearest `Tree` around it.
///
/// A tree that starts inside another hands itself over to that one, so that recursion grows a list
/// on the heap and not a nest of calls. Whoever steps a part passes on the host that is true of it.
pub struct Host<'a> {
    pub(super) exchange: Option<&'a mut dyn Any>,
    /// Whether the part's result is, unchanged, the result of the host's running frame.
    pub(super) tail: bool,
    /// `None` where tasks ask in turn.
    driver: Option<&'a Driver<'a>>,
    target: Option<&'a Move<'a>>,
    /// How many indices of the target's place lead to this part.
    depth: u32,
    /// How many more interleavings may nest in a check.
    interleavings: u8,
}

impl<'a> Host<'a> {
    const INTERLEAVINGS: u8 = 64;

    /// The host of a program that a handler runs, one operation at a time.
    #[inline(always)]
    pub(crate) fn for_run() -> Self {
        Self { exchange: None, tail: false, driver: None, target: None, depth: 0, interleavings: 0 }
    }

    /// For a part whose result is returned as it is, with nothing left to do.
    #[inline(always)]
    pub fn tail(&mut self) -> Host<'_> {
        let Self { tail, driver, target, depth, interleavings, .. } = *self;
        Host { exchange: self.exchange.as_deref_mut(), tail, driver, target, depth, interleavings }
    }

    /// For a part whose result is used.
    #[inline(always)]
    pub fn inner(&mut self) -> Host<'_> {
        Host { tail: false, ..self.tail() }
    }

    /// For a part whose events must pass through the caller one by one, and which has the target.
    #[inline]
    pub(crate) fn detached(&self) -> Self {
        Self { exchange: None, tail: false, ..*self }
    }

    /// For a part that is started, or asked what it waits for, and that the target is not in.
    #[inline]
    pub(crate) fn untargeted(&self) -> Self {
        Self { target: None, ..self.detached() }
    }

    /// The index of the task that the target is in, with that task's host.
    #[inline]
    pub(crate) fn targeted_task(&self) -> Option<(usize, Self)> {
        let index = self.target?.place.get(self.depth as usize)?;
        Some((index as usize, Self { depth: self.depth + 1, ..self.detached() }))
    }

    /// The place of this part, if the target is in it.
    pub(crate) fn place(&self) -> Place {
        self.target.map(|target| target.place.prefix(self.depth as usize)).unwrap_or_default()
    }

    /// The place of the target within this part.
    #[inline]
    pub(crate) fn targeted_place(&self) -> Option<Place> {
        Some(self.target?.place.without(self.depth as usize))
    }

    /// For the part at `place` within this one, which has the target.
    pub(crate) fn inside(&self, place: &Place) -> Self {
        Self { depth: self.depth + place.len() as u32, ..self.detached() }
    }

    /// For a part at this same place that has another driver, and takes `step` if there is one.
    pub(crate) fn redirected<'b>(
        &self,
        driver: &'b Driver<'b>,
        step: Option<&'b Move<'b>>,
    ) -> Host<'b> {
        Host { target: step, depth: self.depth, interleavings: self.interleavings, ..driver.host() }
    }

    /// The driver. Where tasks ask in turn, that of a run.
    pub(crate) fn driver(&self) -> Driver<'a> {
        self.driver.copied().unwrap_or_else(|| Driver::of_run(Waker::noop()))
    }

    /// Whether an operation lasts for many moves, as it does under `translate`. A task must then be
    /// listed, and at one place, from when it starts to wait until it is answered or dropped.
    pub(crate) fn is_translating(&self) -> bool {
        self.driver.is_some_and(|driver| driver.is_translating)
    }

    /// Whether the tasks that are listed may be shown in evidence.
    pub(crate) fn is_for_evidence(&self) -> bool {
        self.driver.is_some_and(|driver| driver.meter.is_none() && !driver.is_of_run())
    }

    /// Whether an operation has been started within `place`, and has not been answered.
    pub(crate) fn is_in_flight(&self, place: &Place) -> bool {
        self.driver.and_then(|driver| driver.in_flight).is_some_and(|in_flight| in_flight(place))
    }

    /// Reports that the target's move has ended a translation with `answer`.
    pub(crate) fn report_answer(&self, answer: &dyn Debug) {
        if let Some(answers) = self.driver.and_then(|driver| driver.answers) {
            answers.borrow_mut().push(describe(answer, LONG_TEXT));
        }
    }

    /// For the programs of an interleaving.
    pub(crate) fn interleaved(&self) -> Self {
        if self.interleavings == 0 && self.driver.is_some_and(|driver| !driver.is_of_run()) {
            Abandoned::TooDeep.raise();
        }
        Self { interleavings: self.interleavings.saturating_sub(1), ..self.detached() }
    }

    /// For the running frame of a tree that did not hand itself over.
    pub(super) fn of_frame<'frame>(&'frame self, exchange: &'frame mut dyn Any) -> Host<'frame> {
        if let Some(driver) = self.driver {
            driver.enter_frame();
        }
        let Self { driver, target, depth, interleavings, .. } = *self;
        Host { exchange: Some(exchange), tail: true, driver, target, depth, interleavings }
    }

    /// Whether tasks are to ask in turn, since the driver cannot pick among them.
    #[inline]
    pub(crate) fn is_in_turn(&self) -> bool {
        self.driver.is_none()
    }

    /// Whether a handler runs the program, and not a check.
    pub(crate) fn is_real(&self) -> bool {
        self.driver.is_none_or(Driver::is_of_run)
    }

    /// What to wake, in an asynchronous run, for the program's tasks to be listed again.
    pub(crate) fn waker(&self) -> Option<&'a Waker> {
        self.driver?.waker
    }

    /// Counts a little work in a long step, and abandons the step if the check is over a limit.
    pub(crate) fn tick(&self) {
        self.driver.into_iter().for_each(Driver::enter_frame);
    }

    /// Has a search [repeat](super::repeats) the runs of a program that is starting.
    pub(crate) fn ask_for_repeats(&self, runs: impl FnOnce() -> Arc<dyn Repeatable>) {
        if let Some(meter) = self.meter() {
            meter.register(runs());
        }
    }

    /// Tells a search that such a program gives its output.
    pub(crate) fn note_future_output(&self) {
        self.meter().into_iter().for_each(Meter::note_output);
    }

    #[inline]
    pub(crate) fn numbers_tasks(&self) -> bool {
        self.driver.is_some_and(|driver| driver.numbers_tasks)
    }

    /// Whether a group that has just started may have a store for its tasks' states.
    pub(crate) fn grant_store(&self) -> bool {
        self.numbers_tasks() && self.meter().is_some_and(Meter::grant_store)
    }

    /// Whether the move so far has done nothing but change states. Dropping a task and running a
    /// future must each be reported every time.
    pub(crate) fn is_move_repeatable(&self) -> bool {
        self.target.is_some_and(|target| target.dropped.borrow().is_empty())
            && self.meter().is_some_and(|meter| !meter.has_futures())
    }

    fn meter(&self) -> Option<&'a dyn Meter> {
        self.driver?.meter
    }

    /// Whether the task at `place` within this part is the one to move. With no target, it is.
    pub(crate) fn is_target(&self, place: &Place) -> bool {
        let skipped = self.depth as usize;
        self.target.is_none_or(|target| target.place.indices().skip(skipped).eq(place.indices()))
    }

    /// The move that the driver asks for, if it asks for one.
    #[inline]
    pub(crate) fn target(&self) -> Option<&'a Move<'a>> {
        self.target
    }

    /// Reports that the target's move has dropped all the tasks of this part.
    pub(crate) fn drop_tasks(&self) {
        if let Some(target) = self.target {
            target.dropped.borrow_mut().push(target.place.prefix(self.depth as usize));
        }
    }

    /// Reports that the target's move has dropped the tasks at these indices within this part.
    pub(crate) fn drop_task(&self, indices: [u32; 2]) {
        if let Some(target) = self.target {
            let (outer, mut place) = (target.place.prefix(self.depth as usize), Place::default());
            outer.indices().chain(indices).rev().for_each(|index| place.nest(index));
            target.dropped.borrow_mut().push(place);
        }
    }
}

/// Called when a program is stepped after it has returned.
#[cold]
pub fn spent() -> ! {
    unreachable!("a program was stepped after it returned")
}
