//! Concurrency as choice: before each operation, `Nondet` picks whose turn it is.

use std::hash::Hash;
use std::marker::PhantomData;

use super::{Nondet, nondet_ops};
use crate::macro_support::machine::deferred::Deferred;
use crate::program::Program;
use crate::program::step::{Event, EventOf, Host, spent};
use crate::signature::{Includes, Operation, Signature};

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
    Interleave::<_, Path>::new((Lane::new(first), Lane::new(second)))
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
    Interleave::<_, Path>::new(programs.into_iter().map(Lane::new).collect::<Vec<_>>())
}

/// How many silent steps a program takes in a row before the others get a turn. Nobody can see
/// them, so taking them at once spares the check their interleavings.
const SILENT_STEPS: u32 = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Lane<P, A> {
    Running(P),
    Returned(A),
}

/// A lane, whatever its program.
trait AnyLane<S: Signature> {
    fn is_running(&self) -> bool;

    /// Steps the program once. The leaf's value stays in the lane.
    fn step(&mut self, answer: Option<S::Answer>, host: &Host<'_>) -> Event<S, ()>;

    /// Takes one step, and the silent steps that follow it.
    fn settle(&mut self, answer: Option<S::Answer>, host: &Host<'_>) {
        let mut event = self.step(answer, host);
        for _ in 1..SILENT_STEPS {
            let Event::Silent(_) = event else { return };
            event = self.step(None, &host.untargeted());
        }
    }
}

impl<P, A: Clone> Lane<P, A> {
    fn new(program: P) -> Self {
        Self::Running(program)
    }

    fn result(&self) -> A {
        if let Self::Returned(value) = self { value.clone() } else { spent() }
    }
}

impl<P: Program> AnyLane<P::Signature> for Lane<P, P::Output> {
    fn is_running(&self) -> bool {
        matches!(self, Self::Running(_))
    }

    fn step(
        &mut self,
        answer: Option<<P::Signature as Signature>::Answer>,
        host: &Host<'_>,
    ) -> Event<P::Signature, ()> {
        let Self::Running(program) = self else { spent() };
        match program.step(answer, host.detached()).finished() {
            Ok(value) => {
                *self = Self::Returned(value);
                Event::Leaf(())
            }
            Err(event) => event,
        }
    }
}

trait Lanes: Clone + Eq + Hash {
    type Signature: Signature;
    type Results;

    fn all(&mut self) -> impl Iterator<Item = &mut dyn AnyLane<Self::Signature>>;

    fn running(&mut self) -> impl Iterator<Item = &mut dyn AnyLane<Self::Signature>> {
        self.all().filter(|lane| lane.is_running())
    }

    fn results(&self) -> Self::Results;
}

impl<P, Q> Lanes for (Lane<P, P::Output>, Lane<Q, Q::Output>)
where
    P: Program<Output: Clone + Eq + Hash>,
    Q: Program<Signature = P::Signature, Output: Clone + Eq + Hash>,
{
    type Signature = P::Signature;
    type Results = (P::Output, Q::Output);

    fn all(&mut self) -> impl Iterator<Item = &mut dyn AnyLane<P::Signature>> {
        let lanes: [&mut dyn AnyLane<P::Signature>; 2] = [&mut self.0, &mut self.1];
        lanes.into_iter()
    }

    fn results(&self) -> Self::Results {
        (self.0.result(), self.1.result())
    }
}

impl<P: Program<Output: Clone + Eq + Hash>> Lanes for Vec<Lane<P, P::Output>> {
    type Signature = P::Signature;
    type Results = Vec<P::Output>;

    fn all(&mut self) -> impl Iterator<Item = &mut dyn AnyLane<P::Signature>> {
        self.iter_mut().map(|lane| lane as _)
    }

    fn results(&self) -> Self::Results {
        self.iter().map(Lane::result).collect()
    }
}

struct Interleave<L, Path> {
    lanes: L,
    turn: Schedule,
    path: PhantomData<fn() -> Path>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Schedule {
    NotStarted,
    Undecided,
    /// That of this lane, counted among those that run, which waits at an operation or for its tasks.
    Of(usize),
}

impl<L: Lanes, Path> Interleave<L, Path> {
    fn new(lanes: L) -> Self {
        Self { lanes, turn: Schedule::NotStarted, path: PhantomData }
    }

    fn lane(&mut self, index: usize) -> &mut dyn AnyLane<L::Signature> {
        self.lanes.running().nth(index).expect("`Nondet::choose(n)` must be answered from `0..n`")
    }
}

impl<L: Lanes<Signature: Includes<Nondet, Path>>, Path> Program for Interleave<L, Path> {
    type Signature = L::Signature;
    type Output = L::Results;

    fn step(
        &mut self,
        answer: Option<<L::Signature as Signature>::Answer>,
        host: Host<'_>,
    ) -> EventOf<Self> {
        let (host, mut chosen) = (host.interleaved(), None);
        let (targeted, host) = (host.targeted_task(), host.untargeted());
        if host.is_cancelling() {
            self.lanes.running().for_each(|lane| drop(lane.step(None, &host)));
        }
        let is_listing = matches!((self.turn, &answer, &targeted), (Schedule::Of(_), None, None));
        match (self.turn, answer) {
            (Schedule::Of(index), answer) if let Some((_, host)) = &targeted => {
                self.lane(index).settle(answer, host);
            }
            (Schedule::NotStarted, _) => {
                self.lanes.running().for_each(|lane| lane.settle(None, &host))
            }
            (Schedule::Undecided, None) => {}
            (Schedule::Undecided, Some(answer)) => {
                chosen = Some(nondet_ops::Choose::project(L::Signature::narrow_answer(answer)));
            }
            (Schedule::Of(index), None) => chosen = Some(index),
            (Schedule::Of(index), answer) => self.lane(index).settle(answer, &host),
        }
        self.turn = Schedule::Undecided;
        loop {
            let running = self.lanes.running().count();
            let index = match (chosen.take(), running) {
                (Some(index), _) => index,
                (None, 0) => return Event::Leaf(self.lanes.results()),
                (None, 1) => 0,
                (None, _) => {
                    return Event::Ask(
                        L::Signature::widen_operation(Nondet::Choose(running)),
                        None,
                    );
                }
            };
            match self.lane(index).step(None, &host) {
                Event::Ask(operation, site) => {
                    self.turn = Schedule::Of(index);
                    return Event::Ask(operation, site);
                }
                Event::Tasks(mut tasks) if is_listing => {
                    let lanes = (0..).zip(self.lanes.all()).filter(|(_, lane)| lane.is_running());
                    let position = lanes.map(|(position, _)| position).nth(index).unwrap_or(0);
                    tasks.iter_mut().for_each(|task| task.place.nest(position));
                    self.turn = Schedule::Of(index);
                    return Event::Tasks(tasks);
                }
                Event::Forked | Event::Tasks(_) => {
                    self.turn = Schedule::Of(index);
                    return Event::Forked;
                }
                Event::Silent(site) if running == 1 => return Event::Silent(site),
                Event::Silent(_) | Event::Leaf(()) => {}
            }
        }
    }
}

state_impls!([L: Lanes, Path] Interleave<L, Path> { lanes, turn, path });
