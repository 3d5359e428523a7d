//! Writes the enum that a user would have written for the methods.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{GenericParam, Generics, Path, Type, TypeParamBound, Visibility, WherePredicate};

use super::item::{Header, Item};
use super::operation::{Field, Operation};
use super::options::Options;
use crate::support::generics::{mentions, mentions_lifetime};
use crate::support::tokens::find_ident;

pub(super) struct Enumeration<'a> {
    pub(super) krate: &'a Path,
    pub(super) name: &'a Ident,
    pub(super) generics: Generics,
    doc: String,
    visibility: Visibility,
    operations: Vec<&'a Operation>,
}

impl<'a> Enumeration<'a> {
    pub(super) fn new(
        item: &Item,
        name: &'a Ident,
        options: &'a Options,
        operations: Vec<&'a Operation>,
    ) -> Self {
        let (source, visibility) = match &item.header {
            Header::Trait(header) => (Some(&header.ident), header.vis.clone()),
            Header::Impl(header) => {
                let last = header.trait_.as_ref().and_then(|(path, _)| path.segments.last());
                (last.map(|it| &it.ident), Visibility::Inherited)
            }
        };
        let doc = match source {
            Some(source) => format!(" The operations of `{}`.", source.unraw()),
            None => " The operations of an impl's methods.".to_owned(),
        };
        let visibility = options.visibility.clone().unwrap_or(visibility);
        let (krate, generics) = (&options.krate, Generics::default());
        let mut enumeration = Self { krate, name, generics, doc, visibility, operations };
        // An impl may have parameters that concern only its own type.
        let is_trait = matches!(item.header, Header::Trait(_));
        let is_kept = |name: &Ident| is_trait || enumeration.types().any(|ty| mentions(ty, name));
        enumeration.generics = restrict(item.generics(), is_kept);
        enumeration
    }

    /// The types of all fields and arities.
    pub(super) fn types(&self) -> impl Iterator<Item = &Type> {
        self.operations.iter().flat_map(|it| it.fields.iter().map(|it| &it.ty).chain(&it.arities))
    }
}

/// The type and const parameters that `is_kept` accepts, with the bounds that mention no other
/// parameter and not `Self`. Operations own their data, so no lifetime is kept.
fn restrict(all: &Generics, is_kept: impl Fn(&Ident) -> bool) -> Generics {
    let names = all.type_params().map(|it| &it.ident).chain(all.const_params().map(|it| &it.ident));
    let dropped = Vec::from_iter(names.filter(|name| !is_kept(name)));
    let can_stay = |tokens: &dyn ToTokens| {
        find_ident(quote!(#tokens), &|it| it == "Self").is_none()
            && !dropped.iter().any(|name| mentions(tokens, name))
            && !all.lifetimes().any(|it| mentions_lifetime(tokens, &it.lifetime.ident))
    };
    // A field needs a size, so `?Sized` goes too.
    let bound_can_stay = |bound: &TypeParamBound| {
        can_stay(bound) && !matches!(bound, TypeParamBound::Trait(it) if it.maybe.is_some())
    };
    let mut kept = Generics::default();
    for mut parameter in all.params.iter().cloned() {
        match &mut parameter {
            GenericParam::Type(it) if is_kept(&it.ident) => {
                it.bounds = it.bounds.iter().filter(|it| bound_can_stay(it)).cloned().collect();
                it.default.take_if(|(_, default)| !can_stay(default));
            }
            GenericParam::Const(it) if is_kept(&it.ident) => {}
            _ => continue,
        }
        kept.params.push(parameter);
    }
    for predicate in all.where_clause.iter().flat_map(|clause| &clause.predicates) {
        let WherePredicate::Type(mut it) = predicate.clone() else { continue };
        it.bounds = it.bounds.into_iter().filter(bound_can_stay).collect();
        if can_stay(&it.bounded_ty) && !it.bounds.is_empty() {
            kept.make_where_clause().predicates.push(WherePredicate::Type(it));
        }
    }
    kept
}

impl ToTokens for Enumeration<'_> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { name, generics, doc, visibility, operations, .. } = self;
        let where_clause = &generics.where_clause;
        let variants =
            operations.iter().map(|Operation { variant, attributes, fields, .. }| {
                // A crate may forbid `missing_docs`, and an argument has no docs to carry over.
                let declarations = fields.iter().map(|Field { attributes, name, ty, .. }| {
                    let doc = format!(" The argument `{}`.", name.unraw());
                    quote_spanned!(name.span()=> #(#attributes)* #[doc = #doc] #name: #ty)
                });
                let fields = (!fields.is_empty()).then(|| quote!({ #(#declarations),* }));
                quote!(#(#attributes)* #variant #fields)
            });
        tokens.extend(quote! {
            #[doc = #doc]
            #visibility enum #name #generics #where_clause { #(#variants),* }
        });
    }
}
