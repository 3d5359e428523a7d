//! Steps a group of lanes as one program. `join`, `race` and `quorum` differ only in when they end.

use std::hash::Hash;

use super::lanes::Lanes;
use crate::program::Program;
use crate::program::roster::Naming;
use crate::program::step::{Company, Event, Host, Listing, spent};
use crate::program::waiting::Task;

/// The lanes of a group, and how far the group has got with them.
pub(super) struct Members<P: Program> {
    pub(super) lanes: Lanes<P>,
    has_started: bool,
    /// The lane that asks next, where tasks ask in turn. It stays zero in a check.
    turn: u32,
}

impl<P: Program> Members<P> {
    pub(super) fn new(programs: impl IntoIterator<Item = P>) -> Self {
        Self { lanes: Lanes::new(programs), has_started: false, turn: 0 }
    }
}

state_impls!([P: Program<Output: Clone + Eq + Hash>] Members<P> { lanes, has_started, turn });

type Signature<G> = <<G as Group>::Member as Program>::Signature;
type Answer<G> = crate::program::step::Answer<<G as Group>::Member>;
type GroupEvent<G> = Event<Signature<G>, <G as Group>::Output>;

pub(super) trait Group: Sized {
    /// The program of each task.
    type Member: Program<Output: Clone + Eq + Hash>;
    type Output;

    /// Whether the group can end before all of its tasks have, and drop the rest.
    const CANCELS: bool;
    const COMPANY: Company = if Self::CANCELS { Company::Raced } else { Company::Joined };

    /// Whether it ends when its last task returns, with a result that depends on no order of returns.
    const IS_JOIN: bool = false;

    fn members(&mut self) -> &mut Members<Self::Member>;

    /// The group's result, if it is over. This is called with `None` before any lane runs, and then
    /// with the index of each lane as that lane returns.
    fn result(&mut self, returned: Option<usize>) -> Option<Self::Output>;
}

#[inline]
pub(super) fn step<G: Group>(
    group: &mut G,
    answer: Option<Answer<G>>,
    host: &Host<'_>,
) -> GroupEvent<G> {
    let host = &host.among(G::COMPANY);
    if !group.members().has_started {
        return start(group, host);
    }
    if host.driver.is_in_turn() {
        return step_in_turn(group, answer, host);
    }
    let (index, lane_host) =
        host.targeted_task().expect("a group that has forked is told which task moves");
    let polls = host.driver.poll_count();
    let has_returned = group.members().lanes.advance(index, answer, &lane_host);
    host.driver.adopt_polls(polls, &|task| task.place.nest(index as u32));
    if has_returned && let Some(result) = group.result(Some(index)) {
        if G::CANCELS {
            host.drop_tasks(&[]);
            cancel(group, host);
        }
        return Event::Leaf(result);
    }
    Event::Forked
}

/// Runs each lane to its first operation, in order, unless those before it already end the group.
#[inline(never)]
fn start<G: Group>(group: &mut G, host: &Host<'_>) -> GroupEvent<G> {
    group.members().has_started = true;
    let (mut result, mut index) = (group.result(None), 0);
    while result.is_none() && index < group.members().lanes.len() {
        let polls = host.driver.poll_count();
        let event = group.members().lanes.owned()[index].advance(None, &host.untargeted());
        host.driver.adopt_polls(polls, &|task| task.place.nest(index as u32));
        if let Event::Leaf(()) = event {
            result = group.result(Some(index));
        }
        index += 1;
    }
    match result {
        Some(result) => {
            if G::CANCELS {
                cancel(group, host);
            }
            Event::Leaf(result)
        }
        None if host.driver.is_in_turn() => step_in_turn(group, None, host),
        None => {
            group.members().lanes.number(host);
            Event::Forked
        }
    }
}

/// Cancels the lanes that have not returned. In a handler's run, dropping them does that.
#[inline(never)]
pub(super) fn cancel<G: Group>(group: &mut G, host: &Host<'_>) {
    if !host.driver.is_handled() {
        group.members().lanes.owned().iter_mut().for_each(|lane| lane.cancel(host));
    }
}

#[inline(never)]
pub(super) fn list<G: Group>(group: &mut G, host: &Host<'_>) -> Option<Listing<Signature<G>>> {
    if !group.members().has_started {
        return None;
    }
    let (roster, host) = (host.roster().filter(|_| G::IS_JOIN), host.among(G::COMPANY));
    let host = &if roster.is_some() { host.of_named_members() } else { host };
    let lanes = &mut group.members().lanes;
    let (mut tasks, mut naming) = (Vec::with_capacity(lanes.len()), roster.map(Naming::new));
    for index in 0..lanes.len() {
        let first = tasks.len();
        lanes.list(index, host, &mut tasks);
        adopt(&mut tasks[first..], index, G::CANCELS);
        if let Some(naming) = naming.as_mut().filter(|_| !lanes.get(index).has_returned()) {
            naming.name(index, &|other| lanes.get(other) == lanes.get(index));
        }
    }
    Some(Listing::Tasks(tasks))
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
    for _ in 0..=group.members().lanes.len() {
        let index = group.members().turn as usize;
        if let Some((_, event)) = answered.take_if(|(lane, _)| *lane == index) {
            return event;
        }
        if group.members().lanes.owned()[index].is_running() {
            let was_answered = answer.is_some();
            match group.members().lanes.owned()[index].advance(answer.take(), host).finished() {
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
        group.members().turn = ((index + 1) % group.members().lanes.len()) as u32;
    }
    Event::Silent(None)
}

/// Implements `Program`, `Debug` and the traits of a state for a group, given all of its fields.
///
/// The first type parameter must be named `P`, and is a program over the group's signature.
macro_rules! group_program {
    ([$($generics:tt)*] $name:ident<$($parameter:ident),+> -> $output:ty { $($field:ident),+ }) => { const _: () = {
        use crate::program::step::{Answer, EventOf, Host, Listing};

        state_impls!([$($generics)*] $name<$($parameter),+> { $($field),+ });

        impl<$($generics)*> Program for $name<$($parameter),+> {
            type Signature = P::Signature;
            type Output = $output;

            #[inline]
            fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
                crate::task::group::step(self, answer, &host)
            }

            #[inline]
            fn tasks(&mut self, host: Host<'_>) -> Option<Listing<P::Signature>> {
                crate::task::group::list(self, &host)
            }

            fn cancel(&mut self, host: &Host<'_>) {
                crate::task::group::cancel(self, host);
            }
        }

        impl<$($generics)*> std::fmt::Debug for $name<$($parameter),+> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    }; };
}

pub(super) use group_program;
