//! Words the error for a program that is awaited as a future, for each of the crate's types of program.

use crate::future::FromFuture;
use crate::handler::Monitor;
use crate::observation::Observation;
use crate::program::translate::Translate;
use crate::program::{Abandon, Embed, Flatten, Iterate, Map, Perform, Program, Tree};
use crate::signature::{Operation, Signature};
use crate::task::{Join, JoinAll, Named, Quorum, Race};

/// These impls never apply. Without them rustc says only that a program is not a future.
macro_rules! never_futures {
    ($([$($generics:tt)*] $program:ty),+) => {$(
        const _: () = {
            use std::pin::Pin;
            use std::task::{Context, Poll};

            use $crate::macro_support::machine::missing::{InProgram, Unperformed};
            use $crate::program::step::spent;

            #[doc(hidden)]
            impl<$($generics)*> Future for $program
            where
                Unperformed<Self>: InProgram,
            {
                type Output = <Unperformed<Self> as InProgram>::Output;

                fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Self::Output> {
                    spent()
                }
            }
        };
    )+};
}
pub(crate) use never_futures;

never_futures! {
    [S: Signature, K: Operation<S>] Perform<S, K>,
    [S: Signature, K: Operation<S>, A] Abandon<S, K, A>,
    [S: Signature, A] Tree<S, A>,
    [S: Signature, A] FromFuture<S, A>,
    [S, K, P] Embed<S, K, P>,
    [P, F] Map<P, F>,
    [P: Program] Flatten<P>,
    [Seed, P, F] Iterate<Seed, P, F>,
    [P: Program, L, Q] Translate<P, L, Q>,
    [P: Program, O: Observation<Signature = P::Signature>] Monitor<P, O>,
    [P: Program] Named<P>,
    [P: Program, Q: Program<Signature = P::Signature>] Join<P, Q>,
    [P: Program, Q: Program<Signature = P::Signature>] Race<P, Q>,
    [P: Program] JoinAll<P>,
    [P: Program] Quorum<P>
}
