//! A program over an included signature, as one over the signature that includes it.

use std::fmt;
use std::marker::PhantomData;

use super::Program;
use super::step::{EventOf, Host};
use crate::signature::{Include, Signature};

/// The program `P`, with its operations sent through the `#[include]` variant `K` of `S`.
///
/// The variant's constructor returns one: `App::cell(Store::lookup())`.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Embed<S, K, P> {
    program: P,
    variant: PhantomData<fn(S, K)>,
}

impl<S, K, P> Embed<S, K, P> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn __new(program: P) -> Self {
        Self { program, variant: PhantomData }
    }
}

impl<S: Signature, K: Include<S>, P: Program<Signature = K::Inner>> Program for Embed<S, K, P> {
    type Signature = S;
    type Output = P::Output;

    const __IS_ONE_OPERATION: bool = P::__IS_ONE_OPERATION;

    #[inline(always)]
    fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
        self.program.step(answer.map(K::project), host).widen(K::wrap)
    }
}

impl<S, K, P: fmt::Debug> fmt::Debug for Embed<S, K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Embed").field(&self.program).finish()
    }
}

state_impls!([S, K, P: Program] Embed<S, K, P> { program, variant });
