//! Decides what each task of a state may do, from the token's rules and from what the polls allow.

use super::polling::{Pause, Permit, Polling, Wake};
use super::waiting::{Silence, Task, Wait};
use crate::observation::{Branch, Observation};
use crate::signature::Signature;
use crate::test::{Form, Mark, Offer, Test};
use crate::unwind::catch;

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
        let breach = tasks.iter().position(Task::is_breach);
        for index in 0..tasks.len() {
            let is_held = is_mid_poll && !tasks[index].polling.is_mid_poll;
            tasks[index].polling.permit = match permit(tasks, index, token) {
                // A false invariant ends the run before any other task can cancel its future.
                _ if breach == Some(index) => Permit::Proceed,
                _ if breach.is_some() => Permit::Absent,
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
