//! Takes a function and its lowered body, and gives the function that builds the state machine.
//!
//! ```text
//! machine(State::Block0(arguments), |state, mut next, context| {
//!     loop {
//!         'block: {
//!             match next {
//!                 0 => { /* take variables; the user's code; store them */ next = 1; break 'block }
//!                 1 => { /* step the awaited program, or return its event; take variables.. */ }
//!             }
//!         }
//!     }
//! }, 0)
//! ```
//!
//! The label also makes an error of a `break` that a macro hides, which would bind to this loop.

mod basic_blocks;
mod layout;
mod warnings;

use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;
use syn::{FnArg, Pat, ReturnType, Signature, Type};

use super::drops::EarlyDrops;
use super::graph::Graph;
use super::liveness::Liveness;
use super::names;
use super::parse::{Function, Options, plain_name};
use crate::support::tokens::relocate;
use basic_blocks::{Emitter, MOST_BLOCKS_INLINED};

pub(super) fn function(
    function: &Function,
    options: &Options,
    graph: &Graph,
    liveness: &Liveness,
    early_drops: &EarlyDrops,
) -> TokenStream {
    let Function { attributes, visibility, .. } = function;
    let mut header = header(function, options);
    name_arguments(&mut header);

    let emitter =
        Emitter::new(graph, liveness, early_drops, options.runtime(), function.mentions_node);
    let (enums, start, step) = (emitter.enums(), emitter.start(), emitter.step());
    let inline = if graph.basic_blocks.len() <= MOST_BLOCKS_INLINED {
        quote!(#[cfg_attr(not(debug_assertions), inline(always))])
    } else {
        quote!(#[inline])
    };
    let (captured, step) = match function.header.receiver().filter(|_| graph.captures_receiver) {
        Some(receiver) => {
            let (receiver, (parameters, body)) = (receiver.self_token, step);
            // Using the whole of `self` stops the closure from capturing field by field.
            (quote!(&Self), quote!(#inline move #parameters { let _ = &#receiver; #body }))
        }
        None => {
            let (parameters, body) = step;
            (quote!(()), quote!(#inline #parameters #body))
        }
    };
    let program = machine(function, options, &captured, &start, &step);
    let warnings = warnings::for_header(function, graph, &options.runtime());
    quote!(#(#attributes)* #visibility #header { #enums #warnings #program })
}

/// The function as `#[async_trait]` has written it, with no body to speak of.
pub(super) fn future_stub(function: &Function) -> TokenStream {
    let Function { attributes, visibility, header, semicolon, .. } = function;
    let body = semicolon.map_or_else(|| quote!({ loop {} }), |semicolon| quote!(#semicolon));
    quote!(#(#attributes)* #[allow(unused)] #visibility #header #body)
}

/// A function of the right type with no body to speak of, so that its callers report nothing.
pub(super) fn stub(function: &Function, options: &Options) -> TokenStream {
    let Function { attributes, visibility, semicolon, .. } = function;
    let (header, runtime) = (header(function, options), options.runtime());
    if semicolon.is_some() {
        return quote!(#(#attributes)* #visibility #header;);
    }
    let program =
        machine(function, options, &quote!(()), &quote!(()), &quote!(|_, _, _| #runtime::spent()));
    let unparsed =
        function.unparsed.map(|place| relocate(quote!(#runtime::unparsed::<()>();), place));
    quote!(#(#attributes)* #[allow(unused)] #visibility #header { #unparsed #program })
}

fn signature(options: &Options) -> TokenStream {
    let krate = &options.krate;
    options.signature.as_ref().map_or_else(|| quote!(#krate::catalog::Pure), |named| quote!(#named))
}

fn machine(
    function: &Function,
    options: &Options,
    captured: &TokenStream,
    start: &TokenStream,
    step: &TokenStream,
) -> TokenStream {
    let (krate, runtime) = (&options.krate, options.runtime());
    let (signature, output) = (signature(options), function.inferred_output(options));
    let machine =
        quote!(#runtime::machine::<#signature, #output, #captured, _, _, _>(#start, #step, 0));
    if options.is_boxed { quote!(#krate::Program::boxed(#machine)) } else { machine }
}

fn header(function: &Function, options: &Options) -> Signature {
    let (krate, signature, output) = (&options.krate, signature(options), function.output(options));
    // This `impl` is of edition 2024 wherever it lands, so it captures the arguments' lifetimes.
    let program = if options.is_boxed {
        quote!(#krate::Tree<#signature, #output>)
    } else {
        quote!(impl #krate::Program<Signature = #signature, Output = #output>)
    };
    let output = ReturnType::Type(Default::default(), Box::new(Type::Verbatim(program)));
    Signature { asyncness: None, constness: None, output, ..function.header.clone() }
}

/// Leaves `mut` and patterns to the first basic block, since a call only stores its arguments.
fn name_arguments(header: &mut Signature) {
    for (position, input) in header.inputs.iter_mut().enumerate() {
        match input {
            FnArg::Receiver(receiver) => receiver.mutability = None,
            FnArg::Typed(argument) if matches!(*argument.pat, Pat::Wild(_)) => {}
            FnArg::Typed(argument) => {
                let name = match plain_name(&argument.pat) {
                    Some(binding) => binding.ident.clone(),
                    None => names::argument(position, argument.pat.span()),
                };
                *argument.pat = Pat::Verbatim(quote!(#name));
            }
        }
    }
}
