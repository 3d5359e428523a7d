//! A formula in, the Rust that would build it out, with negation pushed to the leaves.

use std::fmt;

use super::formula::{Formula, Shape, Style, test};
use crate::test::Junction;

const TERMS_SHOWN: u64 = 3;
/// Lazy junctions can nest without end, so a junction inside this many others shows no terms.
const LAZY_DEPTH_SHOWN: u8 = 2;

enum Piece<T: 'static> {
    Text(&'static str),
    /// A formula, and the junction of which it is an operand.
    Part(Formula<T>, Style, Option<Junction>),
}

impl<T> Formula<T> {
    pub(super) fn show(&self, style: Style, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pieces = vec![Piece::Part(self.clone(), style, None)];
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(text) => f.write_str(text)?,
                Piece::Part(part, style, within) => {
                    pieces.extend(part.show_start(style, within, f)?.into_iter().rev());
                }
            }
        }
        Ok(())
    }

    /// Prints up to the first part of the same type, and returns what is left to print.
    fn show_start(
        &self,
        style: Style,
        within: Option<Junction>,
        f: &mut fmt::Formatter<'_>,
    ) -> Result<Vec<Piece<T>>, fmt::Error> {
        let style = Style { is_negated: style.is_negated != self.is_negated, ..style };
        let is_all = |junction| (junction == Junction::All) != style.is_negated;
        let mut rest = Vec::new();
        match &self.node.shape {
            Shape::Const(value) if *value == style.is_negated => f.write_str("falsity()")?,
            Shape::Const(_) => f.write_str("truth()")?,
            Shape::Former(former) => former.show(style, f)?,
            Shape::Thunk(body) => {
                f.write_str("thunk(")?;
                rest.extend([Piece::Part(body.clone(), style, None), Piece::Text(")")]);
            }
            Shape::Finite(junction, parts) => {
                let (junction, operator) =
                    if is_all(*junction) { (Junction::All, " & ") } else { (Junction::Any, " | ") };
                for part in parts {
                    rest.push(Piece::Part(part.clone(), style, Some(junction)));
                    rest.push(Piece::Text(operator));
                }
                rest.pop();
                if within == Some(junction.dual()) {
                    f.write_str("(")?;
                    rest.push(Piece::Text(")"));
                }
            }
            Shape::Lazy(lazy) => {
                let name = if is_all(lazy.junction) { "all" } else { "any" };
                match lazy.count {
                    Some(count) => write!(f, "{name}_below({count}, [")?,
                    None => write!(f, "{name}_nat([")?,
                }
                let room = if style.lazy_depth < LAZY_DEPTH_SHOWN { TERMS_SHOWN } else { 0 };
                let shown = lazy.count.map_or(room, |count| count.min(room));
                let style = Style { lazy_depth: style.lazy_depth + 1, ..style };
                for index in 0..shown {
                    rest.push(Piece::Part(test(lazy.term(index)), style, None));
                    rest.push(Piece::Text(", "));
                }
                if lazy.count == Some(shown) {
                    rest.pop();
                } else {
                    rest.push(Piece::Text(".."));
                }
                rest.push(Piece::Text("])"));
            }
        }
        Ok(rest)
    }
}

/// A lazy junction shows its first terms, as in `any_nat([eq(0), eq(1), eq(4), ..])`.
impl<T> fmt::Display for Formula<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.show(Style::default(), f)
    }
}

impl<T> fmt::Debug for Formula<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
