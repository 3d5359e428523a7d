//! Turns a signature into the items that users name: markers, the node and the constructors.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Member, Type};

use super::context::{Context, nested_pairs, with_parameter};
use crate::signature::ast::{Arity, Kind, Signature, Variant};
use crate::support::declaration::phantom_variant;
use crate::support::names::as_generated;

pub(super) fn markers(context: &Context<'_>) -> TokenStream {
    let Context { signature: Signature { visibility, name, variants, .. }, markers, .. } = context;
    let name = name.unraw();
    let doc = format!("A marker type for each variant of [`{name}`](enum@{name}).");
    let items = variants.iter().map(|variant| {
        let marker = as_generated(&variant.name);
        let doc = format!("Names [`{name}::{0}`](variant@super::{name}::{0}).", marker.unraw());
        quote! {
            #[doc = #doc]
            pub enum #marker {}
        }
    });
    quote! {
        #[doc = #doc]
        #visibility mod #markers {
            #(#items)*
        }
    }
}

pub(super) fn node(context: &Context<'_>) -> TokenStream {
    let Context { signature, own_type, node, continuation, .. } = context;
    let Signature { krate, visibility, name, variants, .. } = signature;
    let generics = with_parameter(&context.type_generics, continuation);
    let where_clause = &generics.where_clause;
    let doc = format!(
        "An operation of [`{0}`](enum@{0}) with its continuation: what a handler matches on.",
        name.unraw()
    );
    let non_exhaustive = signature.non_exhaustive.then(|| quote!(#[non_exhaustive]));
    let phantom = variants.is_empty().then(|| phantom_variant(quote!((#own_type, #continuation))));
    let variants = variants.iter().map(|variant| {
        let marker = context.marker(variant);
        let fields = match &variant.kind {
            Kind::Operation(arity) => {
                let (types, resume) =
                    (variant.fields.iter().map(|(_, ty)| ty), context.resume(arity));
                quote!(#(#types,)* #resume<#own_type, #marker, #continuation>)
            }
            Kind::Include(inner) => quote! {
                <#inner as #krate::Signature>::Node<
                    #krate::__private::Nested<#own_type, #marker, #continuation>
                >
            },
        };
        let docs = docs(name, variant, "The program waits at");
        let variant = as_generated(&variant.name);
        quote!(#docs #variant(#fields))
    });
    quote! {
        #[doc = #doc]
        #non_exhaustive
        #visibility enum #node #generics #where_clause {
            #(#variants,)*
            #phantom
        }
    }
}

pub(super) fn constructors(context: &Context<'_>) -> TokenStream {
    let Context { signature, own_type, .. } = context;
    let (impl_generics, _, where_clause) = context.impl_generics.split_for_impl();
    let (output, program) = (signature.unused_name("A"), signature.unused_name("P"));
    let functions = signature.variants.iter().filter_map(|variant| {
        let function = variant.constructor.as_ref()?;
        let function = match &variant.kind {
            Kind::Operation(arity) => perform(context, variant, function, arity, &output),
            Kind::Include(inner) => embed(context, variant, function, inner, &program),
        };
        let deprecation = &variant.deprecation;
        Some(quote!(#deprecation #function))
    });
    quote! {
        #[allow(clippy::self_named_constructors, clippy::too_many_arguments)]
        impl #impl_generics #own_type #where_clause {
            #(#functions)*
        }
    }
}

fn perform(
    context: &Context<'_>,
    variant: &Variant,
    function: &Ident,
    arity: &Arity,
    output: &Ident,
) -> TokenStream {
    let Signature { krate, visibility, name, .. } = context.signature;
    let marker = context.marker(variant);
    let (generics, program) = match arity {
        Arity::Type(_) => (quote!(), quote!(#krate::Perform<Self, #marker>)),
        Arity::Never | Arity::Mistaken => {
            (quote!(<#output>), quote!(#krate::Abandon<Self, #marker, #output>))
        }
    };
    let parameter = |(member, _): &(Member, Type)| match member {
        Member::Named(name) => as_generated(name),
        // A constant in scope would make a word such as `value` a pattern.
        Member::Unnamed(position) => format_ident!("_{}", position.index),
    };
    let parameters: Vec<_> = variant.fields.iter().map(parameter).collect();
    let types = variant.fields.iter().map(|(_, ty)| ty);
    let fields = nested_pairs(parameters.iter());
    let docs = docs(name, variant, "Performs");
    quote! {
        #docs
        #[inline]
        #visibility fn #function #generics(#(#parameters: #types),*) -> #program {
            <#program>::__new(#fields)
        }
    }
}

fn embed(
    context: &Context<'_>,
    variant: &Variant,
    function: &Ident,
    inner: &Type,
    program: &Ident,
) -> TokenStream {
    let Signature { krate, visibility, name, .. } = context.signature;
    let marker = context.marker(variant);
    let doc = format!("Sends a program's operations through {}.", link(name, variant));
    quote! {
        #[doc = #doc]
        #[inline]
        #visibility fn #function<#program: #krate::Program<Signature = #inner>>(
            _0: #program,
        ) -> #krate::Embed<Self, #marker, #program> {
            #krate::Embed::__new(_0)
        }
    }
}

fn link(signature: &Ident, variant: &Variant) -> String {
    let path = format!("{}::{}", signature.unraw(), variant.name.unraw());
    format!("[`{path}`](variant@{path})")
}

/// The variant's docs. If it has none, `opening` and a link to the variant.
fn docs(signature: &Ident, variant: &Variant, opening: &str) -> TokenStream {
    let fallback = format!("{opening} {}.", link(signature, variant));
    match variant.docs.as_slice() {
        [] => quote!(#[doc = #fallback]),
        docs => quote!(#(#docs)*),
    }
}
