//! `#[signature]` generates the node type, constructors and impls for an enum of operations.
//!
//! On a trait or an impl, [`methods`] first writes that enum.

mod ast;
mod emit;
mod methods;
mod parse;
mod validate;

use proc_macro2::TokenStream;
use quote::quote;

use crate::support::Errors;
use crate::support::attributes::Owner;
use crate::support::declaration::{self, Declaration};

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    match methods::Item::parse(item.clone()) {
        None => declaration::prepare(Owner::Signature, arguments, item),
        Some(Ok(methods)) => methods::expand(arguments, methods),
        Some(Err(error)) => [error.to_compile_error(), item].into_iter().collect(),
    }
}

/// The hidden derive. After a mistake it emits all that it can, so that no other error follows.
pub(crate) fn derive(item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let items = Declaration::receive(Owner::Signature, item, &mut errors).map(|declaration| {
        let std_impls = declaration.std_impls.clone();
        let mut signature = parse::parse(declaration, &mut errors);
        validate::validate(&mut signature, &mut errors);
        let items = emit::emit(&signature);
        quote!(#std_impls #items)
    });
    quote!(#errors #items)
}
