//! Turns a signature into its trait impls, and the two unnameable types that the impls need.

use proc_macro2::{Ident, TokenStream};
use quote::{TokenStreamExt, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Type, parse_quote};

use super::context::{Context, nested_pairs, with_parameter};
use super::{metadata, storage};
use crate::signature::ast::{Arity, Kind, Signature, Variant};
use crate::support::attributes::custom_debug;
use crate::support::declaration::{phantom_name, phantom_variant};
use crate::support::generics::{mentions_parameter, require, require_quietly};
use crate::support::names::{as_generated, local, table_entry};
use crate::support::std_impls::with_field;
use crate::support::tokens::relocate;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let mut items = TokenStream::new();
    items.append_all([
        answer(context),
        marker_table(context),
        signature(context),
        debug_node(context),
    ]);
    items.append_all([
        answer_eq(context),
        storage::answer_state(context),
        storage::any_node(context),
    ]);
    items.append_all(context.signature.variants.iter().map(|variant| match &variant.kind {
        Kind::Operation(arity) => operation(context, variant, arity),
        Kind::Include(inner) => include(context, variant, inner),
    }));
    items
}

/// The sum of the arities. It prints as the answer inside, which is what evidence shows.
fn answer(context: &Context<'_>) -> TokenStream {
    let Context { signature: Signature { krate, variants, .. }, own_type, type_generics, .. } =
        context;
    let (impl_generics, parameters, where_clause) = context.impl_generics.split_for_impl();
    let (declared_where, value, formatter) =
        (&type_generics.where_clause, local("value"), local("f"));
    let names: Vec<_> = variants.iter().map(|variant| as_generated(&variant.name)).collect();
    let types = variants.iter().map(|variant| match &variant.kind {
        Kind::Operation(arity) => quote!(#arity),
        Kind::Include(inner) => quote!(<#inner as #krate::Signature>::Answer),
    });
    let prints = types.clone().zip(variants).map(|(ty, variant)| {
        if let Some(custom) = custom_debug(&variant.attributes, &value) {
            return quote!(::core::fmt::Debug::fmt(#custom, #formatter));
        }
        let function = relocate(quote!(#krate::__private::print_answer), ty.span());
        quote!(#function::<#ty>(#value, #formatter))
    });
    let (phantom, phantom_name) = (phantom_variant(quote!(fn() -> #own_type)), phantom_name());
    quote! {
        pub enum __Answer #type_generics #declared_where {
            #(#names(#types),)*
            #phantom
        }

        #[automatically_derived]
        impl #impl_generics ::core::fmt::Debug for __Answer #parameters #where_clause {
            fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                match self {
                    #(Self::#names(#value) => #prints,)*
                    Self::#phantom_name(#value, _) => match *#value {},
                }
            }
        }
    }
}

/// An impl that applies only if every arity can be compared, and is no error otherwise.
fn answer_eq(context: &Context<'_>) -> TokenStream {
    let Context { signature: Signature { krate, variants, .. }, own_type, .. } = context;
    let mut generics = context.impl_generics.clone();
    let (left, right) = (local("left"), local("right"));
    let mut arms = TokenStream::new();
    for variant in variants {
        let (name, marker) = (as_generated(&variant.name), context.marker(variant));
        // With the user's span on a bound, rustc points to the type that does not meet it.
        let (ty, bound) = match &variant.kind {
            Kind::Operation(arity) => {
                (quote!(#arity), quote_spanned!(arity.span()=> __ArityEq<#marker>))
            }
            Kind::Include(inner) => {
                let answer = quote!(<#inner as #krate::Signature>::Answer);
                (quote!(#inner), quote_spanned!(inner.span()=> __IncludeEq<#marker, #answer>))
            }
        };
        require_quietly(&mut generics, &ty, &bound);
        arms.extend(quote! {
            (__Answer::#name(#left), __Answer::#name(#right)) =>
                <#ty as #bound>::same(#left, #right),
        });
    }
    let (impl_generics, parameters, where_clause) = generics.split_for_impl();
    // Without the user's span on the trait, rustc advises writing this impl by hand.
    let answer_eq = Ident::new("__AnswerEq", context.signature.name.span());
    quote! {
        #[allow(unused_imports)]
        use #krate::__private::{AnswerEq as #answer_eq, ArityEq as __ArityEq, IncludeEq as __IncludeEq};

        #[automatically_derived]
        impl #impl_generics #answer_eq for #own_type #where_clause {
            #[inline]
            fn same_answer(
                #left: &__Answer #parameters,
                #right: &__Answer #parameters,
            ) -> ::core::primitive::bool {
                match (#left, #right) { #arms _ => false }
            }
        }
    }
}

/// Lets a rule get from a variant's name to its marker, knowing only the signature's type.
fn marker_table(context: &Context<'_>) -> TokenStream {
    let Signature { krate, variants, .. } = context.signature;
    let methods = variants.iter().map(|variant| {
        let (name, marker) = (table_entry(&variant.name), context.marker(variant));
        let entry = match variant.kind {
            Kind::Operation(Arity::Mistaken) => quote!(#krate::__private::Unknown),
            Kind::Operation(_) => quote!(#krate::__private::OperationEntry<#marker>),
            Kind::Include(_) => quote!(#krate::__private::IncludeEntry<#marker>),
        };
        quote!(#[inline] pub fn #name(self) -> #entry { match self {} })
    });
    quote! {
        pub enum __Markers {}

        impl __Markers {
            #(#methods)*
        }

        // Where a rule looks for a name that is no variant.
        impl ::core::ops::Deref for __Markers {
            type Target = #krate::__private::Unknown;

            #[inline]
            fn deref(&self) -> &Self::Target {
                match *self {}
            }
        }
    }
}

fn signature(context: &Context<'_>) -> TokenStream {
    let Context { signature: Signature { krate, name, variants, .. }, own_type, node, .. } =
        context;
    let (impl_generics, parameters, where_clause) = context.impl_generics.split_for_impl();
    let (marker, continuation) = (format_ident!("__K"), format_ident!("__C"));
    let node_generics = with_parameter(&context.type_generics, &continuation);
    let (_, node_parameters, _) = node_generics.split_for_impl();
    let (rest, metadata) = (local("continuation"), metadata::emit(context.signature));
    // Each arm of a handler inlines `into_node`, so with many variants the time to compile that
    // handler would be quadratic.
    let inline = if variants.len() <= 16 { quote!(#[inline(always)]) } else { quote!(#[inline]) };
    let arms = variants.iter().map(|variant| {
        let (pattern, bindings) = (variant.with_bindings(name), variant.bindings());
        let fields = match &variant.kind {
            Kind::Operation(arity) => {
                let resume = context.resume(arity);
                quote!(#(#bindings,)* #resume::__new(#rest))
            }
            Kind::Include(_) => quote! {
                #krate::Signature::into_node(#(#bindings)*, #krate::__private::Nested::new(#rest))
            },
        };
        let variant = as_generated(&variant.name);
        quote!(#pattern => #node::#variant(#fields),)
    });
    let markers = nested_pairs(variants.iter().map(|variant| context.marker(variant)));
    let (whole, split_node) = (local("node"), storage::split_node(context));
    quote! {
        #[automatically_derived]
        impl #impl_generics #krate::Signature for #own_type #where_clause {
            type Arity<#marker: #krate::Operation<Self>> =
                <#marker as #krate::Operation<Self>>::Arity;
            type Node<#continuation> = #node #node_parameters;
            type Answer = __Answer #parameters;
            type Markers = __Markers;
            type Variants = #markers;

            #inline
            fn into_node<#continuation>(self, #rest: #continuation) -> #node #node_parameters {
                match self { #(#arms)* }
            }

            #[inline]
            fn __split_node<'__node, #continuation>(
                #whole: &'__node #node #node_parameters,
            ) -> (Self, &'__node #continuation) {
                #split_node
            }

            #metadata
        }
    }
}

fn debug_node(context: &Context<'_>) -> TokenStream {
    let Context { signature: Signature { krate, variants, .. }, node, continuation, .. } = context;
    let generics = with_parameter(&context.impl_generics, continuation);
    let (impl_generics, parameters, where_clause) = generics.split_for_impl();
    let (formatter, last) = (local("f"), local("last"));
    let arms = variants.iter().map(|variant| {
        let (name, text) = (as_generated(&variant.name), variant.name.unraw().to_string());
        let is_operation = matches!(variant.kind, Kind::Operation(_));
        let fields = if is_operation { variant.bindings() } else { Vec::new() };
        let values = variant.fields.iter().zip(&fields).zip(&variant.field_attributes);
        let values = values.map(|(((_, ty), field), attributes)| {
            if let Some(custom) = custom_debug(attributes, field) {
                custom
            } else if context.signature.checks_fields {
                with_field(krate, ty, field, &quote!(#krate::__private::AsDebug))
            } else {
                quote!(#field)
            }
        });
        quote! {
            Self::#name(#(#fields,)* #last) =>
                #krate::__private::print_tuple(#text, &[#(#values,)* #last], #formatter),
        }
    });
    let phantom = phantom_name();
    let phantom = variants.is_empty().then(|| quote!(Self::#phantom(#last, _) => match *#last {}));
    // Not `automatically_derived`: this is what reads the fields of a node that no handler matches.
    quote! {
        impl #impl_generics ::core::fmt::Debug for #node #parameters #where_clause {
            fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                match self { #(#arms)* #phantom }
            }
        }
    }
}

fn operation(context: &Context<'_>, variant: &Variant, arity: &Arity) -> TokenStream {
    let Context { signature: Signature { krate, name, .. }, own_type, .. } = context;
    let (impl_generics, parameters, where_clause) = context.impl_generics.split_for_impl();
    let (marker, built) = (context.marker(variant), variant.with_bindings(name));
    let field_types = nested_pairs(variant.fields.iter().map(|(_, ty)| ty));
    let (fields, operation) = (nested_pairs(variant.bindings().into_iter()), local("operation"));
    let (answer, variant) = (local("answer"), as_generated(&variant.name));
    quote! {
        #[automatically_derived]
        impl #impl_generics #krate::Operation<#own_type> for #marker #where_clause {
            type Arity = #arity;
            type Fields = #field_types;

            #[inline(always)]
            fn operation(#fields: #field_types) -> #own_type {
                #built
            }

            #[inline(always)]
            fn __is(#operation: &#own_type) -> ::core::primitive::bool {
                ::core::matches!(#operation, #built)
            }

            #[inline(always)]
            fn inject(#answer: #arity) -> __Answer #parameters {
                __Answer::#variant(#answer)
            }

            #[inline(always)]
            fn project(#answer: __Answer #parameters) -> #arity {
                match #answer {
                    __Answer::#variant(#answer) => #answer,
                    _ => #krate::__private::foreign_answer(),
                }
            }
        }
    }
}

fn include(context: &Context<'_>, variant: &Variant, inner: &Type) -> TokenStream {
    let Context { signature: Signature { krate, name, .. }, own_type, .. } = context;
    let (impl_generics, parameters, where_clause) = context.impl_generics.split_for_impl();
    let (marker, built) = (context.marker(variant), variant.with_bindings(name));
    let (bindings, answer, operation) = (variant.bindings(), local("answer"), local("operation"));
    let inner_answer = quote!(<#inner as #krate::Signature>::Answer);

    let mut transitive = context.impl_generics.clone();
    transitive.params.push(parse_quote!(__F: #krate::Signature));
    transitive.params.push(parse_quote!(__Rest));
    require(&mut transitive, inner, &quote!(#krate::Includes<__F, __Rest>));
    let (transitive_generics, _, transitive_where) = transitive.split_for_impl();
    let inner_includes = quote!(<#inner as #krate::Includes<__F, __Rest>>);
    let step = quote!(<#marker as #krate::__private::Include<Self>>);
    let included_answer = quote!(<__F as #krate::Signature>::Answer);
    let own_answer = quote!(<Self as #krate::Signature>::Answer);

    // Every other item is given that a concrete `inner` is a signature.
    let is_concrete = !mentions_parameter(inner, &context.signature.generics);
    let check = is_concrete.then(|| quote!(const _: () = #krate::__private::included::<#inner>();));
    let variant = as_generated(&variant.name);
    quote! {
        #check

        #[automatically_derived]
        impl #impl_generics #krate::__private::Include<#own_type> for #marker #where_clause {
            type Inner = #inner;

            #[inline(always)]
            fn wrap(#(#bindings)*: #inner) -> #own_type {
                #built
            }

            #[inline(always)]
            fn unwrap(#operation: #own_type) -> ::core::option::Option<#inner> {
                match #operation {
                    #built => ::core::option::Option::Some(#(#bindings)*),
                    _ => ::core::option::Option::None,
                }
            }

            #[inline(always)]
            fn inject(#answer: #inner_answer) -> __Answer #parameters {
                __Answer::#variant(#answer)
            }

            #[inline(always)]
            fn project(#answer: __Answer #parameters) -> #inner_answer {
                match #answer {
                    __Answer::#variant(#answer) => #answer,
                    _ => #krate::__private::foreign_answer(),
                }
            }
        }

        #[automatically_derived]
        #[diagnostic::do_not_recommend]
        impl #transitive_generics #krate::Includes<__F, #krate::__private::Via<#marker, __Rest>>
            for #own_type #transitive_where
        {
            #[inline(always)]
            fn widen_operation(#operation: __F) -> Self {
                #step::wrap(#inner_includes::widen_operation(#operation))
            }

            #[inline(always)]
            fn widen_answer(#answer: #included_answer) -> #own_answer {
                #step::inject(#inner_includes::widen_answer(#answer))
            }

            #[inline(always)]
            fn narrow_answer(#answer: #own_answer) -> #included_answer {
                #inner_includes::narrow_answer(#step::project(#answer))
            }
        }
    }
}
