//! Attribute macros that turn annotated enums into an algebraic effect, and a model checker for
//! programs that use it. Mocks try the failures that you thought of. Here you declare what async
//! code may ask and what the world may answer, and `cargo test` proves the code right for every
//! timeout, crash and schedule, or prints a run that fails, even an endless one. It implements
//! Veltri and Voorneveld's *Inductive and Coinductive Predicate Liftings for Effectful Programs*
//! (MFPS 2021).
//!
//! ```sh
//! cargo add --path <the checkout>/effects-core   # Rust 1.95 or later
//! cargo test                                     # checks are ordinary tests
//! ```
//!
//! The [guide](guide/index.html) is the manual, and the [`catalog`] has common effects ready made.
//!
//! # Define an effect
//!
#![doc = concat!("```\n", include_str!("guide/first.rs"), "```")]
//!
#![doc = concat!("```text\n", include_str!("guide/first.txt"), "```")]
//!
//! | You write | You get | In the paper |
//! |---|---|---|
//! | [`#[signature]`](macro@signature) | `Net::get`, and the generic associated type [`Arity<K>`](Signature::Arity) | signature |
//! | `#[node]`, `#[leaf]` | a [`Test`] for each token and operation | `Test`, π_node, π_leaf |
//! | [`#[observations]`](macro@observations) | [`dual()`](Observation::dual), with every test dualised | `dualTest` |
//! | [`#[program]`](macro@program) | a [`Program`], to [`check`] or to [`run`](Program::run) | `Tree` |
//! | [`total`](Check::total) | the inductive lifting: endless runs fail | α |
//! | [`partial`](Check::partial) | the coinductive lifting: endless runs pass | β |
//!
//! # Properties
//!
//! [`under`](Check::under) checks named invariants and liveness properties of every run. Here some
//! schedule loses an update:
//!
//! ```
//! use effects_core::{catalog::Store, prelude::*, task::join};
//!
//! #[observations(Store<u8>)]
//! #[leaf(true)]
//! #[node(Lookup => atom(count, self))]
//! #[node(Update(count) => atom((), Self { count }))]
//! struct Memory {
//!     count: u8,
//! }
//!
//! let increment = || Store::<u8>::lookup().and_then(|count| Store::update(count + 1));
//! check(join(increment(), increment()))
//!     .under(Memory { count: 0 })
//!     .eventually("both are counted", |memory| memory.count == 2)
//!     .verdict()
//!     .assert_refuted();
//! ```
//!
//! # Existing code
//!
//! [`from_future`](future::from_future) checks ordinary async code, which may use `&mut self`,
//! `select!` and tokio's locks:
//!
//! ```
//! use effects_core::future::{Effects, from_future};
//! use effects_core::{catalog::*, prelude::*};
//!
//! async fn retry_once(send: impl AsyncFn() -> bool) -> bool {
//!     send().await || send().await
//! }
//!
//! let sending = from_future(|fx: Effects<Nondet>| async move {
//!     retry_once(async || fx.perform(Nondet::or()).await).await
//! });
//! check(sending).total(Must, |&sent| sent).assert_refuted(); // Both attempts may fail.
//! ```
//!
//! # Items by job
//!
//! | To | Take |
//! |---|---|
//! | Declare what code may ask | [`#[signature]`](macro@signature), which implements [`Signature`], [`Operation`] and [`Includes`] |
//! | Declare what the world may answer | [`#[observations]`](macro@observations), which implements [`Observation`] and [`Decompose`]; [`Branch`], [`Dual`] |
//! | Write a rule | [`Test`], [`atom`], [`all`], [`any`], [`all_below`], [`any_below`], [`all_nat`], [`any_nat`] |
//! | Use a ready-made effect | [`catalog`], with [`catalog::disk`] and [`catalog::keyed`] |
//! | Write a program | [`#[program]`](macro@program), [`Program`], [`Tree`], [`iterate`] |
//! | Make a program of existing code | [`future`] if it awaits, [`blocking`] if it blocks, the crate `effects-tokio` if it uses tokio's tasks or timers |
//! | Run programs side by side | [`task`] |
//! | Check a program | [`check`], [`Check`], [`Properties`], [`ThreadedCheck`] |
//! | Read the result | [`Verdict`], [`Limit`], [`Progress`], [`Replay`], [`ReplayError`] |
//! | Verify a verdict | [`Certificate`], [`Claim`], [`Fairness`], [`CertificateError`] |
#![cfg_attr(
    feature = "probability",
    doc = "| Work out odds | [`Chance`], [`Probability`], [`ExpectedCost`] |"
)]
#![cfg_attr(
    not(feature = "probability"),
    doc = "| Work out odds | the cargo feature `probability` |"
)]
//! | Run a program for real | [`Program::run`], [`Step`], [`Node`], [`Resume`], [`Continuation`] |
//! | Answer from async code, or by another effect | [`handler`] |
//! | Compare programs, and reason about their parts | [`logic`] |
//! | Name the type of a program | [`Perform`], [`Map`], [`Flatten`], [`Iterate`], [`Embed`], [`Abandon`] |

#![cfg_attr(docsrs, feature(doc_cfg))]

// Most of the catalog is declared with the public macros, whose output names this crate.
extern crate self as effects_core;

#[macro_use]
mod state_impls;

mod agenda;
pub mod blocking;
pub mod catalog;
mod certificate;
mod check;
mod explore;
mod footprint;
pub mod future;
mod graph;
// The manual's code runs as doctests of the `tests` crate, which has the dependencies for it.
#[cfg(all(doc, not(doctest)))]
pub mod guide;
pub mod handler;
mod heartbeat;
mod intern;
mod limits;
pub mod logic;
mod macro_support;
mod never_futures;
mod observation;
mod program;
mod quiet;
mod random;
#[cfg(feature = "probability")]
mod ratio;
mod reduce;
mod report;
mod signature;
mod solve;
pub mod task;
mod test;
mod transition;
mod unwind;
mod wording;

pub use certificate::{Certificate, CertificateError, Claim, Fairness};
#[cfg(feature = "probability")]
pub use check::chance::{Chance, ExpectedCost, Probability};
pub use check::{Check, Properties, Replay, ReplayError, ThreadedCheck, check};
pub use effects_macros::{observations, program, signature};
pub use limits::{Limit, Progress};
pub use observation::{Branch, Decompose, Dual, Observation};
pub use program::Embed;
pub use program::{Abandon, Flatten, Iterate, Map, Node, Perform, Program, Step, Tree, iterate};
pub use report::verdict::Verdict;
pub use signature::{Continuation, Includes, Operation, Resume, Signature};
pub use test::{Test, all, all_below, all_nat, any, any_below, any_nat, atom};

/// What most users of this crate need: `use effects_core::prelude::*`.
pub mod prelude {
    #[doc(no_inline)]
    pub use std::ops::ControlFlow;

    #[doc(no_inline)]
    pub use effects_macros::{observations, program, signature};

    #[doc(no_inline)]
    pub use crate::catalog::{interleave, interleave_all};
    #[doc(no_inline)]
    pub use crate::{Certificate, Claim, Verdict, check};
    #[doc(no_inline)]
    pub use crate::{Decompose, Includes, Observation, Signature};
    #[doc(no_inline)]
    pub use crate::{Node, Program, Step, Tree, iterate};
    #[doc(no_inline)]
    pub use crate::{Test, all, all_below, all_nat, any, any_below, any_nat, atom};
}

/// What generated code and `effects-tokio` call. It is not public API, and changes in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::program::step::{Answer, Event, EventOf, Host, Listing, Site, spent};

    pub use crate::blocking::call::go_on_unanswered;
    pub use crate::future::executor::{Executor, Polled, Runtime, Spawned, Steering};
    pub use crate::future::registry::USED_OUTSIDE_ITS_RUN;
    pub use crate::unwind::{inconclusive, lock};

    pub use crate::macro_support::machine::*;
    pub use crate::macro_support::method::*;

    pub use crate::macro_support::field::{AsDebug, CheckFields, Cloned, with_field};
    pub use crate::macro_support::field::{print_struct, print_tuple};
    pub use crate::macro_support::signature::{Comparable, Incomparable, is_uninhabited};
    pub use crate::macro_support::signature::{IncludeEntry, OperationEntry, ResumeAny};
    pub use crate::macro_support::signature::{foreign_answer, included, print_answer};
    pub use crate::signature::{AnswerDigest, NotPlain, Plain};
    pub use crate::signature::{AnswerEq, ArityEq, IncludeEq, VariantName};
    pub use crate::signature::{AnswerState, AnyNode, ArityState, IncludeState};
    pub use crate::signature::{Here, Include, Nested, Via};
    pub use effects_macros::{derive_observations, derive_signature};

    pub use crate::macro_support::may_fail::{MayFail, with_failures};
    pub use crate::macro_support::part::OwnRules;
    pub use crate::macro_support::rule::{Unknown, forms, halves, into_test, top};
    pub use crate::observation::RuleSource;
    pub use crate::observation::cells::{Cell, Reads, Touch};

    // The user's crate may be `no_std`.
    pub use std::{borrow::ToOwned, boxed::Box, future::ready, string::String, vec::Vec};
}
