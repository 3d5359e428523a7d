//! Writes `Observation::__node`.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::{Context, method_of_part, scope, sources};
use crate::observations::{Family, Field, NodeRule, Token, pattern};
use crate::support::names::{generated_at, local, table_entry};
use crate::support::tokens::relocate;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let Context { family, receiver, filler, .. } = context;
    let Family { krate, name, tokens, shared, .. } = family;
    let mut arms = TokenStream::new();
    for token in tokens {
        arms.extend(token.rules.nodes.iter().map(|rule| own_arm(context, token, rule)));
        arms.extend(part_arms(family, token));
    }
    arms.extend(shared.nodes.iter().map(|rule| shared_arms(context, rule)));
    // rustc offers to write a missing arm after the last one, which would be nonsense in an
    // attribute. It does not if the last two come from different expansions.
    arms.extend(quote_spanned!(Span::mixed_site()=> _ if false => ::core::unreachable!(),));
    let (operation, matched) = (local("operation"), local("matched"));
    let clones = quote! {
        ::core::clone::Clone::clone(#receiver), ::core::clone::Clone::clone(#operation)
    };
    // A missing rule is reported here.
    let scrutinee = quote_spanned!(name.span()=> (#clones));
    quote! {
        #[inline]
        #[allow(unreachable_code)]
        fn __node(
            &#receiver,
            #operation: &<Self as #krate::Observation>::Signature,
            #matched: &mut ::core::option::Option<&'static #krate::__private::RuleSource>,
        ) -> #krate::Test<#krate::Branch<Self>> {
            match #scrutinee { #arms #filler }
        }
    }
}

fn own_arm(context: &Context<'_>, token: &Token, rule: &NodeRule) -> TokenStream {
    let token = scope::token_pattern(token, &rule.code(), &pattern::bindings(&rule.pattern));
    let operation = pattern::qualify(&rule.pattern, &context.family.prefix);
    let rest = guard_and_body(context, rule);
    // With the user's span, rustc warns of a rule that earlier ones leave nothing to match.
    quote_spanned!(rule.span=> (#token, #operation) #rest)
}

/// The tokens of which `rule` uses no field share one arm. Each of the others gets a copy.
fn shared_arms(context: &Context<'_>, rule: &NodeRule) -> TokenStream {
    let (code, bound) = (rule.code(), pattern::bindings(&rule.pattern));
    let (alike, apart): (Vec<_>, Vec<_>) = (context.family.tokens.iter())
        .filter(|token| !token.overrides(rule))
        .partition(|token| scope::used_fields(token, &code, &bound).is_empty());
    let pattern_of = |token| scope::token_pattern(token, &code, &bound);
    let alike = (!alike.is_empty()).then(|| {
        let patterns = alike.into_iter().map(pattern_of);
        quote!(#(#patterns)|*)
    });
    let tokens = apart.into_iter().map(pattern_of).chain(alike);
    let (operation, rest) =
        (pattern::qualify(&rule.pattern, &context.family.prefix), guard_and_body(context, rule));
    // A copy may be dead with no mistake. This arm is dead only if all are, and then rustc warns.
    let probe = (!context.family.tokens.is_empty()).then(|| {
        let pattern = quote_spanned!(rule.span=> (_, #operation));
        quote!(#[allow(unused_variables)] #pattern if false => ::core::unreachable!(),)
    });
    quote!(#probe #((#tokens, #operation) #rest)*)
}

fn guard_and_body(context: &Context<'_>, rule: &NodeRule) -> TokenStream {
    let witness = witness(context.family, &pattern::spine(&rule.pattern));
    let guard = rule.guard.iter().map(|guard| context.rewriter.plain(guard, &witness));
    let body = context.rewriter.test(&rule.body, &witness);
    let (matched, source) = (local("matched"), sources::name(rule.source));
    // As an arm, and not the tail of a block, the body may have braces without a warning.
    quote!(#(if #guard)* => match *#matched = ::core::option::Option::Some(&#source) { () => #body },)
}

fn part_arms(family: &Family, token: &Token) -> TokenStream {
    let (all_fields, bindings) = scope::all_fields(token);
    let (operation, matched, next) = (local("operation"), local("matched"), local("next"));
    let reference = local("field");
    let arm = |(index, field): (usize, &Field)| {
        let variant = field.part.as_ref()?.valid()?;
        let path = pattern::variant_path(&family.prefix, variant);
        let values: Vec<TokenStream> = (token.fields.iter().zip(&bindings).enumerate())
            .map(|(other, (Field { cloned, .. }, binding))| match other == index {
                true => quote!(#next),
                false => quote!({ let #reference = &#binding; #cloned }),
            })
            .collect();
        let (rebuilt, ty) = (scope::with_fields(token, &values), &field.ty);
        let witness = witness(family, std::slice::from_ref(variant));
        let delegate = Ident::new("delegate", generated_at(variant.span()));
        let part = relocate(&bindings[index], ty.span());
        // A part that is no token first gets the very error that it gets in `leaf`, and rustc
        // then shows that one only.
        let leaf = method_of_part(&family.krate, ty, "leaf");
        // A struct has no enum for a last `_` rule, so such a rule is likely to hide the part.
        // With the user's span, rustc warns of that.
        let span = if token.is_variant { Span::call_site() } else { variant.span() };
        let pattern = quote!(#all_fields, #operation @ #path { .. });
        let pattern = quote_spanned!(span=> (#pattern));
        Some(quote! {
            #pattern => {
                let _ = #leaf;
                #witness.#delegate::<#ty>(&#part, #operation, #matched, move |#next| #rebuilt)
            }
        })
    };
    token.fields.iter().enumerate().filter_map(arm).collect()
}

/// A value whose type says which operation `spine` leads to.
fn witness(Family { krate, .. }: &Family, spine: &[Ident]) -> TokenStream {
    let markers = local("markers");
    let entries = spine.iter().map(table_entry);
    quote!(#krate::__private::top::<Self>() #(.enter(|#markers| #markers.#entries()))*)
}

/// Gives `Unknown`, to which every table of markers derefs, a method for each name in a spine.
///
/// A spine may run on into an operation's field, or name an operation that does not exist. The
/// first is no mistake, and rustc reports the second at the pattern.
pub(super) fn fallback(family: &Family) -> TokenStream {
    let krate = &family.krate;
    let rules = family.all_rules().flat_map(|rules| &rules.nodes);
    let parts = family.tokens.iter().flat_map(|token| &token.fields);
    let names: BTreeSet<Ident> = rules
        .flat_map(|rule| pattern::spine(&rule.pattern))
        .chain(parts.filter_map(|field| field.part.as_ref()?.valid().cloned()))
        .map(|name| table_entry(&name))
        .collect();
    quote! {
        trait __NoSuchVariant {
            #(fn #names(&self) -> #krate::__private::Unknown { #krate::__private::Unknown })*
        }

        impl __NoSuchVariant for #krate::__private::Unknown {}
    }
}

impl NodeRule {
    fn code(&self) -> TokenStream {
        let Self { guard, body, .. } = self;
        quote!(#guard #body)
    }
}
