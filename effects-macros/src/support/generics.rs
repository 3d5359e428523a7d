//! Takes the generic parameters of a user's type, and adds the bounds that its impls need.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Generics, Type, TypePath, parse_quote};

use super::tokens::{is_path_separator, is_punct, replace_idents};

/// The traits that operations and tokens have.
pub(crate) fn state_traits() -> TokenStream {
    quote!(::core::clone::Clone + ::core::fmt::Debug + ::core::cmp::Eq + ::core::hash::Hash)
}

/// Whether `tokens` name the type or const parameter `name`.
pub(crate) fn mentions(tokens: impl ToTokens, name: &Ident) -> bool {
    mentions_where(tokens, name, |before| !before.last().is_some_and(|tree| is_punct(tree, '\'')))
}

/// Whether `tokens` name the lifetime `'name`.
pub(crate) fn mentions_lifetime(tokens: impl ToTokens, name: &Ident) -> bool {
    mentions_where(tokens, name, |before| before.last().is_some_and(|tree| is_punct(tree, '\'')))
}

fn mentions_where(
    tokens: impl ToTokens,
    name: &Ident,
    accepts: impl Fn(&[proc_macro2::TokenTree]) -> bool,
) -> bool {
    let mut found = false;
    replace_idents(tokens.into_token_stream(), &mut |before, ident, _| {
        found |= ident == name && accepts(before) && !is_path_separator(before.last_chunk());
        None
    });
    found
}

pub(crate) fn mentions_type_parameter(ty: &Type, generics: &Generics) -> bool {
    generics.type_params().any(|parameter| mentions(ty, &parameter.ident))
}

pub(crate) fn mentions_parameter(ty: &Type, generics: &Generics) -> bool {
    mentions_type_parameter(ty, generics)
        || generics.const_params().any(|parameter| mentions(ty, &parameter.ident))
        || generics.lifetimes().any(|parameter| mentions_lifetime(ty, &parameter.lifetime.ident))
}

/// Like [`require`], but it is no error for the bound to be false of a concrete type.
///
/// The item with this bound reports no error, so that another item can report the mistake once.
pub(crate) fn require_quietly(generics: &mut Generics, ty: impl ToTokens, bounds: &TokenStream) {
    require(generics, quote!(for<'__any> #ty), bounds);
}

/// Adds `where ty: bounds`.
pub(crate) fn require(generics: &mut Generics, ty: impl ToTokens, bounds: &TokenStream) {
    generics.make_where_clause().predicates.push(parse_quote!(#ty: #bounds));
}

pub(crate) fn require_of_parameters(generics: &mut Generics, bounds: &TokenStream) {
    let names: Vec<_> = generics.type_params().map(|param| param.ident.clone()).collect();
    for name in names {
        require(generics, name, bounds);
    }
}

/// Bounds the associated types in `ty`, such as `T::Item`, of which a bound on `T` says nothing.
pub(crate) fn require_of_projections(generics: &mut Generics, ty: &Type, bounds: &TokenStream) {
    struct Finder<'a>(&'a mut Generics, &'a TokenStream);

    impl VisitMut for Finder<'_> {
        fn visit_type_path_mut(&mut self, ty: &mut TypePath) {
            let Self(generics, bounds) = self;
            let segments = &ty.path.segments;
            let is_projection = match &ty.qself {
                Some(qself) => mentions_type_parameter(&qself.ty, generics),
                None if segments.len() < 2 || ty.path.leading_colon.is_some() => false,
                None => generics.type_params().any(|param| param.ident == segments[0].ident),
            };
            if is_projection {
                require(generics, &ty, bounds);
            } else {
                visit_mut::visit_type_path_mut(self, ty);
            }
        }
    }

    if generics.type_params().next().is_some() {
        Finder(generics, bounds).visit_type_mut(&mut ty.clone());
    }
}

/// Drops the defaults, so that another parameter may follow.
pub(crate) fn without_defaults(mut generics: Generics) -> Generics {
    for parameter in generics.type_params_mut() {
        parameter.default = None;
    }
    for parameter in generics.const_params_mut() {
        parameter.default = None;
    }
    generics
}
