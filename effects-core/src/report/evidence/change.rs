//! Finds which fields of a token a step has changed, from its `Debug` text.

use crate::wording::shorten_around_change;

/// Each innermost field that differs, as `path: old → new`, and whether one is inside another field.
///
/// It is `None` if the texts are the same, or differ as a whole.
pub(super) fn changed_paths(old: &str, new: &str, max_bytes: usize) -> Option<(String, bool)> {
    const MOST_SHOWN: usize = 8;
    const DEEPEST: usize = 32;
    let (mut changes, mut is_nested) = (Vec::new(), false);
    let mut worklist = vec![(String::new(), 0, old, new)];
    while let Some((path, depth, old, new)) = worklist.pop() {
        match paired_fields(old, new).filter(|_| depth < DEEPEST) {
            Some(fields) => {
                for (step, old, new) in fields.iter().filter(|(_, old, new)| old != new).rev() {
                    worklist.push((format!("{path}{step}"), depth + 1, old, new));
                }
            }
            None if depth == 0 => return None,
            None if changes.len() == MOST_SHOWN => {
                changes.push("…".to_owned());
                break;
            }
            None => {
                is_nested |= depth > 1;
                let shorten = |other, own| shorten_around_change(other, own, max_bytes);
                let (old, new) = (shorten(new, old), shorten(old, new));
                changes.push(format!("{}: {old} → {new}", path.trim_start_matches('.')));
            }
        }
    }
    (!changes.is_empty()).then(|| (changes.join(", "), is_nested))
}

/// The step to each field, and its two values, if both texts have the same fields.
fn paired_fields<'a>(old: &'a str, new: &'a str) -> Option<Vec<(String, &'a str, &'a str)>> {
    let (old, new) = (Variant::parse(old)?, Variant::parse(new)?);
    if old.opening != new.opening || old.fields.len() != new.fields.len() {
        return None;
    }
    let (opening, fields) = (old.opening, old.fields.into_iter().zip(new.fields).enumerate());
    let mut pairs = Vec::new();
    for (index, (old, new)) in fields {
        pairs.push(match opening.chars().next_back()? {
            '(' => (format!(".{index}"), old, new),
            '[' => (format!("[{index}]"), old, new),
            _ if old == new => (String::new(), old, new),
            _ => {
                let ((key, old), (new_key, new)) = (split_at_colon(old)?, split_at_colon(new)?);
                let step = if opening == "{" { format!("[{key}]") } else { format!(".{key}") };
                (key == new_key).then_some((step, old, new))?
            }
        });
    }
    Some(pairs)
}

fn split_at_colon(field: &str) -> Option<(&str, &str)> {
    let key = *split_at(field, ':')?.first()?;
    Some((key, field.strip_prefix(key)?.strip_prefix(": ")?))
}

/// Both texts without the fields that they share, if they are of one variant and plainly derived.
pub(super) fn changed_fields(old: &str, new: &str) -> Option<[String; 2]> {
    let (old, new) = (Variant::parse(old)?, Variant::parse(new)?);
    if old.opening != new.opening || old.fields.len() != new.fields.len() {
        return None;
    }
    Some([old.apart_from(&new), new.apart_from(&old)])
}

struct Variant<'a> {
    /// `Name {` or `Name(`, or a bare bracket.
    opening: &'a str,
    fields: Vec<&'a str>,
}

impl<'a> Variant<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (opening, rest) = text.split_at(text.find(['{', '(', '['])? + 1);
        let closing = match opening.chars().next_back()? {
            _ if opening.contains(['"', '\'']) => return None,
            '{' => '}',
            '(' => ')',
            _ => ']',
        };
        Some(Self { opening, fields: split_at(rest.strip_suffix(closing)?, ',')? })
    }

    /// Written as a pattern would be, with `..` or `_` for what `other` has too.
    fn apart_from(&self, other: &Self) -> String {
        let has_names = self.opening.ends_with('{');
        let mut fields = Vec::new();
        for (&own, &other) in self.fields.iter().zip(&other.fields) {
            if own != other {
                fields.push(own);
            } else if !has_names {
                fields.push("_");
            }
        }
        if !has_names {
            let closing = if self.opening.ends_with('(') { ')' } else { ']' };
            return format!("{}{}{closing}", self.opening, fields.join(", "));
        }
        if fields.len() < self.fields.len() {
            fields.push("..");
        }
        format!("{} {} }}", self.opening, fields.join(", "))
    }
}

/// Passes over separators in brackets and quotes, and gives `None` if those do not balance.
fn split_at(text: &str, separator: char) -> Option<Vec<&str>> {
    let (mut pieces, mut start, mut depth, mut quote) = (Vec::new(), 0, 0_usize, None);
    let mut characters = text.char_indices();
    while let Some((index, character)) = characters.next() {
        match (quote, character) {
            (Some(_), '\\') => _ = characters.next(),
            (Some(open), _) if open == character => quote = None,
            (None, '"' | '\'') => quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.checked_sub(1)?,
            (None, _) if character == separator && depth == 0 => {
                pieces.push(text[start..index].trim());
                start = index + 1;
            }
            _ => {}
        }
    }
    pieces.extend(Some(text[start..].trim()).filter(|last| !last.is_empty()));
    (depth == 0 && quote.is_none()).then_some(pieces)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn change(old: &str, new: &str) -> Option<String> {
        changed_fields(old, new).map(|[_, new]| new)
    }

    #[test]
    fn shared_fields_are_left_out() {
        let cases = [
            ("A { x: [1, 2], y: 0 }", "A { x: [1, 3], y: 0 }", "A { x: [1, 3], .. }"),
            ("A { x: 0, y: 0 }", "A { x: 1, y: 1 }", "A { x: 1, y: 1 }"),
            ("A(B { x: 0, y: 0 }, Must)", "A(B { x: 0, y: 1 }, Must)", "A(B { x: 0, y: 1 }, _)"),
            (r#"A("\", (", '"', 0)"#, r#"A("\", (", '"', 1)"#, "A(_, _, 1)"),
        ];
        for (old, new, expected) in cases {
            assert_eq!(change(old, new).as_deref(), Some(expected));
        }
    }

    #[test]
    fn a_nested_change_is_given_by_its_path() {
        let cases = [
            ("A { b: B { x: 0, y: [1, 2] } }", "A { b: B { x: 0, y: [1, 3] } }", "b.y[1]: 2 → 3"),
            ("A(0, {1: Some(2)})", "A(5, {1: Some(3)})", "0: 0 → 5, 1[1].0: 2 → 3"),
            (r#"A { m: {"k: (": [1]} }"#, r#"A { m: {"k: (": []} }"#, r#"m["k: ("]: [1] → []"#),
            ("A { b: B { x: [] } }", "A { b: B { x: [1] } }", "b.x: [] → [1]"),
            ("A { b: (0, {1, 2}) }", "A { b: (0, {1, 3}) }", "b.1: {1, 2} → {1, 3}"),
        ];
        for (old, new, expected) in cases {
            assert_eq!(changed_paths(old, new, 100), Some((expected.to_owned(), true)));
        }
        assert_eq!(
            changed_paths("A { x: 0 }", "A { x: 1 }", 100),
            Some(("x: 0 → 1".into(), false))
        );
        assert_eq!(changed_paths("A(0)", "B(0)", 100), None);
    }

    #[test]
    fn another_variant_or_an_odd_text_is_kept_whole() {
        for new in ["B(0, 1)", "A", "A(0, 1, 2)", "A(0, [1…", "A(0) or (0, 1)", "A(0, it's)"] {
            assert_eq!(change("A(0, 0)", new), None, "{new}");
        }
    }
}
