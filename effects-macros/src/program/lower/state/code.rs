//! Gathers statements and jumps, in source order, into the basic blocks of a [`Graph`].

use std::collections::BTreeSet;
use std::ops::Range;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Block, parse_quote};

use crate::program::flow::FlowGraph;
use crate::program::graph::{BasicBlock, Entry, Graph, Jump, Placeholder, Target};
use crate::program::ids::{BasicBlockId, BufferId, Point, TargetId, VariableId};
use crate::program::placeholders;
use crate::program::variable::Variable;

/// The fields that [`Graph`] has too mean the same here.
#[derive(Default)]
pub(crate) struct CodeBuilder {
    basic_blocks: Vec<BasicBlock>,
    buffers: Vec<TokenStream>,
    placeholders: Vec<Placeholder>,
    targets: Vec<Target>,
    preamble: TokenStream,
    captures_receiver: bool,
    /// Where statements are being emitted.
    cursor: Cursor,
    /// The items of the inner blocks around this point, which each new basic block repeats.
    items: Vec<TokenStream>,
}

#[derive(Clone, Copy, Default)]
struct Cursor {
    basic_block: BasicBlockId,
    buffer: BufferId,
}

/// A nested block that is being emitted, and where to go on after that block.
pub(crate) struct Branch {
    buffer: BufferId,
    outer: Cursor,
}

impl CodeBuilder {
    pub(crate) fn current(&self) -> BasicBlockId {
        self.cursor.basic_block
    }

    /// The points from the start of the current basic block to the start of the next.
    pub(crate) fn current_points(&self) -> Range<Point> {
        let start =
            |id| self.basic_blocks.get(id).map_or(Point::MAX, |block: &BasicBlock| block.point);
        start(self.current())..start(self.current() + 1)
    }

    pub(crate) fn emit(&mut self, statements: impl ToTokens) {
        statements.to_tokens(&mut self.buffers[self.cursor.buffer]);
    }

    pub(crate) fn add_to_preamble(&mut self, statements: TokenStream) {
        self.preamble.extend(statements);
    }

    /// Gives the token that stands for `placeholder` until emission.
    pub(crate) fn placeholder(&mut self, placeholder: Placeholder) -> Ident {
        self.placeholders.push(placeholder);
        placeholders::mark(self.placeholders.len() - 1)
    }

    pub(crate) fn placeholder_count(&self) -> usize {
        self.placeholders.len()
    }

    /// Whether a jump has been made since there were `count` placeholders.
    pub(crate) fn has_jump_since(&self, count: usize) -> bool {
        self.placeholders[count..].iter().any(|it| matches!(it, Placeholder::Jump(_)))
    }

    /// Marks the place just after the declaration of `variables`.
    pub(crate) fn declared(&mut self, variables: Vec<VariableId>) {
        let placeholder = self.placeholder(Placeholder::Declared(variables));
        self.emit(placeholder);
    }

    /// Notes that the current basic block names `variable`.
    pub(crate) fn mention(&mut self, variable: VariableId) {
        self.basic_blocks[self.cursor.basic_block].mentions.insert(variable);
    }

    pub(crate) fn is_mentioned(&self, variable: VariableId) -> bool {
        self.basic_blocks.iter().any(|block| block.mentions.contains(&variable))
    }

    pub(crate) fn capture_receiver(&mut self) {
        self.captures_receiver = true;
    }

    pub(crate) fn push_items(&mut self, items: TokenStream) {
        self.items.push(items);
    }

    pub(crate) fn pop_items(&mut self) {
        self.items.pop();
    }

    fn begin_buffer(&mut self) -> BufferId {
        self.cursor.buffer = self.buffers.len();
        self.buffers.push(TokenStream::new());
        self.cursor.buffer
    }

    pub(crate) fn begin_branch(&mut self) -> Branch {
        let outer = self.cursor;
        Branch { buffer: self.begin_buffer(), outer }
    }

    /// Gives the nested block, for the caller to emit.
    pub(crate) fn end_branch(&mut self, Branch { buffer, outer }: Branch) -> Block {
        self.cursor = outer;
        let placeholder = self.placeholder(Placeholder::Buffer(buffer));
        parse_quote!({ #placeholder })
    }

    pub(crate) fn begin_basic_block(&mut self, entry: Entry, flow: &mut FlowGraph) {
        self.cursor.basic_block = self.basic_blocks.len();
        let block = BasicBlock {
            entry,
            point: flow.advance(),
            code: self.begin_buffer(),
            value: None,
            mentions: BTreeSet::new(),
            items: self.items.clone(),
        };
        self.basic_blocks.push(block);
    }

    /// Begins a basic block, and sends the jumps to `target` there.
    pub(crate) fn begin_join(&mut self, target: TargetId, flow: &mut FlowGraph) {
        self.targets[target] = Target::BasicBlock(self.basic_blocks.len());
        self.begin_basic_block(Entry::Join, flow);
    }

    /// Makes `variable` receive the value with which the current basic block is entered.
    pub(crate) fn set_value(&mut self, variable: VariableId) {
        self.basic_blocks[self.cursor.basic_block].value = Some(variable);
    }

    pub(crate) fn mark_loop_head(&mut self, head: BasicBlockId, keyword: Span) {
        self.basic_blocks[head].entry = Entry::LoopHead { keyword };
    }

    pub(crate) fn add_target(&mut self, target: Target) -> TargetId {
        self.targets.push(target);
        self.targets.len() - 1
    }

    /// Gives the expression that jumps to `to`.
    pub(crate) fn jump(&mut self, to: TargetId, place: Span, flow: &mut FlowGraph) -> Ident {
        let (from, point) = (self.current(), flow.advance());
        self.placeholder(Placeholder::Jump(Jump { from, to, point, place }))
    }

    /// Gives the statement that jumps back to an earlier basic block.
    pub(crate) fn jump_back(
        &mut self,
        head: BasicBlockId,
        place: Span,
        flow: &mut FlowGraph,
    ) -> TokenStream {
        let target = self.add_target(Target::BasicBlock(head));
        let jump = self.jump(target, place, flow);
        flow.go_back(self.basic_blocks[head].point);
        quote!(#jump;)
    }

    /// Emits a jump to a new basic block, and goes on there.
    pub(crate) fn split(
        &mut self,
        entry: Entry,
        place: Span,
        flow: &mut FlowGraph,
    ) -> BasicBlockId {
        let target = self.add_target(Target::BasicBlock(self.basic_blocks.len()));
        let jump = self.jump(target, place, flow);
        self.emit(quote!(#[allow(unreachable_code)] #jump;));
        self.begin_basic_block(entry, flow);
        self.current()
    }

    pub(crate) fn into_graph(
        self,
        flow: FlowGraph,
        variables: Vec<Variable>,
        arguments: Vec<(VariableId, Ident)>,
    ) -> Graph {
        let Self {
            basic_blocks, buffers, placeholders, targets, preamble, captures_receiver, ..
        } = self;
        Graph {
            basic_blocks,
            buffers,
            placeholders,
            targets,
            variables,
            arguments,
            preamble,
            flow,
            captures_receiver,
        }
    }
}
