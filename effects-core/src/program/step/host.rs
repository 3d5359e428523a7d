//! What a part of a program is told as it is stepped, and what it can report back.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;
use std::task::Waker;

use super::driver::{Driver, Meter};
use crate::heartbeat;
use crate::program::repeats::Repeatable;
use crate::program::waiting::{Move, Place};
use crate::unwind::Abandoned;
use crate::wording::{LONG_TEXT, describe};

/// The surroundings of the program being stepped: its driver, and the nearest `Tree` around it.
///
/// A tree that starts inside another hands itself over to that one, so that recursion grows a list
/// on the heap and not a nest of calls. Whoever steps a part passes on the host that is true of it.
pub struct Host<'a> {
    pub(in crate::program) exchange: Option<&'a mut dyn Any>,
    /// Whether the part's result is, unchanged, the result of the host's running frame.
    pub(in crate::program) tail: bool,
    /// `None` where tasks ask in turn.
    driver: Option<&'a Driver<'a>>,
    target: Option<&'a Move<'a>>,
    /// How many indices of the target's place lead to this part.
    depth: u32,
    /// How many more interleavings may nest in a check.
    interleavings: u8,
    company: Company,
}

/// What runs beside a part of a program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Company {
    Alone,
    /// Other tasks, none of which can cancel the part.
    Joined,
    /// Other tasks, one of which may cancel the part.
    Raced,
}

impl Driver<'_> {
    /// The host for a step that moves no particular task.
    #[inline(always)]
    pub(crate) fn host(&self) -> Host<'_> {
        // A search beats through its meter. The steps that are taken again have no meter.
        if self.meter.is_none() && !self.is_of_run() {
            heartbeat::beat();
        }
        Host { driver: Some(self), interleavings: Host::INTERLEAVINGS, ..Host::for_run() }
    }

    /// The host for a step in which one task moves.
    #[inline(always)]
    pub(crate) fn host_for<'b>(&'b self, step: &'b Move<'b>) -> Host<'b> {
        Host { target: Some(step), ..self.host() }
    }
}

impl<'a> Host<'a> {
    const INTERLEAVINGS: u8 = 64;

    /// The host of a program that a handler runs, one operation at a time.
    #[inline(always)]
    pub(crate) fn for_run() -> Self {
        Self {
            exchange: None,
            tail: false,
            driver: None,
            target: None,
            depth: 0,
            interleavings: 0,
            company: Company::Alone,
        }
    }

    /// For a part whose result is returned as it is, with nothing left to do.
    #[inline(always)]
    pub fn tail(&mut self) -> Host<'_> {
        let Self { tail, driver, target, depth, interleavings, company, .. } = *self;
        let exchange = self.exchange.as_deref_mut();
        Host { exchange, tail, driver, target, depth, interleavings, company }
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
        let Self { depth, interleavings, company, .. } = *self;
        Host { target: step, depth, interleavings, company, ..driver.host() }
    }

    /// For a part that has `company`, as well as the company of this one.
    #[inline]
    pub(crate) fn among(&self, company: Company) -> Self {
        Self { company: self.company.max(company), ..self.detached() }
    }

    pub(crate) fn company(&self) -> Company {
        self.company
    }

    /// Tells the futures in a part that a check cancels them. `list` must list that part's tasks.
    ///
    /// A check drops states all the time, so dropping a state cannot be what runs the destructors
    /// of a cancelled future. In a handler's run it is.
    pub(crate) fn cancel(&self, list: &mut dyn FnMut(&Host<'_>)) {
        if !self.is_real() {
            let mut driver = self.driver();
            driver.is_cancelling = true;
            list(&self.redirected(&driver, None));
        }
    }

    /// Whether the part is listed by [`cancel`](Self::cancel).
    pub(crate) fn is_cancelling(&self) -> bool {
        self.driver.is_some_and(|driver| driver.is_cancelling)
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

    /// Whether this is a real run that a search's graph is held against.
    pub(crate) fn is_confirming(&self) -> bool {
        self.driver.is_some_and(|driver| driver.is_confirming)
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
    #[inline]
    pub(in crate::program) fn of_frame<'frame>(
        &'frame self,
        exchange: &'frame mut dyn Any,
    ) -> Host<'frame> {
        if let Some(driver) = self.driver {
            driver.enter_frame();
        }
        let Self { driver, target, depth, interleavings, company, .. } = *self;
        Host { exchange: Some(exchange), tail: true, driver, target, depth, interleavings, company }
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

    /// Has a search [repeat](crate::program::repeats) the runs of a program that is starting.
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
    #[inline]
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
