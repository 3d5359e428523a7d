//! Turns the user's names into the names and spans of generated items.

use proc_macro2::{Ident, Span};
use syn::Member;
use syn::ext::IdentExt;

/// A local variable that no code of the user's can name or shadow.
pub(crate) fn local(name: &str) -> Ident {
    // Hygiene does not cover a constant or unit struct of the same name; the prefix does.
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

/// The span of something generated for the user's tokens at `source`.
///
/// Editors and errors lead to the user's tokens, and lints know that the code is generated.
pub(crate) fn generated_at(source: Span) -> Span {
    Span::call_site().located_at(source)
}

/// The user's `name` with a generated span, so that only the original is linted.
pub(crate) fn as_generated(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(generated_at(name.span()));
    name
}

/// `member` with a generated span, so that no lint asks to shorten a generated `field: field`.
pub(crate) fn member_as_generated(member: &Member) -> Member {
    match member {
        Member::Named(name) => Member::Named(as_generated(name)),
        Member::Unnamed(position) => Member::from(position.index as usize),
    }
}

/// What a rule calls the field `member`: its name without `r#`, or `_0` and so on.
pub(crate) fn variable_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(position) => format!("_{}", position.index),
    }
}

/// The method for `variant` in a signature's table of markers.
pub(crate) fn table_entry(variant: &Ident) -> Ident {
    Ident::new(&format!("__{}", variant.unraw()), generated_at(variant.span()))
}

/// The node of the signature `name`: `NetNode`.
pub(crate) fn node_name(name: &Ident) -> Ident {
    Ident::new(&format!("{}Node", name.unraw()), generated_at(name.span()))
}

/// The module that holds the markers of the signature `name`: `net_ops`.
pub(crate) fn markers_name(name: &Ident) -> Ident {
    Ident::new(&format!("{}_ops", snake_case(name)), generated_at(name.span()))
}

/// The constructor of the variant `name`: `http_get`.
pub(crate) fn constructor_name(name: &Ident) -> Ident {
    escape_keyword(&snake_case(name), generated_at(name.span()))
}

/// The variant for the method `name`: `http_get` gives `HttpGet`.
pub(crate) fn variant_name(name: &Ident) -> Ident {
    let mut camel = String::new();
    for word in name.unraw().to_string().split('_') {
        let mut letters = word.chars();
        camel.extend(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
    }
    // `self_` and `_1` would give a keyword and a number.
    if syn::parse_str::<Ident>(&camel).is_err() {
        camel.insert_str(0, "Call");
    }
    Ident::new(&camel, generated_at(name.span()))
}

/// `HttpGet` and `HTTPGet` both give `http_get`.
fn snake_case(name: &Ident) -> String {
    let letters: Vec<_> = name.unraw().to_string().chars().collect();
    let mut snake = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        if letter.is_uppercase() && index > 0 && letters[index - 1] != '_' {
            let ends_acronym = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
            if !letters[index - 1].is_uppercase() || ends_acronym {
                snake.push('_');
            }
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

/// `name` as an identifier: raw if it is a keyword, or with `_` after it if it cannot be raw.
fn escape_keyword(name: &str, span: Span) -> Ident {
    if matches!(name, "crate" | "self" | "super") {
        Ident::new(&format!("{name}_"), span)
    } else if name == "gen" || syn::parse_str::<Ident>(name).is_err() {
        Ident::new_raw(name, span)
    } else {
        Ident::new(name, span)
    }
}

/// How many letters must be added, dropped, changed or swapped to turn one word into the other.
pub(crate) fn edit_distance(left: &str, right: &str) -> usize {
    let (left, right): (Vec<char>, Vec<char>) = (left.chars().collect(), right.chars().collect());
    let mut cost = vec![vec![0; right.len() + 1]; left.len() + 1];
    for i in 0..=left.len() {
        for j in 0..=right.len() {
            if i == 0 || j == 0 {
                cost[i][j] = i + j;
                continue;
            }
            let change = cost[i - 1][j - 1] + usize::from(left[i - 1] != right[j - 1]);
            cost[i][j] = change.min(cost[i - 1][j] + 1).min(cost[i][j - 1] + 1);
            if i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1] {
                cost[i][j] = cost[i][j].min(cost[i - 2][j - 2] + 1);
            }
        }
    }
    cost[left.len()][right.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constructors_are_named_in_snake_case() {
        let cases = [
            ("Read", "read"),
            ("HttpGet", "http_get"),
            ("HTTPGet", "http_get"),
            ("GetID", "get_id"),
            ("Sha256Sum", "sha256_sum"),
            ("Two_Words", "two_words"),
            ("Écrire", "écrire"),
            ("Yield", "r#yield"),
            ("Gen", "r#gen"),
            ("Super", "super_"),
        ];
        for (variant, expected) in cases {
            let snake = snake_case(&Ident::new(variant, Span::call_site()));
            assert_eq!(escape_keyword(&snake, Span::call_site()).to_string(), expected);
        }
    }

    #[test]
    fn a_swap_is_one_edit() {
        assert_eq!(edit_distance("laef", "leaf"), 1);
        assert_eq!(edit_distance("arty", "arity"), 1);
        assert_eq!(edit_distance("path", "part"), 2);
        assert_eq!(edit_distance("", "node"), 4);
    }
}
