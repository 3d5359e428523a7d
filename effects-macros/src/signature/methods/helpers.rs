//! Takes `#[arity]` and `#[cancel_safe]` off the methods, where rustc would not know them.
//!
//! rustc has not yet resolved a `#[cfg_attr]` on a method, so each attribute has a condition.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Meta, parse_quote};

use super::item::{Item, Member};
use crate::support::Errors;
use crate::support::attributes::flatten;

/// An attribute, which applies if the `cfg` predicate holds or there is none.
#[derive(Clone)]
pub(super) struct Conditional {
    pub(super) condition: Option<TokenStream>,
    pub(super) meta: Meta,
}

impl Conditional {
    pub(super) fn is(&self, name: &str) -> bool {
        self.meta.path().is_ident(name)
    }

    fn is_helper(&self) -> bool {
        ["arity", "cancel_safe", "include"].iter().any(|name| self.is(name))
    }
}

impl ToTokens for Conditional {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (meta, span) = (&self.meta, self.meta.span());
        tokens.extend(match &self.condition {
            Some(condition) => quote_spanned!(span=> #[cfg_attr(#condition, #meta)]),
            None => quote_spanned!(span=> #[#meta]),
        });
    }
}

/// The attributes that have one of `names`.
pub(super) fn select(attributes: &[Attribute], names: &[&str]) -> Vec<Conditional> {
    conditionals(attributes).filter(|it| names.iter().any(|name| it.is(name))).collect()
}

/// Gives the helpers of each method that has no body, and reports all others.
pub(super) fn take_all(item: &mut Item, errors: &mut Errors) -> Vec<Vec<Conditional>> {
    for helper in take(&mut item.attributes) {
        errors.report(helper.meta, "this goes on a method that has no body");
    }
    let mut all = Vec::new();
    for member in &mut item.members {
        let Member::Method(method) = member else { continue };
        let mut helpers = take(&mut method.attributes);
        for include in helpers.extract_if(.., |helper| helper.is("include")) {
            let message = "a method cannot include a signature: \
                           include both in an enum, and reach each with `fx.part()`";
            errors.report(include.meta, message);
        }
        if method.is_required() {
            all.push(helpers);
            continue;
        }
        for helper in helpers {
            let message =
                "a method with a body is no operation: remove the body, or this attribute";
            errors.report(helper.meta, message);
        }
    }
    all
}

fn take(attributes: &mut Vec<Attribute>) -> Vec<Conditional> {
    let mut taken = Vec::new();
    for attribute in std::mem::take(attributes) {
        let (helpers, others): (Vec<_>, Vec<_>) =
            conditionals(std::slice::from_ref(&attribute)).partition(Conditional::is_helper);
        if helpers.is_empty() {
            attributes.push(attribute);
        } else {
            attributes.extend(others.iter().map(|other| -> Attribute { parse_quote!(#other) }));
            taken.extend(helpers);
        }
    }
    taken
}

fn conditionals(attributes: &[Attribute]) -> impl Iterator<Item = Conditional> {
    flatten(attributes).into_iter().map(|(condition, meta)| Conditional { condition, meta })
}
