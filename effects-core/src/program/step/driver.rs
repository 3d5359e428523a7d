//! What steps a program, why it does so, and the limits that it puts on one step.

use std::cell::{Cell, RefCell};
use std::fmt::Debug;
use std::sync::Arc;
use std::task::Waker;

use super::Host;
use crate::heartbeat;
use crate::program::owner::{Cause, QuietPoll};
use crate::program::place::Place;
use crate::program::repeats::Repeatable;
use crate::program::roster::Roster;
use crate::program::waiting::{Move, Task};
use crate::unwind::Abandoned;
use crate::wording::{LONG_TEXT, describe};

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
}

/// Why a program is being stepped.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// A handler runs it, and answers one operation at a time. So its tasks must ask in turn.
    RunInTurn,
    /// A handler runs it, and picks among its tasks. The waker has those tasks listed again.
    Run(&'a Waker),
    /// A search keeps every state that it meets.
    Exploration(&'a dyn Meter),
    /// A search follows single runs.
    Search(&'a dyn Meter),
    /// A trace of version 1 is followed. It may take an order of readiness that a search skips.
    OldTrace(&'a dyn Meter),
    /// A search's steps are taken again, to check them or to show them as evidence.
    Replay,
    /// A fresh run is taken, to be compared with a search's graph.
    Confirmation,
}

/// Whatever steps a program and picks among its tasks: a check, a kernel or a handler's run.
#[derive(Clone, Copy)]
pub(crate) struct Driver<'a> {
    pub(crate) purpose: Purpose<'a>,
    /// An address on the stack of the thread, and how far from it a step may go.
    stack: (usize, usize),
    /// Whether an operation within a place has been started, and has not been answered. `None` if
    /// the driver answers each operation as it starts that operation.
    in_flight: Option<&'a dyn Fn(&Place) -> bool>,
    /// Collects the text of each answer that a translation gives, for evidence.
    answers: Option<&'a RefCell<Vec<String>>>,
    /// Collects the polls that no operation shows, for evidence.
    quiet_polls: Option<&'a RefCell<Vec<QuietPoll>>>,
    /// Whether a listing is to have a poll for every pending future. No move is made from that list.
    pub(crate) is_roll_call: bool,
    /// How many more groups of tasks may have a store for their tasks' states.
    stores_left: Option<&'a Cell<u32>>,
    /// Collects the members of the `join`s that a listing passes through.
    pub(super) roster: Option<&'a Roster>,
}

impl<'a> Driver<'a> {
    pub(super) const IN_TURN: &'static Driver<'static> = &Driver::unlimited(Purpose::RunInTurn);

    const fn unlimited(purpose: Purpose<'a>) -> Self {
        Self {
            purpose,
            stack: (0, usize::MAX),
            in_flight: None,
            answers: None,
            quiet_polls: None,
            is_roll_call: false,
            stores_left: None,
            roster: None,
        }
    }

    /// A check's steps may use 1,400 KiB of the 2 MiB stack of a test's thread. Steps that are taken
    /// again get a little more, so that whatever fitted in the search fits again.
    pub(crate) fn of_check(purpose: Purpose<'a>) -> Self {
        let is_repeat = matches!(purpose, Purpose::Replay | Purpose::Confirmation);
        let kibibytes = if is_repeat { 1464 } else { 1400 };
        Self { stack: (stack_address(), kibibytes << 10), ..Self::unlimited(purpose) }
    }

    pub(crate) fn of_search(meter: &'a dyn Meter) -> Self {
        Self::of_check(Purpose::Search(meter))
    }

    pub(crate) fn of_explorer(meter: &'a dyn Meter) -> Self {
        Self::of_check(Purpose::Exploration(meter))
    }

    pub(crate) fn of_replay() -> Self {
        Self::of_check(Purpose::Replay)
    }

    pub(crate) fn of_confirmation() -> Self {
        Self::of_check(Purpose::Confirmation)
    }

    pub(crate) fn of_run(waker: &'a Waker) -> Self {
        Self::unlimited(Purpose::Run(waker))
    }

    /// The same driver, with operations in flight within the places that `in_flight` accepts.
    pub(crate) fn with_in_flight(self, in_flight: &'a dyn Fn(&Place) -> bool) -> Self {
        Self { in_flight: Some(in_flight), ..self }
    }

    /// The same driver, which adds to `answers` those that translations give, the innermost first.
    pub(crate) fn with_answers(self, answers: &'a RefCell<Vec<String>>) -> Self {
        Self { answers: Some(answers), ..self }
    }

    /// The same driver, which adds to `polls` those that no operation shows.
    pub(crate) fn with_quiet_polls(self, polls: &'a RefCell<Vec<QuietPoll>>) -> Self {
        Self { quiet_polls: Some(polls), ..self }
    }

    pub(crate) fn quiet_polls(&self) -> Option<&'a RefCell<Vec<QuietPoll>>> {
        self.quiet_polls
    }

    /// How many quiet polls the step has reported so far.
    #[inline(always)]
    pub(crate) fn poll_count(&self) -> usize {
        self.quiet_polls.map_or(0, |polls| polls.borrow().len())
    }

    /// Calls `adopt` with the task of each poll after the first `count` that was part of a start.
    #[inline(always)]
    pub(crate) fn adopt_polls(&self, count: usize, adopt: &dyn Fn(&mut Task<()>)) {
        let Some(polls) = self.quiet_polls else { return };
        for poll in &mut polls.borrow_mut()[count..] {
            if let Cause::Start(task) = &mut poll.cause {
                adopt(task);
            }
        }
    }

    pub(crate) fn of_roll_call() -> Self {
        Self { is_roll_call: true, ..Self::of_replay() }
    }

    /// The same driver, which grants `stores_left` more stores.
    #[inline(always)]
    pub(crate) fn with_stores(self, stores_left: &'a Cell<u32>) -> Self {
        Self { stores_left: Some(stores_left), ..self }
    }

    /// The same driver, whose [`Host::for_roster`] adds to `roster`.
    pub(crate) fn with_roster(self, roster: &'a Roster) -> Self {
        Self { roster: Some(roster), ..self }
    }

    /// Whether a group that has just started may have a store for its tasks' states.
    pub(crate) fn grant_store(&self) -> bool {
        self.stores_left.is_some_and(|left| left.replace(left.get().saturating_sub(1)) > 0)
    }

    /// The host for listing a program's tasks, or for stepping a program that does not wait.
    #[inline(always)]
    pub(crate) fn host(&self) -> Host<'_> {
        // A search shows the watchdog that it is alive through its meter, which these two lack.
        if self.is_for_evidence() {
            heartbeat::beat();
        }
        Host::new(self, None)
    }

    /// The host for a step in which one task moves.
    #[inline(always)]
    pub(crate) fn host_for<'b>(&'b self, request: &'b Move<'b>) -> Host<'b> {
        Host::new(self.host().driver, Some(request))
    }

    /// The meter, if this is a search.
    #[inline]
    pub(crate) fn meter(&self) -> Option<&'a dyn Meter> {
        match self.purpose {
            Purpose::Exploration(meter) | Purpose::Search(meter) | Purpose::OldTrace(meter) => {
                Some(meter)
            }
            _ => None,
        }
    }

    /// Whether tasks must ask in turn, since the driver cannot pick among them.
    #[inline(always)]
    pub(crate) fn is_in_turn(&self) -> bool {
        matches!(self.purpose, Purpose::RunInTurn)
    }

    /// Whether a handler runs the program, and not a check.
    #[inline]
    pub(crate) fn is_handled(&self) -> bool {
        matches!(self.purpose, Purpose::RunInTurn | Purpose::Run(_))
    }

    /// Whether the tasks that are listed may be shown in evidence.
    #[inline(always)]
    pub(crate) fn is_for_evidence(&self) -> bool {
        matches!(self.purpose, Purpose::Replay | Purpose::Confirmation)
    }

    /// Whether an operation has been started within `place`, and has not been answered.
    pub(crate) fn is_in_flight(&self, place: &Place) -> bool {
        self.in_flight.is_some_and(|in_flight| in_flight(place))
    }

    /// Reports that the move has ended a translation with `answer`.
    pub(crate) fn report_answer(&self, answer: &dyn Debug) {
        if let Some(answers) = self.answers {
            answers.borrow_mut().push(describe(answer, LONG_TEXT));
        }
    }

    /// Counts a little work in a long step, and abandons the step if the check is over a limit.
    pub(crate) fn tick(&self) {
        if stack_address().abs_diff(self.stack.0) > self.stack.1 {
            Abandoned::TooDeep.raise();
        }
        if self.meter().is_some_and(|meter| !meter.may_go_on()) {
            Abandoned::OverBudget.raise();
        }
    }
}

#[inline(always)]
pub(crate) fn stack_address() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&local)).addr()
}
