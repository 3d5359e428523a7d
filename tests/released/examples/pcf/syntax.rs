//! Fine-grained call-by-value PCF with an effect operation, as a typed syntax tree.
//!
//! A [`Value<T>`] or [`Computation<T>`] has the PCF type `T`, so rustc checks PCF's typing rules.
//! Binders are written as closures, and each gets a name of its own.

use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The type of numbers.
pub enum Nat {}

/// The type of functions from `A` to computations of `B`.
pub struct Arrow<A, B>(PhantomData<fn(A) -> B>);

pub type Name = usize;

/// A computation with one more variable in scope.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub name: Name,
    pub body: Arc<Comp>,
}

/// A value, with its type erased.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Val {
    Variable(Name),
    Number(u64),
    Successor(Arc<Val>),
    Lambda(Binder),
}

/// A computation, with its type erased.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Comp {
    Return(Arc<Val>),
    Let(Arc<Comp>, Binder),
    Apply(Arc<Val>, Arc<Val>),
    /// Binds the predecessor in the second branch.
    Case(Arc<Val>, Arc<Comp>, Binder),
    /// The fixed point of a function from functions to functions.
    Fix(Arc<Val>),
    /// The effect operation: goes on with either.
    Or(Arc<Comp>, Arc<Comp>),
}

pub struct Value<T>(pub Arc<Val>, PhantomData<fn() -> T>);

pub struct Computation<T>(pub Arc<Comp>, PhantomData<fn() -> T>);

impl<T> Clone for Value<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0), PhantomData)
    }
}

fn value<T>(erased: Val) -> Value<T> {
    Value(Arc::new(erased), PhantomData)
}

fn computation<T>(erased: Comp) -> Computation<T> {
    Computation(Arc::new(erased), PhantomData)
}

fn bind<A, B>(body: impl FnOnce(Value<A>) -> Computation<B>) -> Binder {
    static NAMES: AtomicUsize = AtomicUsize::new(0);
    let name = NAMES.fetch_add(1, Ordering::Relaxed);
    Binder { name, body: body(value(Val::Variable(name))).0 }
}

pub fn number(n: u64) -> Value<Nat> {
    value(Val::Number(n))
}

pub fn successor(n: Value<Nat>) -> Value<Nat> {
    value(Val::Successor(n.0))
}

pub fn lambda<A, B>(body: impl FnOnce(Value<A>) -> Computation<B>) -> Value<Arrow<A, B>> {
    value(Val::Lambda(bind(body)))
}

pub fn ret<T>(result: Value<T>) -> Computation<T> {
    computation(Comp::Return(result.0))
}

pub fn let_in<A, B>(
    first: Computation<A>,
    rest: impl FnOnce(Value<A>) -> Computation<B>,
) -> Computation<B> {
    computation(Comp::Let(first.0, bind(rest)))
}

pub fn call<A, B>(function: Value<Arrow<A, B>>, argument: Value<A>) -> Computation<B> {
    computation(Comp::Apply(function.0, argument.0))
}

pub fn case<T>(
    n: Value<Nat>,
    if_zero: Computation<T>,
    if_successor: impl FnOnce(Value<Nat>) -> Computation<T>,
) -> Computation<T> {
    computation(Comp::Case(n.0, if_zero.0, bind(if_successor)))
}

pub fn fix<A, B>(step: Value<Arrow<Arrow<A, B>, Arrow<A, B>>>) -> Computation<Arrow<A, B>> {
    computation(Comp::Fix(step.0))
}

pub fn or<T>(left: Computation<T>, right: Computation<T>) -> Computation<T> {
    computation(Comp::Or(left.0, right.0))
}
