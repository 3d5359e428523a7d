//! The two stages by which `#[signature]` and `#[observations]` reach a type.
//!
//! The attribute only [prepares](prepare) the type, and hands it to a hidden derive, which
//! [receives](Declaration::receive) it. By then rustc has resolved every `#[cfg]` and
//! `#[cfg_attr]` inside the type.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::{Attribute, Data, DeriveInput, Generics, Token, Variant, Visibility, parse_quote};

use super::arguments::Arguments;
use super::attributes::{self, Owner};
use super::derives::{self, Derives};
use super::errors::Errors;
use super::generics::{mentions, mentions_lifetime};
use super::tokens::keep_precedence;
use super::{rustdoc, std_impls};

/// Carries the attribute's arguments to the derive.
const ARGUMENTS: &str = "__effects_arguments";
const PHANTOM: &str = "__Phantom";

/// Adds the missing derives, the hidden derive, docs, and a variant for otherwise unused parameters.
pub(crate) fn prepare(owner: Owner, arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let mut item = match syn::parse2::<DeriveInput>(keep_precedence(item.clone())) {
        Ok(item) => item,
        Err(error) => {
            match syn::parse2::<syn::Item>(item.clone()) {
                Ok(other) => errors.push(wrong_item(owner, keyword_of(&other))),
                Err(_) => errors.push(error),
            }
            return quote!(#errors #item);
        }
    };
    // The attributes that are added below would make a variant look conditional.
    let phantom = match &item.data {
        Data::Enum(data) => phantom_for_unused(&item.generics, &data.variants),
        Data::Struct(_) if owner == Owner::Observations => None,
        Data::Struct(syn::DataStruct { struct_token: syn::token::Struct { span }, .. })
        | Data::Union(syn::DataUnion { union_token: syn::token::Union { span }, .. }) => {
            errors.push(wrong_item(owner, *span));
            attributes::strip_helpers(&mut item);
            return quote!(#errors #item);
        }
    };
    let derives = Derives::of(&item.attrs);
    attributes::correct_unknown(&mut item, owner, derives.are_all_std(), &mut errors);
    rustdoc::add(&mut item, owner, derives.are_all_std());
    attributes::bundle(&mut item, owner);
    if let Data::Enum(data) = &mut item.data {
        data.variants.extend(phantom);
    }

    // The derive reports what is wrong with the arguments.
    let krate = Arguments::parse(arguments.clone(), &mut Errors::default()).krate;
    let derive = Ident::new(&format!("derive_{}", owner.name()), Span::call_site());
    let derives = derives.attributes(&quote!(#krate::__private::#derive));
    let arguments_attribute = Ident::new(ARGUMENTS, Span::call_site());
    let arguments = keep_precedence(arguments);
    // A helper attribute must follow the derive that declares it.
    let (helpers, others): (Vec<_>, Vec<_>) = item.attrs.drain(..).partition(attributes::is_helper);
    // In a `cfg_attr`, clippy reads `decompose(atom(self, self))` as naming `self` twice.
    let allow =
        (owner == Owner::Observations).then(|| quote!(#[allow(clippy::duplicated_attributes)]));
    quote! {
        #errors
        #(#others)*
        #allow
        #derives
        #[#arguments_attribute(#arguments)]
        #(#helpers)*
        #item
    }
}

fn wrong_item(owner: Owner, span: Span) -> syn::Error {
    let placement = match owner {
        Owner::Signature => "an enum with a variant for each operation, a trait or an impl",
        Owner::Observations => "a struct, or on an enum with a variant for each token",
    };
    syn::Error::new(span, format!("`#[{}]` goes on {placement}", owner.name()))
}

fn keyword_of(item: &syn::Item) -> Span {
    match item {
        syn::Item::Fn(item) => item.sig.fn_token.span,
        syn::Item::Impl(item) => item.impl_token.span,
        syn::Item::Mod(item) => item.mod_token.span,
        syn::Item::Trait(item) => item.trait_token.span,
        syn::Item::Type(item) => item.type_token.span,
        _ => Span::call_site(),
    }
}

/// A hidden, uninhabited variant that uses the parameters which no field is sure to.
fn phantom_for_unused(
    generics: &Generics,
    variants: &Punctuated<Variant, Token![,]>,
) -> Option<Variant> {
    let is_certain = |attributes: &[Attribute]| {
        !attributes.iter().any(|it| it.path().is_ident("cfg") || it.path().is_ident("cfg_attr"))
    };
    let field_types: TokenStream = variants
        .iter()
        .filter(|variant| is_certain(&variant.attrs))
        .flat_map(|variant| &variant.fields)
        .filter(|field| is_certain(&field.attrs))
        .map(|syn::Field { ty, .. }| quote!(#ty,))
        .collect();
    let lifetimes = generics
        .lifetimes()
        .map(|parameter| &parameter.lifetime)
        .filter(|lifetime| !mentions_lifetime(&field_types, &lifetime.ident))
        .map(|lifetime| quote!(&#lifetime ()));
    let types = generics
        .type_params()
        .map(|parameter| &parameter.ident)
        .filter(|name| !mentions(&field_types, name))
        .map(|name| quote!(fn() -> #name));
    let unused: Vec<_> = lifetimes.chain(types).collect();
    let variant = phantom_variant(quote!((#(#unused,)*)));
    (!unused.is_empty()).then(|| parse_quote!(#variant))
}

/// A variant that uses the parameters in `ty`, and that a `match` by value need not mention.
pub(crate) fn phantom_variant(ty: impl ToTokens) -> TokenStream {
    let name = phantom_name();
    quote! {
        #[doc(hidden)]
        #name(::core::convert::Infallible, ::core::marker::PhantomData<#ty>)
    }
}

pub(crate) fn phantom_name() -> Ident {
    Ident::new(PHANTOM, Span::call_site())
}

/// A prepared type, as the derive sees it.
pub(crate) struct Declaration {
    pub(crate) arguments: Arguments,
    /// Whether the arguments parsed. If not, a missing argument needs no message of its own.
    pub(crate) arguments_parsed: bool,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) visibility: Visibility,
    pub(crate) name: Ident,
    pub(crate) generics: Generics,
    /// The user's variants, without the phantom. A struct is given as one variant, with the
    /// struct's name and attributes.
    pub(crate) variants: Vec<Variant>,
    pub(crate) is_struct: bool,
    /// Whether the macro has checked that each field is `Clone + Debug + Eq + Hash`.
    pub(crate) checks_fields: bool,
    /// The impls of std's traits that the hidden derive is to emit.
    pub(crate) std_impls: TokenStream,
}

impl Declaration {
    pub(crate) fn receive(owner: Owner, item: TokenStream, errors: &mut Errors) -> Option<Self> {
        let mut item: DeriveInput = errors.keep(syn::parse2(item))?;
        let arguments = attributes::named(&item.attrs, ARGUMENTS)
            .find_map(|attribute| attribute.meta.require_list().ok())
            .map(|list| list.tokens.clone());
        let arguments = Arguments::parse(arguments.unwrap_or_default(), errors);
        let arguments_parsed = errors.is_empty();
        attributes::unbundle(&mut item, errors);
        attributes::reject_misplaced(&mut item, owner, errors);
        let variants = variants_of(&item);
        let requested = derives::requested(&item.attrs);
        let std_impls: TokenStream = requested
            .iter()
            .map(|it| std_impls::emit(&item, &variants, it, &arguments.krate))
            .collect();
        Some(Self {
            arguments,
            arguments_parsed,
            attributes: item.attrs,
            visibility: item.vis,
            name: item.ident,
            generics: item.generics,
            variants: variants.into_iter().filter(|it| it.ident != PHANTOM).collect(),
            is_struct: matches!(item.data, Data::Struct(_)),
            checks_fields: requested.is_some(),
            std_impls,
        })
    }
}

fn variants_of(item: &DeriveInput) -> Vec<Variant> {
    match &item.data {
        Data::Enum(data) => data.variants.iter().cloned().collect(),
        Data::Struct(data) => vec![Variant {
            attrs: item.attrs.clone(),
            ident: item.ident.clone(),
            fields: data.fields.clone(),
            discriminant: None,
        }],
        Data::Union(_) => Vec::new(),
    }
}
