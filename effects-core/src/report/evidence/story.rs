//! Prints evidence as a story.

use std::fmt;

use super::change::changed_fields;
use super::outline::{Content, Margin, Row};
use super::{Evidence, Exit, Text, locate};
use crate::program::step::Site;
use crate::wording::{Counted, LONG_TEXT, SHORT_TEXT, shorten_around_change};

/// How many rows a folded story shows at each end.
const ROWS_AT_EACH_END: usize = 20;
/// Deeper branches are indented no further.
const DEEPEST_MARGIN: u32 = 12;
/// Locations are lined up after the text, but no further right than this. A longer token is folded.
const WIDEST_TEXT: usize = 64;

struct Line {
    text: String,
    location: Option<String>,
}

impl Evidence {
    /// Writes each line after a line break. Unless `f` is alternate, a long story is folded.
    pub(crate) fn tell(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows();
        let max_bytes = if f.alternate() { LONG_TEXT } else { SHORT_TEXT };
        let loop_start = match rows.last().map(|row| row.content) {
            Some(Content::Again { number, .. }) if self.is_path() => Some(number),
            _ => None,
        };
        let render = |row| self.lines(row, loop_start, max_bytes);

        let folded = rows.len().saturating_sub(2 * ROWS_AT_EACH_END);
        let lines: Vec<Line> = if f.alternate() || folded <= 1 {
            rows.iter().flat_map(render).collect()
        } else {
            let (head, tail) = (&rows[..ROWS_AT_EACH_END], &rows[ROWS_AT_EACH_END + folded..]);
            let text = format!("… {} folded; `{{:#}}` prints all", Counted(folded, "line"));
            let fold = Line { text, location: None };
            head.iter().flat_map(render).chain([fold]).chain(tail.iter().flat_map(render)).collect()
        };

        let located = lines.iter().filter(|line| line.location.is_some());
        let widths = located.map(|line| line.text.chars().count());
        let width = widths.filter(|&width| width <= WIDEST_TEXT).max().unwrap_or(0);
        lines.iter().try_for_each(|Line { text, location }| match location {
            Some(location) => write!(f, "\n  {text:width$}  at {location}"),
            None => write!(f, "\n  {text}"),
        })
    }

    /// A row's line, and a second one for a new token that does not fit on it.
    fn lines(&self, row: &Row, loop_start: Option<u32>, max_bytes: usize) -> Vec<Line> {
        let (words, site) = self.words(row.content, loop_start, max_bytes);
        let opens_branch = matches!(row.content, Content::Branch { .. });
        let text = margin(row.margin, opens_branch) + &on_one_line(&words);
        let location = locate(site);
        let Some(token) = self.new_token(row.content, max_bytes) else {
            return vec![Line { text, location }];
        };

        let change = format!("now under {}", on_one_line(&token));
        if words.chars().count() + change.chars().count() + 2 <= WIDEST_TEXT {
            return vec![Line { text: format!("{text}, {change}"), location }];
        }
        let below = format!("{}    ↳ {change}", margin(row.margin, false));
        vec![Line { text, location }, Line { text: below, location: None }]
    }

    fn words(&self, content: Content, loop_start: Option<u32>, max_bytes: usize) -> (String, Site) {
        let answer = |exit: Exit| Some(format!("→ {}", self.text(exit.answer?, max_bytes)));
        match content {
            Content::Step { number, scene, exit } => {
                let scene = &self.scenes[scene as usize];
                let words = [
                    Some(format!("{number}.")),
                    (loop_start == Some(number)).then(|| "[loop]".to_owned()),
                    scene.operation.map(|text| self.text(text, max_bytes)),
                    exit.and_then(answer),
                ];
                (words.into_iter().flatten().collect::<Vec<_>>().join(" "), scene.site)
            }
            Content::Branch { exit, .. } => (answer(exit).unwrap_or_else(|| "→".to_owned()), None),
            Content::Ending(ending) => (self.explain(ending, max_bytes), ending.site()),
            Content::Again { number, is_loop: true } => {
                (format!("loops back to step {number}, for ever"), None)
            }
            Content::Again { number, .. } => (format!("goes on as from step {number}"), None),
        }
    }

    fn new_token(&self, content: Content, max_bytes: usize) -> Option<String> {
        let (Content::Step { scene, exit: Some(exit), .. } | Content::Branch { scene, exit }) =
            content
        else {
            return None;
        };
        let (old, new) = (self.scenes[scene as usize].token, exit.token);
        let whole = |text: Text| &*self.texts[text as usize];
        if new == old {
            return None;
        }
        let (old, new) = (whole(old), whole(new));
        let is_folded = max_bytes < LONG_TEXT && new.chars().count() > WIDEST_TEXT;
        Some(match is_folded.then(|| changed_fields(old, new)).flatten() {
            Some([old, new]) => shorten_around_change(&old, &new, max_bytes),
            None => shorten_around_change(old, new, max_bytes),
        })
    }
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
