//! Builds the pattern that brings a token's fields into scope for the code of a rule.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::Member;
use syn::ext::IdentExt;

use crate::observations::ast::Token;
use crate::support::names::{local, member_as_generated};
use crate::support::tokens::{find_ident, may_use};

/// The fields that `code` may use and that `shadowed` does not name, as `field: variable`.
pub(super) fn used_fields(
    token: &Token,
    code: &TokenStream,
    shadowed: &[Ident],
) -> Vec<TokenStream> {
    let bind = |member: &Member| {
        let variable = match member {
            Member::Named(name) => name.clone(),
            // The token does not spell this name, so the variable takes its span from a use.
            Member::Unnamed(position) => {
                let name = format_ident!("_{}", position.index, span = token.name.span());
                find_ident(code.clone(), &|ident| *ident == name).unwrap_or(name)
            }
        };
        let name = variable.unraw().to_string();
        let is_used = may_use(code.clone(), &name) && !shadowed.iter().any(|it| it.unraw() == name);
        let member = member_as_generated(member);
        is_used.then(|| quote!(#[allow(unused_variables)] #member: #variable))
    };
    token.fields.iter().filter_map(|field| bind(&field.member)).collect()
}

/// Matches `token`, and binds its [`used_fields`].
pub(super) fn token_pattern(token: &Token, code: &TokenStream, shadowed: &[Ident]) -> TokenStream {
    let (path, fields) = (token.path(), used_fields(token, code, shadowed));
    quote!(#path { #(#fields,)* .. })
}

/// Patterns that between them match `tokens`: one for each token whose fields `code` uses, and one
/// for all the others.
pub(super) fn token_patterns<'a>(
    tokens: impl IntoIterator<Item = &'a Token>,
    code: &TokenStream,
    shadowed: &[Ident],
) -> impl Iterator<Item = TokenStream> {
    let (without_fields, using_fields): (Vec<_>, Vec<_>) =
        tokens.into_iter().partition(|token| used_fields(token, code, shadowed).is_empty());
    let pattern_of = |token| token_pattern(token, code, shadowed);
    let without_fields = (!without_fields.is_empty()).then(|| {
        let patterns = without_fields.into_iter().map(pattern_of);
        quote!(#(#patterns)|*)
    });
    using_fields.into_iter().map(pattern_of).chain(without_fields)
}

/// A pattern that binds every field to a hidden variable, and those variables.
pub(super) fn all_fields(token: &Token) -> (TokenStream, Vec<Ident>) {
    let bindings: Vec<Ident> =
        (0..token.fields.len()).map(|index| local(&format!("field{index}"))).collect();
    (with_fields(token, &bindings), bindings)
}

/// `Self::Token { field: value, .. }`.
pub(super) fn with_fields(token: &Token, values: &[impl quote::ToTokens]) -> TokenStream {
    let (path, members) =
        (token.path(), token.fields.iter().map(|it| member_as_generated(&it.member)));
    quote!(#path { #(#members: #values),* })
}
