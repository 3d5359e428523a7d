//! Takes a program that lacks its `.await`, or an `.await` that lacks its `#[program]`, and gives
//! an error that names the mend.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::TypeHint;
use crate::program::step::spent;
use crate::program::{Abandon, Perform, Program, Tree};
use crate::signature::{Operation, Signature};

#[diagnostic::on_unimplemented(
    message = "this program is used where its result is needed; add `.await` after the call",
    label = "this does nothing until it is awaited"
)]
pub trait Awaited {}

impl<P: Program> TypeHint<P> {
    /// Refuses a program. The rest of the body is checked as if the program were awaited.
    pub fn result_needed(&self, _: P) -> P::Output
    where
        P: Awaited,
    {
        spent()
    }
}

impl<T> TypeHint<T, 1> {
    /// Passes on a value that is no program.
    #[inline(always)]
    pub fn result_needed(&self, value: T) -> T {
        value
    }
}

#[diagnostic::on_unimplemented(
    message = "an operation can be awaited only in a `#[program]`",
    label = "keep this `.await`, and put `#[program({Self})]` on the `async fn`",
    note = "in an `async` block or an existing `async fn`, write `fx.perform(..).await` under `future::from_future`"
)]
pub trait InProgram {}

/// These impls never apply. Without them rustc says only that a program is not a future.
macro_rules! never_futures {
    ($([$($generics:tt)*] $program:ty => $output:ty),+) => {$(
        #[doc(hidden)]
        impl<S: Signature + InProgram, $($generics)*> Future for $program {
            type Output = $output;

            fn poll(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<$output> {
                spent()
            }
        }
    )+};
}

never_futures! {
    [K: Operation<S>] Perform<S, K> => S::Arity<K>,
    [K: Operation<S>, A] Abandon<S, K, A> => A,
    [A] Tree<S, A> => A
}
