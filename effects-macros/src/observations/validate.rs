//! Checks a parsed [`Family`]: reports missing and mistaken rules, and drops the mistaken ones.
//! The rules that remain have their bare `..` expanded.

use proc_macro2::Ident;
use quote::{ToTokens, quote};
use syn::Expr;
use syn::parse::Parser;
use syn::punctuated::Punctuated;

use super::ast::{Failure, Family, LeafRule, NodeRule, Rules, Token, Written};
use super::expression::{atom_calls, negation, short_circuit};
use super::{pattern, rest, self_access};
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
    let Family { name, tokens, shared, .. } = family;
    for token in &mut *tokens {
        // With its rules taken out, the token does not count as overriding any of those rules.
        let mut rules = std::mem::take(&mut token.rules);
        check_rules(&mut rules, name, &[token], errors);
        token.rules = rules;
        check_parts(token, errors);
    }
    check_rules(shared, name, &Vec::from_iter(&*tokens), errors);
}

/// One error for all the tokens that lack a rule, since one rule on the enum would mend them all.
fn report_lacking(
    tokens: &[Token],
    lacks: impl Fn(&Token) -> bool,
    rule: &str,
    advice: &str,
    errors: &mut Errors,
) {
    let lacking: Vec<_> = tokens.iter().filter(|it| lacks(it)).map(|it| &it.name).collect();
    let Some(first) = lacking.first() else { return };
    let names: Vec<String> = lacking.iter().map(|name| format!("`{name}`")).collect();
    let names = names.join(", ");
    let placement = if tokens[0].is_variant { "the token or on the enum" } else { "the struct" };
    errors.report(first, format!("no {rule} for {names}: {advice} on {placement}"));
}

/// Checks `rules`, which serve each of `tokens` that has no rule of its own for the case.
fn check_rules(rules: &mut Rules, family: &Ident, tokens: &[&Token], errors: &mut Errors) {
    let served = |is_served: &dyn Fn(&Token) -> bool| -> Vec<&Token> {
        tokens.iter().copied().filter(|token| is_served(token)).collect()
    };
    let check_fields = |code: &mut Expr, served: &[&Token], bound: &mut Vec<Ident>| {
        self_access::check(code, served, bound)?;
        rest::expand(code, family, served)
    };
    rules.nodes.retain_mut(|rule| {
        let served = served(&|token| !token.overrides(rule));
        let checked = check_node(rule).and_then(|()| {
            let mut code = rule.guard.iter_mut().chain([&mut rule.body]);
            // The bindings of an `if let` guard reach the body.
            let mut bound = pattern::bindings(&rule.pattern);
            code.try_for_each(|code| check_fields(code, &served, &mut bound))
        });
        errors.keep(checked).is_some()
    });
    // Failures add up, so a token's own do not override those of the enum.
    rules.failures.retain_mut(|failure| {
        let checked = check_failure(failure).and_then(|()| {
            let mut bound = failure.patterns.iter().flat_map(pattern::bindings).collect();
            let mut code = failure.guard.iter_mut().chain([&mut failure.answer]);
            code.try_for_each(|code| check_fields(code, tokens, &mut bound))
        });
        errors.keep(checked).is_some()
    });
    check_written(&mut rules.leaf, errors, |LeafRule { condition, .. }| {
        if let Some((atom, _)) = atom_calls(condition.to_token_stream()).first() {
            let message = "a leaf has no branches: its rule is a `bool`, without `atom`";
            return Err(syn::Error::new_spanned(atom, message));
        }
        check_fields(condition, &served(&|token| token.rules.leaf.is_none()), &mut Vec::new())
    });
    check_written(&mut rules.decompose, errors, |test| {
        check_atoms(&*test, DECOMPOSE_ATOM)?;
        check_operators(test)?;
        check_fields(test, &served(&|token| token.rules.decompose.is_none()), &mut Vec::new())
    });
}

/// Marks `rule` as mistaken if `check` fails on it.
fn check_written<T>(
    rule: &mut Option<Written<T>>,
    errors: &mut Errors,
    check: impl FnOnce(&mut T) -> syn::Result<()>,
) {
    if let Some(Written::Valid(value)) = rule
        && errors.keep(check(value)).is_none()
    {
        *rule = Some(Written::Mistaken);
    }
}

fn check_node(NodeRule { pattern, guard, body, .. }: &NodeRule) -> syn::Result<()> {
    pattern::check_head(pattern)?;
    let code = quote!(#guard, #body);
    if let Some((atom, _)) = atom_calls(code.clone()).first()
        && pattern::variant_chain(pattern).is_empty()
    {
        let message = "`atom` needs the operation's arity, and `_` names no operation; \
                       list them, as in `#[node(Tick | Log(_) => ..)]`";
        return Err(syn::Error::new_spanned(atom, message));
    }
    check_atoms(code, NODE_ATOM)?;
    check_operators(body)
}

fn check_failure(failure: &Failure) -> syn::Result<()> {
    let is_unnamed = |pattern: &&syn::Pat| pattern::variant_chain(pattern).is_empty();
    if let Some(pattern) = failure.patterns.iter().find(is_unnamed) {
        let message = "`#[may_fail]` needs each operation's arity, and this names no operation; \
                       list them, as in `#[may_fail(Get(_) | Put(..) => ..)]`";
        return Err(syn::Error::new_spanned(pattern, message));
    }
    if let Some((atom, _)) = atom_calls(failure.code()).first() {
        let message = "`#[may_fail]` takes only the answer, without `atom`; \
                       to choose the next token, write the fault in a `#[node]` rule";
        return Err(syn::Error::new_spanned(atom, message));
    }
    Ok(())
}

fn check_operators(test: &Expr) -> syn::Result<()> {
    if let Some(operator) = negation(test) {
        let message = "a test has no `!`: write `(..).dual()`, which swaps `&` with `|` and `true` \
                       with `false`; to rule out an answer, leave its `atom` out";
        return Err(syn::Error::new_spanned(operator, message));
    }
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
