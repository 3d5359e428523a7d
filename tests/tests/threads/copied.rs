//! A token that makes a search wide, in any signature.

use effects_core::__private::RuleSource;
use effects_core::{Branch, prelude::*};

/// Behaves as `O`. Its first rule is the `&` of `count` copies of `O`'s, whose states never merge.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Copied<O> {
    inner: O,
    count: u64,
    copy: Option<u64>,
}

impl<O> Copied<O> {
    pub fn new(inner: O, count: u64) -> Self {
        Self { inner, count, copy: None }
    }
}

impl<O: Observation + 'static> Observation for Copied<O> {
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
        let count = self.count;
        let mut in_copy = |copy| {
            let wrap = move |inner| Self { inner, count, copy: Some(copy) };
            self.inner.__node(operation, matched).map(move |branch| branch.__wrap(wrap))
        };
        match self.copy {
            Some(copy) => in_copy(copy),
            None => all(0..count, in_copy),
        }
    }

    fn __leaf_rule(&self) -> Option<&'static RuleSource> {
        self.inner.__leaf_rule()
    }

    fn __node_rules(rules: &mut Vec<&'static RuleSource>) {
        O::__node_rules(rules);
    }
}
