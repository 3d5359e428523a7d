//! A body cut into segments, each of which runs without waiting.
//!
//! A segment is the user's own code, with its branches still nested, and with a [`Hole`] wherever
//! what to write depends on which variables are live.

use std::collections::BTreeSet;
use std::ops::Range;

use proc_macro2::{Ident, Span, TokenStream};
use syn::Token;

use super::flow::{Flow, Point};
use super::names;

pub(super) type SegmentId = usize;
pub(super) type BlockId = usize;
pub(super) type TargetId = usize;
/// Variables are numbered in the order of their declarations.
pub(super) type VariableId = usize;

pub(super) struct Graph {
    /// In source order, so that a variable's type is inferred before a later segment needs it.
    pub(super) segments: Vec<Segment>,
    /// The statements of each segment, and of each branch within one.
    pub(super) blocks: Vec<TokenStream>,
    pub(super) holes: Vec<Hole>,
    pub(super) targets: Vec<Target>,
    pub(super) variables: Vec<Variable>,
    /// The arguments that the body uses, each with its name in the function's header.
    pub(super) arguments: Vec<(VariableId, Ident)>,
    /// What goes before all segments: the body's outermost items, and some generated variables.
    pub(super) preamble: TokenStream,
    pub(super) flow: Flow,
    /// Whether a macro call has the function's own `&self`, which the step closure must capture.
    pub(super) captures_receiver: bool,
}

pub(super) struct Segment {
    pub(super) entry: Entry,
    pub(super) point: Point,
    pub(super) block: BlockId,
    /// The variable that receives the awaited result, or the value of the branches that meet here.
    pub(super) value: Option<VariableId>,
    pub(super) mentions: BTreeSet<VariableId>,
    /// The items of each inner block that it starts in, outermost first.
    pub(super) items: Vec<TokenStream>,
}

/// How control comes to a segment.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Start,
    /// An awaited program returns. After the last one, the body only returns too.
    Await {
        keyword: Span,
        is_last: bool,
        /// Whether the program is built with a `&` or a method call.
        may_borrow: bool,
    },
    /// A loop begins a round, and may take a silent step first.
    Round {
        keyword: Span,
    },
    /// Paths meet within one step, so no state holds its variables.
    Meeting,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Segment(SegmentId),
    /// The end of a labelled block in the jump's own segment, so that borrows live on.
    BlockEnd,
}

pub(super) enum Hole {
    Block(BlockId),
    /// Leaves for a target, with the local `value` if the target takes one.
    Jump(Jump),
    /// Comes just after these variables are declared.
    Declared(Vec<VariableId>),
    /// Comes just before a declaration that would look unused if only other segments used it.
    Leniency(Vec<VariableId>),
    BeforeMacro(MacroCall),
    AfterMacro(MacroCall),
}

pub(super) struct Jump {
    pub(super) from: SegmentId,
    pub(super) to: TargetId,
    pub(super) point: Point,
    /// Where errors about it point.
    pub(super) place: Span,
}

/// A statement that calls an unknown macro, which might declare the variables that it names afresh.
#[derive(Clone)]
pub(super) struct MacroCall {
    pub(super) named: Vec<VariableId>,
    /// A variable with no value, whose scope is the one that those would have.
    pub(super) marker: VariableId,
    pub(super) place: Span,
}

pub(super) struct Variable {
    pub(super) name: Ident,
    pub(super) role: Role,
    pub(super) origin: Origin,
    pub(super) mutability: Option<Token![mut]>,
    /// The segment that declares it.
    pub(super) home: SegmentId,
    /// The points at which it is in scope. Points are numbered in source order.
    pub(super) scope: Range<Point>,
    /// The variables that take its name from it for a while.
    pub(super) hidden_by: Vec<VariableId>,
    /// The points at which it is assigned as a whole, in ascending order.
    pub(super) assignments: Vec<Point>,
    pub(super) may_be_changed: bool,
    /// Whether it is passed to a function by value, as in `drop(name)`.
    pub(super) is_passed: bool,
    /// Whether it has a name like `_guard`, outside an `Err(..)` pattern.
    pub(super) is_named_as_guard: bool,
}

impl Variable {
    pub(super) fn is_assigned_in(&self, points: &Range<Point>) -> bool {
        let next = self.assignments.partition_point(|&point| point < points.start);
        self.assignments.get(next).is_some_and(|point| points.contains(point))
    }
}

/// What a variable's declaration shows of its type. A `false` means that it does not show.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// It is an array or one of std's collections, and not a reference to one.
    pub(super) is_collection: bool,
    /// It is not a reference.
    pub(super) is_owned: bool,
    /// Its first value borrows no other variable.
    pub(super) is_detached: bool,
    /// Its first value is built with a `&`, a `ref` or a method call.
    pub(super) may_borrow: bool,
    /// A part of its type is left to later code, as by `None` or `Vec::new()`.
    pub(super) is_vague: bool,
    /// The first segment that may have filled that part in.
    pub(super) settled_in: Option<SegmentId>,
}

pub(super) enum Role {
    Ordinary,
    /// `let name;`
    Uninitialized,
    /// `let _name = ..`, which is there to be dropped at the end of its scope.
    DropGuard,
    /// A pattern's binding as its match guard sees it, which may not be moved.
    SeenByGuard,
    /// A `macro_rules!` in the body, which each segment that calls it defines again.
    Macro {
        definition: TokenStream,
        captures: Vec<VariableId>,
        /// The names in it. Those of macros mean what they mean where it is called.
        names: Vec<Ident>,
    },
}

impl Graph {
    pub(super) fn jumps(&self) -> impl Iterator<Item = (&Jump, SegmentId)> {
        self.holes.iter().filter_map(|hole| match hole {
            Hole::Jump(jump) => match self.targets[jump.to] {
                Target::Segment(segment) => Some((jump, segment)),
                Target::BlockEnd => None,
            },
            _ => None,
        })
    }

    /// Whether the step closure declares this variable for a binding that the user wrote.
    pub(super) fn is_declared_by_user(&self, id: VariableId) -> bool {
        let variable = &self.variables[id];
        let is_argument = variable.scope.start < self.segments[0].point;
        !names::is_generated(&variable.name)
            && !matches!(variable.role, Role::Macro { .. } | Role::SeenByGuard)
            && (!is_argument || self.arguments.iter().any(|&(used, _)| used == id))
    }

    pub(super) fn is_hidden(&self, variable: VariableId, point: Point) -> bool {
        self.hider(variable, point).is_some()
    }

    /// The variable that has taken this one's name at `point`.
    pub(super) fn hider(&self, variable: VariableId, point: Point) -> Option<VariableId> {
        let hides = |&other: &VariableId| self.variables[other].scope.contains(&point);
        self.variables[variable].hidden_by.iter().copied().find(hides)
    }
}
