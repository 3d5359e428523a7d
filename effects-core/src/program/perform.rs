//! The one-node programs that a signature's constructors return.

use std::convert::Infallible;
use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;

use super::Program;
use super::step::{Event, EventOf, Host, Listing};
use crate::signature::{Operation, Signature};

/// What a state asks of an operation's fields, under one name so that a lack is one error.
#[diagnostic::on_unimplemented(
    message = "the fields of this operation must be `Clone + Debug + Eq + Hash`",
    label = "a program that waits here holds the fields",
    note = "put `#[derive(Clone, Debug, PartialEq, Eq, Hash)]` on each of your own types in them"
)]
pub trait OperationFields: Clone + Eq + Hash {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Eq + Hash> OperationFields for T {}

/// The program that performs the operation `K` of `S`, and returns the answer.
///
/// A constructor such as `Net::get()` returns it, and a `#[program]` awaits it. It is no future: other
/// async code passes it to [`Effects::perform`](crate::future::Effects::perform), and awaits the
/// [`Performing`](crate::future::Performing). A `poll_*` method uses a
/// [`PollPerform`](crate::future::PollPerform).
#[must_use = "an operation does nothing until it is awaited, run or checked"]
pub struct Perform<S: Signature, K: Operation<S>> {
    // The fields alone are smaller than an `S`, and every waiting state holds one of these.
    fields: K::Fields,
}

impl<S: Signature, K: Operation<S>> Perform<S, K> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn __new(fields: K::Fields) -> Self {
        Self { fields }
    }
}

impl<S: Signature, K: Operation<S, Fields: OperationFields>> Program for Perform<S, K> {
    type Signature = S;
    type Output = S::Arity<K>;

    const __IS_ONE_OPERATION: bool = true;

    #[inline(always)]
    fn step(&mut self, answer: Option<S::Answer>, _: Host<'_>) -> EventOf<Self> {
        match answer {
            None => Event::Ask(K::operation(self.fields.clone()), None),
            Some(answer) => Event::Leaf(K::project(answer)),
        }
    }

    #[inline]
    fn tasks(&mut self, _: Host<'_>) -> Option<Listing<Self::Signature>> {
        Some(Listing::Operation(K::operation(self.fields.clone()), None))
    }

    fn cancel(&mut self, _: &Host<'_>) {}
}

impl<S: Signature, K: Operation<S, Fields: Clone>> fmt::Debug for Perform<S, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        K::operation(self.fields.clone()).fmt(f)
    }
}

state_impls!([S: Signature, K: Operation<S, Fields: Clone + Eq + Hash>] Perform<S, K> { fields });

/// The program that performs an operation of arity `!`. It never returns, so `A` is any type.
#[must_use = "an operation does nothing until it is awaited, run or checked"]
pub struct Abandon<S: Signature, K: Operation<S>, A> {
    operation: Perform<S, K>,
    output: PhantomData<fn() -> A>,
}

impl<S: Signature, K: Operation<S>, A> Abandon<S, K, A> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn __new(fields: K::Fields) -> Self {
        Self { operation: Perform::__new(fields), output: PhantomData }
    }
}

impl<S: Signature<Arity<K> = Infallible>, K: Operation<S, Fields: OperationFields>, A> Program
    for Abandon<S, K, A>
{
    type Signature = S;
    type Output = A;

    #[inline(always)]
    fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
        let Err(event) = self.operation.step(answer, host).finished();
        event
    }

    #[inline]
    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        self.operation.tasks(host)
    }

    fn cancel(&mut self, _: &Host<'_>) {}
}

impl<S: Signature, K: Operation<S, Fields: Clone>, A> fmt::Debug for Abandon<S, K, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.operation.fmt(f)
    }
}

state_impls!(
    [S: Signature, K: Operation<S, Fields: Clone + Eq + Hash>, A]
    Abandon<S, K, A> { operation, output }
);
