//! Writes code that tells rustc that a value has the same type as a hint.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// A statement that gives `value` the type of the runtime's `TypeHint` in `type_hint`.
///
/// The statement is unreachable, so it is not borrow-checked and does not move the value.
pub(super) fn unify_types(
    runtime: &TokenStream,
    type_hint: impl ToTokens,
    value: impl ToTokens,
) -> TokenStream {
    quote!(#[allow(unreachable_code)] if false { #runtime::spent(); #type_hint.is(#value); };)
}
