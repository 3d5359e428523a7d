//! Code that never runs, and only tells rustc that two values have one type.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// A statement that gives `value` the type of the runtime's `TypeHint` in `same_type`.
///
/// It is unreachable, so it is not borrow-checked and does not move the value.
pub(super) fn tie(
    runtime: &TokenStream,
    same_type: impl ToTokens,
    value: impl ToTokens,
) -> TokenStream {
    quote!(#[allow(unreachable_code)] if false { #runtime::spent(); #same_type.is(#value); };)
}
