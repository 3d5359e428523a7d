//! The pieces of code that the generated methods of a family of tokens share.

use proc_macro2::{Ident, TokenStream};
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::{Path, Type};

use crate::observations::ast::Family;
use crate::observations::expression::Rewriter;
use crate::support::names::generated_at;

pub(super) struct Context<'a> {
    pub(super) family: &'a Family,
    pub(super) rewriter: Rewriter<'a>,
    /// The methods' `self`.
    pub(super) receiver: Ident,
    /// After a mistake, an arm that stands in for the rules which were dropped.
    pub(super) catch_all_arm: Option<TokenStream>,
}

/// Written alike everywhere, so that rustc reports a part that is no token only once.
pub(super) fn method_of_part(krate: &Path, ty: &Type, method: &str) -> TokenStream {
    let method = Ident::new(method, generated_at(ty.span()));
    quote_spanned!(method.span()=> <#ty as #krate::Observation>::#method)
}
