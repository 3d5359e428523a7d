//! Finds which fields of a token a step has changed, from its `Debug` text.

/// Both texts without the fields that they share, if they are of one variant and plainly derived.
pub(super) fn changed_fields(old: &str, new: &str) -> Option<[String; 2]> {
    let (old, new) = (Variant::parse(old)?, Variant::parse(new)?);
    if old.opening != new.opening || old.fields.len() != new.fields.len() {
        return None;
    }
    Some([old.apart_from(&new), new.apart_from(&old)])
}

struct Variant<'a> {
    /// `Name {` or `Name(`.
    opening: &'a str,
    fields: Vec<&'a str>,
}

impl<'a> Variant<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (opening, rest) = text.split_at(text.find(['{', '('])? + 1);
        let inside = rest.strip_suffix(if opening.ends_with('{') { '}' } else { ')' })?;
        Some(Self { opening, fields: split_at_commas(inside)? })
    }

    /// Written as a pattern would be, with `..` or `_` for what `other` has too.
    fn apart_from(&self, other: &Self) -> String {
        let pairs = self.fields.iter().zip(&other.fields);
        let own = pairs.map(|(own, other)| (own != other).then_some(*own));
        if self.opening.ends_with('(') {
            let fields: Vec<&str> = own.map(|field| field.unwrap_or("_")).collect();
            return format!("{}{})", self.opening, fields.join(", "));
        }
        let mut fields: Vec<&str> = own.flatten().collect();
        if fields.len() < self.fields.len() {
            fields.push("..");
        }
        format!("{} {} }}", self.opening, fields.join(", "))
    }
}

/// Passes over commas in brackets and quotes, and gives `None` if those do not balance.
fn split_at_commas(text: &str) -> Option<Vec<&str>> {
    let (mut pieces, mut start, mut depth, mut quote) = (Vec::new(), 0, 0_usize, None);
    let mut characters = text.char_indices();
    while let Some((index, character)) = characters.next() {
        match (quote, character) {
            (Some(_), '\\') => _ = characters.next(),
            (Some(open), _) if open == character => quote = None,
            (None, '"' | '\'') => quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.checked_sub(1)?,
            (None, ',') if depth == 0 => {
                pieces.push(text[start..index].trim());
                start = index + 1;
            }
            _ => {}
        }
    }
    pieces.push(text[start..].trim());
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
    fn another_variant_or_an_odd_text_is_kept_whole() {
        for new in ["B(0, 1)", "A", "A(0, 1, 2)", "A(0, [1…", "A(0) or (0, 1)", "A(0, it's)"] {
            assert_eq!(change("A(0, 0)", new), None, "{new}");
        }
    }
}
