//! Functions as values: a closure in, a [`Func`] that can be cloned, hashed and compared out.

use std::any::{Any, TypeId};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::catalog::Pure;
use crate::program::{Closure, Program, Tree};
use crate::signature::Signature;

/// A function that a program can hold and return. It takes an `A`, performs operations of `E`, and
/// returns a `B`.
///
/// Describe one with [`apply`](super::apply). Like a [`Tree`]'s, its `==` compares states and not
/// behaviour.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*, prelude::*};
///
/// let below = Func::new(Nondet::choose);
///
/// check(below.call(3)).total(Must, |&n| n < 3).assert_proved();
/// check_value(below).satisfies(&apply(3, alpha(May, eq(2)))).assert_proved();
/// ```
pub struct Func<E: Signature, A, B> {
    /// Functions capture functions to any depth. In a tree, they are hashed, compared and dropped
    /// without recursion.
    code: Tree<Pure, Code<E, A, B>>,
}

impl<E: Signature + 'static, A: 'static, B: 'static> Func<E, A, B> {
    /// The function that runs the program which `body` makes of its argument.
    ///
    /// Closures are told apart as in [`and_then`](Program::and_then).
    pub fn new<P>(body: impl Fn(A) -> P + Send + Sync + 'static) -> Self
    where
        P: Program<Signature = E, Output = B> + Send + Sync + 'static,
    {
        Self::capturing((), move |(), argument| body(argument))
    }

    /// A function that is handed `captured` along with each argument.
    ///
    /// If `body` itself captures nothing, two such functions are equal when their `captured` are.
    /// That lets a check see a loop which makes a new function each round.
    pub fn capturing<C, P>(captured: C, body: impl Fn(&C, A) -> P + Send + Sync + 'static) -> Self
    where
        C: Eq + Hash + Send + Sync + 'static,
        P: Program<Signature = E, Output = B> + Send + Sync + 'static,
    {
        Self { code: Tree::leaf(Code(Arc::new(Capturing { captured, body: Closure::new(body) }))) }
    }

    /// The program that the function runs on `argument`.
    pub fn call(&self, argument: A) -> Tree<E, B> {
        let Code(callable) = self.code.clone().run(|node| match node {});
        callable.call(argument)
    }
}

struct Code<E: Signature, A, B>(Arc<dyn Callable<E, A, B>>);

trait Callable<E: Signature, A, B>: Send + Sync {
    fn call(&self, argument: A) -> Tree<E, B>;
    fn as_any(&self) -> &dyn Any;
    fn equals(&self, other: &dyn Any) -> bool;
    fn hash_into(&self, hasher: &mut dyn Hasher);
}

struct Capturing<C, F> {
    captured: C,
    body: Closure<F>,
}

impl<A, C, F, P> Callable<P::Signature, A, P::Output> for Capturing<C, F>
where
    C: Eq + Hash + Send + Sync + 'static,
    F: Fn(&C, A) -> P + Send + Sync + 'static,
    P: Program + Send + Sync + 'static,
{
    fn call(&self, argument: A) -> Tree<P::Signature, P::Output> {
        (self.body)(&self.captured, argument).boxed()
    }

    fn as_any(&self) -> &dyn Any {
        self
    }

    fn equals(&self, other: &dyn Any) -> bool {
        let other = other.downcast_ref::<Self>();
        other.is_some_and(|other| self.body == other.body && self.captured == other.captured)
    }

    fn hash_into(&self, mut hasher: &mut dyn Hasher) {
        (TypeId::of::<Self>(), &self.body, &self.captured).hash(&mut hasher);
    }
}

impl<E: Signature, A, B> Clone for Code<E, A, B> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<E: Signature, A, B> PartialEq for Code<E, A, B> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.equals(other.0.as_any())
    }
}

impl<E: Signature, A, B> Eq for Code<E, A, B> {}

impl<E: Signature, A, B> Hash for Code<E, A, B> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash_into(hasher);
    }
}

state_impls!([E: Signature, A, B] Func<E, A, B> { code });

impl<E: Signature, A, B> fmt::Debug for Func<E, A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Func").finish_non_exhaustive()
    }
}
