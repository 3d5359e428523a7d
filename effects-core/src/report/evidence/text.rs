//! Prints evidence as numbered lines of text.

use std::fmt;

use super::change::{changed_fields, changed_paths};
use super::layers::Indented;
use super::outline::{Content, Margin, Row};
use super::{Action, Ending, Evidence, Location, TaskNotes, Text, Transition};
use crate::wording::{Counted, LONG_TEXT, SHORT_TEXT, shorten_around_change};

/// How many rows folded evidence shows at each end.
const ROWS_AT_EACH_END: usize = 20;
/// How many faults and timeouts it shows between those ends.
const MARKED_ROWS: usize = 4;
/// Deeper branches are indented no further.
const DEEPEST_MARGIN: u32 = 12;
/// Locations are lined up after the text, but no further right than this. A longer token is folded.
const WIDEST_TEXT: usize = 64;

struct Line {
    text: String,
    location: Option<Location>,
}

impl Evidence {
    /// Writes each line after a line break. Unless `f` is alternate, long evidence is folded.
    pub(crate) fn write_text(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows();
        let max_bytes = if f.alternate() { LONG_TEXT } else { SHORT_TEXT };
        let loop_start = match rows.last().map(|row| row.content) {
            Some(Content::Again { number, .. }) if self.is_path() => Some(number),
            _ => None,
        };

        let shown = if f.alternate() { vec![true; rows.len()] } else { rows_to_show(&rows) };
        let (mut lines, mut rest) = (Vec::new(), &rows[..]);
        lines.extend(self.notes(self.opening).iter().map(|note| Line {
            text: format!("at the start, {}", on_one_line(&self.text(note.text, LONG_TEXT))),
            location: note.location,
        }));
        for run in shown.chunk_by(|left, right| left == right) {
            let part = rest.split_off(..run.len()).expect("there is a flag for each row");
            if run[0] || part.len() == 1 {
                let mut above = None;
                for row in part {
                    lines.append(&mut self.lines_under_headings(row, above, loop_start, max_bytes));
                    above = Some(row);
                }
            } else {
                let text = format!("… {} folded; `{{:#}}` prints all", Counted(part.len(), "line"));
                lines.push(Line { text, location: None });
            }
        }

        let located = lines.iter().filter(|line| line.location.is_some());
        let widths = located.map(|line| line.text.chars().count());
        let width = widths.filter(|&width| width <= WIDEST_TEXT).max().unwrap_or(0);
        lines.iter().try_for_each(|Line { text, location }| match location {
            Some(location) => write!(f, "\n  {text:width$}  at {location}"),
            None => write!(f, "\n  {text}"),
        })
    }

    /// A row's lines, indented beneath the upper operations that its move is part of.
    fn lines_under_headings(
        &self,
        row: &Row,
        above: Option<&Row>,
        loop_start: Option<u32>,
        max_bytes: usize,
    ) -> Vec<Line> {
        let opens_branch = matches!(row.content, Content::Branch { .. });
        let headings = self.headings_of(row.content.transition());
        let above = self.headings_of(
            above.filter(|_| !opens_branch).and_then(|above| above.content.transition()),
        );
        let mut lines = self.opening_lines(&headings, &above, max_bytes);
        for Line { text, location } in self.lines(row, loop_start, max_bytes) {
            lines.push(Indented { depth: headings.len(), text, location });
        }
        lines.append(&mut self.closing_lines(&headings, max_bytes));
        let line = |(index, Indented { depth, text, location })| {
            let margin = margin(row.margin, opens_branch && index == 0);
            Line { text: margin + &"    ".repeat(depth) + &on_one_line(&text), location }
        };
        lines.into_iter().enumerate().map(line).collect()
    }

    /// A row's line, and below it what does not fit there: a new token, and notes on other tasks.
    fn lines(&self, row: &Row, loop_start: Option<u32>, max_bytes: usize) -> Vec<Line> {
        let (words, location) = self.words(row.content, loop_start, max_bytes);
        let mut lines = vec![Line { text: words.clone(), location }];
        let below = |text: &str| format!("    ↳ {text}");
        let notes = match row.content {
            Content::Step { state, transition: Some(transition), .. }
            | Content::Branch { state, transition } => {
                for change in self.token_changes(state, transition, max_bytes) {
                    let is_short =
                        words.chars().count() + change.chars().count() + 2 <= WIDEST_TEXT;
                    if is_short && !lines[0].text.contains(", now ") {
                        lines[0].text += &format!(", {change}");
                    } else {
                        lines.push(Line { text: below(&change), location: None });
                    }
                }
                transition.notes
            }
            Content::Ending(Ending::Deadlock(tasks)) => tasks,
            _ => TaskNotes::default(),
        };
        let notes = self.notes(notes).iter();
        lines.extend(notes.map(|note| Line {
            text: below(&self.text(note.text, LONG_TEXT)),
            location: note.location,
        }));
        lines
    }

    fn words(
        &self,
        content: Content,
        loop_start: Option<u32>,
        max_bytes: usize,
    ) -> (String, Option<Location>) {
        let line =
            |mut words: Vec<String>, action: Option<Action>, transition: Option<Transition>| {
                let answer =
                    transition.and_then(|transition| self.describe_answer(transition, max_bytes));
                words.extend(action.map(|action| self.describe_action(action, max_bytes)));
                words.extend(answer.map(|answer| format!("→ {answer}")));
                (words.join(" "), action.and_then(Action::location))
            };
        match content {
            Content::Step { number, state, transition } => {
                let action =
                    self.states[state as usize].action.or(transition.and_then(|only| only.action));
                let mut opening = vec![format!("{number}.")];
                opening.extend((loop_start == Some(number)).then(|| "[loop]".to_owned()));
                opening.extend(action.is_none().then(|| "each of:".to_owned()));
                line(opening, action, transition)
            }
            Content::Branch { transition, .. } => {
                let is_bare = transition.action.is_none() && transition.answer.is_none();
                line(
                    Vec::from_iter(is_bare.then(|| "→".to_owned())),
                    transition.action,
                    Some(transition),
                )
            }
            Content::Ending(ending) => (self.explain(ending, max_bytes), ending.location()),
            Content::Again { number, is_loop: true } => {
                (format!("loops back to step {number}, for ever"), None)
            }
            Content::Again { number, .. } => (format!("goes on as from step {number}"), None),
        }
    }

    /// What a transition does to the token: the new token, or the paths to the fields that changed.
    pub(super) fn token_changes(
        &self,
        state: u32,
        transition: Transition,
        max_bytes: usize,
    ) -> Vec<String> {
        let whole = |text: Text| &self.texts[text];
        let (old, new) = (whole(self.states[state as usize].token), whole(transition.token));
        let paths = match transition.changes {
            Some(changes) => Some(whole(changes).to_owned()),
            None if old == new => return Vec::new(),
            None => changed_paths(old, new, max_bytes)
                .and_then(|(paths, is_nested)| is_nested.then_some(paths)),
        };
        let is_unfolded = max_bytes >= LONG_TEXT;
        let token = (old != new && (paths.is_none() || is_unfolded)).then(|| {
            let is_folded = !is_unfolded && new.chars().count() > WIDEST_TEXT;
            match is_folded.then(|| changed_fields(old, new)).flatten() {
                Some([old, new]) => shorten_around_change(&old, &new, max_bytes),
                None => shorten_around_change(old, new, max_bytes),
            }
        });
        let paths = paths.map(|paths| format!("now {paths}"));
        paths.into_iter().chain(token.map(|token| format!("now under {token}"))).collect()
    }
}

/// By row, whether folded evidence shows it. A fault is often the cause, however far from the end.
fn rows_to_show(rows: &[Row]) -> Vec<bool> {
    let middle = ROWS_AT_EACH_END..rows.len().saturating_sub(ROWS_AT_EACH_END);
    let mut shown = Vec::from_iter((0..rows.len()).map(|index| !middle.contains(&index)));
    let is_marked =
        |&index: &usize| rows[index].content.transition().is_some_and(|it| it.mark.is_some());
    for index in middle.filter(is_marked).take(MARKED_ROWS) {
        shown[index] = true;
    }
    shown
}

fn margin(Margin { depth, continues }: Margin, opens_branch: bool) -> String {
    let shown = depth.min(DEEPEST_MARGIN);
    let bars =
        (0..shown).rev().map(|level| match (continues >> level & 1, opens_branch && level == 0) {
            (0, true) => "└─ ",
            (_, true) => "├─ ",
            (0, false) => "   ",
            (_, false) => "│  ",
        });
    let hidden = (depth > shown).then(|| format!("(+{}) ", depth - shown));
    hidden.as_deref().into_iter().chain(bars).collect()
}

/// A handwritten `Debug` may hold line breaks, or codes that a terminal would obey.
pub(super) fn on_one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            line.extend(character.escape_debug());
        } else {
            line.push(character);
        }
    }
    line
}
