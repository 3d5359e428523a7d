//! The world in which every case runs, unless it has a signature of its own.
//!
//! Nothing that starts a check is generic, so the checker is compiled here, once for all workspaces.

use std::time::Duration;

use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;

/// What a case asks of its surroundings. Each text names the call in a counterexample.
#[signature]
pub enum World {
    /// A call that takes a while, and succeeds.
    #[cancel_safe]
    Wait(&'static str),
    /// A call that takes a while, and says whether it has succeeded.
    #[arity(bool)]
    #[cancel_safe]
    Attempt(&'static str),
    /// The caller loses patience, which it need never do.
    #[cancel_safe]
    Abandon(&'static str),
}

#[observations(World)]
#[leaf(true)]
#[node(Wait(_) => atom((), self))]
#[node(Attempt(_) => atom(true, self) & atom(false, self).fault())]
#[node(Abandon(_) => atom((), self).fault())]
struct Unreliable;

/// A case's way to reach the world.
pub type Fx = Effects<World>;

/// What a case returns. An `Err` says what went wrong.
pub type Outcome = Result<(), String>;

/// The claim that every run of a case ends, and with `Ok`.
pub struct Case {
    program: Tree<World, Outcome>,
    max_faults: Option<usize>,
    max_delays: Option<usize>,
}

impl Case {
    /// A case that needs no runtime.
    pub fn new<F>(start: impl Fn(Fx) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Outcome> + 'static,
    {
        Self::of(from_future(start))
    }

    /// A case that is any program. A `from_tokio` comes in this way, since the workspaces differ
    /// in their versions of tokio, and this crate would be compiled again for each.
    pub fn of(
        program: impl Program<Signature = World, Output = Outcome> + Send + Sync + 'static,
    ) -> Self {
        Self { program: program.boxed(), max_faults: None, max_delays: None }
    }

    pub fn max_faults(self, count: usize) -> Self {
        Self { max_faults: Some(count), ..self }
    }

    pub fn max_delays(self, count: usize) -> Self {
        Self { max_delays: Some(count), ..self }
    }

    pub fn verdict(self) -> Verdict {
        // A busy machine must not change a verdict, so only the states and the memory are limited.
        let mut properties = check(self.program)
            .timeout(Duration::MAX)
            .under(Unreliable)
            .on_return("it returns Ok", |_, outcome| outcome.is_ok())
            .terminates();
        if let Some(count) = self.max_faults {
            properties = properties.max_faults(count);
        }
        if let Some(count) = self.max_delays {
            properties = properties.max_delays(count);
        }
        let verdict = properties.verdict();
        println!("{verdict}");
        verdict
    }

    #[track_caller]
    pub fn assert_refuted_with(self, reason: &str) {
        let verdict = self.verdict();
        assert!(verdict.is_refuted() && verdict.to_string().contains(reason), "{verdict}");
    }
}
