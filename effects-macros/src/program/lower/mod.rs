//! Cuts a body into segments at its awaits.
//!
//! Three operations call one another:
//!
//! - `hoist` emits all of an expression that runs up to its last await, and leaves the rest.
//! - `deliver` emits the whole of an expression, and sends its value to a [`Sink`].
//! - The visitor in [`plain`] goes over code that does not await, once, just before it is emitted.
//!   It records the code's flow, and rewrites only the ways out of it.

mod blocks;
mod compound;
mod control;
mod items;
mod loop_inputs;
mod macros;
mod operands;
mod origins;
mod places;
mod plain;
mod plain_control;
mod scopes;
mod sinks;

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Block, Expr, FnArg, Pat, Stmt, Token, Type, parse_quote, parse_quote_spanned};

use super::flow::Flow;
use super::graph::{BlockId, Entry, Graph, Hole, Role, Segment, SegmentId, VariableId};
use super::parse::{Function, Options, plain_name};
use super::{holes, names};
use crate::support::Errors;
use places::Frozen;
use scopes::Scopes;
use sinks::{Frame, Meeting, Sink};

struct Lowerer<'a> {
    graph: Graph,
    /// Where statements are being emitted.
    segment: SegmentId,
    block: BlockId,
    scopes: Scopes,
    /// The items of the inner blocks around this point.
    items: Vec<TokenStream>,
    /// The loops and labelled blocks around this point.
    frames: Vec<Frame>,
    /// The expressions around this point whose branches have yet to meet.
    meetings: Vec<Meeting>,
    frozen: Vec<Frozen>,
    /// The frozen places that the expression being visited must keep borrowed.
    neighbours: Vec<TokenStream>,
    /// The names, other than variables', that statements have passed to unknown macros.
    macro_inputs: BTreeSet<String>,
    /// The last segment to settle a vague type.
    last_settling: SegmentId,
    /// Within a closure or an `async` block, `return` and `?` are not the body's.
    is_in_closure: bool,
    is_boxed: bool,
    has_shared_receiver: bool,
    output: Type,
    runtime: TokenStream,
    errors: &'a mut Errors,
}

pub(super) fn lower(
    function: &Function,
    mut body: Block,
    options: &Options,
    errors: &mut Errors,
) -> Graph {
    let mut lowerer = Lowerer::new(function, options, errors);
    let (arguments, patterns) = lowerer.declare_arguments(function);
    lowerer.begin_segment(Entry::Start);
    let starts: Vec<_> = arguments.iter().map(|_| lowerer.graph.flow.advance()).collect();
    lowerer.declared(arguments.iter().map(|&(variable, _)| variable).collect());
    for pattern in patterns {
        lowerer.statement(pattern);
    }
    let items = lowerer.take_items(&mut body);
    lowerer.graph.preamble.extend(items.iter().map(ToTokens::to_token_stream));
    lowerer.block(body, Sink::Return);

    // An argument that is mentioned at all starts out stored, as that is what gives it its type.
    let mut graph = lowerer.graph;
    for (argument, start) in arguments.into_iter().zip(starts) {
        if graph.segments.iter().any(|segment| segment.mentions.contains(&argument.0)) {
            graph.flow.nodes[start].reads = Some(argument.0);
            graph.arguments.push(argument);
        }
    }
    graph
}

impl<'a> Lowerer<'a> {
    fn new(function: &Function, options: &Options, errors: &'a mut Errors) -> Self {
        let graph = Graph {
            segments: Vec::new(),
            blocks: Vec::new(),
            holes: Vec::new(),
            targets: Vec::new(),
            variables: Vec::new(),
            arguments: Vec::new(),
            preamble: TokenStream::new(),
            flow: Flow::new(),
            captures_receiver: false,
        };
        Self {
            graph,
            segment: 0,
            block: 0,
            scopes: Scopes::default(),
            items: Vec::new(),
            frames: Vec::new(),
            meetings: Vec::new(),
            frozen: Vec::new(),
            neighbours: Vec::new(),
            macro_inputs: BTreeSet::new(),
            last_settling: 0,
            is_in_closure: false,
            is_boxed: options.is_boxed,
            has_shared_receiver: function.has_shared_receiver(),
            output: function.inferred_output(options),
            runtime: options.runtime(),
            errors,
        }
    }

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
            self.set_origin(&[variable], origins::origin_of_argument(input));
            arguments.push((variable, name));
        }
        (arguments, patterns)
    }

    fn emit(&mut self, statements: impl ToTokens) {
        statements.to_tokens(&mut self.graph.blocks[self.block]);
    }

    fn hole(&mut self, hole: Hole) -> Ident {
        self.graph.holes.push(hole);
        holes::mark(self.graph.holes.len() - 1)
    }

    fn declared(&mut self, variables: Vec<VariableId>) {
        let hole = self.hole(Hole::Declared(variables));
        self.emit(hole);
    }

    fn begin_block(&mut self) -> BlockId {
        self.block = self.graph.blocks.len();
        self.graph.blocks.push(TokenStream::new());
        self.block
    }

    fn begin_segment(&mut self, entry: Entry) {
        self.segment = self.graph.segments.len();
        let segment = Segment {
            entry,
            point: self.graph.flow.advance(),
            block: self.begin_block(),
            value: None,
            mentions: BTreeSet::new(),
            items: self.items.clone(),
        };
        self.graph.segments.push(segment);
    }

    /// A block nested in the current one. Every path that `lower` emits in it must leave by a jump.
    fn branch(&mut self, lower: impl FnOnce(&mut Self)) -> Block {
        let outer = (self.segment, self.block);
        let block = self.begin_block();
        lower(self);
        (self.segment, self.block) = outer;
        let hole = self.hole(Hole::Block(block));
        parse_quote!({ #hole })
    }

    /// Declares a variable that the user cannot name. Errors about it point at `place`.
    fn temporary(&mut self, place: Span, is_mutable: bool) -> (VariableId, Ident) {
        let mut name = names::numbered("temporary", self.graph.variables.len());
        name.set_span(names::generated(place));
        let mutability = is_mutable.then(|| Token![mut](name.span()));
        (self.declare(&name, mutability, Role::Ordinary), name)
    }

    /// Evaluates `expr`, which does not await, into a new variable.
    fn bind(&mut self, expr: Expr, is_mutable: bool) -> Ident {
        let place = expr.span();
        let mut expr = without_wrapping(expr);
        self.visit_value(&mut expr);
        self.bind_tokens(&expr, place, is_mutable)
    }

    fn bind_tokens(&mut self, value: &impl ToTokens, place: Span, is_mutable: bool) -> Ident {
        let (variable, name) = self.temporary(place, is_mutable);
        let mutability = self.graph.variables[variable].mutability;
        self.emit(quote!(let #mutability #name = #value;));
        name
    }
}

/// Moves out of a generated variable. Like the expression that it stands for, this is a temporary:
/// it is dropped with its statement, can be borrowed mutably, and is coerced only afterwards.
///
/// It spans the user's tokens from `start` to `end`, so errors about it read as they would have.
fn moved(name: &Ident, start: Span, end: Span) -> Expr {
    let tuple = quote_spanned!(start=> (#name,));
    parse_quote_spanned!(end=> #tuple.0)
}

fn is_moved(expr: &Expr) -> bool {
    moved_name(expr).is_some()
}

/// The variable, if `expr` was made by [`moved`].
fn moved_name(expr: &Expr) -> Option<&Ident> {
    let Expr::Field(field) = expr else { return None };
    let Expr::Tuple(tuple) = &*field.base else { return None };
    let name = super::scan::bare_name(tuple.elems.first()?)?;
    (tuple.elems.len() == 1 && names::is_generated(name)).then_some(name)
}

fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

/// Strips the parentheses and braces that rustc would call needless once `expr` stands alone.
fn without_wrapping(expr: Expr) -> Expr {
    match expr {
        Expr::Paren(inner) if inner.attrs.is_empty() => without_wrapping(*inner.expr),
        Expr::Block(mut inner) if inner.attrs.is_empty() && inner.label.is_none() => {
            match &mut inner.block.stmts[..] {
                [Stmt::Expr(only, None)] => without_wrapping(take(only)),
                _ => Expr::Block(inner),
            }
        }
        other => other,
    }
}

fn block_expr(block: Block) -> Expr {
    Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block })
}

/// A block of generated code that stands for what the user wrote at `place`.
fn block_at(place: Span, stmts: Vec<Stmt>) -> Expr {
    block_expr(Block { brace_token: syn::token::Brace(names::generated(place)), stmts })
}

/// A block that lints know is not the user's.
fn block_of(stmts: Vec<Stmt>) -> Block {
    Block { brace_token: syn::token::Brace(Span::mixed_site()), stmts }
}
