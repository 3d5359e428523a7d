//! Reads a declaration into a [`Family`].

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, Expr, Pat, Token, Type, WhereClause, WherePredicate};

use super::ast::{
    Failure, Family, Field, LeafRule, NodeRule, Rules, Source, SourceId, Token, Usage, Written,
};
use super::pattern;
use crate::support::Errors;
use crate::support::attributes::{OWN_CELLS, at_most_one, contents, named};
use crate::support::declaration::Declaration;
use crate::support::names::local;
use crate::support::source;
use crate::support::std_impls::{clone_field, is_concrete};
use crate::support::tokens::is_punct;

const LEAF_USAGE: &str = "write a `bool` expression in parentheses, as in `#[leaf(true)]`";
const NODE_USAGE: &str = "write a rule as `#[node(Operation => test)]`";
const MAY_FAIL_USAGE: &str = "write a failure as `#[may_fail(Operation => answer)]`";
const DECOMPOSE_USAGE: &str = "write a test in parentheses, as in `#[decompose(atom(self, self))]`";
const PART_USAGE: &str = "name one `#[include]` variant of the signature, as in `#[part(Cell)]`";

pub(super) fn parse(declaration: Declaration, errors: &mut Errors) -> Option<Family> {
    let Declaration {
        arguments,
        arguments_parsed,
        attributes,
        name,
        generics,
        variants,
        is_struct,
        checks_fields,
        ..
    } = declaration;
    let mut positional = arguments.positional.into_iter();
    let Some(signature) = positional.next() else {
        if arguments_parsed {
            let message =
                "name the signature that the tokens observe, as in `#[observations(Net)]`";
            errors.report(name, message);
        }
        return None;
    };
    if let Some(extra) = positional.next() {
        errors.report(extra, "tokens observe one signature; join several with `#[include]`");
    }
    let Some(prefix) = pattern::prefix(&signature) else {
        errors.report(signature, "name the signature by its path, or by a type alias");
        return None;
    };
    let mut all_attributes = variants.iter().map(|it| &it.attrs).chain([&attributes]);
    let mut sources = Vec::new();
    let (krate, field) = (&arguments.krate, local("field"));
    // `Clone::clone` would report a field that lacks the traits once more.
    let clone = |ty: &Type| match checks_fields && is_concrete(ty, &generics) {
        true => clone_field(krate, ty, &field),
        false => quote!(::core::clone::Clone::clone(#field)),
    };
    Some(Family {
        krate: krate.clone(),
        signature,
        prefix,
        decomposes: all_attributes.any(|list| named(list, "decompose").next().is_some()),
        has_own_cells: named(&attributes, OWN_CELLS).next().is_some(),
        decompose_bounds: parse_bounds(&attributes, errors),
        shared: if is_struct {
            Rules::default()
        } else {
            parse_rules(&attributes, None, &mut sources, errors)
        },
        tokens: variants
            .iter()
            .map(|variant| parse_token(variant, !is_struct, &clone, &mut sources, errors))
            .collect(),
        sources,
        name,
        generics,
    })
}

fn parse_token(
    variant: &syn::Variant,
    is_variant: bool,
    clone: &dyn Fn(&Type) -> TokenStream,
    sources: &mut Vec<Source>,
    errors: &mut Errors,
) -> Token {
    for bounds in named(&variant.attrs, "decompose").filter(|it| is_variant && holds_bounds(it)) {
        errors.report(bounds, "`#[decompose(where ..)]` goes on the enum");
    }
    let fields = variant.fields.members().zip(&variant.fields).map(|(member, field)| {
        let part = at_most_one(named(&field.attrs, "part"), "a field is one part", errors);
        let part = part.map(|attribute| {
            let name = contents(attribute, PART_USAGE).and_then(|tokens| {
                syn::parse2::<Ident>(tokens.clone())
                    .map_err(|_| syn::Error::new_spanned(tokens, PART_USAGE))
            });
            written(name, errors)
        });
        Field { member, ty: field.ty.clone(), part, cloned: clone(&field.ty) }
    });
    let fields: Vec<_> = fields.collect();
    let rules = parse_rules(&variant.attrs, is_variant.then_some(&variant.ident), sources, errors);
    Token { name: variant.ident.clone(), is_variant, fields, rules }
}

/// The rules among `attributes`, which stand on `variant` or else on the type.
fn parse_rules(
    attributes: &[Attribute],
    variant: Option<&Ident>,
    sources: &mut Vec<Source>,
    errors: &mut Errors,
) -> Rules {
    let mut record = |attribute: &Attribute, text: String| {
        sources.push(Source { span: attribute.path().span(), text });
        SourceId(sources.len() - 1)
    };
    let prefix = variant.map(|name| format!("{}: ", name.unraw())).unwrap_or_default();
    let leaf = at_most_one(named(attributes, "leaf"), "join the two leaf rules with `&&`", errors);
    let decompositions = named(attributes, "decompose").filter(|it| !holds_bounds(it));
    let decompose = at_most_one(decompositions, "join the two decompositions with `|`", errors);
    let nodes = named(attributes, "node").filter_map(|attribute| {
        let tokens = errors.keep(contents(attribute, NODE_USAGE))?;
        let source = record(attribute, format!("{prefix}{}", source::text(before_arrow(tokens))));
        errors.keep(attribute.parse_args_with(|input: ParseStream<'_>| node(input, source)))
    });
    let nodes: Vec<_> = nodes.flatten().collect();
    let failures = named(attributes, "may_fail").filter_map(|attribute| {
        errors.keep(contents(attribute, MAY_FAIL_USAGE))?;
        errors.keep(attribute.parse_args_with(failure))
    });
    let failures = failures.collect();
    let leaf = leaf.map(|attribute| {
        let rule = expression(attribute, LEAF_USAGE).map(|condition| LeafRule {
            source: record(attribute, source::text(condition.to_token_stream())),
            condition,
        });
        written(rule, errors)
    });
    Rules {
        nodes,
        failures,
        leaf,
        decompose: decompose.map(|it| written(expression(it, DECOMPOSE_USAGE), errors)),
    }
}

/// The pattern and guard of a node rule. Any `=>` in those is inside brackets.
fn before_arrow(rule: TokenStream) -> TokenStream {
    let trees: Vec<_> = rule.into_iter().collect();
    let arrow =
        trees.windows(2).position(|pair| is_punct(&pair[0], '=') && is_punct(&pair[1], '>'));
    trees.into_iter().take(arrow.unwrap_or(usize::MAX)).collect()
}

fn written<T>(parsed: syn::Result<T>, errors: &mut Errors) -> Written<T> {
    errors.keep(parsed).map_or(Written::Mistaken, Written::Valid)
}

fn expression(attribute: &Attribute, usage: &str) -> syn::Result<Expr> {
    contents(attribute, usage)?;
    attribute.parse_args_with(last_expression)
}

fn last_expression(input: ParseStream<'_>) -> syn::Result<Expr> {
    let expression = input.parse()?;
    let comma = input.parse::<Option<Token![,]>>()?;
    if comma.is_some() && !input.is_empty() {
        let rest: TokenStream = input.parse()?;
        return Err(syn::Error::new_spanned(rest, "an attribute holds one rule"));
    }
    Ok(expression)
}

/// `Pattern [if guard] => value`, with the pattern split into its alternatives.
fn arm(input: ParseStream<'_>, usage: &str) -> syn::Result<(Vec<Pat>, Option<Expr>, Expr)> {
    let whole = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<Expr>()).transpose()?;
    if input.parse::<Option<Token![=>]>>()?.is_none() {
        let span = if input.is_empty() { whole.span() } else { input.span() };
        return Err(syn::Error::new(span, format!("expected `=>`: {usage}")));
    }
    Ok((pattern::alternatives(whole), guard, last_expression(input)?))
}

fn failure(input: ParseStream<'_>) -> syn::Result<Failure> {
    let (patterns, guard, answer) = arm(input, MAY_FAIL_USAGE)?;
    Ok(Failure { patterns, guard, answer, usage: Usage::WholeToken })
}

/// One rule for each alternative of the pattern.
fn node(input: ParseStream<'_>, source: SourceId) -> syn::Result<Vec<NodeRule>> {
    let (patterns, guard, body) = arm(input, NODE_USAGE)?;
    let rule = |pattern: Pat| NodeRule {
        source,
        span: pattern.span(),
        pattern,
        guard: guard.clone(),
        body: body.clone(),
        usage: Usage::WholeToken,
    };
    Ok(patterns.into_iter().map(rule).collect())
}

fn holds_bounds(attribute: &Attribute) -> bool {
    let first =
        attribute.meta.require_list().ok().and_then(|it| it.tokens.clone().into_iter().next());
    matches!(first, Some(TokenTree::Ident(ident)) if ident == "where")
}

fn parse_bounds(attributes: &[Attribute], errors: &mut Errors) -> Vec<WherePredicate> {
    named(attributes, "decompose")
        .filter(|attribute| holds_bounds(attribute))
        .filter_map(|attribute| {
            let tokens = contents(attribute, DECOMPOSE_USAGE);
            errors.keep(tokens.and_then(|tokens| WhereClause::parse.parse2(tokens)))
        })
        .flat_map(|clause| clause.predicates)
        .collect()
}
