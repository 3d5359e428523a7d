//! Passes each call on a `#[program]` to the program that its body awaits.

use std::any::TypeId;
use std::marker::PhantomData;
use std::panic::Location;

use super::child::{Child, Lifter};
use crate::program::Program;
use crate::program::step::{Event, Host, Listing, Site};
use crate::signature::Signature;

/// How many rounds of loops one step may begin. It is above any likely depth of nesting, so loops
/// that perform an operation each round never take a silent step.
const ROUNDS_PER_STEP: u8 = 32;

/// A call on the awaited program that does not step it.
pub(super) enum Inspection<'a, S> {
    Tasks(&'a mut Option<Listing<S>>),
    Cancel,
}

impl<S> Inspection<'_, S> {
    #[inline]
    fn apply(self, program: &mut impl Program<Signature = S>, host: Host<'_>, site: Site) {
        match self {
            Self::Tasks(listing) => *listing = program.tasks(host).map(|it| it.at(site)),
            Self::Cancel => program.cancel(&host),
        }
    }
}

/// What a body over `S` that returns an `A` is given for one step.
pub struct StepContext<'a, S: Signature, A> {
    /// Goes to the first program that the step resumes, which is the one that asked.
    answer: Option<S::Answer>,
    /// If there is one, the body is not being stepped, and the event that it ends with is ignored.
    inspection: Option<Inspection<'a, S>>,
    host: Host<'a>,
    rounds_left: u8,
    output: PhantomData<fn() -> A>,
}

impl<'a, S: Signature, A> StepContext<'a, S, A> {
    #[inline(always)]
    pub(super) fn new(
        answer: Option<S::Answer>,
        inspection: Option<Inspection<'a, S>>,
        host: Host<'a>,
    ) -> Self {
        Self { answer, inspection, host, rounds_left: ROUNDS_PER_STEP, output: PhantomData }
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
        self.call(child, false, Some(Location::caller()))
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
        self.call(child, is_unchanged, Some(Location::caller()))
    }

    #[inline(always)]
    fn call<B, P: Program<Signature = S, Output = B>>(
        &mut self,
        child: &mut Child<B, P>,
        is_tail: bool,
        site: Site,
    ) -> Result<B, Event<S, A>> {
        let host = if is_tail { self.host.tail() } else { self.host.inner() };
        if let Some(inspection) = self.inspection.take() {
            inspection.apply(&mut child.program, host, site);
            return Err(Event::Silent(None));
        }
        child.program.step(self.answer.take(), host).finished_at(site)
    }

    /// Begins a round of a loop, or else gives the silent step to take first.
    #[inline(always)]
    #[track_caller]
    pub fn begin_round(&mut self) -> Result<(), Event<S, A>> {
        if self.rounds_left == 0 || self.inspection.is_some() {
            return Err(Event::Silent(Some(Location::caller())));
        }
        self.rounds_left -= 1;
        Ok(())
    }
}
