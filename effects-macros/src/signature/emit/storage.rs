//! Turns a signature into the hidden items through which a program can hold its nodes and answers.

use proc_macro2::TokenStream;
use quote::quote;

use super::context::{Context, with_parameter};
use crate::signature::ast::{Kind, Signature};
use crate::support::declaration::phantom_name;
use crate::support::generics::require_quietly;
use crate::support::names::{as_generated, local};
use crate::support::std_impls::clone_field;

/// The body of `Signature::__split_node`, whose argument is the local `node`.
pub(super) fn split_node(context: &Context<'_>) -> TokenStream {
    let Context { signature: Signature { krate, name, variants, .. }, node, .. } = context;
    let (argument, last) = (local("node"), local("last"));
    let arms = variants.iter().map(|variant| {
        let (built, bindings) = (variant.with_bindings(name), variant.bindings());
        let variant_name = as_generated(&variant.name);
        if let Kind::Include(inner) = &variant.kind {
            return quote! {
                #node::#variant_name(#last) => {
                    let (#(#bindings)*, #last) = <#inner as #krate::Signature>::__split_node(#last);
                    (#built, #krate::__private::Nested::outer(#last))
                }
            };
        }
        let clones = variant.fields.iter().zip(&bindings).map(|((_, ty), field)| {
            if context.signature.checks_fields {
                clone_field(krate, ty, field)
            } else {
                quote!(::core::clone::Clone::clone(#field))
            }
        });
        quote! {
            #node::#variant_name(#(#bindings,)* #last) => {
                #(let #bindings = #clones;)*
                (#built, #last.__rest())
            }
        }
    });
    let phantom = phantom_name();
    let phantom = variants.is_empty().then(|| quote!(#node::#phantom(#last, _) => match *#last {}));
    quote!(match #argument { #(#arms)* #phantom })
}

/// Leads from the node's type back to the signature.
pub(super) fn any_node(context: &Context<'_>) -> TokenStream {
    let Context { signature: Signature { krate, .. }, own_type, node, continuation, .. } = context;
    let generics = with_parameter(&context.impl_generics, continuation);
    let (impl_generics, parameters, where_clause) = generics.split_for_impl();
    quote! {
        #[automatically_derived]
        impl #impl_generics #krate::__private::AnyNode for #node #parameters #where_clause {
            type Signature = #own_type;
            type Continuation = #continuation;
        }
    }
}

/// An impl that applies only if every arity is `Clone + Eq + Hash`, and is no error otherwise.
pub(super) fn answer_state(context: &Context<'_>) -> TokenStream {
    let Context { signature: Signature { krate, variants, .. }, own_type, .. } = context;
    let mut generics = context.impl_generics.clone();
    let (answer, hasher, phantom) = (local("answer"), local("hasher"), phantom_name());
    let (mut clones, mut hashes) = (TokenStream::new(), TokenStream::new());
    for variant in variants {
        let (name, marker) = (as_generated(&variant.name), context.marker(variant));
        let (ty, bound) = match &variant.kind {
            Kind::Operation(arity) => {
                (quote!(#arity), quote!(#krate::__private::ArityState<#marker, #arity>))
            }
            Kind::Include(inner) => {
                let inner_answer = quote!(<#inner as #krate::Signature>::Answer);
                (quote!(#inner), quote!(#krate::__private::IncludeState<#marker, #inner_answer>))
            }
        };
        require_quietly(&mut generics, &ty, &bound);
        let pattern = quote!(__Answer::#name(#answer));
        clones.extend(quote!(#pattern => __Answer::#name(<#ty as #bound>::copy(#answer)),));
        hashes.extend(quote!(#pattern => <#ty as #bound>::feed(#answer, #hasher),));
    }
    let (impl_generics, parameters, where_clause) = generics.split_for_impl();
    let impossible = quote!(__Answer::#phantom(#answer, _) => match *#answer {});
    quote! {
        #[automatically_derived]
        impl #impl_generics #krate::__private::AnswerState for #own_type #where_clause {
            #[inline]
            fn clone_answer(#answer: &__Answer #parameters) -> __Answer #parameters {
                match #answer { #clones #impossible }
            }

            #[inline]
            fn hash_answer(#answer: &__Answer #parameters, #hasher: &mut dyn ::core::hash::Hasher) {
                match #answer { #hashes #impossible }
            }
        }
    }
}
