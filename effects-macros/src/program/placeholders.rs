//! Fills in the numbered placeholders in generated tokens.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};

use crate::support::tokens::regroup;

const PREFIX: &str = "__effects_hole";

pub(super) fn mark(number: usize) -> Ident {
    Ident::new(&format!("{PREFIX}{number}"), Span::call_site())
}

/// Replaces each mark by the content for its number, and so on within that content.
pub(super) fn fill(
    tokens: TokenStream,
    content: &mut impl FnMut(usize) -> Option<TokenStream>,
) -> TokenStream {
    let mut filled = Vec::new();
    for tree in tokens {
        if let TokenTree::Ident(name) = &tree
            && let Some(Ok(number)) = name.to_string().strip_prefix(PREFIX).map(str::parse)
            && let Some(tokens) = content(number)
        {
            filled.extend(fill(tokens, content));
        } else if let TokenTree::Group(group) = &tree {
            filled.push(regroup(group, fill(group.stream(), content)));
        } else {
            filled.push(tree);
        }
    }
    filled.into_iter().collect()
}
