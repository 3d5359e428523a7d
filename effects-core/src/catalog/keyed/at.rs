//! A program over `S`, as one over `Keyed<K, S>`.

use std::fmt::Debug;
use std::hash::Hash;

use super::signature::Keyed;
use crate::never_futures::never_futures;
use crate::program::Program;
use crate::program::step::{Answer, EventOf, Host, Listing};
use crate::signature::Signature;

/// The program that [`Keyed::at`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct At<K, P> {
    key: K,
    program: P,
}

impl<K, S: Signature> Keyed<K, S> {
    /// Runs `program`, with each of its operations sent to the copy of `S` at `key`.
    #[inline]
    pub fn at<P: Program<Signature = S>>(key: K, program: P) -> At<K, P> {
        At { key, program }
    }
}

impl<K: Clone + Debug + Eq + Hash, P: Program> Program for At<K, P> {
    type Signature = Keyed<K, P::Signature>;
    type Output = P::Output;

    const __IS_ONE_OPERATION: bool = P::__IS_ONE_OPERATION;

    #[inline]
    fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
        self.program.step(answer, host).widen(|operation| Keyed::At(self.key.clone(), operation))
    }

    #[inline]
    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        Some(self.program.tasks(host)?.widen(|operation| Keyed::At(self.key.clone(), operation)))
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.program.cancel(host);
    }
}

never_futures!([K, P] At<K, P>);
