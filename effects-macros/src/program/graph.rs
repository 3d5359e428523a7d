//! What lowering gives, and liveness and emission take: a body split into basic blocks.
//!
//! These are extended basic blocks: each has one entry and no await, and keeps its branches nested.
//! The code is the user's own, with a [`Placeholder`] wherever
//! what to write depends on which variables are live.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};

use super::flow::FlowGraph;
use super::ids::{BasicBlockId, BufferId, Point, TargetId, VariableId};
use super::names;
use super::variable::{Role, Variable};

pub(super) struct Graph {
    /// In source order, so that a variable's type is inferred before a later basic block needs it.
    pub(super) basic_blocks: Vec<BasicBlock>,
    /// The statements of each basic block, and of each branch within a basic block.
    pub(super) buffers: Vec<TokenStream>,
    pub(super) placeholders: Vec<Placeholder>,
    pub(super) targets: Vec<Target>,
    pub(super) variables: Vec<Variable>,
    /// The arguments that the body uses, each with its name in the function's header.
    pub(super) arguments: Vec<(VariableId, Ident)>,
    /// What goes before all basic blocks: the body's outermost items, and some generated variables.
    pub(super) preamble: TokenStream,
    pub(super) flow: FlowGraph,
    /// Whether a macro call has the function's own `&self`, which the step closure must capture.
    pub(super) captures_receiver: bool,
}

pub(super) struct BasicBlock {
    pub(super) entry: Entry,
    pub(super) point: Point,
    pub(super) code: BufferId,
    /// The variable that receives the awaited result, or the value of the branches that join here.
    pub(super) value: Option<VariableId>,
    pub(super) mentions: BTreeSet<VariableId>,
    /// The items of each inner block that this basic block starts in, outermost first.
    pub(super) items: Vec<TokenStream>,
}

/// How control comes to a basic block.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Start,
    /// An awaited program returns. If `is_last`, the body then only returns too.
    Await {
        keyword: Span,
        is_last: bool,
        /// Whether the program is built with a `&` or a method call.
        may_borrow: bool,
    },
    /// A loop begins a round, and may take a silent step first.
    LoopHead {
        keyword: Span,
    },
    /// Paths join within one step, so no state holds the basic block's variables.
    Join,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    BasicBlock(BasicBlockId),
    /// The end of a labelled block in the jump's own basic block, so that borrows live on.
    BlockEnd,
}

pub(super) enum Placeholder {
    Buffer(BufferId),
    /// Leaves for a target, with the local `value` if the target takes one.
    Jump(Jump),
    /// Comes just after these variables are declared.
    Declared(Vec<VariableId>),
    /// Comes just before a declaration that would look unused if only other basic blocks used the
    /// variable.
    AllowUnused(Vec<VariableId>),
    BeforeMacro(MacroCall),
    AfterMacro(MacroCall),
}

pub(super) struct Jump {
    pub(super) from: BasicBlockId,
    pub(super) to: TargetId,
    pub(super) point: Point,
    /// Where errors about the jump point.
    pub(super) place: Span,
}

/// A statement that calls an unknown macro, which might declare the `named` variables afresh.
#[derive(Clone)]
pub(super) struct MacroCall {
    pub(super) named: Vec<VariableId>,
    /// A variable with no value. Its scope is the scope that the macro's declarations would have.
    pub(super) marker: VariableId,
    pub(super) place: Span,
}

impl Graph {
    pub(super) fn jumps(&self) -> impl Iterator<Item = (&Jump, BasicBlockId)> {
        self.placeholders.iter().filter_map(|placeholder| match placeholder {
            Placeholder::Jump(jump) => match self.targets[jump.to] {
                Target::BasicBlock(block) => Some((jump, block)),
                Target::BlockEnd => None,
            },
            _ => None,
        })
    }

    /// Whether the step closure declares this variable for a binding that the user wrote.
    pub(super) fn is_declared_by_user(&self, id: VariableId) -> bool {
        let variable = &self.variables[id];
        let is_argument = variable.scope.start < self.basic_blocks[0].point;
        !names::is_generated(&variable.name)
            && !matches!(variable.role, Role::Macro { .. } | Role::SeenByGuard)
            && (!is_argument || self.arguments.iter().any(|&(used, _)| used == id))
    }

    pub(super) fn is_shadowed(&self, variable: VariableId, point: Point) -> bool {
        self.shadowing(variable, point).is_some()
    }

    /// The variable that shadows `variable` at `point`.
    pub(super) fn shadowing(&self, variable: VariableId, point: Point) -> Option<VariableId> {
        let hides = |&other: &VariableId| self.variables[other].scope.contains(&point);
        self.variables[variable].shadowed_by.iter().copied().find(hides)
    }
}
