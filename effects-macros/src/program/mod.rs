//! `#[program]` turns an `async fn` into a function that builds a state machine.
//!
//! | stage | gives |
//! |---|---|
//! | [`parse`] | a [`Function`] |
//! | [`configure`] | the same, with no `#[cfg]` left in it |
//! | [`normalize`] | the same, in a form that is safe to take apart |
//! | [`validate`] | the errors that syntax alone shows |
//! | [`missing_await`] | the body, with a check round each call that may lack its `.await` |
//! | [`lower`] | a [`Graph`](graph::Graph): the body, split into basic blocks that do not await |
//! | [`liveness`] | the variables that each basic block needs |
//! | [`drops`] | the guards that an `.await` would release |
//! | [`emit`] | the enum of states, and the closure that steps it |
//!
//! Code that does not await stays as the user wrote it, so that rustc checks and explains it.

mod configure;
mod drops;
mod emit;
mod flow;
mod fragments;
mod graph;
mod ids;
mod labels;
mod liveness;
mod lower;
mod missing_await;
mod names;
mod normalize;
mod parse;
mod placeholders;
mod scan;
mod std_macros;
mod type_hints;
mod validate;
mod variable;

use proc_macro2::TokenStream;
use quote::quote;

use crate::support::Errors;
use liveness::Liveness;
use parse::{Function, Options};

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let mut options = Options::parse(arguments.clone(), &mut errors);
    let Some(mut function) = Function::parse(item.clone(), &mut errors) else {
        return quote!(#errors #item);
    };
    if validate::refuse_async_trait(&function, &mut errors) {
        let stub = emit::future_stub(&function);
        return quote!(#errors #stub);
    }
    if errors.is_empty()
        && let Some(alternatives) = configure::split(&function, &options, &arguments)
    {
        return alternatives;
    }
    normalize::normalize(&mut function, &mut options, &mut errors);
    validate::validate(&mut function, &options, &mut errors);
    let Some(mut body) = function.body.take() else {
        let declaration = emit::stub(&function, &options);
        return quote!(#errors #declaration);
    };
    missing_await::insert_checks(&mut body, &function, &options);
    let graph = lower::lower(&function, body, &options, &mut errors);
    let liveness = Liveness::of(&graph);
    let early_drops = drops::early_drops(&graph, &liveness, &mut errors);
    if errors.is_empty() {
        emit::function(&function, &options, &graph, &liveness, &early_drops)
    } else {
        let stub = emit::stub(&function, &options);
        quote!(#errors #stub)
    }
}
