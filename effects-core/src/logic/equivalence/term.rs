//! The traits that say which types can be compared: a user's type in, a [`Term`] out.

use super::clauses::Clauses;
use crate::logic::func::Func;
use crate::logic::ground::Ground;
use crate::program::{Program, Tree};
use crate::signature::Signature;

/// A type that [`compare`](super::compare) can judge by its behaviour under the signature `E`: a
/// [`Ground`] type, or a pair, [`Tree`] or [`Func`] of such.
///
/// It is implemented by this crate only.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be compared by its behaviour under the signature `{E}`",
    note = "for plain data of your own, write `impl Ground for YourType {{}}`",
    note = "anything else must be a pair, or a `Tree` or a `Func` over the tokens' signature"
)]
pub trait Term<E: Signature>: Clauses<E> {}

#[diagnostic::do_not_recommend]
impl<E: Signature, T: Clauses<E>> Term<E> for T {}

/// What [`compare`](super::compare) takes: any program, a [`Func`], or a pair of values.
#[diagnostic::on_unimplemented(
    message = "`compare` takes programs, `Func`s or pairs, not `{Self}`",
    note = "to compare plain values, use `==`"
)]
pub trait IntoTerm {
    /// The type that formulae about the term describe. For a program that is a [`Tree`].
    type Term: 'static;

    fn into_term(self) -> Self::Term;
}

impl<P: Program + Send + Sync + 'static> IntoTerm for P {
    type Term = Tree<P::Signature, P::Output>;

    fn into_term(self) -> Self::Term {
        self.boxed()
    }
}

impl<E: Signature + 'static, A: 'static, B: 'static> IntoTerm for Func<E, A, B> {
    type Term = Self;

    fn into_term(self) -> Self {
        self
    }
}

impl<A: 'static, B: 'static> IntoTerm for (A, B) {
    type Term = Self;

    fn into_term(self) -> Self {
        self
    }
}

/// Finds the first function in a type, so that a list of bare numbers takes its argument's type.
pub trait FirstFunction {
    /// What that function takes, or `Otherwise` if there is none.
    type Argument<Otherwise>;
}

impl<T: Ground> FirstFunction for T {
    type Argument<Otherwise> = Otherwise;
}

impl<A: FirstFunction, B: FirstFunction> FirstFunction for (A, B) {
    type Argument<Otherwise> = A::Argument<B::Argument<Otherwise>>;
}

impl<E: Signature, A: FirstFunction> FirstFunction for Tree<E, A> {
    type Argument<Otherwise> = A::Argument<Otherwise>;
}

impl<E: Signature, A, B> FirstFunction for Func<E, A, B> {
    type Argument<Otherwise> = A;
}

/// Finds the first plain part of a type, so that a list of bare numbers takes that part's type.
#[diagnostic::on_unimplemented(
    message = "a relation cannot be lifted to `{Self}`",
    note = "for plain data of your own, write `impl Ground for YourType {{}}`"
)]
pub trait FirstPlain {
    /// `Yes` if the whole type is plain, and otherwise `No`.
    type IfPlain<Yes, No>;
    /// The whole type if it is plain. Otherwise the part that is found in its first program or
    /// function.
    type Part;
}

#[diagnostic::do_not_recommend]
impl<T: Ground> FirstPlain for T {
    type IfPlain<Yes, No> = Yes;
    type Part = T;
}

#[diagnostic::do_not_recommend]
impl<A: FirstPlain, B: FirstPlain> FirstPlain for (A, B) {
    type IfPlain<Yes, No> = A::IfPlain<B::IfPlain<Yes, No>, No>;
    type Part = A::IfPlain<B::IfPlain<Self, B::Part>, A::Part>;
}

#[diagnostic::do_not_recommend]
impl<E: Signature, A: FirstPlain> FirstPlain for Tree<E, A> {
    type IfPlain<Yes, No> = No;
    type Part = A::Part;
}

#[diagnostic::do_not_recommend]
impl<E: Signature, A, B: FirstPlain> FirstPlain for Func<E, A, B> {
    type IfPlain<Yes, No> = No;
    type Part = B::Part;
}
