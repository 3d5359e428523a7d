//! Writes a type's impls of `Clone`, `Debug`, `Eq` and `Hash`, which behave as std's derives do.
//!
//! Every impl reaches a field through the same call, [`with_field`]. So a field that lacks the
//! traits gets the same error from each impl, and rustc shows that error once.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields, Generics, Path, Type, Variant};

use super::attributes::custom_debug;
use super::generics::{
    mentions_type_parameter, require_of_parameters, require_of_projections, state_traits,
};
use super::names::{as_generated, generated_at, local, member_as_generated, variable_name};
use super::tokens::{find_ident, relocate};

/// The impls of the `traits` of `item`, and a check of all of its fields.
pub(super) fn emit(
    item: &DeriveInput,
    variants: &[Variant],
    traits: &[String],
    krate: &Path,
) -> TokenStream {
    let writer = Writer { item, variants, krate };
    let impls = traits.iter().filter_map(|name| match name.as_str() {
        "Clone" => Some(writer.clone_impl()),
        "Debug" => Some(writer.debug_impl()),
        "Eq" => Some(writer.eq_impl()),
        "Hash" => Some(writer.hash_impl()),
        _ => None,
    });
    [writer.check()].into_iter().chain(impls).collect()
}

/// Applies `action` to the field of type `ty` that `reference` points to.
pub(crate) fn with_field(
    krate: &Path,
    ty: &Type,
    reference: &Ident,
    action: &TokenStream,
) -> TokenStream {
    // An error is shown on the first argument, which is made to span the whole type.
    let end = ty.to_token_stream().into_iter().last().map_or(ty.span(), |token| token.span());
    let (start, end) = (generated_at(ty.span()), generated_at(end));
    let function = relocate(quote!(#krate::__private::with_field), start);
    let reference = quote_spanned!(end=> (#reference));
    quote_spanned!(start=> #function(&*#reference, #action))
}

/// Clones the field of type `ty` that `reference` points to, with no error of its own.
pub(crate) fn clone_field(krate: &Path, ty: &Type, reference: &Ident) -> TokenStream {
    with_field(krate, ty, reference, &quote!(#krate::__private::Cloned))
}

/// Whether a field of type `ty` has the same traits whatever the type parameters are.
pub(crate) fn is_concrete(ty: &Type, generics: &Generics) -> bool {
    let may_hide_one = || {
        let tokens = ty.to_token_stream();
        tokens.to_string().contains('!') || find_ident(tokens, &|name| name == "Self").is_some()
    };
    generics.type_params().next().is_none()
        || !mentions_type_parameter(ty, generics) && !may_hide_one()
}

struct Writer<'a> {
    item: &'a DeriveInput,
    variants: &'a [Variant],
    krate: &'a Path,
}

impl Writer<'_> {
    /// Covers the generic fields too, and is the only check that a field is `Eq`.
    fn check(&self) -> TokenStream {
        let (krate, action) = (self.krate, self.action("AsDebug"));
        let body = self.match_self(|variant, bindings| {
            let fields = variant.fields.iter().zip(bindings);
            let checks =
                fields.map(|(field, binding)| with_field(krate, &field.ty, binding, &action));
            quote!({ #(#checks;)* })
        });
        let method = quote!(#[inline] fn check(&self) -> impl ::core::marker::Sized { #body });
        self.implement(&quote!(#krate::__private::CheckFields), &state_traits(), &method)
    }

    fn clone_impl(&self) -> TokenStream {
        let (path, action) = (quote!(::core::clone::Clone), self.action("Cloned"));
        let body = self.match_self(|variant, bindings| {
            let clones =
                self.apply(variant, bindings, &action, |field| quote!(#path::clone(#field)));
            self.with_fields(variant, clones.into_iter())
        });
        self.implement(&path, &path, &quote!(#[inline] fn clone(&self) -> Self { #body }))
    }

    fn debug_impl(&self) -> TokenStream {
        let (krate, path, formatter) = (self.krate, quote!(::core::fmt::Debug), local("f"));
        let body = self.match_self(|variant, bindings| {
            let name = variant.ident.unraw().to_string();
            let plain = self.apply(variant, bindings, &self.action("AsDebug"), |it| quote!(#it));
            let values = variant.fields.iter().zip(bindings).zip(plain);
            let values = values
                .map(|((field, binding), plain)| custom_debug(&field.attrs, binding).unwrap_or(plain));
            if let Fields::Named(_) = variant.fields {
                let names = variant.fields.members().map(|member| variable_name(&member));
                quote!(#krate::__private::print_struct(#name, &[#((#names, #values)),*], #formatter))
            } else {
                quote!(#krate::__private::print_tuple(#name, &[#(#values),*], #formatter))
            }
        });
        let method = quote! {
            #[inline]
            fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { #body }
        };
        self.implement(&path, &path, &method)
    }

    fn eq_impl(&self) -> TokenStream {
        let path = quote!(::core::cmp::Eq);
        self.implement(&path, &path, &TokenStream::new())
    }

    fn hash_impl(&self) -> TokenStream {
        let (path, state) = (quote!(::core::hash::Hash), local("state"));
        let variant = (self.variants.len() > 1)
            .then(|| quote!(#path::hash(&::core::mem::discriminant(self), #state);));
        let fields = self.match_self(|variant, bindings| {
            let hash = |field: &Ident| quote!(#path::hash(#field, #state));
            let calls = self.apply(variant, bindings, &quote!(&mut *#state), hash);
            quote!({ #(#calls;)* })
        });
        let method = quote! {
            #[inline]
            fn hash<__H: ::core::hash::Hasher>(&self, #state: &mut __H) { #variant #fields }
        };
        self.implement(&path, &path, &method)
    }

    /// An impl of the trait at `path`, which asks `bounds` of each type parameter.
    fn implement(
        &self,
        path: &TokenStream,
        bounds: &TokenStream,
        items: &TokenStream,
    ) -> TokenStream {
        let (name, mut generics) = (as_generated(&self.item.ident), self.item.generics.clone());
        require_of_parameters(&mut generics, bounds);
        for field in self.variants.iter().flat_map(|variant| &variant.fields) {
            require_of_projections(&mut generics, &field.ty, bounds);
        }
        let (impl_generics, parameters, where_clause) = generics.split_for_impl();
        quote! {
            #[automatically_derived]
            impl #impl_generics #path for #name #parameters #where_clause { #items }
        }
    }

    /// A `match` on `self`. `arm` is given each variant, and a reference to each of its fields.
    fn match_self(&self, arm: impl Fn(&Variant, &[Ident]) -> TokenStream) -> TokenStream {
        let arms = self.variants.iter().map(|variant| {
            let bindings: Vec<Ident> =
                (0..variant.fields.len()).map(|index| local(&format!("field{index}"))).collect();
            let pattern = self.with_fields(variant, bindings.iter().map(Ident::to_token_stream));
            let value = arm(variant, &bindings);
            quote!(#pattern => #value,)
        });
        if self.variants.is_empty() {
            quote!(match *self {})
        } else {
            quote!(match self { #(#arms)* })
        }
    }

    /// `Self::Variant { field: value }`, which is both a pattern and an expression.
    fn with_fields(
        &self,
        variant: &Variant,
        values: impl Iterator<Item = TokenStream>,
    ) -> TokenStream {
        let name = matches!(self.item.data, Data::Enum(_))
            .then(|| as_generated(&variant.ident))
            .into_iter();
        let members = variant.fields.members().map(|member| member_as_generated(&member));
        quote!(Self #(::#name)* { #(#members: #values),* })
    }

    fn action(&self, name: &str) -> TokenStream {
        let (krate, name) = (self.krate, Ident::new(name, Span::call_site()));
        quote!(#krate::__private::#name)
    }

    /// Applies `action` to each field. A generic field gets `directly` in its place, since an impl
    /// asks the parameters for its own trait only.
    fn apply(
        &self,
        variant: &Variant,
        bindings: &[Ident],
        action: &TokenStream,
        directly: impl Fn(&Ident) -> TokenStream,
    ) -> Vec<TokenStream> {
        let apply = |(field, binding): (&syn::Field, &Ident)| {
            if is_concrete(&field.ty, &self.item.generics) {
                with_field(self.krate, &field.ty, binding, action)
            } else {
                directly(binding)
            }
        };
        variant.fields.iter().zip(bindings).map(apply).collect()
    }
}
