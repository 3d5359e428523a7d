//! Turns a validated [`Signature`] into its generated items.

mod context;
mod impls;
mod metadata;
mod public;
mod storage;

use proc_macro2::TokenStream;
use quote::quote;

use super::ast::Signature;
use context::Context;

pub(super) fn emit(signature: &Signature) -> TokenStream {
    let context = Context::new(signature);
    let (markers, node) = (public::markers(&context), public::node(&context));
    let (constructors, impls) = (public::constructors(&context), impls::emit(&context));
    // The impls are not in the markers' module, from which a function's local types are hidden.
    quote! {
        #markers
        #node
        #constructors
        const _: () = { #impls };
    }
}
