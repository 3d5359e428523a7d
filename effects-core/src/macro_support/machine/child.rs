//! An awaited program, as the state of the awaiting program holds it.

use std::marker::PhantomData;

use super::deferred::Deferred;
use crate::program::Program;
use crate::program::embed::Lifted;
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
        Child { program: Lifted::new(program), output: PhantomData }
    }
}

type LiftedChild<S, P, Path> = Child<<P as Program>::Output, Lifted<S, P, Path>>;

impl<A, S, P, Path> Child<A, Lifted<S, P, Path>> {
    /// Hides the type until `Path` is known. Within `lift`, this would put a vaguer error first.
    #[inline(always)]
    pub fn deferred(self) -> Child<A, Deferred<Path, Lifted<S, P, Path>>> {
        self
    }
}
