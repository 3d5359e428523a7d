//! Notes on a future's tasks where a trace of version 1 reads their state differently.
//!
//! `check/replay/version_one.rs` says what that version of the format is, and uses these notes.

use super::registry::{Waiter, WakerKind};
use super::schedule::SilentMove;
use super::state::{OpenPoll, State};
use crate::program::polling::{Pause, Reading};
use crate::program::step::{Company, Host};
use crate::program::waiting::{Silence, Task, Wait};
use crate::signature::Signature;

/// Sets the [`Reading`] of each of a state's tasks.
pub(super) fn note_readings<S: Signature + 'static>(
    state: &State<S>,
    tasks: &mut [Task<S>],
    host: &Host<'_>,
) {
    // No trace of version 1 is of a future on a runtime.
    if state.history.runtime().is_some() {
        return tasks.iter_mut().for_each(|task| task.polling.reading = Reading::Differs);
    }
    let waiters = &state.node.waiters;
    let was_merged = match host.company {
        Company::Alone => false,
        Company::Joined => waiters.iter().any(|waiter| !waiter.is_one_operation),
        Company::Raced => true,
    };
    let has_other_wakers = waiters.iter().any(|waiter| waiter.waker != WakerKind::Direct);
    let is_lone = was_merged && tasks.len() == 1 && state.performs.running().is_empty();
    let is_poll_due = state.open_poll.is_some() || !state.node.woken.is_empty();
    let of_poll = state.open_poll.as_ref().map(|poll| reading_of_poll(state, poll, tasks, host));
    for task in tasks {
        let is_poll = matches!(task.wait, Wait::Silent(Silence::Poll)) && task.place.len() == 1;
        let has_answer = |waiter: &Waiter| {
            Some(waiter.owner) == task.place.get(0) && state.has_arrived(waiter.id)
        };
        let reading = if is_lone {
            Reading::Lone
        } else if is_poll && of_poll.is_none() && waiters.iter().any(has_answer) {
            Reading::Opening
        } else if is_poll_due && task.polling.pause != Pause::None && !host.is_translating {
            Reading::Unlisted
        } else if was_merged || has_other_wakers {
            Reading::Differs
        } else {
            Reading::Same
        };
        let of_poll = of_poll.filter(|_| is_poll).unwrap_or_default();
        task.polling.reading = task.polling.reading.max(reading).max(of_poll);
    }
}

/// The reading of the move that closes `poll`, which is open.
fn reading_of_poll<S: Signature + 'static>(
    state: &State<S>,
    poll: &OpenPoll,
    tasks: &[Task<S>],
    host: &Host<'_>,
) -> Reading {
    let (mut has_own_arrival, mut may_adopt) = (false, false);
    for silent_move in state.silent_moves(host) {
        match silent_move {
            SilentMove::Arrival(id) if state.node.waiter(id).owner == poll.future => {
                has_own_arrival = true
            }
            SilentMove::Arrival(id) => may_adopt |= state.would_receive(id, host),
            _ => {}
        }
    }
    let may_take_effect =
        tasks.iter().any(|task| task.operation().is_some() && task.polling.pause == Pause::None);
    let is_opened_by_answer =
        poll.answers.first().is_some_and(|&id| state.node.waiter(id).waker == WakerKind::Direct);
    // In version 1, a poll waited only for answers that it might receive.
    if !(has_own_arrival || may_adopt || may_take_effect) {
        Reading::Lone
    } else if is_opened_by_answer || may_adopt {
        Reading::Same
    } else {
        Reading::Closing
    }
}
