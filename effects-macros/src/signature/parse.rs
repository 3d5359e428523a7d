//! Reads a declaration into a [`Signature`].

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::Parse;
use syn::{Attribute, Meta, Type, parse_quote};

use super::ast::{Arity, Kind, Signature, Variant};
use crate::support::Errors;
use crate::support::attributes::{at_most_one, contents, named};
use crate::support::declaration::Declaration;
use crate::support::names::constructor_name;
use crate::support::tokens::{relocate, replace_idents};

const ARITY_USAGE: &str = "write the type of the answer in parentheses, as in `#[arity(bool)]`";

pub(super) fn parse(declaration: Declaration, errors: &mut Errors) -> Signature {
    let Declaration {
        arguments,
        attributes,
        visibility,
        name,
        mut generics,
        variants,
        checks_fields,
        ..
    } = declaration;
    if let Some(extra) = arguments.positional.first() {
        errors.report(extra, "`#[signature]` takes no argument but `crate = path`");
    }
    let (_, type_generics, _) = generics.split_for_impl();
    let turbofish = type_generics.as_turbofish();
    let own_type = quote!(#name #turbofish);
    generics.where_clause = generics.where_clause.map(|clause| name_self(clause, &own_type));
    Signature {
        krate: arguments.krate,
        non_exhaustive: named(&attributes, "non_exhaustive").next().is_some(),
        variants: variants.iter().map(|it| parse_variant(it, &own_type, errors)).collect(),
        checks_fields,
        visibility,
        name,
        generics,
    }
}

fn parse_variant(variant: &syn::Variant, own_type: &TokenStream, errors: &mut Errors) -> Variant {
    let types = variant.fields.iter().map(|field| name_self(field.ty.clone(), own_type));
    let fields: Vec<_> = variant.fields.members().zip(types).collect();
    let arity = at_most_one(named(&variant.attrs, "arity"), "an operation has one arity", errors);
    let include = at_most_one(named(&variant.attrs, "include"), "write `#[include]` once", errors);

    if let Some(include) = include {
        if !matches!(include.meta, Meta::Path(_)) {
            errors
                .report(include, "`#[include]` takes no argument: write `#[include] Name(Other)`");
        } else if fields.len() != 1 {
            let name = &variant.ident;
            let message = format!("an included signature is the one field: write `{name}(Other)`");
            errors.report(name, message);
        }
        if let Some(arity) = arity {
            errors.report(arity, "remove this: included operations have arities of their own");
        }
    }
    let kind = match (include, fields.as_slice()) {
        (Some(_), [(_, inner)]) => Kind::Include(Box::new(inner.clone())),
        (Some(_), _) => Kind::Operation(Arity::Mistaken),
        (None, _) => Kind::Operation(parse_arity(arity, own_type, errors)),
    };
    let is_cancel_safe = parse_cancel_safe(&variant.attrs, include.is_some(), errors);
    let name = variant.ident.clone();
    let constructor = Some(constructor_name(&name));
    let docs: Vec<_> = named(&variant.attrs, "doc").cloned().collect();
    let deprecation = named(&variant.attrs, "deprecated").next().cloned();
    let attributes = variant.attrs.clone();
    let field_attributes = variant.fields.iter().map(|field| field.attrs.clone()).collect();
    Variant {
        name,
        docs,
        attributes,
        field_attributes,
        deprecation,
        fields,
        constructor,
        kind,
        is_cancel_safe,
    }
}

fn parse_cancel_safe(attributes: &[Attribute], is_include: bool, errors: &mut Errors) -> bool {
    let marks = named(attributes, "cancel_safe");
    let Some(mark) = at_most_one(marks, "write `#[cancel_safe]` once", errors) else {
        return false;
    };
    if is_include {
        let message = "`#[cancel_safe]` goes on an operation: \
                       mark those of the included signature where it declares them";
        errors.report(mark, message);
    } else if !matches!(mark.meta, Meta::Path(_)) {
        errors.report(mark, "`#[cancel_safe]` takes no argument");
    }
    true
}

fn parse_arity(
    attribute: Option<&Attribute>,
    own_type: &TokenStream,
    errors: &mut Errors,
) -> Arity {
    let Some(attribute) = attribute else { return Arity::Type(parse_quote!(())) };
    let parsed = contents(attribute, ARITY_USAGE).and_then(|tokens| {
        syn::parse2::<Type>(tokens.clone()).map_err(|_| {
            let message = "an arity is one type, that of the answer, as in `#[arity((u8, bool))]`";
            syn::Error::new_spanned(tokens, message)
        })
    });
    match errors.keep(parsed) {
        Some(ty) if is_never(&ty) => Arity::Never,
        Some(ty) => Arity::Type(Box::new(name_self(ty, own_type))),
        None => Arity::Mistaken,
    }
}

fn is_never(ty: &Type) -> bool {
    match ty {
        Type::Group(group) => is_never(&group.elem),
        other => matches!(other, Type::Never(_)),
    }
}

/// Spells out `Self`, which would mean another type in the generated items.
fn name_self<T: Parse + ToTokens>(syntax: T, own_type: &TokenStream) -> T {
    let tokens = replace_idents(syntax.to_token_stream(), &mut |_, ident, _| {
        (ident == "Self").then(|| relocate(own_type, ident.span()))
    });
    syn::parse2(tokens).unwrap_or(syntax)
}
