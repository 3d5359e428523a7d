//! Makes a [`Program`] of the enum of states and the step closure that `#[program]` writes.
//!
//! Nobody can name the types of the locals in the states, so the closure's own type inference
//! supplies the types. The submodules hold what the closure calls.

/// Implements a trait that has no items for each of some types, given with their generics.
macro_rules! marker_impls {
    ($marker:ident: $([$($generics:tt)*] $implementor:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $marker for $implementor {}
    )+};
}

mod checks;
mod child;
mod context;
pub(crate) mod deferred;
mod delayed_borrow;
mod drop_warnings;
mod for_loop;
mod held_node;
mod match_guards;
pub(crate) mod missing;
mod remaining;
mod try_operator;
mod type_hint;

use std::hash::Hash;
use std::marker::PhantomData;

pub use checks::{LocalsCannotBeBorrowedAcrossAwait, MacroMustNotRebindAcrossAwait};
#[allow(deprecated)]
pub use checks::{instrument, keep, number, std_container, unparsed};
use context::{Inspection, StepContext};
use deferred::AfterFallback;
pub use for_loop::into_iterator;
pub use held_node::release;
pub use match_guards::MatchGuards;
pub use try_operator::Try;
pub use type_hint::TypeHint;

use crate::program::Program;
use crate::program::step::{Event, EventOf, Host, Listing, spent};
use crate::signature::Signature;

/// The program that a `#[program]` function returns.
pub struct Machine<S, A, State, Body> {
    state: State,
    /// Captures at most a `&self`, which `state` holds too, so it has no part in equality.
    body: Body,
    types: PhantomData<fn() -> (S, A)>,
}

/// The program that `body` steps, from `state` on. The last argument is a bare `0`.
///
/// `Captured` is the type of what `body` may capture: `&Self` or `()`.
#[inline(always)]
pub fn machine<S, A, Captured, State, Body, Zero: AfterFallback>(
    state: State,
    body: Body,
    _: Zero,
) -> Zero::Same<Machine<S, A, State, Body>>
where
    S: Signature,
    Body: Fn(&mut State, usize, StepContext<'_, S, A>) -> Event<S, A> + Copy,
{
    const {
        let is_expected = size_of::<Body>() == size_of::<Captured>();
        assert!(is_expected, "a macro uses an argument that `#[program]` cannot see");
    }
    Zero::pass(Machine { state, body, types: PhantomData })
}

impl<S, A, State, Body> Program for Machine<S, A, State, Body>
where
    S: Signature,
    State: Slot + Clone + Eq + Hash,
    Body: Fn(&mut State, usize, StepContext<'_, S, A>) -> Event<S, A> + Copy,
{
    type Signature = S;
    type Output = A;

    #[inline(always)]
    fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
        let Some(block) = self.state.block() else { spent() };
        (self.body)(&mut self.state, block, StepContext::new(answer, None, host))
    }

    #[inline]
    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        let mut listing = None;
        self.inspect(Inspection::Tasks(&mut listing), host);
        listing
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.inspect(Inspection::Cancel, host.untargeted());
    }
}

impl<S: Signature, A, State: Slot, Body> Machine<S, A, State, Body>
where
    Body: Fn(&mut State, usize, StepContext<'_, S, A>) -> Event<S, A>,
{
    /// Passes `inspection` on to the program that the body awaits, if there is one.
    ///
    /// Only the body can reach that program. Every stored block but the first begins with a call on
    /// the context, which ends the body at once, so none of the user's code runs.
    #[inline]
    fn inspect(&mut self, inspection: Inspection<'_, S>, mut host: Host<'_>) {
        if let Some(block @ 1..) = self.state.block() {
            (self.body)(
                &mut self.state,
                block,
                StepContext::new(None, Some(inspection), host.inner()),
            );
        }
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

/// An enum with a variant for the variables of each of some basic blocks of a body.
pub trait Slot {
    /// What is left when the variables have been taken out.
    const VACANT: Self;

    /// The basic block that goes on from here, unless the slot is vacant.
    fn block(&self) -> Option<usize>;
}

/// The state of a body that did not compile.
impl Slot for () {
    const VACANT: Self = ();

    fn block(&self) -> Option<usize> {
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
