//! What the rules that `#[observations]` writes out call.
//!
//! `atom` takes an answer of the matched operation's arity, which the macro cannot see. So it walks
//! the pattern at the level of types: `Cell(Store::Lookup)` becomes
//! `top().enter(|m| m.__Cell()).enter(|m| m.__Lookup()).atom(..)`. These closures never run.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::machine::Never;
use super::signature::{IncludeEntry, OperationEntry};
use crate::observation::{Branch, Observation, RuleSource};
use crate::signature::{Include, Operation, Signature};
use crate::test::{Test, atom};

/// The functions that are in scope in every rule.
pub mod forms {
    pub use crate::test::{all, all_below, all_nat, any, any_below, any_nat};
}

/// What a rule may give.
#[diagnostic::on_unimplemented(
    message = "a rule gives a test or a `bool`, not `{Self}`",
    label = "expected `atom(..)`, `true`, `false`, or such joined by `&`, `|`, `all` or `any`"
)]
pub trait RuleValue<A> {
    /// The test that this value stands for.
    fn into_test(self) -> Test<A>;
}

#[diagnostic::do_not_recommend]
impl<A> RuleValue<A> for Test<A> {
    #[inline(always)]
    fn into_test(self) -> Self {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<A> RuleValue<A> for bool {
    #[inline(always)]
    fn into_test(self) -> Test<A> {
        self.into()
    }
}

/// For a branch that never returns, which the macro cannot tell from any other call.
#[diagnostic::do_not_recommend]
impl<A> RuleValue<A> for Never {
    fn into_test(self) -> Test<A> {
        self
    }
}

/// Makes a test of what a rule gives.
#[inline(always)]
pub fn into_test<A>(value: impl RuleValue<A>) -> Test<A> {
    value.into_test()
}

/// A token of `O`, by value or by reference.
#[diagnostic::on_unimplemented(
    message = "expected a token of `{O}`, found `{Self}`",
    label = "write `self`, or another value of `{O}`"
)]
pub trait Token<O> {
    /// The token by value.
    fn owned(self) -> O;
}

#[diagnostic::do_not_recommend]
impl<O> Token<O> for O {
    #[inline(always)]
    fn owned(self) -> O {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<O: Clone> Token<O> for &O {
    #[inline(always)]
    fn owned(self) -> O {
        self.clone()
    }
}

type Answer<S> = <S as Signature>::Answer;
pub(super) type Observed<L> = <<L as Level>::Tokens as Observation>::Signature;

/// The signature that some tokens observe, or one that it includes.
pub trait Level {
    /// The tokens.
    type Tokens: Observation;
    /// The signature at this level.
    type Signature: Signature;

    /// Turns an answer at this level into an answer to the observed signature.
    fn widen(answer: Answer<Self::Signature>) -> Answer<Observed<Self>>;

    /// The operation at this level that `operation` holds, if it holds one.
    fn narrow(operation: Observed<Self>) -> Option<Self::Signature>;
}

/// The level of the signature that `O` observes.
pub struct Top<O>(PhantomData<O>);

/// The level of the signature in the variant `K` of level `L`.
pub struct Below<L, K>(PhantomData<(L, K)>);

impl<O: Observation> Level for Top<O> {
    type Tokens = O;
    type Signature = O::Signature;

    #[inline(always)]
    fn widen(answer: Answer<O::Signature>) -> Answer<O::Signature> {
        answer
    }

    #[inline]
    fn narrow(operation: O::Signature) -> Option<O::Signature> {
        Some(operation)
    }
}

impl<L: Level, K: Include<L::Signature>> Level for Below<L, K> {
    type Tokens = L::Tokens;
    type Signature = K::Inner;

    #[inline(always)]
    fn widen(answer: Answer<K::Inner>) -> Answer<Observed<L>> {
        L::widen(K::inject(answer))
    }

    #[inline]
    fn narrow(operation: Observed<L>) -> Option<K::Inner> {
        K::unwrap(L::narrow(operation)?)
    }
}

/// The pattern has got as far as the signature at level `L`.
pub struct AtSignature<L>(pub(crate) PhantomData<L>);

/// The pattern has named the operation `K` at level `L`.
pub struct AtOperation<L, K>(PhantomData<(L, K)>);

/// The pattern has named something that is no variant of its signature.
pub struct Unknown;

/// The part that answers the signature at level `L`, whose tokens are `P`.
pub struct Part<L, P>(PhantomData<(L, P)>);

/// Where a variant that a table of markers gives at level `L` leads.
pub trait Entry<L> {
    /// [`AtSignature`], [`AtOperation`] or [`Unknown`].
    type Target;
    /// The only value of `Target`.
    const TARGET: Self::Target;
}

impl<L, K> Entry<L> for OperationEntry<K> {
    type Target = AtOperation<L, K>;
    const TARGET: Self::Target = AtOperation(PhantomData);
}

impl<L, K> Entry<L> for IncludeEntry<K> {
    type Target = AtSignature<Below<L, K>>;
    const TARGET: Self::Target = AtSignature(PhantomData);
}

impl<L> Entry<L> for Unknown {
    type Target = Self;
    const TARGET: Self = Self;
}

/// Where every pattern starts.
#[inline(always)]
pub fn top<O>() -> AtSignature<Top<O>> {
    AtSignature(PhantomData)
}

/// No type implements this trait, which exists for its error message.
#[diagnostic::on_unimplemented(
    message = "`atom` needs an operation's arity, and this pattern matches any operation of `{Self}`",
    label = "which operation does this answer?",
    note = "name it inside the `#[include]` variant, as in `Cell(Store::Lookup)`"
)]
pub trait IsOneOperation<A> {}

/// No type implements this trait, which exists for its error message.
#[diagnostic::on_unimplemented(
    message = "`#[may_fail]` needs an operation's arity, and this pattern matches any operation of `{Self}`",
    label = "which operation does this answer?",
    note = "name it inside the `#[include]` variant, as in `Cell(Store::Lookup)`"
)]
pub trait FailsOneOperation<A> {}

/// No type implements this trait, which exists for its error message.
#[diagnostic::on_unimplemented(
    message = "this variant of `{Self}` is an operation, and a part answers an included signature",
    label = "not an `#[include]` variant",
    note = "answer it with a `#[node]` rule"
)]
pub trait IsIncluded<A> {}

impl<L: Level> AtSignature<L> {
    /// Goes into the variant that `pick` names.
    #[inline(always)]
    pub fn enter<E: Entry<L>>(
        self,
        _pick: fn(<L::Signature as Signature>::Markers) -> E,
    ) -> E::Target {
        E::TARGET
    }

    /// The part that answers this signature, whose tokens are `P`.
    #[inline]
    pub fn part<P>(self) -> Part<L, P> {
        Part(PhantomData)
    }

    /// Whether a pattern that has got this far could match `operation`.
    #[inline]
    pub fn could_match(self, operation: &Observed<L>) -> bool {
        L::narrow(operation.clone()).is_some()
    }

    /// Lets a mistaken rule get one error, and is never run.
    pub fn atom<A, N>(self, _: A, _: N) -> Test<Branch<L::Tokens>>
    where
        L::Signature: IsOneOperation<A>,
    {
        unreachable!("no type is `IsOneOperation`")
    }

    /// Lets a mistaken `#[may_fail]` get one error, and is never run.
    pub fn may_fail<A>(self, _: A, _: &L::Tokens) -> Test<Branch<L::Tokens>>
    where
        L::Signature: FailsOneOperation<A>,
    {
        unreachable!("no type is `FailsOneOperation`")
    }
}

impl<O: Observation, K: Include<O::Signature>> AtSignature<Below<Top<O>, K>> {
    /// The rule of `part` for `operation`, with each next token put back into the whole.
    #[inline]
    pub fn delegate<P: Observation<Signature = K::Inner> + 'static>(
        self,
        part: &P,
        operation: O::Signature,
        matched: &mut Option<&'static RuleSource>,
        whole: impl Fn(P) -> O + 'static,
    ) -> Test<Branch<O>> {
        let operation = K::unwrap(operation).expect("the arm matched this variant");
        part.__node(&operation, matched)
            .map(move |branch| Branch::__new(K::inject(branch.answer), whole(branch.next)))
    }
}

impl<L: Level, K: Operation<L::Signature>> AtOperation<L, K> {
    /// Stays: the rest of the pattern is about the operation's field.
    #[inline(always)]
    pub fn enter<E>(self, _pick: fn(Unknown) -> E) -> Self {
        self
    }

    /// Whether a pattern that names this operation could match `operation`.
    #[inline]
    pub fn could_match(self, operation: &Observed<L>) -> bool {
        L::narrow(operation.clone()).is_some_and(|operation| K::__is(&operation))
    }

    /// Follows `answer`, and observes what comes of it with `next`.
    #[inline(always)]
    pub fn atom(
        self,
        answer: <L::Signature as Signature>::Arity<K>,
        next: impl Token<L::Tokens>,
    ) -> Test<Branch<L::Tokens>> {
        atom(Branch::__new(L::widen(K::inject(answer)), next.owned()))
    }

    /// The fault that gives `answer` and leads to `next`.
    #[inline(always)]
    pub fn may_fail(
        self,
        answer: <L::Signature as Signature>::Arity<K>,
        next: &L::Tokens,
    ) -> Test<Branch<L::Tokens>> {
        self.atom(answer, next.clone()).fault()
    }

    /// Lets a mistaken rule get one error, and is never run.
    pub fn part<P>(self) -> Part<Self, P> {
        Part(PhantomData)
    }

    /// Lets a mistaken rule get one error, and is never run.
    pub fn delegate<P>(self, _: &P, _: Observed<L>, _: impl Sized, _: impl Fn(P) -> L::Tokens) -> !
    where
        L::Signature: IsIncluded<P>,
    {
        unreachable!("no type is `IsIncluded`")
    }
}

/// Accepts anything, because rustc has reported the pattern. Should it have accepted the pattern,
/// which then names a constant or a renamed import, the build fails later, in `reject`.
impl Unknown {
    /// Stays unknown.
    pub fn enter<E>(self, _pick: fn(Self) -> E) -> Self {
        self
    }

    /// A constant could match any operation.
    pub fn could_match<S>(self, _: &S) -> bool {
        true
    }

    /// Lets a mistaken rule get one error, and is never run.
    pub fn atom<A, N, O: Observation>(self, _: A, _: N) -> Test<Branch<O>> {
        Self::reject()
    }

    /// Lets a mistaken `#[may_fail]` get one error, and is never run.
    pub fn may_fail<A, O: Observation>(self, _: A, _: &O) -> Test<Branch<O>> {
        Self::reject()
    }

    /// Lets a mistaken rule get one error, and is never run.
    pub fn delegate<P>(self, _: &P, _: impl Sized, _: impl Sized, _: impl Sized) -> ! {
        match Self::reject::<Infallible>() {}
    }

    /// Lets a mistaken part get one error, and is never run.
    pub fn part<P>(self) -> Part<Self, P> {
        Part(PhantomData)
    }

    fn reject<T>() -> T {
        const { panic!("a rule that gives an answer must name its operation as the signature does") }
    }
}

/// Gives `atom` its meaning in `#[decompose]`.
pub struct Halves<O>(PhantomData<O>);

/// What `atom` is a method of in `#[decompose]`.
#[inline(always)]
pub fn halves<O>() -> Halves<O> {
    Halves(PhantomData)
}

impl<O> Halves<O> {
    /// Observes the first program with `first`, and the program after it with `second`.
    #[inline]
    pub fn atom(self, first: impl Token<O>, second: impl Token<O>) -> Test<(O, O)> {
        atom((first.owned(), second.owned()))
    }
}
