//! A wrapper that takes the hash away from a value, a program or a token, so that only `Eq` is left.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use effects_core::__private::{Answer, EventOf, Host, Listing, RuleSource};
use effects_core::{Branch, Observation, Program, Test};

/// Behaves as `T`. If it collides, it feeds a hasher nothing.
///
/// A `Tree` compares its frames' hashes before the frames, so wrap a program before boxing it too.
#[derive(Clone, PartialEq, Eq)]
pub struct Colliding<T> {
    inner: T,
    collides: bool,
}

impl<T> Colliding<T> {
    /// A wrapper that collides.
    pub fn new(inner: T) -> Self {
        Self::when(true, inner)
    }

    /// With this switch, one compiled check runs both with hashes and without.
    pub fn when(collides: bool, inner: T) -> Self {
        Self { inner, collides }
    }

    /// Whether it feeds a hasher nothing.
    pub fn collides(&self) -> bool {
        self.collides
    }
}

impl<T> Deref for Colliding<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner
    }
}

impl<T: Hash> Hash for Colliding<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        if !self.collides {
            self.inner.hash(hasher);
        }
    }
}

impl<T: Debug> Debug for Colliding<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

impl<P: Program> Program for Colliding<P> {
    type Signature = P::Signature;
    type Output = P::Output;

    fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
        self.inner.step(answer, host)
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        self.inner.tasks(host)
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.inner.cancel(host);
    }
}

impl<O: Observation + 'static> Observation for Colliding<O> {
    type Signature = O::Signature;

    const __USE_THE_OBSERVATIONS_MACRO: () = ();
    const __IS_DUAL: bool = O::__IS_DUAL;

    fn leaf(&self) -> bool {
        self.inner.leaf()
    }

    fn __node(
        &self,
        operation: &O::Signature,
        matched: &mut Option<&'static RuleSource>,
    ) -> Test<Branch<Self>> {
        let collides = self.collides;
        let test = self.inner.__node(operation, matched);
        test.map(move |branch| branch.__wrap(|next| Self::when(collides, next)))
    }

    fn __leaf_rule(&self) -> Option<&'static RuleSource> {
        self.inner.__leaf_rule()
    }

    fn __node_rules(rules: &mut Vec<&'static RuleSource>) {
        O::__node_rules(rules);
    }
}
