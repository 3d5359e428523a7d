//! `#[signature]` generates the node type, constructors and impls for an enum of operations.

mod ast;
mod emit;
mod parse;
mod validate;

use proc_macro2::TokenStream;
use quote::quote;

use crate::support::Errors;
use crate::support::attributes::Owner;
use crate::support::declaration::{self, Declaration};

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    declaration::prepare(Owner::Signature, arguments, item)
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
