//! Takes a function's header, and gives the statements that make rustc warn about the header.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{FnArg, Pat};

use crate::program::drops::Suspects;
use crate::program::graph::Graph;
use crate::program::parse::{Function, plain_name};
use crate::program::{names, scan};

pub(super) fn for_header(function: &Function, graph: &Graph, runtime: &TokenStream) -> TokenStream {
    let arguments = function.header.inputs.iter();
    let unused = arguments.filter_map(|argument| unused_argument(argument, graph, runtime));
    let warnings: TokenStream = unused.chain(instrument(function, runtime)).collect();
    if warnings.is_empty() {
        return warnings;
    }
    quote!(#[allow(unreachable_code)] if false { #runtime::spent(); #warnings };)
}

/// An argument that the body never mentions is dropped by the call, which is early for a guard.
fn unused_argument(argument: &FnArg, graph: &Graph, runtime: &TokenStream) -> Option<TokenStream> {
    let FnArg::Typed(syn::PatType { pat, ty, .. }) = argument else { return None };
    if let Pat::Wild(wild) = &**pat {
        let method = Suspects::Guards.method(&Ident::new("_", wild.span()));
        let can_be_named = !scan::has_word(ty.to_token_stream(), &["impl", "!"]);
        return can_be_named.then(|| quote!(#runtime::TypeHint::<#ty>::unknown().#method();));
    }
    let name = &plain_name(pat)?.ident;
    let is_used = graph.arguments.iter().any(|(_, used)| names::are_same(used, name));
    let suspects =
        if names::is_marked_unused(name) { Suspects::NamedGuards } else { Suspects::Guards };
    let method = suspects.method(name);
    (!is_used).then(|| quote!(#runtime::TypeHint::of(&#name).#method();))
}

/// Below `#[program]`, `#[instrument]` sees the function that only builds the state machine.
fn instrument(function: &Function, runtime: &TokenStream) -> Option<TokenStream> {
    let name = &function.attributes[function.instrument()?].path().segments.last()?.ident;
    Some(quote!(#runtime::#name();))
}
