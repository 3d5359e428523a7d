//! Takes the answer and the host of one step, and gives them to the programs that the body awaits.

use std::any::TypeId;
use std::marker::PhantomData;
use std::panic::Location;

use super::child::{Child, Lifter};
use crate::program::Program;
use crate::program::step::{Event, Host};
use crate::signature::Signature;

/// How many rounds of loops one step may begin. It is above any likely depth of nesting, so loops
/// that perform an operation each round never take a silent step.
const ROUNDS_PER_STEP: u8 = 32;

/// What a body over `S` that returns an `A` is given for one step.
pub struct StepContext<'a, S: Signature, A> {
    /// Goes to the first program that the step resumes, which is the one that asked.
    answer: Option<S::Answer>,
    host: Host<'a>,
    rounds_left: u8,
    output: PhantomData<fn() -> A>,
}

impl<'a, S: Signature, A> StepContext<'a, S, A> {
    #[inline(always)]
    pub(super) fn new(answer: Option<S::Answer>, host: Host<'a>) -> Self {
        Self { answer, host, rounds_left: ROUNDS_PER_STEP, output: PhantomData }
    }

    /// Stands for `S` where the context cannot be borrowed.
    #[inline(always)]
    pub fn lifter(&self) -> Lifter<S> {
        Lifter(PhantomData)
    }

    /// Steps an awaited program: gives its result, or else the event that ends this step.
    #[inline(always)]
    #[track_caller]
    pub fn resume<B, P: Program<Signature = S, Output = B>>(
        &mut self,
        child: &mut Child<B, P>,
    ) -> Result<B, Event<S, A>> {
        child
            .program
            .step(self.answer.take(), self.host.inner())
            .finished_at(Some(Location::caller()))
    }

    /// As [`resume`](Self::resume), where the body does nothing afterwards but return.
    #[inline(always)]
    #[track_caller]
    pub fn resume_last<B: 'static, P: Program<Signature = S, Output = B>>(
        &mut self,
        child: &mut Child<B, P>,
    ) -> Result<B, Event<S, A>>
    where
        A: 'static,
    {
        // A result of another type has yet to be coerced or discarded.
        let is_unchanged = TypeId::of::<B>() == TypeId::of::<A>();
        let host = if is_unchanged { self.host.tail() } else { self.host.inner() };
        child.program.step(self.answer.take(), host).finished_at(Some(Location::caller()))
    }

    /// Begins a round of a loop, or else gives the silent step to take first.
    #[inline(always)]
    #[track_caller]
    pub fn begin_round(&mut self) -> Result<(), Event<S, A>> {
        if self.rounds_left == 0 {
            return Err(Event::Silent(Some(Location::caller())));
        }
        self.rounds_left -= 1;
        Ok(())
    }
}
