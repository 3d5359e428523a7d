//! Adds to a type's doc comments what rustdoc would not show: arities, rules and generated items.
//!
//! This runs before rustc resolves `#[cfg_attr]`, so a line about an attribute inside one is put
//! under the same condition.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Fields, Meta, parse_quote};

use super::attributes::{Owner, flatten, named};
use super::names::{constructor_name, markers_name, node_name};
use super::source::{layout, type_text};

/// Documents `item` and its variants. With `only_std_derives`, no other macro reads the docs.
pub(super) fn add(item: &mut DeriveInput, owner: Owner, only_std_derives: bool) {
    let DeriveInput { attrs, ident: name, data, .. } = item;
    let docs = match (owner, &*data) {
        (Owner::Signature, _) => generated_items(name),
        (Owner::Observations, Data::Struct(data)) => rules("Rules:", attrs, &data.fields),
        (Owner::Observations, _) => rules("Rules for every token:", attrs, &Fields::Unit),
    };
    docs.append_to(attrs, only_std_derives);
    let Data::Enum(data) = data else { return };
    for variant in &mut data.variants {
        let docs = match owner {
            Owner::Signature => operation(name, &variant.ident, &variant.attrs),
            Owner::Observations => rules("Rules:", &variant.attrs, &variant.fields),
        };
        docs.append_to(&mut variant.attrs, only_std_derives);
    }
}

fn generated_items(signature: &Ident) -> Docs {
    let (node, markers) = (node_name(signature), markers_name(signature));
    let mut docs = Docs::default();
    docs.line(None, &format!(
        "Handlers match on [`{node}`](enum@{node}), and [`{markers}`](mod@{markers}) has a marker for each variant."
    ));
    docs
}

/// The constructor and the node's variant repeat these docs, so the links serve all three.
fn operation(signature: &Ident, variant: &Ident, attributes: &[Attribute]) -> Docs {
    let mut docs = Docs::default();
    // The conditions of the attributes that replace the default arity.
    let mut replaced = Vec::new();
    for (condition, meta) in flatten(attributes) {
        let line = match &meta {
            Meta::List(list) if list.path.is_ident("arity") => {
                format!("**Answer:** {}.", answer(list))
            }
            Meta::Path(path) if path.is_ident("include") => {
                "**Includes** another signature.".to_owned()
            }
            _ => continue,
        };
        replaced.push(condition.clone().unwrap_or(quote!(all())));
        docs.line(condition, &line);
    }
    docs.line(
        (!replaced.is_empty()).then(|| quote!(not(any(#(#replaced),*)))),
        "**Answer:** `()`.",
    );
    for (condition, _) in
        flatten(attributes).into_iter().filter(|(_, it)| it.path().is_ident("cancel_safe"))
    {
        docs.line(condition, "It is cancel safe.");
    }
    let (node, markers) = (node_name(signature), markers_name(signature));
    let (constructor, signature, variant) =
        (constructor_name(variant).unraw(), signature.unraw(), variant.unraw());
    docs.line(None, &format!(
        "See its [variant](variant@{signature}::{variant}), [constructor](fn@{signature}::{constructor}), \
         [node](variant@{node}::{variant}) and [marker](enum@{markers}::{variant})."
    ));
    docs
}

/// Words the type in an `#[arity]`, which may be one that was written for a method.
fn answer(arity: &syn::MetaList) -> String {
    if let Ok(syn::TypePath { path, .. }) = arity.parse_args()
        && let [.., module, alias] = Vec::from_iter(&path.segments)[..]
        && module.ident == "__private"
        && let syn::PathArguments::AngleBracketed(list) = &alias.arguments
        && let [output, error, _] = Vec::from_iter(&list.args)[..]
    {
        let (output, error) = (type_text(quote!(#output)), type_text(quote!(#error)));
        return format!("`{output}`, with `{error}` for its error if it is a `Result`");
    }
    match type_text(arity.tokens.clone()).as_str() {
        "!" => "none (`!`)".to_owned(),
        ty => format!("`{ty}`"),
    }
}

fn rules(heading: &str, attributes: &[Attribute], fields: &Fields) -> Docs {
    let written = |attributes: &[Attribute], names: &'static [&str]| {
        flatten(attributes).into_iter().filter_map(move |(condition, meta)| {
            let name = names.iter().find(|name| meta.path().is_ident(name))?;
            Some((condition, format!("#[{name}({})]", layout(meta.require_list().ok()?))))
        })
    };
    let mut lines: Vec<_> =
        written(attributes, &["leaf", "node", "may_fail", "decompose"]).collect();
    for (member, field) in fields.members().zip(fields) {
        let parts = written(&field.attrs, &["part"]);
        lines.extend(
            parts.map(|(condition, part)| (condition, format!("{part} {}", quote!(#member)))),
        );
    }
    let mut docs = Docs::default();
    if !lines.is_empty() {
        // As `text`, the rules are not run as a doctest.
        docs.line(None, &format!("{heading}\n\n````text"));
        for (condition, line) in lines {
            docs.line(condition, &line);
        }
        docs.line(None, "````");
    }
    docs
}

/// A `cfg` predicate, or `None` for always.
type Condition = Option<TokenStream>;

/// Lines of Markdown. Neighbours with no condition are joined, to keep the attributes few.
#[derive(Default)]
struct Docs(Vec<(Condition, String)>);

impl Docs {
    fn line(&mut self, condition: Condition, line: &str) {
        match (self.0.last_mut(), condition) {
            (Some((None, text)), None) => *text = format!("{text}\n{line}"),
            (_, condition) => self.0.push((condition, line.to_owned())),
        }
    }

    /// Adds the lines as a new paragraph.
    ///
    /// Only rustdoc sees them if they would silence `missing_docs`, or reach another crate's
    /// derive. Otherwise editors, and the pages of a crate that re-exports the type, do too.
    fn append_to(self, attributes: &mut Vec<Attribute>, only_std_derives: bool) {
        let is_documented =
            named(attributes, "doc").any(|it| matches!(it.meta, Meta::NameValue(_)));
        let audience = (!(only_std_derives && is_documented)).then(|| quote!(doc));
        let separator = (!self.0.is_empty()).then(|| (None, String::new()));
        for (condition, text) in separator.into_iter().chain(self.0) {
            let conditions: Vec<_> = audience.iter().chain(&condition).collect();
            attributes.push(match conditions.as_slice() {
                [] => parse_quote!(#[doc = #text]),
                _ => parse_quote!(#[cfg_attr(all(#(#conditions),*), doc = #text)]),
            });
        }
    }
}
