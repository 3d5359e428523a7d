//! Declare effects, write programs over them as `async fn`s, and prove or refute their correctness
//! in `cargo test`, for every behaviour of the environment, endless ones included.
//!
//! 1. [`#[signature]`](macro@signature) declares what a program may ask.
//! 2. [`#[observations]`](macro@observations) declares what the environment may answer.
//! 3. [`#[program]`](macro@program) turns an `async fn` into a [`Program`].
//! 4. [`check`] gives a [`Verdict`] about it, and [`Program::run`] runs it with a handler.
//!
//! The [`catalog`] has common effects ready made, and the [guide](guide/index.html) is the manual.
//!
//! # Example
//!
//! ```
//! use effects_core::prelude::*;
//!
//! #[signature]
//! enum Disk {
//!     /// Whether the write succeeded.
//!     #[arity(bool)]
//!     Write,
//! }
//!
//! #[observations(Disk)]
//! enum Faults {
//!     #[leaf(true)]
//!     #[node(Write if _0 > 0 => atom(true, self) & atom(false, Self::AtMost(_0 - 1)))]
//!     #[node(Write => atom(true, self))]
//!     AtMost(u8),
//! }
//!
//! #[program(Disk)]
//! async fn save() -> bool {
//!     for _attempt in 0..3 {
//!         if Disk::write().await {
//!             return true;
//!         }
//!     }
//!     false
//! }
//!
//! check(save()).total(Faults::AtMost(2), |&saved| saved).assert_proved();
//! check(save()).total(Faults::AtMost(3), |&saved| saved).assert_refuted();
//! assert!(save().run(|DiskNode::Write(k)| k.resume(true)));
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]

// The catalog is declared with the public macros, whose output names this crate.
extern crate self as effects_core;

#[macro_use]
mod state_impls;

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
mod in_place;
mod limits;
pub mod logic;
mod macro_support;
mod observation;
mod program;
mod random;
#[cfg(feature = "probability")]
mod ratio;
mod report;
mod signature;
mod solve;
pub mod task;
mod test;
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

/// What generated code calls. It is not public API, and changes in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::program::step::{Answer, Event, EventOf, Host, Site, spent};

    pub use crate::macro_support::machine::*;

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

    pub use crate::macro_support::rule::{Unknown, forms, halves, into_test, top};
    pub use crate::observation::RuleSource;

    // The user's crate may be `no_std`.
    pub use std::{string::String, vec::Vec};
}
