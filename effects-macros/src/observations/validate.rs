//! Finds missing and contradictory rules, and drops those that would not compile.

use proc_macro2::Ident;
use quote::{ToTokens, quote};
use syn::Expr;
use syn::parse::Parser;
use syn::punctuated::Punctuated;

use super::expression::{atom_calls, short_circuit};
use super::{Family, NodeRule, Rules, Token, Written, pattern};
use crate::support::Errors;

const NODE_ATOM: &str = "`atom` takes an answer and the next token, as in `atom((), self)`";
const DECOMPOSE_ATOM: &str = "`atom` takes two tokens here, as in `atom(self, self)`";

pub(super) fn validate(family: &mut Family, errors: &mut Errors) {
    if family.shared.leaf.is_none() {
        let lacks_leaf = |token: &Token| {
            token.rules.leaf.is_none() && token.fields.iter().all(|field| field.part.is_none())
        };
        let advice = "say whether a program may return, as in `#[leaf(true)]`";
        report_lacking(&family.tokens, lacks_leaf, "leaf rule", advice, errors);
    }
    if family.decomposes && family.shared.decompose.is_none() {
        let lacks_decomposition = |token: &Token| token.rules.decompose.is_none();
        let advice = "every token needs one if any has, so write `#[decompose(..)]`";
        report_lacking(&family.tokens, lacks_decomposition, "decomposition", advice, errors);
    }
    check_rules(&mut family.shared, errors);
    for token in &mut family.tokens {
        check_rules(&mut token.rules, errors);
        check_parts(token, errors);
    }
}

/// One error for all the tokens that lack a rule, since one rule on the enum would mend them all.
fn report_lacking(
    tokens: &[Token],
    lacks: impl Fn(&Token) -> bool,
    rule: &str,
    advice: &str,
    errors: &mut Errors,
) {
    let lacking: Vec<&Ident> = tokens.iter().filter(|it| lacks(it)).map(|it| &it.name).collect();
    let Some(first) = lacking.first() else { return };
    let names: Vec<String> = lacking.iter().map(|name| format!("`{name}`")).collect();
    let names = names.join(", ");
    errors.report(first, format!("no {rule} for {names}: {advice} on the token or on the enum"));
}

fn check_rules(rules: &mut Rules, errors: &mut Errors) {
    rules.nodes.retain(|rule| errors.keep(check_node(rule)).is_some());
    if let Some(Written::Valid(leaf)) = &rules.leaf
        && let Some((atom, _)) = atom_calls(leaf.condition.to_token_stream()).first()
    {
        errors.report(atom, "a leaf has no branches: its rule is a `bool`, without `atom`");
        rules.leaf = Some(Written::Mistaken);
    }
    if let Some(Written::Valid(test)) = &rules.decompose
        && errors
            .keep(check_atoms(test, DECOMPOSE_ATOM).and_then(|()| check_operators(test)))
            .is_none()
    {
        rules.decompose = Some(Written::Mistaken);
    }
}

fn check_node(NodeRule { pattern, guard, body, .. }: &NodeRule) -> syn::Result<()> {
    pattern::check_head(pattern)?;
    let code = quote!(#guard, #body);
    if let Some((atom, _)) = atom_calls(code.clone()).first()
        && pattern::spine(pattern).is_empty()
    {
        let message = "`atom` needs the operation's arity, and `_` names no operation; \
                       list them, as in `#[node(Tick | Log(_) => ..)]`";
        return Err(syn::Error::new_spanned(atom, message));
    }
    check_atoms(code, NODE_ATOM)?;
    check_operators(body)
}

fn check_operators(test: &Expr) -> syn::Result<()> {
    let message = "tests are joined by `&` and `|`, which evaluate both sides; \
                   to skip one, use a guard or an `if`";
    short_circuit(test).map_or(Ok(()), |operator| Err(syn::Error::new_spanned(operator, message)))
}

fn check_atoms(code: impl ToTokens, usage: &str) -> syn::Result<()> {
    for (atom, arguments) in atom_calls(code.into_token_stream()) {
        let list = Punctuated::<Expr, syn::Token![,]>::parse_terminated.parse2(arguments.stream());
        if list.is_ok_and(|list| list.len() != 2) {
            return Err(syn::Error::new_spanned(quote!(#atom #arguments), usage));
        }
    }
    Ok(())
}

fn check_parts(token: &mut Token, errors: &mut Errors) {
    let mut answered = Vec::new();
    for field in &mut token.fields {
        let Some(Written::Valid(variant)) = &field.part else { continue };
        if answered.contains(variant) {
            errors.report(variant, format!("another part of this token answers `{variant}`"));
            field.part = Some(Written::Mistaken);
        } else {
            answered.push(variant.clone());
        }
    }
}
