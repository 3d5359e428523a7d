//! Writes the headings that show which operations of upper layers a move is part of.

use super::{Evidence, Location, Text, Transition};
use crate::program::waiting::{Task, UpperOperation};

/// An operation that `translate` answers with the lines beneath it.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    /// The label of its task, and the operation.
    pub(super) text: Text,
    pub(super) location: Option<Location>,
    pub(super) has_begun: bool,
    /// Whether it is more than an operation that passes through.
    pub(super) is_shown: bool,
    /// Its answer, if this transition gives that.
    pub(super) answer: Option<Text>,
}

/// A line of text, and how many headings it stands beneath.
pub(super) struct Indented {
    pub(super) depth: usize,
    pub(super) text: String,
    pub(super) location: Option<Location>,
}

/// The text of the heading for `upper`, which is one of the upper operations of `task`.
pub(super) fn heading_text<S>(task: &Task<S>, upper: &UpperOperation) -> String {
    match Task::name_in_sentence(&[task.ancestor(upper.levels)], 0) {
        Some(label) => format!("{label}: {}", upper.text),
        None => upper.text.clone(),
    }
}

impl Evidence {
    /// The headings that `transition` stands beneath, the outermost first.
    pub(super) fn headings_of(&self, transition: Option<Transition>) -> Vec<Heading> {
        let (start, end) = transition.map_or((0, 0), |transition| transition.headings);
        let innermost_first = self.headings[start as usize..end as usize].iter();
        innermost_first.rev().filter(|heading| heading.is_shown).copied().collect()
    }

    /// The lines for those of `headings` that the row `above` has not left open.
    pub(super) fn opening_lines(
        &self,
        headings: &[Heading],
        above: &[Heading],
        max_bytes: usize,
    ) -> Vec<Indented> {
        let is_open =
            |(own, above): &(&Heading, &Heading)| own.text == above.text && above.answer.is_none();
        let open = headings.iter().zip(above).take_while(is_open).count();
        let line = |depth: usize| {
            let Heading { text, location, .. } = headings[depth];
            let has_begun = headings[depth..].iter().any(|heading| heading.has_begun);
            let text = self.text(text, max_bytes) + if has_begun { " (continued)" } else { "" };
            Indented { depth, text, location }
        };
        (open..headings.len()).map(line).collect()
    }

    /// The lines for those of `headings` that are answered, the innermost first.
    pub(super) fn closing_lines(&self, headings: &[Heading], max_bytes: usize) -> Vec<Indented> {
        let line = |(depth, heading): (usize, &Heading)| {
            let (operation, answer) =
                (self.text(heading.text, max_bytes), self.text(heading.answer?, max_bytes));
            Some(Indented {
                depth: depth + 1,
                text: format!("so {operation} → {answer}"),
                location: None,
            })
        };
        headings.iter().enumerate().rev().filter_map(line).collect()
    }
}
