//! What a `#[program]` runs on.
//!
//! The macro turns a body into an enum of states and a closure that steps it. Nobody can name the
//! types of the locals in those states, so the closure's own type inference supplies them.

mod checks;
mod child;
mod cursor;
mod gate;
mod guards;
mod question;
mod turn;
mod view;

use std::hash::Hash;
use std::marker::PhantomData;

pub use checks::{MacroMustNotRebindAcrossAwait, SameType, keep, std_container, unparsed};
pub use cursor::Iteration;
use gate::LastGate;
pub use guards::Guards;
pub use question::Question;
use turn::Turn;

use crate::program::Program;
use crate::program::step::{Event, EventOf, Host, spent};
use crate::signature::Signature;

/// The program that a `#[program]` function returns.
pub struct Machine<S, A, State, Body> {
    state: State,
    /// Captures nothing, so it takes no room and has no part in equality.
    body: Body,
    types: PhantomData<fn() -> (S, A)>,
}

/// The program that `body` steps, from `state` on. The last argument is a bare `0`.
#[inline(always)]
pub fn machine<S, A, State, Body, Zero: LastGate>(
    state: State,
    body: Body,
    _: Zero,
) -> Zero::Same<Machine<S, A, State, Body>>
where
    S: Signature,
    Body: Fn(&mut State, usize, Turn<'_, S, A>) -> Event<S, A> + Copy,
{
    const { assert!(size_of::<Body>() == 0, "a macro uses an argument that `#[program]` cannot see") };
    Zero::pass(Machine { state, body, types: PhantomData })
}

impl<S, A, State, Body> Program for Machine<S, A, State, Body>
where
    S: Signature,
    State: Slot + Clone + Eq + Hash,
    Body: Fn(&mut State, usize, Turn<'_, S, A>) -> Event<S, A> + Copy,
{
    type Signature = S;
    type Output = A;

    #[inline(always)]
    fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
        let Some(segment) = self.state.segment() else { spent() };
        (self.body)(&mut self.state, segment, Turn::new(answer, host))
    }
}

impl<S, A, State: Clone, Body: Copy> Clone for Machine<S, A, State, Body> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), body: self.body, types: PhantomData }
    }
}

impl<S, A, State: PartialEq, Body> PartialEq for Machine<S, A, State, Body> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.state == other.state
    }
}

impl<S, A, State: Eq, Body> Eq for Machine<S, A, State, Body> {}

impl<S, A, State: Hash, Body> Hash for Machine<S, A, State, Body> {
    #[inline(always)]
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.state.hash(hasher);
    }
}

/// An enum with a variant for the variables of each of some segments of a body.
pub trait Slot {
    /// What is left when the variables have been taken out.
    const VACANT: Self;

    /// The segment that goes on from here, unless it is vacant.
    fn segment(&self) -> Option<usize>;
}

/// The state of a body that did not compile.
impl Slot for () {
    const VACANT: Self = ();

    fn segment(&self) -> Option<usize> {
        None
    }
}

/// An empty slot.
#[inline(always)]
pub fn vacant<T: Slot>() -> T {
    T::VACANT
}

/// Takes the variables out of a slot.
#[inline(always)]
pub fn vacate<T: Slot>(slot: &mut T) -> T {
    std::mem::replace(slot, T::VACANT)
}

/// Names the result of a function type.
pub trait Returns {
    /// The result.
    type Output;
}

impl<T> Returns for fn() -> T {
    type Output = T;
}

/// `!`, which stable Rust accepts only as the result of a function.
pub type Never = <fn() -> ! as Returns>::Output;
