//! One type for two programs, so that a pair of tasks is a list like any other.

use crate::program::Program;
use crate::program::step::{Answer, Event, EventOf, Host};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Either<A, B> {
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
}
