//! Steps a group of lanes as one program. `join`, `race` and `quorum` differ only in when they end.

use std::hash::Hash;

use super::lanes::Lanes;
use crate::program::Program;
use crate::program::step::{Company, Event, Host, spent};
use crate::program::waiting::Task;

/// What a group holds beside its lanes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Cursor {
    has_started: bool,
    /// The lane that asks next, where tasks ask in turn. It stays zero in a check.
    turn: u32,
}

type Signature<G> = <<G as Group>::Member as Program>::Signature;
type Answer<G> = crate::program::step::Answer<<G as Group>::Member>;
type GroupEvent<G> = Event<Signature<G>, <G as Group>::Output>;

pub(super) trait Group: Sized {
    /// The program of each task.
    type Member: Program<Output: Clone + Eq + Hash>;
    type Output;

    /// Whether the group can end before all of its tasks have, and drop the rest.
    const CANCELS: bool;

    fn cursor(&mut self) -> &mut Cursor;

    fn lanes(&mut self) -> &mut Lanes<Self::Member>;

    /// The group's result, if it has one now that the lane at `returned` has, or before any lane ran.
    fn result(&mut self, returned: Option<usize>) -> Option<Self::Output>;
}

#[inline]
pub(super) fn step<G: Group>(
    group: &mut G,
    answer: Option<Answer<G>>,
    host: &Host<'_>,
) -> GroupEvent<G> {
    let host = &host.among(if G::CANCELS { Company::Raced } else { Company::Joined });
    if !group.cursor().has_started {
        return start(group, host);
    }
    if host.is_in_turn() {
        return step_in_turn(group, answer, host);
    }
    let Some((index, lane_host)) = host.targeted_task() else {
        return Event::Tasks(list(group, host));
    };
    if group.lanes().advance(index, answer, &lane_host)
        && let Some(result) = group.result(Some(index))
    {
        if G::CANCELS {
            host.drop_tasks();
            let started = group.lanes().len();
            cancel(group, started, host);
        }
        return Event::Leaf(result);
    }
    Event::Forked
}

/// Runs each lane to its first operation, in order, unless those before it already end the group.
#[inline(never)]
fn start<G: Group>(group: &mut G, host: &Host<'_>) -> GroupEvent<G> {
    group.cursor().has_started = true;
    let (mut result, mut index) = (group.result(None), 0);
    while result.is_none() && index < group.lanes().len() {
        if let Event::Leaf(()) = group.lanes().owned()[index].advance(None, &host.untargeted()) {
            result = group.result(Some(index));
        }
        index += 1;
    }
    match result {
        Some(result) => {
            if G::CANCELS {
                cancel(group, index, host);
            }
            Event::Leaf(result)
        }
        None if host.is_in_turn() => step_in_turn(group, None, host),
        None => {
            group.lanes().number(host);
            Event::Forked
        }
    }
}

/// Cancels those of the first `started` lanes that have not returned.
#[inline(never)]
fn cancel<G: Group>(group: &mut G, started: usize, host: &Host<'_>) {
    host.cancel(&mut |host| {
        (0..started).for_each(|index| group.lanes().list(index, host, &mut Vec::new()));
    });
}

#[inline(never)]
fn list<G: Group>(group: &mut G, host: &Host<'_>) -> Vec<Task<Signature<G>>> {
    let mut tasks = Vec::with_capacity(group.lanes().len());
    for index in 0..group.lanes().len() {
        let first = tasks.len();
        group.lanes().list(index, host, &mut tasks);
        adopt(&mut tasks[first..], index, G::CANCELS);
    }
    tasks
}

#[inline]
fn adopt<S>(tasks: &mut [Task<S>], index: usize, cancels: bool) {
    for task in tasks {
        task.place.nest(index as u32);
        task.is_cancellable |= cancels;
    }
}

/// Gives `answer` to the lane whose turn it is, and then finds the next lane that asks.
#[inline(never)]
fn step_in_turn<G: Group>(
    group: &mut G,
    mut answer: Option<Answer<G>>,
    host: &Host<'_>,
) -> GroupEvent<G> {
    // What the answered lane asks next. Asking it again would take time at each level of nesting.
    let mut answered = None;
    for _ in 0..=group.lanes().len() {
        let index = group.cursor().turn as usize;
        if let Some((_, event)) = answered.take_if(|(lane, _)| *lane == index) {
            return event;
        }
        if group.lanes().owned()[index].is_running() {
            let was_answered = answer.is_some();
            match group.lanes().owned()[index].advance(answer.take(), host).finished() {
                Ok(()) => {
                    if let Some(result) = group.result(Some(index)) {
                        return Event::Leaf(result);
                    }
                }
                Err(event @ Event::Ask(..)) if was_answered => answered = Some((index, event)),
                Err(event @ Event::Ask(..)) => return event,
                Err(Event::Silent(_)) => {}
                Err(_) => spent(),
            }
        }
        group.cursor().turn = ((index + 1) % group.lanes().len()) as u32;
    }
    Event::Silent(None)
}

/// Implements `Program` and `Debug` for a group.
macro_rules! group_program {
    ([$($generics:tt)*] $name:ident<$($parameter:ident),+> -> $output:ty) => {
        impl<$($generics)*> Program for $name<$($parameter),+> {
            type Signature = P::Signature;
            type Output = $output;

            #[inline]
            fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
                super::group::step(self, answer, &host)
            }
        }

        impl<$($generics)*> std::fmt::Debug for $name<$($parameter),+> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

pub(super) use group_program;
