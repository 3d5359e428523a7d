//! What a future's polls allow the tasks inside that future to do.
//!
//! An ordinary task may take any branch of its rule. A `#[cancel_safe]` operation inside a future
//! is different: it takes effect only in a poll that reaches it, and it may call its waker before
//! then. The future knows which polls would reach the operation, but it never sees the token. So it
//! lists each task with a [`Polling`], and [`resolve`] combines that with the token's rules.

use super::waiting::{Silence, Task, Wait};
use crate::observation::{Branch, Observation};
use crate::signature::Signature;
use crate::test::{Form, Mark, Offer, Test};
use crate::unwind::catch;

/// How a task depends on the polls of the futures around it. The default is not to depend on any.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Polling {
    pub(crate) pause: Pause,
    pub(crate) wake: Wake,
    /// Whether a poll follows the task's operation, and may be part of the same move.
    pub(crate) is_poll_next: bool,
    /// Whether the task belongs to a poll in which a `#[cancel_safe]` operation has taken effect.
    /// No other task may move until that poll is over, or a `race` could lose the answer.
    pub(crate) is_mid_poll: bool,
    /// What the task may do. [`resolve`] sets it.
    pub(crate) permit: Permit,
    pub(crate) reading: Reading,
}

/// How a trace of version 1 reads the state that a task is listed in. No search depends on it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reading {
    /// The task is part of no future.
    #[default]
    NoFuture,
    /// As a trace of version 2 does.
    Same,
    /// The task's move may lead to a state that is read differently.
    Differs,
    /// The task's silent move was the only move of its futures, and so had no entry.
    Lone,
    /// The task closes a poll, which had no entry apart from the one that opened that poll.
    Closing,
    /// The task is paused until a poll that is due, and was not among those that wait.
    Unlisted,
}

impl Reading {
    /// What a trace starts with if it passes a state that version 1 reads differently.
    pub(crate) const VERSION_ENTRY: &str = "(version 2)";
}

/// Which of a task's moves must wait for now.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pause {
    #[default]
    None,
    /// As `CancelSafe`, except for a timer that leaves the token as it is. Such a timer may fire
    /// while nothing polls it, since nobody can tell if its answer is lost.
    Unpolled,
    /// The moves whose answer must not be lost, because no poll would receive that answer now.
    CancelSafe,
    All,
}

/// When a `#[cancel_safe]` operation that is not blocked may call its waker without taking effect.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wake {
    #[default]
    Never,
    /// If another task's next move could block the operation.
    IfContended,
    Always,
}

/// The moves of one task in one state.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Permit {
    /// The branches of its rule, or its silent move.
    #[default]
    Proceed,
    /// The branches of its rule, and a silent move that calls its waker.
    ProceedOrWake,
    /// Only the silent move that calls its waker.
    Wake,
    /// None, because another task is in the middle of a poll. For fairness it still can move.
    Held,
    /// None. The state is read as if the task were not there.
    Absent,
}

impl Permit {
    pub(crate) fn proceeds(self) -> bool {
        matches!(self, Self::Proceed | Self::ProceedOrWake)
    }

    pub(crate) fn wakes(self) -> bool {
        matches!(self, Self::Wake | Self::ProceedOrWake)
    }
}

impl Polling {
    /// What holds of a task that both `self` and `outer` apply to.
    pub(crate) fn inside(self, outer: Self) -> Self {
        Self {
            pause: self.pause.max(outer.pause),
            wake: self.wake.max(outer.wake),
            is_poll_next: self.is_poll_next || outer.is_poll_next,
            is_mid_poll: self.is_mid_poll || outer.is_mid_poll,
            permit: self.permit,
            reading: self.reading.max(outer.reading),
        }
    }
}

impl<S: Signature> Task<S> {
    /// Whether the task's next move gives an answer that must not be lost.
    pub(crate) fn is_cancel_safe(&self) -> bool {
        match &self.wait {
            Wait::Operation(operation) => operation.__is_cancel_safe(),
            Wait::Silent(silence) => *silence == Silence::Answer,
        }
    }
}

/// Sets the [`Permit`] of each task of a state whose token is `token`.
#[inline]
pub(crate) fn resolve<O: Observation>(tasks: &mut [Task<O::Signature>], token: &O) {
    if tasks.iter().any(|task| task.polling != Polling::default()) {
        let is_mid_poll = tasks.iter().any(|task| task.polling.is_mid_poll);
        for index in 0..tasks.len() {
            let is_held = is_mid_poll && !tasks[index].polling.is_mid_poll;
            tasks[index].polling.permit = match permit(tasks, index, token) {
                permit if is_held && permit != Permit::Absent => Permit::Held,
                permit => permit,
            };
        }
    }
}

fn permit<O: Observation>(tasks: &[Task<O::Signature>], index: usize, token: &O) -> Permit {
    let task = &tasks[index];
    let Polling { pause, wake, .. } = task.polling;
    let is_paused = pause != Pause::None;
    let Some(operation) = task.operation().filter(|_| task.is_cancel_safe()) else {
        // The only move of a translation with no operation is silent, so while that move is paused
        // it stands for the wake-up.
        let is_absent = task.is_cancel_safe() && is_paused && wake != Wake::Always;
        return if is_absent { Permit::Absent } else { Permit::Proceed };
    };
    // A rule that panics is reported once a poll would reach its operation.
    let rule = || catch(|| token.node(operation)).ok();
    let wakes = match wake {
        Wake::Never => false,
        Wake::IfContended => is_contended(operation, tasks, index, token),
        Wake::Always => true,
    };
    match (pause, wakes) {
        (Pause::None, false) => Permit::Proceed,
        (Pause::None, true) => Permit::ProceedOrWake,
        (Pause::Unpolled, _) if rule().is_some_and(|test| is_pure_timer(test, token)) => {
            Permit::Proceed
        }
        (_, true) if rule().is_some() => Permit::Wake,
        _ => Permit::Absent,
    }
}

fn is_pure_timer<O: Observation>(test: Test<Branch<O>>, token: &O) -> bool {
    matches!(test.0, Form::Atom(branch, Some(Mark::Timeout)) if branch.next == *token)
}

/// Whether `operation`, which is that of the task at `index`, could be answered now and may be
/// blocked after the next move of another task. If in doubt it says yes, which is always sound.
fn is_contended<O: Observation>(
    operation: &O::Signature,
    tasks: &[Task<O::Signature>],
    index: usize,
    token: &O,
) -> bool {
    const MOST_TERMS: u64 = 64;

    let is_blocked = |token: &O| token.node(operation).offer() == Offer::Blocked;
    let search = || {
        let others = tasks.iter().enumerate().filter(|&(other, _)| other != index);
        let operations = others.filter_map(|(_, task)| task.operation());
        let mut tests = Vec::from_iter(operations.map(|other| token.node(other)));
        let mut terms_left = MOST_TERMS;
        while let Some(test) = tests.pop() {
            match test.0 {
                Form::Atom(branch, _) if is_blocked(&branch.next) => return true,
                Form::Atom(..) | Form::Const(_) | Form::Blocked => {}
                Form::Finite(_, terms) | Form::Chance(_, terms, _) => tests.extend(terms),
                Form::Lazy(lazy) => {
                    let Some(count) = lazy.count.filter(|&count| count <= terms_left) else {
                        return true;
                    };
                    terms_left -= count;
                    tests.extend((0..count).map(|term| lazy.term(term)));
                }
            }
        }
        false
    };
    catch(|| !is_blocked(token) && search()).unwrap_or(true)
}
