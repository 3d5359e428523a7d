//! Turns a family's `#[may_fail]` attributes into its impl of `MayFail`.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Generics, Pat};

use super::context::Context;
use super::node::atom_receiver;
use super::scope;
use crate::observations::ast::{Failure, Family, Token};
use crate::observations::pattern;
use crate::support::names::local;

pub(super) fn emit(context: &Context<'_>, generics: &Generics) -> TokenStream {
    let Context { family, receiver, .. } = context;
    let Family { krate, name, tokens, shared, .. } = family;
    let own = tokens.iter().flat_map(|token| {
        token
            .rules
            .failures
            .iter()
            .map(|failure| fault(context, failure, std::slice::from_ref(token)))
    });
    let faults = own.chain(shared.failures.iter().map(|failure| fault(context, failure, tokens)));
    let (impl_generics, parameters, where_clause) = generics.split_for_impl();
    let (operation, next) = (local("operation"), local("next"));
    quote! {
        #[allow(clippy::used_underscore_binding)]
        impl #impl_generics #krate::__private::MayFail for #name #parameters #where_clause {
            #[inline]
            #[allow(unreachable_code)]
            fn __failures(
                &#receiver,
                #operation: &<Self as #krate::Observation>::Signature,
                #next: &Self,
            ) -> #krate::Test<#krate::Branch<Self>> {
                #((#faults))&*
            }
        }
    }
}

/// A `match` that gives the fault of `failure`, which serves `tokens`, or else `true`.
fn fault(context: &Context<'_>, failure: &Failure, tokens: &[Token]) -> TokenStream {
    let Context { family, receiver, .. } = context;
    let (krate, operation, code) = (&family.krate, local("operation"), failure.code());
    // The token is matched by reference, unless the code needs its fields by value.
    let token = match tokens.iter().all(|token| scope::used_fields(token, &code, &[]).is_empty()) {
        true => quote!(#receiver),
        false => quote!(::core::clone::Clone::clone(#receiver)),
    };
    let arms = failure.patterns.iter().map(|pattern| arms(context, failure, pattern, tokens));
    quote! {
        match (#token, ::core::clone::Clone::clone(#operation)) {
            #(#arms)*
            _ => #krate::__private::into_test::<#krate::Branch<Self>>(true),
        }
    }
}

/// The arms for one alternative of the pattern of `failure`.
fn arms(context: &Context<'_>, failure: &Failure, pattern: &Pat, tokens: &[Token]) -> TokenStream {
    let Context { family, rewriter, .. } = context;
    let (code, bound) = (failure.code(), pattern::bindings(pattern));
    let tokens = scope::token_patterns(tokens, &code, &bound);
    let operation = pattern::qualify(pattern, &family.prefix);
    let plain = |code| rewriter.plain(code, &TokenStream::new());
    let (guard, answer) = (failure.guard.iter().map(plain), plain(&failure.answer));
    let (receiver, next) = (atom_receiver(family, &pattern::variant_chain(pattern)), local("next"));
    // Every alternative has the answer's span, so that rustc reports a mistake in it only once.
    let method = Ident::new("may_fail", failure.answer.span());
    let fault = quote_spanned!(method.span()=> (#receiver).#method(#answer, #next));
    let rest = quote!(#(if #guard)* => #fault,);
    quote!(#((#tokens, #operation) #rest)*)
}
