//! PCF terms as terms of the logic: a number is a `u64`, and a function is a [`Func`].

use std::fmt::Debug;
use std::hash::Hash;

use effects_core::{catalog::*, logic::*, prelude::*};

use super::machine::{Closed, Control, Environment, machine};
use super::syntax::{Arrow, Computation, Nat};

/// A type of PCF.
pub trait Type: 'static {
    /// What formulae about its values describe.
    type Denotation: Clone + Debug + Eq + Hash + Send + Sync;

    fn export(value: Closed) -> Self::Denotation;

    fn import(value: Self::Denotation) -> Closed;
}

impl Type for Nat {
    type Denotation = u64;

    fn export(value: Closed) -> u64 {
        value.number()
    }

    fn import(value: u64) -> Closed {
        Closed::Number(value)
    }
}

impl<A: Type, B: Type> Type for Arrow<A, B> {
    type Denotation = Func<Nondet, A::Denotation, B::Denotation>;

    fn export(function: Closed) -> Self::Denotation {
        Func::capturing(function, |function, argument| {
            machine(Control::Call(function.clone(), A::import(argument))).map(B::export)
        })
    }

    fn import(function: Self::Denotation) -> Closed {
        Closed::Foreign(Func::capturing(function, |function, argument| {
            function.call(A::export(argument)).map(B::import)
        }))
    }
}

/// The tree of a closed computation.
pub fn denote<T: Type>(computation: Computation<T>) -> Tree<Nondet, T::Denotation> {
    machine(Control::Run(computation.0, Environment::new())).map(T::export).boxed()
}
