//! Formulae about what programs can be seen to do, and the equivalence that they describe.
//!
//! A [`Formula<T>`] describes a term of type `T`. A program is described as a
//! [`Tree`](crate::Tree), whatever its own type.
//!
//! | Term | Formulae |
//! |---|---|
//! | a [`Ground`] value | [`eq`], [`neq`] |
//! | a pair | [`fst`], [`snd`] |
//! | a [`Func`] | [`apply`] |
//! | a program | [`alpha`], [`beta`] |
//! | a program held as a value | [`thunk`] |
//! | any | [`truth`], [`falsity`], `&`, `\|`, `!`, [`test()`] |
//!
//! [`compare`] proves that no formula tells two terms apart, or finds one that does.
//! [`check_simulation`] checks a relation that you list. [`check_decomposition`] tests the
//! `#[decompose]` rules of a new effect, and [`check_strong_decomposability`] tests whether it can
//! have any.
//!
//! # Example
//!
//! ```
//! use effects_core::{catalog::*, logic::*, prelude::*};
//!
//! let risky = Nondet::or().and_then(|stuck| if stuck { Tree::diverge() } else { Tree::leaf(1) });
//!
//! let phi = alpha(May, eq(1)) & !alpha(Must, truth());
//! check(risky).satisfies(&phi).assert_proved();
//! ```

mod deepening;
mod display;
mod equivalence;
mod exploration;
mod formula;
mod func;
mod ground;
mod junctions;
mod laws;
mod lifting;
mod real_runs;
mod satisfy;
mod values;

pub use equivalence::{Compare, Comparison, SimulationCheck, Term, check_simulation, compare};
pub use formula::{Formula, falsity, test, thunk, truth};
pub use func::Func;
pub use ground::Ground;
pub use laws::{DecomposabilityCheck, DecomposabilityReport, check_strong_decomposability};
pub use laws::{DoubleTree, LawCheck, LawReport, SmallTrees, check_decomposition};
pub use lifting::{alpha, alpha_decomposed, beta, beta_decomposed};
pub use satisfy::{ValueCheck, check_value};
pub use values::{apply, eq, fst, neq, snd};
