//! The error that says how a monitored run broke the rules.

use std::collections::VecDeque;
use std::error::Error;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::wording::Counted;

/// An answer that no run of a token's rules could have given. [`monitor`](super::monitor) returns it.
///
/// It prints the operation, its answer, the answers that the rules allowed, and the last 64
/// operations before it. In a check it leaves those operations to the evidence.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Violation {
    headline: String,
    history: History,
}

/// The latest operations of a run, as text.
///
/// Any two are equal, so that a monitored loop is still a cycle.
#[derive(Clone, Default)]
pub(super) struct History {
    lines: VecDeque<String>,
    /// How many lines came before those that are kept.
    forgotten: usize,
}

impl Violation {
    /// The most allowed answers that are listed.
    pub(super) const MOST_ALLOWED: usize = 16;

    /// `has_more` says whether the rules may allow other answers than those in `allowed`.
    pub(super) fn of_answer(
        operation: &str,
        answer: &str,
        (allowed, has_more): (&[String], bool),
        history: History,
    ) -> Self {
        let allowed = match (allowed, has_more) {
            ([], false) => "no answer".to_owned(),
            ([], true) => "only other answers".to_owned(),
            (_, false) => format!("only {}", allowed.join(" or ")),
            (_, true) => format!("{} or …", allowed.join(" or ")),
        };
        let headline = format!("{operation} was answered {answer}, but the rules allow {allowed}");
        Self { headline, history }
    }

    pub(super) fn of_cancellation(operation: &str, history: History) -> Self {
        let headline =
            format!("{operation} was cancelled after it took effect, but it is `#[cancel_safe]`");
        Self { headline, history }
    }
}

impl History {
    const MOST_LINES: usize = 64;

    pub(super) fn push(&mut self, line: String) {
        if self.lines.len() == Self::MOST_LINES {
            self.lines.pop_front();
            self.forgotten += 1;
        }
        self.lines.push_back(line);
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.headline, self.history)
    }
}

/// Each line comes after a line break.
impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.forgotten > 0 {
            write!(f, "\n  … {}", Counted(self.forgotten, "earlier operation"))?;
        }
        let mut lines = (self.forgotten + 1..).zip(&self.lines);
        lines.try_for_each(|(number, line)| write!(f, "\n  {number}. {line}"))
    }
}

/// The same text as `Display`, since this is what `unwrap` and evidence print.
impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Violation: {self}")
    }
}

impl Error for Violation {}

impl PartialEq for History {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for History {}

impl Hash for History {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
