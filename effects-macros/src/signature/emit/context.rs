//! The names, bounds and patterns that the generated items of a signature share.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Generics, Member, Type, parse_quote};

use crate::signature::ast::{Arity, Kind, Signature, Variant};
use crate::support::generics::{
    mentions_parameter, mentions_type_parameter, require, require_of_parameters,
    require_of_projections, require_quietly, state_traits, without_defaults,
};
use crate::support::names::{as_generated, local, markers_name, member_as_generated, node_name};
use crate::support::tokens::find_ident;

/// A signature, with the names and bounds that its items share.
pub(super) struct Context<'a> {
    pub(super) signature: &'a Signature,
    /// The enum with its parameters: `Store<T>`.
    pub(super) own_type: TokenStream,
    /// The module of markers: `store_ops`.
    pub(super) markers: Ident,
    /// `StoreNode`.
    pub(super) node: Ident,
    /// The node's last parameter.
    pub(super) continuation: Ident,
    /// The enum's generics with the bounds that make the node's fields well formed.
    pub(super) type_generics: Generics,
    /// Those, and the bounds under which the enum is a `Signature`.
    pub(super) impl_generics: Generics,
}

impl<'a> Context<'a> {
    pub(super) fn new(signature: &'a Signature) -> Self {
        let Signature { krate, name, generics, variants, .. } = signature;
        let mut type_generics = without_defaults(generics.clone());
        for inner in signature.included() {
            let bound = quote!(#krate::Signature);
            if mentions_type_parameter(inner, generics) {
                require(&mut type_generics, inner, &bound);
            } else if !mentions_parameter(inner, generics) {
                require_quietly(&mut type_generics, inner, &bound);
            }
        }
        let mut impl_generics = type_generics.clone();
        require_of_parameters(&mut impl_generics, &state_traits());
        for variant in variants {
            for (_, ty) in &variant.fields {
                require_of_projections(&mut impl_generics, ty, &state_traits());
            }
            if let Kind::Operation(Arity::Type(ty)) = &variant.kind {
                require_of_projections(&mut impl_generics, ty, &quote!(::core::fmt::Debug));
            }
        }
        let (_, parameters, _) = generics.split_for_impl();
        Self {
            signature,
            own_type: quote!(#name #parameters),
            markers: markers_name(name),
            node: node_name(name),
            continuation: signature.unused_name("C"),
            type_generics,
            impl_generics,
        }
    }

    /// The type of an operation's continuation, without its parameters.
    pub(super) fn resume(&self, arity: &Arity) -> TokenStream {
        let krate = &self.signature.krate;
        match arity {
            Arity::Mistaken => quote!(#krate::__private::ResumeAny),
            Arity::Never | Arity::Type(_) => quote!(#krate::Resume),
        }
    }

    pub(super) fn marker(&self, variant: &Variant) -> TokenStream {
        let (markers, name) = (&self.markers, as_generated(&variant.name));
        quote!(#markers::#name)
    }
}

/// `generics` and one more type parameter.
pub(super) fn with_parameter(generics: &Generics, name: &Ident) -> Generics {
    let mut generics = generics.clone();
    generics.params.push(parse_quote!(#name));
    generics
}

impl Signature {
    pub(super) fn included(&self) -> impl Iterator<Item = &Type> {
        self.variants.iter().filter_map(Variant::included)
    }

    /// A name for a type parameter that shadows nothing which the enum mentions.
    pub(super) fn unused_name(&self, preferred: &str) -> Ident {
        let Self { name, generics, variants, .. } = self;
        let (types, clause) = (variants.iter().flat_map(|it| &it.fields), &generics.where_clause);
        let types = types.map(|(_, ty)| ty);
        let mentioned = quote!(#name #generics #clause #(#types)*);
        let mut name = preferred.to_owned();
        while find_ident(mentioned.clone(), &|ident| *ident == name).is_some() {
            name.push('_');
        }
        Ident::new(&name, Span::call_site())
    }
}

impl Variant {
    pub(super) fn included(&self) -> Option<&Type> {
        match &self.kind {
            Kind::Include(inner) => Some(inner),
            Kind::Operation(_) => None,
        }
    }

    /// A variable for each field.
    pub(super) fn bindings(&self) -> Vec<Ident> {
        let binding = |(index, (_, ty)): (usize, &(Member, Type))| {
            let mut name = local(&format!("field{index}"));
            name.set_span(name.span().located_at(ty.span()));
            name
        };
        self.fields.iter().enumerate().map(binding).collect()
    }

    /// `Enum::Variant { field: binding, .. }`, which is both a pattern and an expression.
    pub(super) fn with_bindings(&self, owner: &Ident) -> TokenStream {
        let (name, bindings) = (as_generated(&self.name), self.bindings());
        let members = self.fields.iter().map(|(member, _)| member_as_generated(member));
        quote!(#owner::#name { #(#members: #bindings),* })
    }
}

impl ToTokens for Arity {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Never | Self::Mistaken => tokens.extend(quote!(::core::convert::Infallible)),
            Self::Type(ty) => ty.to_tokens(tokens),
        }
    }
}

/// `(a, (b, ()))`: std's traits stop at tuples of twelve.
pub(super) fn nested_pairs(items: impl DoubleEndedIterator<Item: ToTokens>) -> TokenStream {
    items.rfold(quote!(()), |rest, item| quote!((#item, #rest)))
}
