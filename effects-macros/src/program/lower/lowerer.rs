//! The state that is kept while a function's body is lowered.

use proc_macro2::TokenStream;
use syn::Type;

use super::state::code::CodeBuilder;
use super::state::control_stack::ControlStack;
use super::state::frozen::FrozenPlaces;
use super::state::scopes::Scopes;
use crate::program::flow::FlowGraph;
use crate::program::parse::{Function, Options};
use crate::support::Errors;

/// Each part keeps its fields private, so the files that lower syntax use only its methods.
pub(super) struct Lowerer<'a> {
    pub(super) config: Config,
    pub(super) code: CodeBuilder,
    pub(super) flow: FlowGraph,
    pub(super) scopes: Scopes,
    pub(super) control: ControlStack,
    pub(super) frozen: FrozenPlaces,
    pub(super) errors: &'a mut Errors,
}

/// What the attribute and the header say. None of it changes.
pub(super) struct Config {
    pub(super) is_boxed: bool,
    pub(super) has_shared_receiver: bool,
    pub(super) output: Type,
    pub(super) runtime: TokenStream,
}

impl<'a> Lowerer<'a> {
    pub(super) fn new(function: &Function, options: &Options, errors: &'a mut Errors) -> Self {
        let config = Config {
            is_boxed: options.is_boxed,
            has_shared_receiver: function.has_shared_receiver(),
            output: function.inferred_output(options),
            runtime: options.runtime(),
        };
        Self {
            config,
            code: CodeBuilder::default(),
            flow: FlowGraph::new(),
            scopes: Scopes::default(),
            control: ControlStack::default(),
            frozen: FrozenPlaces::default(),
            errors,
        }
    }
}
