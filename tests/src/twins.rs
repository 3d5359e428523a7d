//! Compiles one body both as a `#[program]` and as a real `async fn`, and compares their runs.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::Debug;
use std::panic::{self, AssertUnwindSafe};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use effects_core::prelude::*;
use fastrand::Rng;

/// How many different sequences of answers each pair of twins is given.
const SEEDS: u64 = 24;

/// The one operation that twins perform.
#[signature]
pub enum Oracle {
    /// Is answered with a number below four.
    #[arity(u32)]
    Ask(u32),
}

/// What the `#[program]` twin awaits.
pub mod as_program {
    use super::{Oracle, Program, program};

    /// Performs an operation.
    pub fn ask(question: u32) -> impl Program<Signature = Oracle, Output = u32> {
        Oracle::ask(question)
    }

    /// Performs an operation, and gives a truth value.
    #[program(Oracle)]
    pub async fn flip(question: u32) -> bool {
        ask(question).await % 2 == 1
    }

    /// Returns without performing an operation.
    #[program(Oracle)]
    pub async fn ready(value: u32) -> u32 {
        value
    }
}

/// The same for the `async fn` twin.
pub mod as_future {
    /// Performs an operation.
    pub async fn ask(question: u32) -> u32 {
        super::answer(question)
    }

    /// Performs an operation, and gives a truth value.
    pub async fn flip(question: u32) -> bool {
        ask(question).await % 2 == 1
    }

    /// Returns without performing an operation.
    pub async fn ready(value: u32) -> u32 {
        value
    }
}

struct World {
    random: Rng,
    history: Vec<String>,
}

impl World {
    fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), history: Vec::new() }
    }
}

thread_local! {
    static WORLD: RefCell<World> = RefCell::new(World::new(0));
}

/// A side effect: adds `value` to the history, and gives it back.
pub fn note<T: Debug>(value: T) -> T {
    let line = format!("note {value:?}");
    WORLD.with_borrow_mut(|world| world.history.push(line));
    value
}

fn answer(question: u32) -> u32 {
    WORLD.with_borrow_mut(|world| {
        let answer = world.random.u32(..4);
        world.history.push(format!("ask {question}: {answer}"));
        answer
    })
}

/// The operations and side effects of a run, and then its result or its panic.
fn history(seed: u64, run: &dyn Fn() -> String) -> Vec<String> {
    WORLD.set(World::new(seed));
    let end = match panic::catch_unwind(AssertUnwindSafe(run)) {
        Ok(value) => format!("return {value}"),
        Err(payload) => format!("panic {}", message(&*payload)),
    };
    let mut history = WORLD.with_borrow_mut(|world| std::mem::take(&mut world.history));
    history.push(end);
    history
}

fn message(payload: &dyn Any) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref::<&str>().copied()).expect("twins panic with a message")
}

/// Asserts that the two have the same history under each of some sequences of answers.
#[track_caller]
pub fn assert_twins<P, F>(name: &str, program: impl Fn() -> P, future: impl Fn() -> F)
where
    P: Program<Signature = Oracle, Output: Debug>,
    F: Future<Output: Debug>,
{
    let poll = || match pin!(future()).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => format!("{value:?}"),
        Poll::Pending => unreachable!("the oracle answers at once"),
    };
    // Each answer goes to a copy, so the state alone must carry the run.
    let serve = |OracleNode::Ask(question, k): Node<P>| k.clone().resume(answer(question));
    compare(name, &|| format!("{:?}", program().run(serve)), &poll);
}

/// Not generic, as hundreds of twins are compiled.
#[track_caller]
fn compare(name: &str, program: &dyn Fn() -> String, future: &dyn Fn() -> String) {
    for seed in 0..SEEDS {
        let (actual, expected) = (history(seed, program), history(seed, future));
        assert_eq!(actual, expected, "`{name}` differs from its async twin, with seed {seed}");
    }
}

/// For each `fn name(argument: Type = value) -> Output { .. }`, a test that its twins agree.
#[macro_export]
macro_rules! twins {
    ($(
        $(#[$attribute:meta])*
        fn $name:ident($($argument:ident: $type:ty = $value:expr),*) -> $output:ty { $($body:tt)* }
    )*) => {$(
        #[test]
        $(#[$attribute])*
        fn $name() {
            let program = {
                use $crate::twins::as_program::*;
                #[effects_core::program($crate::twins::Oracle)]
                async fn twin($($argument: $type),*) -> $output { $($body)* }
                || twin($($value),*)
            };
            let future = {
                use $crate::twins::as_future::*;
                async fn twin($($argument: $type),*) -> $output { $($body)* }
                || twin($($value),*)
            };
            $crate::twins::assert_twins(stringify!($name), program, future);
        }
    )*};
}
