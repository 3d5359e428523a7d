//! Type-erased programs.
//!
//! A tree is a call stack on the heap. One that starts inside another hands its frame over to the
//! outer tree, takes a silent step, and later collects the result. So each step costs the same at
//! any depth, clones share their callers, and a tail call leaves the stack as it was.

mod deep;
mod frame;

use std::any::Any;
use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;

use super::Program;
use super::step::{Event, EventOf, Host, Listing, spent};
use crate::signature::Signature;
use frame::Stack;

/// A program over `E` that returns an `A`, with its type erased.
///
/// Use one to write recursive programs, to keep different programs in one collection, or to pass
/// a program as a value. Cloning it is cheap.
///
/// `==` compares states, not behaviour: equal trees behave alike, but trees that behave alike need
/// not be equal.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// fn numbers(n: u64) -> Tree<Nondet, u64> {
///     Nondet::or().and_then(move |stop| if stop { Tree::leaf(n) } else { numbers(n + 1) }).boxed()
/// }
///
/// check(numbers(0)).total(May, |&n| n == 100).assert_proved();
/// ```
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Tree<E: Signature, A> {
    /// Empty once the tree has handed itself over.
    stack: Stack<E>,
    output: PhantomData<fn() -> A>,
}

/// What passes between a tree that drives itself and the trees that start in its top frame.
struct Exchange<E: Signature> {
    call: Option<Call<E>>,
    result: Option<Box<dyn Any>>,
}

struct Call<E: Signature> {
    callee: Stack<E>,
    is_tail: bool,
}

impl<E: Signature + 'static, A: 'static> Tree<E, A> {
    pub(super) fn new<P>(program: P) -> Self
    where
        P: Program<Signature = E, Output = A> + Send + Sync + 'static,
    {
        Self { stack: Stack::new(program), output: PhantomData }
    }

    /// The program that returns `value` at once.
    pub fn leaf(value: A) -> Self
    where
        A: Clone + Eq + Hash + Send + Sync,
    {
        Self::new(Return { value: Some(value), signature: PhantomData })
    }

    /// The program that takes silent steps for ever.
    pub fn diverge() -> Self {
        Self::new(Diverge { types: PhantomData })
    }

    fn drive(&mut self, mut answer: Option<E::Answer>, host: &Host<'_>) -> EventOf<Self> {
        let mut exchange = Exchange::<E> { call: None, result: None };
        loop {
            match self.stack.top_mut().step(answer.take(), host.of_frame(&mut exchange)).finished()
            {
                Ok(result) => {
                    self.stack.pop();
                    if self.stack.is_empty() {
                        return Self::returned(result);
                    }
                    exchange.result = Some(result);
                }
                Err(event) => {
                    if let Some(call) = exchange.call {
                        if call.is_tail {
                            self.stack.pop();
                        }
                        self.stack.push(call.callee);
                    }
                    return event;
                }
            }
        }
    }

    fn returned(result: Box<dyn Any>) -> EventOf<Self> {
        Event::Leaf(*result.downcast().expect("a frame returns the type that its caller awaits"))
    }
}

impl<E: Signature + 'static, A: 'static> Program for Tree<E, A> {
    type Signature = E;
    type Output = A;

    fn step(&mut self, answer: Option<E::Answer>, mut host: Host<'_>) -> EventOf<Self> {
        // A tree over an included signature finds an exchange of another type, and drives itself.
        let exchange = host.exchange.as_mut().and_then(|any| any.downcast_mut::<Exchange<E>>());
        let Some(exchange) = exchange else {
            return self.drive(answer, &host);
        };
        if self.stack.is_empty() {
            return Self::returned(exchange.result.take().unwrap_or_else(|| spent()));
        }
        exchange.call = Some(Call { callee: self.stack.take(), is_tail: host.tail });
        Event::Silent(None)
    }

    fn tasks(&mut self, mut host: Host<'_>) -> Option<Listing<E>> {
        // A tree that finds an exchange of its own type has yet to hand itself over.
        if host.exchange.as_deref().is_some_and(<dyn Any>::is::<Exchange<E>>) {
            return None;
        }
        let top = self.stack.top_mut();
        let host = if top.callers().is_empty() { host.tail() } else { host.inner() };
        top.tasks(host.of_frame(&mut Exchange::<E> { call: None, result: None }))
    }

    fn cancel(&mut self, host: &Host<'_>) {
        // Each frame below the top waits for the frame above it, and so holds nothing to cancel.
        host.driver.tick();
        self.stack.top_mut().cancel(host);
    }

    fn boxed(self) -> Self {
        self
    }
}

state_impls!([E: Signature, A] Tree<E, A> { stack, output });

impl<E: Signature, A> fmt::Debug for Tree<E, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tree").finish_non_exhaustive()
    }
}

struct Return<E, A> {
    value: Option<A>,
    signature: PhantomData<fn() -> E>,
}

impl<E: Signature, A: Clone + Eq + Hash> Program for Return<E, A> {
    type Signature = E;
    type Output = A;

    fn step(&mut self, _: Option<E::Answer>, _: Host<'_>) -> EventOf<Self> {
        Event::Leaf(self.value.take().unwrap_or_else(|| spent()))
    }

    fn tasks(&mut self, _: Host<'_>) -> Option<Listing<Self::Signature>> {
        None
    }

    fn cancel(&mut self, _: &Host<'_>) {}
}

state_impls!([E, A: Clone + Eq + Hash] Return<E, A> { value, signature });

struct Diverge<E, A> {
    types: PhantomData<fn(E) -> A>,
}

impl<E: Signature, A> Program for Diverge<E, A> {
    type Signature = E;
    type Output = A;

    fn step(&mut self, _: Option<E::Answer>, _: Host<'_>) -> EventOf<Self> {
        Event::Silent(None)
    }

    fn tasks(&mut self, _: Host<'_>) -> Option<Listing<Self::Signature>> {
        None
    }

    fn cancel(&mut self, _: &Host<'_>) {}
}

state_impls!([E, A] Diverge<E, A> { types });
