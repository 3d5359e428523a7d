//! Proofs that can be checked without trusting the search that found them.
//!
//! A certificate and a program come in; a claim, or the step at which they do not fit, goes out.
//! Nothing here uses the explorer, the graph or a solver.

mod counterexample;
mod delays;
mod fair_loop;
mod kernel;
mod lifting;
pub(crate) mod product;
mod properties;
#[cfg(test)]
mod property_tampering;
mod ranking;
pub(crate) mod reduced;
#[cfg(test)]
mod reduced_tampering;
mod run;
mod specification;
mod state;
#[cfg(test)]
mod tampering;
mod trace;
#[cfg(feature = "probability")]
pub(crate) mod whole_run;

use std::error::Error;
use std::fmt;

pub(crate) use counterexample::{Counterexample, Failure};
pub(crate) use delays::{Lineup, Spent, Turn};
pub(crate) use fair_loop::LoopRecord;
pub(crate) use kernel::Coverage;
pub(crate) use lifting::schedule_of;
pub(crate) use properties::PropertyProof;
pub(crate) use ranking::{Ranking, Region};
pub(crate) use run::Path;
pub use specification::Fairness;
pub(crate) use specification::{
    Condition, Liveness, Moment, Named, Sightings, Specification, Standing,
};
pub(crate) use trace::{Culprit, TraceEvent};

use crate::observation::Observation;
use crate::program::Program;
use crate::unwind::unless_inconclusive;

/// The proof behind a verdict, proved or refuted.
///
/// It holds the choices that the proof makes, and no states. [`verify`](Self::verify) follows them
/// through a program with a small kernel that does no search. The kernel steps programs and reads
/// rules with the same code as the search, so it cannot catch a fault in that code.
///
/// A check replays only as much of a branching proof as it keeps for evidence. Only `verify` is sure
/// to replay all of it.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let verdict = check(Nondet::choose(10)).with_certificate().total(May, |&n| n == 7);
/// let certificate = verdict.certificate().unwrap();
///
/// assert_eq!(certificate.verify(Nondet::choose(10), May, |&n| n == 7), Ok(Claim::TotalHolds));
/// assert!(certificate.verify(Nondet::choose(5), May, |&n| n == 7).is_err());
/// ```
#[derive(Clone)]
pub struct Certificate {
    pub(crate) claim: Claim,
    /// The first is about the program before its first step. The others come in the order in
    /// which inferences first cite them.
    pub(crate) lemmas: Vec<Lemma>,
    pub(crate) inferences: Vec<Inference>,
    /// What a claim about the properties of `under` needs beside lemmas.
    pub(crate) properties: Option<Box<PropertyProof>>,
}

/// The claim, about one state under one token.
#[derive(Clone, Copy)]
pub(crate) struct Lemma {
    /// Where its inferences end. They start where those of the lemma before it end.
    pub(crate) inferences_end: usize,
    /// In an inductive proof, a lemma may cite only those of lower rank.
    pub(crate) rank: u32,
}

/// What the proof does at the next place in a rule's test, read from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inference {
    /// At a junction that one term decides: this term does.
    Pick(u64),
    /// At a constant, or where the program returns.
    End,
    /// Where the program goes on: this lemma covers the rest.
    Cite(u32),
}

/// What a [`Certificate`] shows of a program, a token and a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Claim {
    /// `total` is proved.
    TotalHolds,
    /// `total` is refuted.
    TotalFails,
    /// `partial` is proved.
    PartialHolds,
    /// `partial` is refuted.
    PartialFails,
    /// Every property that was listed after [`under`](crate::Check::under) is proved.
    PropertiesHold,
    /// One of those properties, or one of the things that `under` always checks, is refuted.
    PropertyFails,
}

impl Claim {
    /// Whether the claim is about `total`, as opposed to `partial`.
    pub fn is_total(self) -> bool {
        matches!(self, Self::TotalHolds | Self::TotalFails)
    }

    /// Whether the claim is that the check is proved, as opposed to refuted.
    pub fn holds(self) -> bool {
        matches!(self, Self::TotalHolds | Self::PartialHolds | Self::PropertiesHold)
    }

    /// Whether the claim is about a least fixed point, so that its proof may not be circular.
    pub(crate) fn is_inductive(self) -> bool {
        matches!(self, Self::TotalHolds | Self::PartialFails)
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TotalHolds => "total correctness holds",
            Self::TotalFails => "total correctness fails",
            Self::PartialHolds => "partial correctness holds",
            Self::PartialFails => "partial correctness fails",
            Self::PropertiesHold => "every property holds",
            Self::PropertyFails => "a property fails",
        })
    }
}

impl Certificate {
    /// Replays the proof on `program`, and returns the claim that it shows.
    ///
    /// A certificate from [`under`](crate::Check::under) goes to [`Properties::verify`](crate::Properties::verify).
    ///
    /// # Errors
    ///
    /// If the proof does not show its claim of this program, token and predicate. The claim may
    /// still be true, by another proof.
    pub fn verify<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        program: P,
        token: O,
        predicate: impl Fn(&P::Output) -> bool,
    ) -> Result<Claim, CertificateError> {
        self.require_whole(|| self.replay((program, token), &predicate, &mut |_| {}))
    }

    /// The claim, if `replay` covers a whole proof.
    pub(crate) fn require_whole(
        &self,
        replay: impl FnOnce() -> Result<Coverage, CertificateError>,
    ) -> Result<Claim, CertificateError> {
        let reason = "the program cannot be replayed, and a check of it says why";
        match unless_inconclusive(replay).or(Err(CertificateError { step: 0, reason }))?? {
            Coverage::Whole => Ok(self.claim),
            Coverage::Part(step) => Err(CertificateError { step, reason: "it leaves a case out" }),
        }
    }

    pub(crate) fn inferences_of(&self, lemma: usize) -> Option<&[Inference]> {
        let start = lemma.checked_sub(1).map_or(0, |before| self.lemmas[before].inferences_end);
        self.inferences.get(start..self.lemmas.get(lemma)?.inferences_end)
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Certificate")
            .field("claim", &self.claim)
            .field("lemmas", &self.lemmas.len())
            .finish_non_exhaustive()
    }
}

/// Why a [`Certificate`] was rejected, and at which step.
///
/// Steps are the operations of one run, numbered from 1 as in a verdict's evidence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CertificateError {
    /// Zero before the first operation.
    step: usize,
    reason: &'static str,
}

impl fmt::Display for CertificateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the certificate does not replay: ")?;
        match self.step {
            0 => f.write_str("at the start")?,
            step => write!(f, "at step {step}")?,
        }
        write!(
            f,
            ", {}. It was made for another program, token or predicate, or one of those is not \
             deterministic",
            self.reason
        )
    }
}

impl Error for CertificateError {}
