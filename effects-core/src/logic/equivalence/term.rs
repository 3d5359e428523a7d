//! The traits that say which types can be compared: a user's type in, a [`Term`] out.

use super::similarity::Simulate;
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
pub trait Term<E: Signature>: Simulate<E> {}

#[diagnostic::do_not_recommend]
impl<E: Signature, T: Simulate<E>> Term<E> for T {}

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
