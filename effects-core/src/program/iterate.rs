//! Corecursion.

use std::hash::Hash;
use std::mem;
use std::ops::ControlFlow;

use super::step::{Answer, Event, EventOf, Host, Listing, spent};
use super::{Closure, Program};

/// Runs `turn` on a seed, and again on each seed that it continues with, until it breaks.
///
/// Before each turn the program takes a silent step whose state is the seed alone, so a check sees a
/// loop as soon as a seed comes round again.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let heads_at_last = iterate((), |()| {
///     Nondet::or().map(|heads| if heads { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
/// });
/// check(heads_at_last.clone()).total(May, |_| true).assert_proved();
/// check(heads_at_last).total(Must, |_| true).assert_refuted();
/// ```
pub fn iterate<Seed, A, P, F>(seed: Seed, turn: F) -> Iterate<Seed, P, F>
where
    Seed: Clone + Eq + Hash,
    P: Program<Output = ControlFlow<A, Seed>>,
    F: Fn(Seed) -> P,
{
    Iterate { phase: Phase::Before(seed), turn: Closure::new(turn) }
}

/// The program that [`iterate`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Iterate<Seed, P, F> {
    phase: Phase<Seed, P>,
    turn: Closure<F>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Phase<Seed, P> {
    Before(Seed),
    Between(Seed),
    During(P),
    Spent,
}

impl<Seed, A, P, F> Program for Iterate<Seed, P, F>
where
    Seed: Clone + Eq + Hash,
    P: Program<Output = ControlFlow<A, Seed>>,
    F: Fn(Seed) -> P,
{
    type Signature = P::Signature;
    type Output = A;

    #[inline]
    fn step(&mut self, answer: Option<Answer<P>>, mut host: Host<'_>) -> EventOf<Self> {
        let mut turn = match mem::replace(&mut self.phase, Phase::Spent) {
            Phase::Before(seed) => {
                self.phase = Phase::Between(seed);
                return Event::Silent(None);
            }
            Phase::Between(seed) => (self.turn)(seed),
            Phase::During(turn) => turn,
            Phase::Spent => spent(),
        };
        match turn.step(answer, host.inner()).finished() {
            Ok(ControlFlow::Break(value)) => Event::Leaf(value),
            Ok(ControlFlow::Continue(seed)) => {
                self.phase = Phase::Between(seed);
                Event::Silent(None)
            }
            Err(event) => {
                self.phase = Phase::During(turn);
                event
            }
        }
    }

    #[inline]
    fn tasks(&mut self, mut host: Host<'_>) -> Option<Listing<Self::Signature>> {
        if let Phase::During(turn) = &mut self.phase { turn.tasks(host.inner()) } else { None }
    }

    fn cancel(&mut self, host: &Host<'_>) {
        if let Phase::During(turn) = &mut self.phase {
            turn.cancel(host);
        }
    }
}

state_impls!([Seed: Clone + Eq + Hash, P: Program, F] Iterate<Seed, P, F> { phase, turn });

impl<Seed, P, F> std::fmt::Debug for Iterate<Seed, P, F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Iterate").finish_non_exhaustive()
    }
}
