//! Takes an awaited program, and gives it over the awaiting program's signature, for a state.

use std::marker::PhantomData;

use super::deferred::Deferred;
use crate::program::Program;
use crate::program::step::{EventOf, Host};
use crate::signature::{Includes, Signature};

/// A program that returns an `A`. The result has its own parameter, since how it is used may be
/// what tells inference which included signature the program is over.
pub struct Child<A, P> {
    pub(super) program: P,
    output: PhantomData<fn() -> A>,
}

state_impls!([A, P: Program] Child<A, P> { program, output });

/// [`Includes`] turned round, so that rustc waits for the inner signature and does not guess.
pub trait IncludedIn<S, Path> {}

impl<F: Signature, S: Includes<F, Path>, Path> IncludedIn<S, Path> for F {}

/// Makes programs over the signatures that `S` includes into programs over `S`.
pub struct Lifter<S>(pub(super) PhantomData<fn() -> S>);

impl<S> Lifter<S> {
    /// Finds an awaited program's signature in `S`.
    ///
    /// The `impl` argument stops rustc from suggesting `.await::<..>` when there are two ways.
    #[inline(always)]
    pub fn lift<P: Program, Path>(&self, program: P, _: impl Sized) -> LiftedChild<S, P, Path>
    where
        P::Signature: IncludedIn<S, Path>,
    {
        Child { program: Lifted { program, path: PhantomData }, output: PhantomData }
    }
}

type LiftedChild<S, P, Path> = Child<<P as Program>::Output, Lifted<S, P, Path>>;

pub struct Lifted<S, P, Path> {
    program: P,
    path: PhantomData<fn(S, Path)>,
}

impl<A, S, P, Path> Child<A, Lifted<S, P, Path>> {
    /// Hides the type until `Path` is known. Within `lift`, this would put a vaguer error first.
    #[inline(always)]
    pub fn deferred(self) -> Child<A, Deferred<Path, Lifted<S, P, Path>>> {
        self
    }
}

impl<S: Includes<P::Signature, Path>, P: Program, Path> Program for Lifted<S, P, Path> {
    type Signature = S;
    type Output = P::Output;

    #[inline(always)]
    fn step(&mut self, answer: Option<S::Answer>, host: Host<'_>) -> EventOf<Self> {
        self.program.step(answer.map(S::narrow_answer), host).widen(S::widen_operation)
    }
}

state_impls!([S, P: Program, Path] Lifted<S, P, Path> { program, path });
