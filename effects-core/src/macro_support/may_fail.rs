//! Gives `#[may_fail]` its meaning, by adding its faults to the test that a node rule has made.

use crate::observation::{Branch, Observation};
use crate::test::{Form, Test, atom};

/// Tokens that have a `#[may_fail]`. They are `'static` because a lazy test keeps one.
pub trait MayFail: Observation + 'static {
    /// The `&` of one fault for each `#[may_fail]` that matches: its answer, and then `next`. So it
    /// is `true` if none matches.
    ///
    /// An answer need not be `Clone`, so it is made anew for each `next`.
    fn __failures(&self, operation: &Self::Signature, next: &Self) -> Test<Branch<Self>>;
}

/// What `rule` gives for `operation`, with the faults of each `#[may_fail]` of `token` that matches.
///
/// An operation may fail before it takes effect, which leaves the token as it is. That fault stands
/// beside the whole test, so a blocked operation has it too. It may also fail after it has taken
/// effect. That fault stands beside each atom, inside any `|` or chance, so that failing changes
/// neither who chooses the next token nor its odds.
///
/// `rule` is a closure so that a `return` in the user's code cannot skip the faults.
#[inline]
pub fn with_failures<O: MayFail>(
    token: &O,
    operation: &O::Signature,
    rule: impl FnOnce() -> Test<Branch<O>>,
) -> Test<Branch<O>> {
    let test = rule();
    let before_effect = token.__failures(operation, token);
    if matches!(before_effect.0, Form::Const(true)) {
        return test;
    }
    // Most rules are one atom, which needs no clone of the token.
    if let Form::Atom(branch, _) = &test.0 {
        let after_effect = token.__failures(operation, &branch.next);
        return test & before_effect & after_effect;
    }
    let (token, operation) = (token.clone(), operation.clone());
    let or_fails_after_effect = move |branch: Branch<O>| {
        let after_effect = token.__failures(&operation, &branch.next);
        atom(branch) & after_effect
    };
    test.and_then(or_fails_after_effect) & before_effect
}
