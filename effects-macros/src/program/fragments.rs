//! Lets syn parse a body into which a `macro_rules!` has put `$s:stmt` or `$body:block` fragments.
//!
//! Each fragment comes in an invisible group, which syn reads as an expression that needs a `;`.
//! That is wrong for a `let` and for a statement that ends with its braces, so such statements are
//! taken out of their groups.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use crate::support::tokens::{is_punct, regroup};

pub(super) fn open_statements(body: Group) -> TokenTree {
    opened_within(&body).unwrap_or_else(|| body.into())
}

/// Gives `None` if nothing changes, as a new group has no spans for its two delimiters.
fn opened_within(outer: &Group) -> Option<TokenTree> {
    let mut pending = Vec::from_iter(outer.stream());
    pending.reverse();
    let (mut done, mut is_changed) = (Vec::new(), false);
    while let Some(tree) = pending.pop() {
        let TokenTree::Group(group) = &tree else {
            done.push(tree);
            continue;
        };
        let may_start =
            |last: &TokenTree| matches!(last, TokenTree::Group(_)) || is_punct(last, ';');
        if outer.delimiter() == Delimiter::Brace
            && done.last().is_none_or(may_start)
            && let Some(statement) = statement(group)
        {
            pending.extend(Vec::from_iter(statement).into_iter().rev());
            is_changed = true;
        } else {
            let opened = opened_within(group);
            is_changed |= opened.is_some();
            done.push(opened.unwrap_or(tree));
        }
    }
    is_changed.then(|| regroup(outer, done.into_iter().collect()))
}

/// The statement that `fragment` holds, if it must be taken out.
fn statement(fragment: &Group) -> Option<TokenStream> {
    const BRACED: [&str; 6] = ["for", "if", "loop", "match", "unsafe", "while"];
    if fragment.delimiter() != Delimiter::None {
        return None;
    }
    let contents = fragment.stream();
    let trees = Vec::from_iter(contents.clone());
    let mut rest = &trees[..];
    while let [hash, _attribute, after @ ..] = rest
        && is_punct(hash, '#')
    {
        rest = after;
    }
    match rest {
        [TokenTree::Group(block)] if block.delimiter() == Delimiter::Brace => Some(contents),
        // A fragment that one macro passes to the next is wrapped again.
        [TokenTree::Group(inner)] => statement(inner),
        [TokenTree::Ident(word), ..] if word == "let" => Some(quote!(#contents;)),
        [TokenTree::Ident(word), .., TokenTree::Group(last)]
            if BRACED.iter().any(|keyword| word == keyword)
                && matches!(last.delimiter(), Delimiter::Brace | Delimiter::None) =>
        {
            Some(contents)
        }
        _ => None,
    }
}
