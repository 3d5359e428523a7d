//! What the lowering finds out about each variable, for liveness and emission to read.

use std::ops::Range;

use proc_macro2::{Ident, TokenStream};
use syn::Token;

use super::ids::{BasicBlockId, Point, VariableId};

pub(crate) struct Variable {
    pub(super) name: Ident,
    pub(super) role: Role,
    pub(super) facts: TypeFacts,
    pub(super) mutability: Option<Token![mut]>,
    /// The basic block that declares the variable.
    pub(super) declared_in: BasicBlockId,
    /// The points at which the variable is in scope.
    pub(super) scope: Range<Point>,
    /// The later variables of the same name.
    pub(super) shadowed_by: Vec<VariableId>,
    /// The points at which the variable is assigned as a whole, in ascending order.
    pub(super) assignments: Vec<Point>,
    pub(super) may_be_changed: bool,
    /// Whether the variable is passed to a function by value, as in `drop(name)`.
    pub(super) is_passed: bool,
    /// Whether the variable has a name like `_guard`, outside an `Err(..)` pattern.
    pub(super) is_named_as_guard: bool,
}

impl Variable {
    pub(super) fn is_assigned_in(&self, points: &Range<Point>) -> bool {
        let next = self.assignments.partition_point(|&point| point < points.start);
        self.assignments.get(next).is_some_and(|point| points.contains(point))
    }
}

/// What a variable's declaration shows of its type. A `false` means that the syntax does not tell.
#[derive(Clone, Copy, Default)]
pub(super) struct TypeFacts {
    /// The variable is an array or one of std's collections, and not a reference.
    pub(super) is_collection: bool,
    /// The first value borrows no other variable.
    pub(super) borrows_nothing: bool,
    /// The first value is built with a `&`, a `ref` or a method call.
    pub(super) may_borrow: bool,
    /// A part of the type is left to later code, as by `None` or `Vec::new()`.
    pub(super) is_incomplete: bool,
    /// The first basic block that may have filled that part in.
    pub(super) completed_in: Option<BasicBlockId>,
}

pub(super) enum Role {
    Ordinary,
    /// `let name;`
    Uninitialized,
    /// `let _name = ..`, which is there to be dropped at the end of its scope.
    DropGuard,
    /// A pattern's binding as its match guard sees it, which may not be moved.
    SeenByGuard,
    /// A `macro_rules!` in the body, which is defined again in each basic block that calls the
    /// macro.
    Macro {
        definition: TokenStream,
        captures: Vec<VariableId>,
        /// The names in the definition. A macro's name among them is resolved at each call.
        names: Vec<Ident>,
    },
}
