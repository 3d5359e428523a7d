//! What every numerical answer holds beside its number, and how the two are printed together.

use std::fmt;

use super::search::ShownRun;
use crate::report::verdict::Verdict;
use crate::wording::Counted;

#[derive(Clone)]
pub(super) struct Answer {
    /// What the number is, as in "the chance of rejection".
    pub(super) name: String,
    /// The verdict, but for its subject, on a question that the bounds leave open.
    pub(super) fallback: Verdict,
    pub(super) run: Option<ShownRun>,
}

impl Answer {
    pub(super) fn new(name: String, fallback: Verdict) -> Self {
        Self { name, fallback, run: None }
    }

    pub(super) fn traces(&self) -> impl Iterator<Item = Vec<&str>> {
        self.run.iter().flat_map(|run| run.evidence.traces()).chain(self.fallback.traces())
    }

    /// Writes that the number is `value`, why it is not exact if it is not, and the failing run.
    pub(super) fn write(
        &self,
        value: &str,
        is_exact: bool,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let Self { name, fallback, run } = self;
        if fallback.is_panicked() {
            return fmt::Display::fmt(&fallback.clone().about(name.clone()), f);
        }
        write!(f, "{name} is {value} ({})", Counted(fallback.states(), "state"))?;
        if !is_exact {
            fallback.write_notes(f)?;
            fallback.evidence.iter().try_for_each(|evidence| evidence.write_text(f))?;
        }
        run.iter().try_for_each(|ShownRun { heading, evidence }| {
            write!(f, "\n  {heading}")?;
            evidence.write_text(f)
        })?;
        fallback.closing_notes.iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}
