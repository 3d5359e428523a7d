//! `#[observations]` implements `Observation` for an enum or struct, from the rules written on it.

mod ast;
mod emit;
mod expression;
mod parse;
mod pattern;
mod rest;
mod self_access;
mod usage;
mod validate;

use proc_macro2::TokenStream;
use quote::quote;

use crate::support::Errors;
use crate::support::attributes::Owner;
use crate::support::declaration::{self, Declaration};

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    declaration::prepare(Owner::Observations, arguments, item)
}

/// The hidden derive. After a mistake it emits all that it can, so that no other error follows.
pub(crate) fn derive(item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let Some(declaration) = Declaration::receive(Owner::Observations, item, &mut errors) else {
        return quote!(#errors);
    };
    let std_impls = declaration.std_impls.clone();
    let items = parse::parse(declaration, &mut errors).map(|mut family| {
        usage::find(&mut family);
        validate::validate(&mut family, &mut errors);
        emit::emit(&family, !errors.is_empty())
    });
    quote!(#errors #std_impls #items)
}
