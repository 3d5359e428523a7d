//! Turns a token into its dual, which swaps `&` with `|` and `true` with `false` in node rules.

use std::fmt;

use super::{Branch, Observation, RuleSource};
use crate::test::Test;

/// The token that [`Observation::dual`] returns: where its original asks for every branch it asks
/// for some, and the other way round.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Dual<O>(O);

impl<O> Dual<O> {
    pub(super) fn new(token: O) -> Self {
        Self(token)
    }

    /// The original token.
    pub fn dual(self) -> O {
        self.0
    }
}

impl<O: Observation + 'static> Observation for Dual<O> {
    type Signature = O::Signature;

    const __USE_THE_OBSERVATIONS_MACRO: () = ();
    const __IS_DUAL: bool = !O::__IS_DUAL;

    #[inline]
    fn leaf(&self) -> bool {
        self.0.leaf()
    }

    #[inline]
    fn __node(
        &self,
        operation: &O::Signature,
        matched: &mut Option<&'static RuleSource>,
    ) -> Test<Branch<Self>> {
        let test = self.0.__node(operation, matched).dual();
        test.map(|branch| branch.__wrap(Self))
    }

    fn __leaf_rule(&self) -> Option<&'static RuleSource> {
        self.0.__leaf_rule()
    }

    fn __node_rules(rules: &mut Vec<&'static RuleSource>) {
        O::__node_rules(rules);
    }
}

impl<O: fmt::Debug> fmt::Debug for Dual<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)?;
        f.write_str(".dual()")
    }
}
