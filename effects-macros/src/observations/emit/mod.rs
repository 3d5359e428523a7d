//! Turns a validated [`Family`] into its impls of `Observation` and `Decompose`.
//!
//! Each method is one `match` on clones, so that rules get fields by value, and so that rustc
//! reports a missing rule with its token and operation, wherever the signature was declared.

mod cells;
mod context;
mod may_fail;
mod node;
mod scope;
mod sources;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Generics, parse_quote};

use super::ast::{Family, Rules};
use super::expression::{LAZY_FORMS, Rewriter};
use crate::support::generics::{
    mentions, require_of_parameters, require_of_projections, state_traits,
};
use crate::support::names::as_generated;
use crate::support::tokens::find_ident;
use context::{Context, method_of_part};

pub(super) fn emit(family: &Family, has_mistakes: bool) -> TokenStream {
    let Family { krate, name, signature, .. } = family;
    // With the user's own span, `self` is also found by a format string.
    let receiver = find_ident(family.code(Rules::all_code), &|ident| ident == "self");
    let receiver = receiver.unwrap_or_else(|| Ident::new("self", Span::call_site()));
    let context = Context {
        family,
        rewriter: Rewriter { krate, receiver: receiver.span() },
        receiver,
        catch_all_arm: has_mistakes.then(|| quote!(_ => ::core::unreachable!(),)),
    };
    let generics = observation_generics(family);
    let (impl_generics, parameters, where_clause) = generics.split_for_impl();
    let (leaf, node, fallback) = (leaf(&context), node::emit(&context), node::fallback(family));
    let may_fail = family.may_fail().then(|| may_fail::emit(&context, &generics));
    let decompose = family.decomposes.then(|| decompose(&context, generics.clone()));
    let (statics, lookups) = (sources::statics(family), sources::lookups(&context));
    let cells = if has_mistakes { None } else { cells::emit(&context) };
    let (outer_alias, inner_alias) = signature_aliases(family).unzip();
    let items = quote! {
        const _: () = {
            #[allow(unused_imports)]
            use #krate::__private::forms::*;
            #inner_alias

            #fallback
            #statics

            // Not `#[automatically_derived]`, which would hide that a rule's binding is unused.
            #[allow(clippy::used_underscore_binding)]
            impl #impl_generics #krate::Observation for #name #parameters #where_clause {
                type Signature = #signature;
                const __USE_THE_OBSERVATIONS_MACRO: () = ();
                #leaf
                #node
                #lookups
                #cells
            }

            #may_fail
            #decompose
        };
    };
    outer_alias.map_or(items.clone(), |alias| quote!(const _: () = { #alias #items };))
}

/// Two aliases, for an outer block and an inner, that give the signature its own name again.
///
/// If that name is unknown, rustc then says so once, and not again at each pattern. An alias cannot
/// do all that an enum can, so there are no aliases if the user's code mentions the name.
fn signature_aliases(family: &Family) -> Option<(TokenStream, TokenStream)> {
    let Family { name, generics, signature, .. } = family;
    let plain_name: Ident = syn::parse2(signature.to_token_stream()).ok()?;
    let types = family.fields().map(|field| &field.ty);
    let (bounds, more_bounds) = (&generics.where_clause, &family.decompose_bounds);
    let code = family.code(Rules::all_code);
    let users = quote!(#name #generics #bounds #(#more_bounds)* #(#types)* #code);
    let alias = as_generated(&plain_name);
    (!mentions(users, &plain_name))
        .then(|| (quote!(type __Observed = #signature;), quote!(type #alias = __Observed;)))
}

fn observation_generics(family: &Family) -> Generics {
    let mut generics = family.generics.clone();
    require_of_parameters(&mut generics, &state_traits());
    let mut fields = family.fields();
    for field in fields.clone() {
        require_of_projections(&mut generics, &field.ty, &state_traits());
    }
    if fields.any(|field| field.part.is_some()) || is_lazy(family.code(Rules::node_code)) {
        require_of_parameters(&mut generics, &quote!('static));
    }
    if family.may_fail() && !generics.params.is_empty() {
        generics.make_where_clause().predicates.push(parse_quote!(Self: 'static));
    }
    generics
}

/// Whether `code` keeps a closure in its test, which takes `'static` parameters.
fn is_lazy(code: TokenStream) -> bool {
    find_ident(code, &|ident| LAZY_FORMS.iter().any(|form| ident == form)).is_some()
}

fn leaf(context: &Context<'_>) -> TokenStream {
    let Context { family, rewriter, receiver, catch_all_arm } = context;
    let krate = &family.krate;
    let arms = family.tokens.iter().map(|token| {
        let rule = family.leaf_rule(token).map(|rule| &rule.condition);
        let pattern = scope::token_pattern(token, &rule.to_token_stream(), &[]);
        let rule = rule.map_or(quote!(true), |rule| rewriter.plain(rule, &TokenStream::new()));
        if token.fields.iter().all(|field| field.part.is_none()) {
            return quote!(#pattern => (#rule),);
        }
        let (all_fields, bindings) = scope::all_fields(token);
        let parts = token.fields.iter().zip(bindings).filter(|(field, _)| field.part.is_some());
        let parts = parts.map(|(field, binding)| {
            let leaf = method_of_part(krate, &field.ty, "leaf");
            quote!(#leaf(#binding))
        });
        quote!(#pattern => ::core::matches!(#receiver, #all_fields if #(#parts)&&*) && (#rule),)
    });
    quote! {
        #[inline]
        fn leaf(&#receiver) -> ::core::primitive::bool {
            match ::core::clone::Clone::clone(#receiver) { #(#arms)* #catch_all_arm }
        }
    }
}

fn decompose(context: &Context<'_>, mut generics: Generics) -> TokenStream {
    let Context { family, rewriter, receiver, catch_all_arm } = context;
    let Family { krate, name, .. } = family;
    generics.make_where_clause().predicates.extend(family.decompose_bounds.iter().cloned());
    if is_lazy(family.code(|rules| rules.decomposition().into_token_stream())) {
        require_of_parameters(&mut generics, &quote!('static));
    }
    let (impl_generics, parameters, where_clause) = generics.split_for_impl();
    let atom_receiver = quote!(#krate::__private::halves::<Self>());
    let arms = family.tokens.iter().filter_map(|token| {
        let rule = token.rules.decompose.as_ref().or(family.shared.decompose.as_ref())?.valid()?;
        let pattern = scope::token_pattern(token, &rule.to_token_stream(), &[]);
        let rule = rewriter.test(rule, &atom_receiver);
        Some(quote!(#pattern => #rule,))
    });
    quote! {
        #[automatically_derived]
        impl #impl_generics #krate::Decompose for #name #parameters #where_clause {
            #[inline]
            #[allow(unreachable_code)]
            fn decompose(&#receiver) -> #krate::Test<(Self, Self)> {
                match ::core::clone::Clone::clone(#receiver) { #(#arms)* #catch_all_arm }
            }
        }
    }
}
