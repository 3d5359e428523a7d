//! One type for two programs, so that a pair of tasks is a list like any other.

use crate::program::Program;
use crate::program::step::{Answer, Event, EventOf, Host, Listing};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Either<A, B> {
    First(A),
    Second(B),
}

impl<P: Program, Q: Program<Signature = P::Signature>> Program for Either<P, Q> {
    type Signature = P::Signature;
    type Output = Either<P::Output, Q::Output>;

    #[inline]
    fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
        let finished = match self {
            Self::First(program) => program.step(answer, host).finished().map(Either::First),
            Self::Second(program) => program.step(answer, host).finished().map(Either::Second),
        };
        finished.map_or_else(|event| event, Event::Leaf)
    }

    #[inline]
    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        match self {
            Self::First(program) => program.tasks(host),
            Self::Second(program) => program.tasks(host),
        }
    }

    fn cancel(&mut self, host: &Host<'_>) {
        match self {
            Self::First(program) => program.cancel(host),
            Self::Second(program) => program.cancel(host),
        }
    }
}
