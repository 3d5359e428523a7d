//! Writes the hidden items of `Signature` that number, name and describe its operations.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;

use crate::signature::ast::{Arity, Kind, Signature, Variant};
use crate::support::names::{as_generated, local};

pub(super) fn emit(signature: &Signature) -> TokenStream {
    let Signature { krate, variants, .. } = signature;
    let count = count(signature, variants);
    let index = dispatch(signature, &quote!(__index), |position, _, included| {
        let (start, included) = (self::count(signature, &variants[..position]), included.iter());
        quote!(#start #(+ #included)*)
    });
    let is_cancel_safe = dispatch(signature, &quote!(__is_cancel_safe), |_, variant, included| {
        let is_cancel_safe = variant.is_cancel_safe;
        included.unwrap_or(quote!(#is_cancel_safe))
    });
    let has_no_answer =
        dispatch(signature, &quote!(__has_no_answer), |_, variant, included| match &variant.kind {
            Kind::Operation(Arity::Type(ty)) => quote!(#krate::__private::is_uninhabited::<#ty>()),
            _ => included.unwrap_or(quote!(true)),
        });
    let names = variants.iter().map(|variant| {
        let name = variant.name.unraw().to_string();
        match &variant.kind {
            Kind::Operation(_) => quote!(#krate::__private::VariantName::operation(#name)),
            Kind::Include(inner) => {
                quote!(#krate::__private::VariantName::include::<#inner>(#name))
            }
        }
    });
    let (wanted, left, right) = (local("index"), local("left"), local("right"));
    let comparisons = variants.iter().map(|variant| {
        let compare = match &variant.kind {
            Kind::Operation(arity) => quote!(#krate::__private::Comparable::<#arity>::same),
            Kind::Include(inner) => quote!(<#inner as #krate::Signature>::__same_answer),
        };
        let name = as_generated(&variant.name);
        quote!((__Answer::#name(#left), __Answer::#name(#right)) => #compare(#left, #right),)
    });
    let (answer, digest) = (local("answer"), local("digest"));
    let copies = variants.iter().map(|variant| {
        let copy = match &variant.kind {
            Kind::Operation(arity) => quote!(#krate::__private::Plain::<#arity>::copy),
            Kind::Include(inner) => quote!(<#inner as #krate::Signature>::__copy_answer),
        };
        let name = as_generated(&variant.name);
        quote!(__Answer::#name(#answer) => #copy(#answer, #digest).map(__Answer::#name),)
    });
    quote! {
        const __OPERATIONS: ::core::primitive::usize = #count;

        #[inline]
        fn __index(&self) -> ::core::primitive::usize { #index }

        #[inline]
        fn __name(#wanted: ::core::primitive::usize) -> #krate::__private::String {
            #krate::__private::VariantName::at(&[#(#names),*], #wanted)
        }

        #[inline]
        fn __is_cancel_safe(&self) -> ::core::primitive::bool { #is_cancel_safe }

        #[inline]
        fn __has_no_answer(&self) -> ::core::primitive::bool { #has_no_answer }

        #[inline]
        fn __same_answer(
            #left: &<Self as #krate::Signature>::Answer,
            #right: &<Self as #krate::Signature>::Answer,
        ) -> ::core::option::Option<::core::primitive::bool> {
            #[allow(unused_imports)]
            use #krate::__private::Incomparable as _;
            match (#left, #right) { #(#comparisons)* _ => ::core::option::Option::Some(false) }
        }

        #[inline]
        #[allow(unreachable_patterns, unused_variables)]
        fn __copy_answer(
            #answer: &<Self as #krate::Signature>::Answer,
            #digest: &mut #krate::__private::AnswerDigest,
        ) -> ::core::option::Option<<Self as #krate::Signature>::Answer> {
            #[allow(unused_imports)]
            use #krate::__private::NotPlain as _;
            match #answer { #(#copies)* _ => ::core::option::Option::None }
        }
    }
}

/// How many operations `variants` stand for.
fn count(Signature { krate, .. }: &Signature, variants: &[Variant]) -> TokenStream {
    let included: Vec<_> = variants.iter().filter_map(Variant::included).collect();
    let own = variants.len() - included.len();
    quote!(#own #(+ <#included as #krate::Signature>::__OPERATIONS)*)
}

/// A `match` on `self`. `value` is given each variant's position, the variant, and for an include
/// the call of `method` on the included operation.
fn dispatch(
    Signature { krate, name, variants, .. }: &Signature,
    method: &TokenStream,
    value: impl Fn(usize, &Variant, Option<TokenStream>) -> TokenStream,
) -> TokenStream {
    let arms = variants.iter().enumerate().map(|(position, variant)| {
        let (pattern, included) = if variant.included().is_some() {
            let inner = variant.bindings();
            (variant.with_bindings(name), Some(quote!(#krate::Signature::#method(#(#inner)*))))
        } else {
            let variant = as_generated(&variant.name);
            (quote!(#name::#variant { .. }), None)
        };
        let value = value(position, variant, included);
        quote!(#pattern => #value,)
    });
    // The last arm is for the hidden variant, which has no values.
    quote!(match self { #(#arms)* _ => ::core::unreachable!() })
}
