//! Searches and rewrites that work on bare tokens, and so reach inside macro calls.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, TokenStreamExt};
use syn::Expr;
use syn::ext::IdentExt;

/// The first identifier in `tokens`, at any depth, that `wanted` accepts.
pub(crate) fn find_ident(tokens: TokenStream, wanted: &dyn Fn(&Ident) -> bool) -> Option<Ident> {
    tokens.into_iter().find_map(|tree| match tree {
        TokenTree::Ident(ident) => wanted(&ident).then_some(ident),
        TokenTree::Group(group) => find_ident(group.stream(), wanted),
        _ => None,
    })
}

/// Whether `code` may use the variable `name`. Any literal with that text may be a format string.
pub(crate) fn may_use(code: TokenStream, name: &str) -> bool {
    code.into_iter().any(|tree| match tree {
        TokenTree::Ident(ident) => ident.unraw() == name,
        TokenTree::Literal(literal) => literal.to_string().contains(name),
        TokenTree::Group(group) => may_use(group.stream(), name),
        TokenTree::Punct(_) => false,
    })
}

/// `group` with other contents.
pub(crate) fn regroup(group: &Group, contents: TokenStream) -> TokenTree {
    let mut new = Group::new(group.delimiter(), contents);
    new.set_span(group.span());
    new.into()
}

type Replace<'a> = dyn FnMut(&[TokenTree], &Ident, &[TokenTree]) -> Option<TokenStream> + 'a;

/// Puts what `replace` returns in place of an identifier. `replace` also sees the tokens on
/// either side of the identifier.
pub(crate) fn replace_idents(tokens: TokenStream, replace: &mut Replace<'_>) -> TokenStream {
    let trees: Vec<_> = tokens.into_iter().collect();
    let mut output = TokenStream::new();
    for (index, tree) in trees.iter().enumerate() {
        match tree {
            TokenTree::Group(group) => {
                output.append(regroup(group, replace_idents(group.stream(), replace)));
            }
            TokenTree::Ident(ident) => match replace(&trees[..index], ident, &trees[index + 1..]) {
                Some(replacement) => output.extend(replacement),
                None => output.append(tree.clone()),
            },
            _ => output.append(tree.clone()),
        }
    }
    output
}

/// `tokens` as if written at `location`. Names resolve as before.
pub(crate) fn relocate(tokens: impl ToTokens, location: Span) -> TokenStream {
    let relocate_tree = |mut tree: TokenTree| {
        if let TokenTree::Group(group) = &tree {
            tree = regroup(group, relocate(group.stream(), location));
        }
        tree.set_span(tree.span().located_at(location));
        tree
    };
    tokens.into_token_stream().into_iter().map(relocate_tree).collect()
}

pub(crate) fn is_punct(tree: &TokenTree, character: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == character)
}

/// Whether `pair` is `::`.
pub(crate) fn is_path_separator(pair: Option<&[TokenTree; 2]>) -> bool {
    matches!(pair, Some([TokenTree::Punct(first), second])
        if first.as_char() == ':' && first.spacing() == Spacing::Joint && is_punct(second, ':'))
}

/// Puts real parentheses round the `$e:expr` fragments that need them.
///
/// rustc ignores invisible groups in a macro's output, so that `$e * 2` would become `1 + 1 * 2`.
pub(crate) fn keep_precedence(tokens: TokenStream) -> TokenStream {
    let trees: Vec<_> = tokens.into_iter().collect();
    let protect = |(index, tree): (usize, &TokenTree)| {
        let TokenTree::Group(group) = tree else { return tree.clone() };
        let contents = keep_precedence(group.stream());
        let is_operand = group.delimiter() == Delimiter::None && trees.len() > 1;
        if is_operand && binds_loosely(contents.clone(), &trees[index + 1..]) {
            let mut parentheses = Group::new(Delimiter::Parenthesis, contents);
            // With the macro's span, the parentheses are never linted as needless.
            parentheses.set_span(Span::call_site().located_at(group.span()));
            return parentheses.into();
        }
        regroup(group, contents)
    };
    trees.iter().enumerate().map(protect).collect()
}

fn binds_loosely(fragment: TokenStream, after: &[TokenTree]) -> bool {
    let next_group = match after {
        [TokenTree::Group(group), ..] => Some(group.delimiter()),
        _ => None,
    };
    let has_postfix = match after {
        _ if matches!(next_group, Some(Delimiter::Parenthesis | Delimiter::Bracket)) => true,
        [first, second, ..] if is_punct(first, '.') => !is_punct(second, '.'),
        [first, ..] => is_punct(first, '?'),
        [] => false,
    };
    let is_whole = match after {
        [first, second, ..] if is_punct(first, '=') => is_punct(second, '>'),
        [first, ..] => is_punct(first, ',') || is_punct(first, ';'),
        [] => true,
    };
    let mut expression = syn::parse2(fragment);
    // A fragment that one macro passes to the next is wrapped again.
    while let Ok(Expr::Group(group)) = expression {
        expression = Ok(*group.expr);
    }
    match expression {
        Ok(Expr::Binary(_) | Expr::Cast(_) | Expr::Range(_)) => true,
        Ok(Expr::Unary(_) | Expr::Reference(_) | Expr::RawAddr(_)) => has_postfix,
        // Without parentheses, these forms would extend over the tokens that follow.
        Ok(Expr::Closure(_) | Expr::Return(_) | Expr::Break(_) | Expr::Assign(_)) => !is_whole,
        // A field before `(` would become a call of the method with the field's name.
        Ok(Expr::Field(_)) => next_group == Some(Delimiter::Parenthesis),
        _ => false,
    }
}
