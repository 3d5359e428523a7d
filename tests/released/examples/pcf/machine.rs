//! An abstract machine for PCF. It is a program, so a check sees when a configuration comes again.

use std::collections::BTreeMap;
use std::sync::Arc;

use effects_core::{catalog::*, logic::*, prelude::*};

use super::syntax::{Binder, Comp, Name, Val};

/// A value with no free variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Closed {
    Number(u64),
    Closure(Binder, Environment),
    /// The fixed point of this function, to be unrolled when it is called.
    Fixed(Arc<Closed>),
    /// A function that a formula passes in.
    Foreign(Func<Nondet, Closed, Closed>),
}

pub type Environment = BTreeMap<Name, Closed>;

/// What the machine does next.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Control {
    Run(Arc<Comp>, Environment),
    Call(Closed, Closed),
    Return(Closed),
}

/// What waits for a result.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Frame {
    Let(Binder, Environment),
    /// The result is a function, to be called on this.
    Argument(Closed),
}

#[program(Nondet, boxed)]
pub async fn machine(mut control: Control) -> Closed {
    let mut stack: Vec<Frame> = Vec::new();
    loop {
        control = match control {
            Control::Run(computation, scope) => match Comp::clone(&computation) {
                Comp::Return(value) => Control::Return(close(&value, &scope)),
                Comp::Let(first, rest) => {
                    stack.push(Frame::Let(rest, scope.clone()));
                    Control::Run(first, scope)
                }
                Comp::Apply(f, x) => Control::Call(close(&f, &scope), close(&x, &scope)),
                Comp::Case(n, if_zero, if_successor) => match close(&n, &scope).number() {
                    0 => Control::Run(if_zero, scope),
                    n => enter(if_successor, scope, Closed::Number(n - 1)),
                },
                Comp::Fix(step) => {
                    let step = close(&step, &scope);
                    Control::Call(step.clone(), Closed::Fixed(Arc::new(step)))
                }
                Comp::Or(left, right) => {
                    Control::Run(if Nondet::or().await { right } else { left }, scope)
                }
            },
            Control::Call(function, argument) => match function {
                Closed::Closure(binder, scope) => enter(binder, scope, argument),
                Closed::Fixed(step) => {
                    stack.push(Frame::Argument(argument));
                    Control::Call(Closed::clone(&step), Closed::Fixed(step))
                }
                Closed::Foreign(function) => {
                    let call = function.call(argument);
                    Control::Return(call.await)
                }
                Closed::Number(_) => unreachable!("only functions are called"),
            },
            Control::Return(value) => match stack.pop() {
                None => return value,
                Some(Frame::Let(rest, scope)) => enter(rest, scope, value),
                Some(Frame::Argument(argument)) => Control::Call(value, argument),
            },
        };
    }
}

fn enter(binder: Binder, mut scope: Environment, value: Closed) -> Control {
    scope.insert(binder.name, value);
    Control::Run(binder.body, scope)
}

fn close(value: &Val, scope: &Environment) -> Closed {
    match value {
        Val::Variable(name) => scope[name].clone(),
        Val::Number(n) => Closed::Number(*n),
        Val::Successor(n) => Closed::Number(close(n, scope).number() + 1),
        Val::Lambda(binder) => Closed::Closure(binder.clone(), scope.clone()),
    }
}

impl Closed {
    pub fn number(&self) -> u64 {
        let Self::Number(n) = self else { unreachable!("only numbers are counted with") };
        *n
    }
}
