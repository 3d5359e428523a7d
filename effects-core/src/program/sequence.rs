//! One program after another: `map`, `and_then` and `flatten`.

use std::fmt;

use super::step::{Answer, Event, EventOf, Host, Listing};
use super::{Closure, Program};

/// The program that [`Program::map`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Map<P, F> {
    program: P,
    f: Closure<F>,
}

impl<P, F> Map<P, F> {
    pub(super) fn new(program: P, f: F) -> Self {
        Self { program, f: Closure::new(f) }
    }
}

impl<P: Program, B, F: Fn(P::Output) -> B> Program for Map<P, F> {
    type Signature = P::Signature;
    type Output = B;

    const __IS_ONE_OPERATION: bool = P::__IS_ONE_OPERATION;

    #[inline]
    fn step(&mut self, answer: Option<Answer<P>>, mut host: Host<'_>) -> EventOf<Self> {
        match self.program.step(answer, host.inner()).finished() {
            Ok(value) => Event::Leaf((self.f)(value)),
            Err(event) => event,
        }
    }

    #[inline]
    fn tasks(&mut self, mut host: Host<'_>) -> Option<Listing<Self::Signature>> {
        self.program.tasks(host.inner())
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.program.cancel(host);
    }
}

state_impls!([P: Program, F] Map<P, F> { program, f });

/// A program that returns a program, and then that one.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Stage<P, Q> {
    First(P),
    Second(Q),
}

impl<P: Program<Output = Q>, Q: Program<Signature = P::Signature>> Stage<P, Q> {
    #[inline]
    fn step(&mut self, mut answer: Option<Answer<P>>, mut host: Host<'_>) -> EventOf<Q> {
        loop {
            match self {
                Self::First(first) => match first.step(answer.take(), host.inner()).finished() {
                    Ok(second) => *self = Self::Second(second),
                    Err(event) => return event,
                },
                Self::Second(second) => return second.step(answer, host),
            }
        }
    }
}

/// The program that [`Program::flatten`] and [`Program::and_then`] return.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Flatten<P: Program> {
    stage: Stage<P, P::Output>,
}

impl<P: Program> Flatten<P> {
    pub(super) fn new(program: P) -> Self {
        Self { stage: Stage::First(program) }
    }
}

impl<P, Q> Program for Flatten<P>
where
    P: Program<Output = Q>,
    Q: Program<Signature = P::Signature>,
{
    type Signature = P::Signature;
    type Output = Q::Output;

    #[inline]
    fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
        self.stage.step(answer, host)
    }

    #[inline]
    fn tasks(&mut self, mut host: Host<'_>) -> Option<Listing<Self::Signature>> {
        match &mut self.stage {
            Stage::First(first) => first.tasks(host.inner()),
            Stage::Second(second) => second.tasks(host),
        }
    }

    fn cancel(&mut self, host: &Host<'_>) {
        match &mut self.stage {
            Stage::First(first) => first.cancel(host),
            Stage::Second(second) => second.cancel(host),
        }
    }
}

state_impls!([P: Program<Output: Program>] Flatten<P> { stage });

impl<P, F> fmt::Debug for Map<P, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Map").finish_non_exhaustive()
    }
}

impl<P: Program> fmt::Debug for Flatten<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Flatten").finish_non_exhaustive()
    }
}
