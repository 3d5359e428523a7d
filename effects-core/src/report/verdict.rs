//! The result of a check.

use std::fmt;

use super::evidence::{self, Evidence, Page};
use super::page_file;
use crate::certificate::Certificate;
use crate::limits::{Budget, Limit};
use crate::program::gauge::CUT_SHORT;
use crate::unwind::{Inconclusive, Payload, catch, panic_message};
use crate::wording::Counted;

/// What a check found: proved, refuted, unknown, or that the user's code panicked.
///
/// Printing it gives the counterexample of a refutation, the witness of a proof that
/// made a choice, the path to a panic, or the limit that was hit. Long evidence is folded, and
/// `{:#}` prints all that was kept. Folding keeps about 40 steps and the first faults, and shows of a long
/// token only what changed, as in `replicas[1].term: 1 → 2`. A dependency's file is named from its package.
///
/// A proof has a note if a rule that is `true` ended some runs, if no run returned, if the predicate was
/// never asked, or if the proof chose one side of a `|`.
///
/// Unknown is not refuted, so `!verdict.is_refuted()` shows nothing. Assert what you mean.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let verdict = check(Nondet::choose(3)).total(Must, |&n| n < 2);
/// verdict.assert_refuted();
/// assert_eq!(
///     verdict.to_string(),
///     "refuted: total correctness under Must (1 state)
///   1. Choose(3) → 2
///   returns 2, which the predicate rejects"
/// );
/// ```
#[derive(Clone)]
#[must_use = "a verdict fails no test until it is asserted, as with `.assert_proved()`"]
pub struct Verdict {
    outcome: Outcome,
    /// What was checked.
    subject: String,
    states: usize,
    /// Paragraphs that stand between the headline and the evidence.
    notes: Vec<String>,
    /// Lines that follow the evidence.
    pub(crate) closing_notes: Vec<String>,
    pub(crate) evidence: Option<Box<Evidence>>,
    /// Whether the evidence is worth printing unasked. That of a proof about every run is not.
    pub(crate) is_evidence_telling: bool,
    pub(crate) certificate: Option<Box<Certificate>>,
    /// Whether it is unknown only because random runs, of which none failed, prove nothing.
    pub(crate) is_clean_sample: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Proved,
    Refuted,
    Unknown(Option<Limit>),
    Panicked,
}

impl Verdict {
    pub(crate) fn new(outcome: Outcome, subject: String, states: usize) -> Self {
        let (notes, closing_notes, evidence, certificate) = Default::default();
        Self {
            outcome,
            subject,
            states,
            notes,
            closing_notes,
            evidence,
            is_evidence_telling: true,
            is_clean_sample: false,
            certificate,
        }
    }

    /// The verdict for `holds`. If that is unknown, it blames the limit that `budget` hit.
    pub(crate) fn of(holds: Option<bool>, subject: String, budget: &Budget<'_>) -> Self {
        let outcome = match holds {
            Some(true) => Outcome::Proved,
            Some(false) => Outcome::Refuted,
            None => Outcome::Unknown(budget.limit()),
        };
        let mut verdict = Self::new(outcome, subject, budget.states());
        verdict.notes.extend(verdict.limit().map(|limit| budget.advice(limit)));
        verdict
    }

    /// The verdict of a check that unwound: panicked, or unknown if the check ended itself.
    pub(crate) fn of_panic(payload: &Payload, subject: String, budget: &Budget<'_>) -> Self {
        match payload.downcast_ref() {
            Some(Inconclusive(cause)) if cause == CUT_SHORT => {
                Self::of_cut_replays(subject, budget)
            }
            Some(Inconclusive(cause)) => {
                Self::new(Outcome::Unknown(None), subject, budget.states()).with_note(cause)
            }
            None => Self::new(Outcome::Panicked, subject, budget.states())
                .with_note(format!("The panic said: {}", panic_message(payload))),
        }
    }

    fn of_cut_replays(subject: String, budget: &Budget<'_>) -> Self {
        let limit = budget.replays_cut_by();
        let mut verdict = Self::new(Outcome::Unknown(limit), subject, budget.states());
        verdict.notes.extend(limit.map(|limit| budget.advice(limit)));
        verdict.with_note(CUT_SHORT)
    }

    /// This verdict, unless the program has a future whose repeated runs differ.
    ///
    /// If a limit has cut the replays short, a proof is withdrawn, and a refutation says so.
    pub(crate) fn after_repeats(self, budget: &Budget<'_>) -> Self {
        if !budget.has_futures() || !(self.is_proved() || self.is_refuted()) {
            return self;
        }
        match catch(|| budget.repeat_runs()) {
            Err(payload) => Self::of_panic(&payload, self.subject, budget),
            Ok(()) => match (self.is_proved(), budget.replays_cut_by()) {
                (true, Some(_)) => Self::of_cut_replays(self.subject, budget),
                (false, None) => self,
                _ => self.with_note(budget.assumption()),
            },
        }
    }

    /// The verdict unknown, on the same question.
    pub(crate) fn withdrawn(&self) -> Self {
        Self::new(Outcome::Unknown(None), self.subject.clone(), self.states)
    }

    /// Only a public question calls this, as its last step, so that the advice is given once.
    /// The advice stands above the evidence, so that a slow check's text ends as a quick one's does.
    pub(crate) fn with_speed_advice(mut self, budget: &Budget<'_>) -> Self {
        self.notes.extend(budget.speed_advice());
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// The same verdict on another question.
    pub(crate) fn about(self, subject: String) -> Self {
        Self { subject, ..self }
    }

    pub(crate) fn write_notes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.notes.iter().flat_map(|note| note.lines()).try_for_each(|line| write!(f, "\n  {line}"))
    }

    /// Whether the property holds.
    pub fn is_proved(&self) -> bool {
        self.outcome == Outcome::Proved
    }

    pub(crate) fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// This verdict, with the evidence of one that says why it is so.
    pub(crate) fn with_evidence_of(self, other: Self) -> Self {
        Self { evidence: other.evidence, is_evidence_telling: other.is_evidence_telling, ..self }
    }

    /// Whether the property fails.
    pub fn is_refuted(&self) -> bool {
        self.outcome == Outcome::Refuted
    }

    /// Whether the check ended without an answer. That is evidence for neither.
    pub fn is_unknown(&self) -> bool {
        matches!(self.outcome, Outcome::Unknown(_))
    }

    /// Whether the program, a rule or the predicate panicked.
    pub fn is_panicked(&self) -> bool {
        self.outcome == Outcome::Panicked
    }

    /// The limit that made the verdict unknown, if one did.
    pub fn limit(&self) -> Option<Limit> {
        if let Outcome::Unknown(limit) = self.outcome { limit } else { None }
    }

    /// Does nothing if the property holds.
    ///
    /// # Panics
    ///
    /// On any other verdict, which it prints. If the environment variable `EFFECTS_EVIDENCE_DIR`
    /// names a folder, it also writes [the verdict's page](Self::to_html) there, and prints the path.
    #[track_caller]
    pub fn assert_proved(&self) {
        assert!(self.is_proved(), "expected proved, but the verdict is {self}{}", self.save_page());
    }

    /// Does nothing if the property fails.
    ///
    /// # Panics
    ///
    /// On any other verdict, which it prints. If the environment variable `EFFECTS_EVIDENCE_DIR`
    /// names a folder, it also writes [the verdict's page](Self::to_html) there, and prints the path.
    #[track_caller]
    pub fn assert_refuted(&self) {
        assert!(
            self.is_refuted(),
            "expected refuted, but the verdict is {self}{}",
            self.save_page()
        );
    }

    fn save_page(&self) -> String {
        page_file::save(&|| self.to_html())
    }

    /// Does nothing if the property holds, or if no run of a [`sample`](crate::Check::sample) failed.
    ///
    /// # Panics
    ///
    /// On any other verdict, which it prints. That includes an unknown that a limit caused.
    #[track_caller]
    pub fn assert_not_refuted(&self) {
        let is_clean = self.is_proved() || self.is_clean_sample;
        assert!(
            is_clean,
            "expected proved or a sample with no failure, but the verdict is {self}{}",
            self.save_page()
        );
    }

    /// How many states the check kept. A state under two tokens counts twice.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The proof of a verdict that is proved or refuted, if
    /// [`with_certificate`](crate::Check::with_certificate) asked for it.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_deref()
    }

    /// The answers along each run of the evidence, as [`replay`](crate::Check::replay) takes them.
    ///
    /// Where a program has tasks, an entry starts with the task that moves, as in `2: Ok(7)`.
    pub fn traces(&self) -> impl Iterator<Item = Vec<&str>> {
        self.evidence.iter().flat_map(|evidence| evidence.traces())
    }

    /// The evidence as a graph in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        evidence::to_dot(&self.headline(), self.evidence.as_deref())
    }

    /// The verdict and its evidence as one HTML page, which loads nothing else.
    ///
    /// The page has a lane for each task and a row for each operation. It quotes the lines of code
    /// around each operation, from those source files that can be read when this is called.
    ///
    /// # Example
    ///
    /// ```no_run
    /// use effects_core::{catalog::*, prelude::*};
    ///
    /// let verdict = check(Nondet::choose(3)).total(Must, |&n| n < 2);
    /// std::fs::write("evidence.html", verdict.to_html())?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn to_html(&self) -> String {
        Page {
            headline: &self.headline(),
            notes: &[&self.notes[..], &self.closing_notes].concat().join("\n"),
            plain_text: &self.to_string(),
            evidence: self.evidence.as_deref(),
        }
        .to_html()
    }

    fn headline(&self) -> String {
        let word = match self.outcome {
            Outcome::Proved => "proved",
            Outcome::Refuted => "refuted",
            Outcome::Unknown(_) => "unknown",
            Outcome::Panicked => "panicked",
        };
        format!("{word}: {} ({})", self.subject, Counted(self.states, "state"))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.write_notes(f)?;
        match &self.evidence {
            Some(evidence) if self.is_evidence_telling || f.alternate() => {
                evidence.write_text(f)?
            }
            _ => {}
        }
        self.closing_notes.iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}

impl fmt::Debug for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
