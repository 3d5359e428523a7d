//! The counts and the outcome of a test of the decomposition laws in, text out.

use std::fmt;

use super::Law;
use super::trees::DoubleTree;
use crate::report::verdict::Verdict;
use crate::signature::Signature;
use crate::wording::{Count, Counted};

/// What [`check_decomposition`](super::check_decomposition) found. Printing it shows the law, the
/// token and the tree of a fault.
///
/// A case is one law, for one token and one tree.
#[derive(Clone)]
#[must_use = "a report fails no test until it is asserted, with `.assert_no_fault()`"]
pub struct LawReport<E: Signature> {
    pub(super) agreed: usize,
    pub(super) open: usize,
    pub(super) outcome: Outcome<E>,
    pub(super) speed_advice: Option<String>,
}

#[derive(Clone)]
pub(super) enum Outcome<E: Signature> {
    Finished,
    Fault(Fault<E>),
    /// A limit or a panic ended the test. The verdict says which.
    Stopped(Verdict),
}

#[derive(Clone)]
pub(super) struct Fault<E: Signature> {
    pub(super) law: Law,
    pub(super) token: String,
    pub(super) tree: DoubleTree<E>,
    /// The value of the flattened side. The decomposed side has the opposite value.
    pub(super) holds_flattened: bool,
}

impl<E: Signature> LawReport<E> {
    pub(super) fn new() -> Self {
        Self { agreed: 0, open: 0, outcome: Outcome::Finished, speed_advice: None }
    }

    /// In how many cases both sides were decided, and agreed.
    pub fn agreed(&self) -> usize {
        self.agreed
    }

    /// How many cases were left open, by a countable test or by a tree with too many states.
    pub fn open(&self) -> usize {
        self.open
    }

    /// The tree on which the two sides of a law differ, if one was found.
    pub fn fault(&self) -> Option<&DoubleTree<E>> {
        if let Outcome::Fault(fault) = &self.outcome { Some(&fault.tree) } else { None }
    }

    /// Does nothing if every case was tried, some agreed and none differed.
    ///
    /// # Panics
    ///
    /// Otherwise, with the report as the message.
    #[track_caller]
    pub fn assert_no_fault(&self) {
        let is_finished = matches!(self.outcome, Outcome::Finished);
        assert!(is_finished && self.agreed > 0, "expected no fault, but the report is {self}");
    }
}

impl<E: Signature> fmt::Display for LawReport<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = format!("{} agreed, {} open", Counted(self.agreed, "case"), Count(self.open));
        let advice = String::from_iter(self.speed_advice.iter().map(|line| format!("\n  {line}")));
        match &self.outcome {
            Outcome::Finished if self.agreed == 0 => {
                write!(f, "nothing decided ({counts}){advice}")
            }
            Outcome::Finished => write!(f, "no fault found ({counts}){advice}"),
            Outcome::Stopped(verdict) => write!(f, "unfinished ({counts}){advice}\n{verdict}"),
            Outcome::Fault(Fault { law, token, tree, holds_flattened }) => {
                let law = if *law == Law::Alpha { "alpha" } else { "beta" };
                let (flattened, decomposed) =
                    if *holds_flattened { ("holds", "fails") } else { ("fails", "holds") };
                writeln!(
                    f,
                    "fault: the decomposition of {token} ({counts}){advice}\n  On {tree},"
                )?;
                write!(
                    f,
                    "  {law} {flattened} of the flattened tree, but {law}_decomposed {decomposed}."
                )
            }
        }
    }
}

impl<E: Signature> fmt::Debug for LawReport<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
