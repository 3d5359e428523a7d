//! Takes a type with helper attributes, reports the misplaced and misspelt, and packs the rest.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Data, DeriveInput, GenericParam, Meta, Token, parse_quote};

use super::errors::Errors;
use super::names::edit_distance;

/// One of the two macros that go on a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Owner {
    Signature,
    Observations,
}

impl Owner {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Signature => "signature",
            Self::Observations => "observations",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Type,
    Parameter,
    Variant,
    Field,
}

struct Helper {
    name: &'static str,
    owner: Owner,
    places: &'static [Place],
    /// Where the attribute belongs, as the end of the message "`#[name]` goes on ..".
    placement: &'static str,
}

impl Helper {
    const fn on_operation(name: &'static str) -> Self {
        Self { name, owner: Owner::Signature, places: &[Place::Variant], placement: "a variant" }
    }

    const fn rule(name: &'static str) -> Self {
        let places = &[Place::Type, Place::Variant];
        Self {
            name,
            owner: Owner::Observations,
            places,
            placement: "a variant, or on the enum or struct",
        }
    }

    const fn on_token_type(name: &'static str) -> Self {
        let placement = "the enum or struct";
        Self { name, owner: Owner::Observations, places: &[Place::Type], placement }
    }

    fn of(attribute: &Attribute) -> Option<&'static Self> {
        HELPERS.iter().find(|helper| attribute.path().is_ident(helper.name))
    }

    fn is_misspelt_as(&self, name: &str) -> bool {
        edit_distance(&name.to_lowercase(), self.name) <= if self.name.len() > 5 { 2 } else { 1 }
    }
}

const HELPERS: [Helper; 11] = [
    Helper::on_operation("arity"),
    Helper::on_operation("include"),
    Helper::on_operation("cancel_safe"),
    Helper {
        name: DEBUG_WITH,
        owner: Owner::Signature,
        places: &[Place::Variant, Place::Field],
        placement: "a variant, or on a field",
    },
    Helper::rule("leaf"),
    Helper::rule("node"),
    Helper::rule("may_fail"),
    Helper::rule("decompose"),
    Helper::on_token_type(OWN_CELLS),
    Helper::on_token_type(OWN_DEBUG),
    Helper {
        name: "part",
        owner: Owner::Observations,
        places: &[Place::Field],
        placement: "a field of a token",
    },
];

const BUNDLE: &str = "__effects_helpers";
/// Names a function that prints a field, or a variant's answer, in place of its `Debug`. It is not
/// public: the catalog's disk uses it to keep pages of bytes out of evidence.
const DEBUG_WITH: &str = "__effects_debug_with";
/// Says that a token of the catalog has the methods `touch`, `has_room` and `watch`, which describe
/// its cells. It is not public, since a mistake in those would give false proofs.
pub(crate) const OWN_CELLS: &str = "__effects_own_cells";
/// Says that a token of the catalog implements `Debug` by hand. It is not public.
pub(crate) const OWN_DEBUG: &str = "__effects_own_debug";

/// What prints the value behind `reference`, if one of `attributes` names a function for that.
pub(crate) fn custom_debug(attributes: &[Attribute], reference: &Ident) -> Option<TokenStream> {
    let function = &named(attributes, DEBUG_WITH).next()?.meta.require_list().ok()?.tokens;
    Some(quote!(&#function(#reference)))
}

/// Whether `attribute` is for the hidden derive to read.
pub(crate) fn is_helper(attribute: &Attribute) -> bool {
    Helper::of(attribute).is_some() || attribute.path().is_ident(BUNDLE)
}

/// The attributes called `name`.
pub(crate) fn named<'a>(
    attributes: &'a [Attribute],
    name: &'a str,
) -> impl Iterator<Item = &'a Attribute> {
    attributes.iter().filter(move |attribute| attribute.path().is_ident(name))
}

/// `attributes`, with each `#[cfg_attr]` replaced by the attributes inside it.
pub(crate) fn flatten(attributes: &[Attribute]) -> Vec<(Option<TokenStream>, Meta)> {
    fn add(
        condition: Option<TokenStream>,
        meta: Meta,
        output: &mut Vec<(Option<TokenStream>, Meta)>,
    ) {
        let parts = |input: ParseStream<'_>| {
            let mut predicate = TokenStream::new();
            while input.parse::<Option<Token![,]>>()?.is_none() {
                predicate.extend([input.parse::<proc_macro2::TokenTree>()?]);
            }
            Ok((predicate, Punctuated::<Meta, Token![,]>::parse_terminated(input)?))
        };
        match &meta {
            Meta::List(list) if list.path.is_ident("cfg_attr") => {
                let Ok((predicate, inner)) = parts.parse2(list.tokens.clone()) else { return };
                let outer = condition.iter();
                let both = quote!(all(#(#outer,)* #predicate));
                for meta in inner {
                    add(Some(both.clone()), meta, output);
                }
            }
            _ => output.push((condition, meta)),
        }
    }

    let mut output = Vec::new();
    for attribute in attributes.iter() {
        add(None, attribute.meta.clone(), &mut output);
    }
    output
}

/// The first of `attributes`. Any other is reported with `message`.
pub(crate) fn at_most_one<'a>(
    mut attributes: impl Iterator<Item = &'a Attribute>,
    message: &str,
    errors: &mut Errors,
) -> Option<&'a Attribute> {
    let first = attributes.next();
    for extra in attributes {
        errors.report(extra, message);
    }
    first
}

/// What stands between the attribute's parentheses. If nothing does, the error shows `usage`.
pub(crate) fn contents(attribute: &Attribute, usage: &str) -> syn::Result<TokenStream> {
    match &attribute.meta {
        Meta::List(list) if !list.tokens.is_empty() => Ok(list.tokens.clone()),
        _ => Err(syn::Error::new_spanned(attribute, usage)),
    }
}

/// Reports the attributes that rustc would not find, and corrects or drops each, so that rustc
/// does not report it again.
///
/// A near miss is left to rustc unless `only_std_derives`, since another derive might own it.
pub(crate) fn correct_unknown(
    item: &mut DeriveInput,
    owner: Owner,
    only_std_derives: bool,
    errors: &mut Errors,
) {
    let mut mend = |attribute: &mut Attribute| {
        let Some(name) = attribute.path().get_ident().cloned() else { return true };
        if let Some(helper) = Helper::of(attribute) {
            if helper.owner != owner {
                let (theirs, ours) = (helper.owner.name(), owner.name());
                let message = format!("`#[{name}]` belongs to `#[{theirs}]`, not to `#[{ours}]`");
                errors.report(&name, message);
            }
            return helper.owner == owner;
        }
        let mut ours = HELPERS.iter().filter(|helper| helper.owner == owner);
        if let Some(meant) = ours.find(|helper| helper.is_misspelt_as(&name.to_string())) {
            errors.report(&name, format!("unknown attribute; did you mean `#[{}]`?", meant.name));
            let path = Ident::new(meant.name, name.span()).into();
            match &mut attribute.meta {
                Meta::Path(old) => *old = path,
                Meta::List(list) => list.path = path,
                Meta::NameValue(pair) => pair.path = path,
            }
        }
        true
    };
    if only_std_derives {
        for_each_list(item, &mut |_, attributes| attributes.retain_mut(&mut mend));
    }
}

/// Reports and drops each of `owner`'s attributes that stands where it would mean nothing.
pub(crate) fn reject_misplaced(item: &mut DeriveInput, owner: Owner, errors: &mut Errors) {
    for_each_list(item, &mut |place, attributes| {
        attributes.retain(|attribute| match Helper::of(attribute) {
            Some(helper) if helper.owner == owner && !helper.places.contains(&place) => {
                errors.report(
                    attribute,
                    format!("`#[{}]` goes on {}", helper.name, helper.placement),
                );
                false
            }
            _ => true,
        });
    });
}

/// Drops every helper attribute, for an item that comes back unexpanded.
pub(crate) fn strip_helpers(item: &mut DeriveInput) {
    for_each_list(item, &mut |_, attributes| attributes.retain(|attribute| !is_helper(attribute)));
}

/// Packs each run of `owner`'s attributes into one attribute.
///
/// rustc counts every attribute of an item against its recursion limit of 128, and walks the item
/// again for each. A `#[cfg_attr]` ends a run, since it may hold a rule and their order matters.
pub(crate) fn bundle(item: &mut DeriveInput, owner: Owner) {
    let name = Ident::new(BUNDLE, Span::call_site());
    for_each_list(item, &mut |_, attributes| {
        let mut run = Vec::new();
        let close = |run: &mut Vec<Attribute>| -> Option<Attribute> {
            let helpers = std::mem::take(run);
            (!helpers.is_empty()).then(|| parse_quote!(#[#name(#(#helpers)*)]))
        };
        for attribute in std::mem::take(attributes) {
            if Helper::of(&attribute).is_some_and(|helper| helper.owner == owner) {
                run.push(attribute);
                continue;
            }
            if attribute.path().is_ident("cfg_attr") {
                attributes.extend(close(&mut run));
            }
            attributes.push(attribute);
        }
        attributes.extend(close(&mut run));
    });
}

/// Undoes [`bundle`].
pub(crate) fn unbundle(item: &mut DeriveInput, errors: &mut Errors) {
    for_each_list(item, &mut |_, attributes| {
        for attribute in std::mem::take(attributes) {
            if attribute.path().is_ident(BUNDLE) {
                let helpers = errors.keep(attribute.parse_args_with(Attribute::parse_outer));
                attributes.extend(helpers.into_iter().flatten());
            } else {
                attributes.push(attribute);
            }
        }
    });
}

fn for_each_list(item: &mut DeriveInput, visit: &mut dyn FnMut(Place, &mut Vec<Attribute>)) {
    visit(Place::Type, &mut item.attrs);
    for parameter in &mut item.generics.params {
        match parameter {
            GenericParam::Lifetime(parameter) => visit(Place::Parameter, &mut parameter.attrs),
            GenericParam::Type(parameter) => visit(Place::Parameter, &mut parameter.attrs),
            GenericParam::Const(parameter) => visit(Place::Parameter, &mut parameter.attrs),
        }
    }
    match &mut item.data {
        Data::Enum(data) => {
            for variant in &mut data.variants {
                visit(Place::Variant, &mut variant.attrs);
                for field in variant.fields.iter_mut() {
                    visit(Place::Field, &mut field.attrs);
                }
            }
        }
        Data::Struct(data) => {
            for field in data.fields.iter_mut() {
                visit(Place::Field, &mut field.attrs);
            }
        }
        Data::Union(data) => {
            for field in data.fields.named.iter_mut() {
                visit(Place::Field, &mut field.attrs);
            }
        }
    }
}
