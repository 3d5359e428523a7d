//! Decides where a type's `Clone`, `Debug`, `PartialEq`, `Eq` and `Hash` come from.
//!
//! The user's `#[derive]` attributes come in, and the attributes that supply the rest go out.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Attribute, Path, Token};

use super::attributes::{OWN_DEBUG, named};

/// Tells the hidden derive which traits to implement.
const REQUEST: &str = "__effects_impls";
/// Each trait that a signature or a token needs, after its module in `core`.
const NEEDED: [(&str, &str); 5] =
    [("clone", "Clone"), ("fmt", "Debug"), ("cmp", "PartialEq"), ("cmp", "Eq"), ("hash", "Hash")];
const OTHER_STD_DERIVES: [&str; 4] = ["Copy", "Default", "PartialOrd", "Ord"];

/// The names of the derives that the user wrote.
pub(super) struct Derives(Vec<String>);

impl Derives {
    /// A derive above the macro is not among `attributes`, as rustc has expanded it already. If it
    /// is of a needed trait, rustc reports the two impls as conflicting.
    pub(super) fn of(attributes: &[Attribute]) -> Self {
        let mut names = derived_names(attributes);
        names.extend(named(attributes, OWN_DEBUG).map(|_| "Debug".to_owned()));
        Self(names)
    }

    /// Whether no other crate's derive is there, which might read the type's attributes.
    pub(super) fn are_all_std(&self) -> bool {
        self.0.iter().all(|name| is_needed(name) || OTHER_STD_DERIVES.contains(&name.as_str()))
    }

    /// The attributes that run `hidden_derive` and supply each missing trait.
    ///
    /// The hidden derive implements what it can, so that a field which lacks the traits gets one
    /// error and not one for each. There are two exceptions. Only std's derive of `PartialEq` lets
    /// a constant be a pattern. And a derive that the user wrote may be another crate's, which can
    /// skip a field: that field need not have the traits, so std's derives supply the rest.
    pub(super) fn attributes(&self, hidden_derive: &TokenStream) -> TokenStream {
        let has = |name: &str| self.0.iter().any(|derived| derived == name);
        let checks_fields =
            NEEDED.iter().all(|&(_, name)| !has(name) || name == "Clone" && has("Copy"));
        let ident = |name: &str| Ident::new(name, Span::call_site());
        let (mut by_std, mut by_us) = (Vec::new(), Vec::new());
        for (module, name) in NEEDED.into_iter().filter(|(_, name)| !has(name)) {
            let (module, name) = (ident(module), ident(name));
            if checks_fields && name != "PartialEq" {
                by_us.push(name);
            } else {
                by_std.push(quote!(::core::#module::#name));
            }
        }
        let request = ident(REQUEST);
        let request = checks_fields.then(|| quote!(#[#request(#(#by_us),*)]));
        // rustc shows errors in the order of the derives, so ours comes before std's.
        quote!(#[derive(#hidden_derive #(, #by_std)*)] #request)
    }
}

/// The traits that [`Derives::attributes`] left to the hidden derive, if it left any.
pub(super) fn requested(attributes: &[Attribute]) -> Option<Vec<String>> {
    named(attributes, REQUEST).next().map(listed_names)
}

fn is_needed(name: &str) -> bool {
    NEEDED.iter().any(|&(_, needed)| needed == name)
}

fn derived_names(attributes: &[Attribute]) -> Vec<String> {
    named(attributes, "derive").flat_map(listed_names).collect()
}

/// The last segment of each path in the attribute's parentheses.
fn listed_names(list: &Attribute) -> Vec<String> {
    let paths = list.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated);
    paths
        .into_iter()
        .flatten()
        .filter_map(|path| Some(path.segments.last()?.ident.to_string()))
        .collect()
}
