//! Splits a function's body at its awaits, into a [`Graph`] of basic blocks.
//!
//! The types in [`state`] hold all that changes on the way. The other files each lower some forms
//! of syntax, by three operations that call one another:
//!
//! - `hoist` emits all of an expression that runs up to its last await, and leaves the rest.
//! - `lower_into` emits the whole of an expression, and sends its value to a [`Destination`].
//! - The visitor in [`await_free`] goes over code that does not await, once, just before the code
//!   is emitted. The visitor records the code's flow, and rewrites only the ways out of the code.

mod await_free;
mod await_free_control;
mod blocks;
mod compound;
mod control;
mod items;
mod jumps;
mod loop_inputs;
mod lowerer;
mod macros;
mod operands;
mod places;
mod state;
mod syntax;
mod type_facts;
mod variables;

use proc_macro2::{Ident, Span};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Block, FnArg, Pat, Stmt, Token, parse_quote};

use super::graph::{Entry, Graph};
use super::ids::VariableId;
use super::names;
use super::parse::{Function, Options, plain_name};
use super::variable::Role;
use crate::support::Errors;
use lowerer::Lowerer;
use state::control_stack::Destination;

pub(super) fn lower(
    function: &Function,
    mut body: Block,
    options: &Options,
    errors: &mut Errors,
) -> Graph {
    let mut lowerer = Lowerer::new(function, options, errors);
    let (mut arguments, patterns) = lowerer.declare_arguments(function);
    lowerer.code.begin_basic_block(Entry::Start, &mut lowerer.flow);
    let starts: Vec<_> = arguments.iter().map(|_| lowerer.flow.advance()).collect();
    lowerer.code.declared(arguments.iter().map(|&(variable, _)| variable).collect());
    for pattern in patterns {
        lowerer.statement(pattern);
    }
    let items = lowerer.take_items(&mut body);
    lowerer.code.add_to_preamble(quote!(#(#items)*));
    lowerer.block(body, Destination::Return);

    // An argument that is mentioned at all starts out stored, as that is what gives it its type.
    let Lowerer { code, mut flow, scopes, .. } = lowerer;
    for (&(variable, _), start) in arguments.iter().zip(starts) {
        if code.is_mentioned(variable) {
            flow.read_at(start, variable);
        }
    }
    arguments.retain(|&(variable, _)| code.is_mentioned(variable));
    code.into_graph(flow, scopes.into_variables(), arguments)
}

impl Lowerer<'_> {
    /// Gives each argument's variable and name in the header, and the statements that destructure.
    fn declare_arguments(&mut self, function: &Function) -> (Vec<(VariableId, Ident)>, Vec<Stmt>) {
        let (mut arguments, mut patterns) = (Vec::new(), Vec::new());
        for (position, input) in function.header.inputs.iter().enumerate() {
            let (name, mutability) = match input {
                FnArg::Receiver(receiver) => (receiver.self_token.into(), receiver.mutability),
                FnArg::Typed(argument) => match (plain_name(&argument.pat), &*argument.pat) {
                    (Some(binding), _) => (binding.ident.clone(), binding.mutability),
                    (None, Pat::Wild(_)) => continue,
                    (None, pattern) => {
                        let name = names::argument(position, pattern.span());
                        let mut statement = parse_quote!(let _ = #name;);
                        if let Stmt::Local(local) = &mut statement {
                            local.pat = pattern.clone();
                        }
                        patterns.push(statement);
                        (name, Some(Token![mut](Span::mixed_site())))
                    }
                },
            };
            let variable = self.declare(&name, mutability, Role::Ordinary);
            self.scopes.set_facts(&[variable], type_facts::facts_of_argument(input));
            arguments.push((variable, name));
        }
        (arguments, patterns)
    }
}
