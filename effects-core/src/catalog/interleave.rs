//! Concurrency as choice: before each operation, `Nondet` picks whose turn it is.

use std::hash::Hash;
use std::marker::PhantomData;

use super::{Nondet, nondet_ops};
use crate::macro_support::machine::deferred::Deferred;
use crate::program::Program;
use crate::program::step::{Answer, Event, EventOf, Host, Listing, spent};
use crate::signature::{Includes, Operation};
use crate::task::either::Either;
use crate::task::lane::Lane;

/// Runs two programs concurrently, with the schedule as an operation, and returns both results.
///
/// Prefer [`join`](crate::task::join), unless a token is to observe the schedule.
///
/// Operations are atomic. While both programs run, `Nondet::choose(2)` picks the one that performs
/// the next, so `Must` covers every schedule. The signature must include [`Nondet`].
///
/// The schedule need not be fair: a program that waits in a loop may be picked for ever, which
/// refutes `total`. Check such programs with `partial`. One that spins silently never blocks the
/// other. To a check the whole is one task, so picking a program that is blocked is a deadlock.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let both = interleave(Nondet::choose(2), Nondet::choose(3));
/// check(both.clone()).total(Must, |&(a, b)| a < 2 && b < 3).assert_proved();
/// check(both).total(May, |&pair| pair == (1, 2)).assert_proved();
/// ```
pub fn interleave<P, Q, Path>(
    first: P,
    second: Q,
) -> Deferred<Path, impl Program<Signature = P::Signature, Output = (P::Output, Q::Output)>>
where
    P: Program<Signature: Includes<Nondet, Path>, Output: Clone + Eq + Hash>,
    Q: Program<Signature = P::Signature, Output: Clone + Eq + Hash>,
{
    Interleave::<_, Path>::new([Either::First(first), Either::Second(second)]).map(|results| {
        let Ok([Either::First(first), Either::Second(second)]) = <[_; 2]>::try_from(results) else {
            spent()
        };
        (first, second)
    })
}

/// Runs any number of programs concurrently, and returns their results in the order given.
///
/// `Nondet::choose(n)` picks among the `n` that have not returned. The rest is as in
/// [`interleave`]. Programs of different types must be [`boxed`](Program::boxed) first.
pub fn interleave_all<P, Path, I>(
    programs: I,
) -> Deferred<Path, impl Program<Signature = P::Signature, Output = Vec<P::Output>> + use<P, Path, I>>
where
    P: Program<Signature: Includes<Nondet, Path>, Output: Clone + Eq + Hash>,
    I: IntoIterator<Item = P>,
{
    Interleave::<_, Path>::new(programs)
}

/// How many silent steps a program takes in a row before the others get a turn. Nobody can see
/// them, so taking them at once spares the check their interleavings.
const SILENT_STEPS: u32 = 32;

struct Interleave<P: Program, Path> {
    lanes: Vec<Lane<P, P::Output>>,
    turn: Schedule,
    path: PhantomData<fn() -> Path>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Schedule {
    NotStarted,
    Undecided,
    /// It is the turn of the lane at this index, which waits at an operation or for its tasks.
    Of(usize),
}

impl<P: Program<Signature: Includes<Nondet, Path>>, Path> Interleave<P, Path> {
    fn new(programs: impl IntoIterator<Item = P>) -> Self {
        let lanes = programs.into_iter().map(Lane::new).collect();
        Self { lanes, turn: Schedule::NotStarted, path: PhantomData }
    }

    /// The indices of the lanes that have not returned.
    fn running(&self) -> impl Iterator<Item = usize> {
        (0..self.lanes.len()).filter(|&index| self.lanes[index].is_running())
    }

    /// The operation that picks the next turn, if there are several lanes to pick from.
    fn choice(&self) -> Option<P::Signature> {
        let count = self.running().count();
        (count > 1).then(|| P::Signature::widen_operation(Nondet::Choose(count)))
    }

    /// Steps one lane once. If its program returns, the result stays in the lane.
    fn step_lane(
        &mut self,
        index: usize,
        answer: Option<Answer<P>>,
        host: &Host<'_>,
    ) -> Event<P::Signature, ()> {
        let program = self.lanes[index].program().unwrap_or_else(|| spent());
        match program.step(answer, host.detached()).finished() {
            Ok(value) => {
                self.lanes[index] = Lane::Returned(value);
                Event::Leaf(())
            }
            Err(event) => event,
        }
    }

    /// Takes one step of a lane, and the silent steps that follow it.
    fn settle(&mut self, index: usize, answer: Option<Answer<P>>, host: &Host<'_>) {
        let mut event = self.step_lane(index, answer, host);
        for _ in 1..SILENT_STEPS {
            let Event::Silent(_) = event else { return };
            event = self.step_lane(index, None, &host.untargeted());
        }
    }

    /// What a lane waits for, or else the event of its next step.
    fn resume(&mut self, index: usize, host: &Host<'_>) -> Event<P::Signature, ()> {
        let program = self.lanes[index].program().filter(|_| !host.driver.is_in_turn());
        match program.and_then(|program| program.tasks(host.untargeted())) {
            Some(Listing::Operation(operation, site)) => Event::Ask(operation, site),
            Some(Listing::Tasks(_)) => Event::Forked,
            None => self.step_lane(index, None, host),
        }
    }
}

impl<P, Path> Program for Interleave<P, Path>
where
    P: Program<Signature: Includes<Nondet, Path>, Output: Clone + Eq + Hash>,
{
    type Signature = P::Signature;
    type Output = Vec<P::Output>;

    fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
        let (host, mut chosen) = (host.interleaved(), None);
        let (targeted, host) = (host.targeted_task(), host.untargeted());
        match (self.turn, answer) {
            (Schedule::Of(index), answer) if let Some((_, host)) = &targeted => {
                self.settle(index, answer, host);
            }
            (Schedule::NotStarted, _) => {
                (0..self.lanes.len()).for_each(|index| self.settle(index, None, &host));
            }
            (Schedule::Undecided, None) => {}
            (Schedule::Undecided, Some(answer)) => {
                let choice = nondet_ops::Choose::project(P::Signature::narrow_answer(answer));
                let index = self.running().nth(choice);
                chosen = Some(index.expect("`Nondet::choose(n)` must be answered from `0..n`"));
            }
            (Schedule::Of(index), None) => chosen = Some(index),
            (Schedule::Of(index), answer) => self.settle(index, answer, &host),
        }
        self.turn = Schedule::Undecided;
        loop {
            if chosen.is_none()
                && let Some(choice) = self.choice()
            {
                return Event::Ask(choice, None);
            }
            let Some(index) = chosen.take().or_else(|| self.running().next()) else {
                return Event::Leaf(self.lanes.iter_mut().map(Lane::take_result).collect());
            };
            match self.resume(index, &host).finished() {
                Err(event @ Event::Silent(_)) if self.running().count() == 1 => return event,
                Ok(()) | Err(Event::Silent(_)) => {}
                Err(event) => {
                    self.turn = Schedule::Of(index);
                    return event;
                }
            }
        }
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<P::Signature>> {
        let index = match self.turn {
            Schedule::NotStarted => return None,
            Schedule::Undecided => return Some(Listing::Operation(self.choice()?, None)),
            Schedule::Of(index) => index,
        };
        let mut listing = self.lanes[index].program()?.tasks(host.interleaved().untargeted())?;
        if let Listing::Tasks(tasks) = &mut listing {
            tasks.iter_mut().for_each(|task| task.place.nest(index as u32));
        }
        Some(listing)
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.lanes.iter_mut().for_each(|lane| lane.cancel(host));
    }
}

state_impls!([P: Program<Output: Clone + Eq + Hash>, Path] Interleave<P, Path> { lanes, turn, path });
