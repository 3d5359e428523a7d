//! A program over an included signature, as one over the signature that includes it.

use std::fmt;
use std::marker::PhantomData;

use super::Program;
use super::step::{EventOf, Host, Listing};
use crate::signature::{Include, Includes, Signature};

/// The program `P`, with its operations sent through the `#[include]` variant `K` of `S`.
///
/// The variant's constructor returns one: `App::cell(Store::lookup())`.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Embed<S, K, P> {
    program: P,
    route: PhantomData<fn(S, K)>,
}

impl<S, K, P> Embed<S, K, P> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn __new(program: P) -> Self {
        Self { program, route: PhantomData }
    }
}

impl<S, K, P: fmt::Debug> fmt::Debug for Embed<S, K, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Embed").field(&self.program).finish()
    }
}

/// The program `P`, with its operations sent along `Path` to the signature `S`.
pub struct Lifted<S, P, Path> {
    program: P,
    route: PhantomData<fn(S, Path)>,
}

impl<S, P, Path> Lifted<S, P, Path> {
    #[inline(always)]
    pub(crate) fn new(program: P) -> Self {
        Self { program, route: PhantomData }
    }
}

/// Implements `Program` for a wrapper that widens operations and narrows answers. The two wrappers
/// cannot be one type, because users name the variant of an `Embed`, and a `Path` is inferred.
macro_rules! widening_program {
    ([$($generics:tt)*] $wrapper:ty, $widen:path, $narrow:path) => {
        impl<$($generics)*> Program for $wrapper {
            type Signature = S;
            type Output = P::Output;

            const __IS_ONE_OPERATION: bool = P::__IS_ONE_OPERATION;

            #[inline(always)]
            fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
                self.program.step(answer.map($narrow), host).widen($widen)
            }

            #[inline]
            fn tasks(&mut self, host: Host<'_>) -> Option<Listing<S>> {
                Some(self.program.tasks(host)?.widen($widen))
            }

            fn cancel(&mut self, host: &Host<'_>) {
                self.program.cancel(host);
            }
        }
    };
}

widening_program!(
    [S: Signature, K: Include<S>, P: Program<Signature = K::Inner>]
    Embed<S, K, P>, K::wrap, K::project
);
widening_program!(
    [S: Includes<P::Signature, Path>, P: Program, Path]
    Lifted<S, P, Path>, S::widen_operation, S::narrow_answer
);
state_impls!([S, K, P: Program] Embed<S, K, P> { program, route });
state_impls!([S, P: Program, Path] Lifted<S, P, Path> { program, route });
