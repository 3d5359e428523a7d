//! What the syntax of a variable's declaration shows about its type.
//!
//! These facts never change what a body does. They let more bodies compile, and word errors.

use proc_macro2::Span;
use quote::ToTokens;
use syn::{Expr, FnArg, Pat, Type};

use super::lowerer::Lowerer;
use super::state::control_stack::Destination;
use super::syntax::{may_borrow, moved_name};
use crate::program::graph::Entry;
use crate::program::ids::VariableId;
use crate::program::parse::plain_name;
use crate::program::std_macros::{Kind, StdMacro};
use crate::program::variable::TypeFacts;
use crate::program::{names, scan};

const COLLECTIONS: [&str; 5] = ["Vec", "VecDeque", "BTreeMap", "BTreeSet", "BinaryHeap"];

/// The methods of a collection that borrow it.
const ITERATORS: [&str; 4] = ["iter", "iter_mut", "keys", "values"];

/// The methods of an iterator that keep what it borrows.
const ADAPTERS: [&str; 9] =
    ["chain", "cloned", "copied", "enumerate", "rev", "skip", "step_by", "take", "zip"];

impl Lowerer<'_> {
    /// What is known of the variables that `pattern` takes from `value`.
    pub(super) fn facts(&self, pattern: &Pat, value: &Expr) -> TypeFacts {
        let from_whole = match pattern {
            _ if plain_name(pattern).is_none() => TypeFacts::default(),
            Pat::Type(typed) => facts_of_type(&typed.ty),
            _ => facts_of_value(value),
        };
        let borrows_nothing = (from_whole.is_incomplete || self.borrows_nothing(value))
            && !scan::has_word(pattern.to_token_stream(), &["ref", "let"]);
        let may_borrow = !borrows_nothing && (may_borrow(value) || may_borrow(pattern));
        TypeFacts { borrows_nothing, may_borrow, ..from_whole }
    }

    /// Whether `value` surely borrows no variable.
    fn borrows_nothing(&self, value: &Expr) -> bool {
        match value {
            Expr::Lit(_) => true,
            Expr::Try(try_expr) => self.borrows_nothing(&try_expr.expr),
            Expr::Call(next) => next.args.first().is_some_and(is_stored_iterator),
            _ => scan::bare_name(value).or(moved_name(value)).is_some_and(|name| {
                self.scopes.resolve(name).into_iter().all(|id| self.can_cross_jump(id))
            }),
        }
    }

    /// Whether a variable surely borrows no other, so that a jump can take it.
    fn can_cross_jump(&self, id: VariableId) -> bool {
        let (variable, lately) = (&self.scopes[id], self.code.current_points());
        (variable.declared_in != self.code.current() || variable.facts.borrows_nothing)
            && !variable.is_assigned_in(&lately)
    }

    /// Emits a branch that has others before it.
    ///
    /// rustc infers types in the order of the basic blocks, so it would come to this branch before
    /// what follows an await in the earlier branches. If that code completes a type that this
    /// branch needs, this branch gets a later basic block.
    pub(super) fn lower_later_branch(&mut self, branch: Expr, destination: Destination) {
        // The last completion is set aside while this branch is lowered, so that the branches
        // nested in it are not searched again.
        let last_completion = self.scopes.take_last_completion();
        if last_completion > self.code.current()
            && self.control.leaves(self.code.current(), destination)
        {
            let named = self.scopes.possible_variables(branch.to_token_stream());
            let is_early =
                |&id: &VariableId| self.scopes[id].facts.completed_in > Some(self.code.current());
            if named.iter().any(is_early) && named.iter().all(|&id| self.can_cross_jump(id)) {
                self.code.split(Entry::Join, Span::call_site(), &mut self.flow);
            }
        }
        self.lower_into(branch, destination);
        self.scopes.restore_last_completion(last_completion);
    }

    /// A borrow in a `for` loop that awaits would get errors from rustc that name generated code.
    pub(super) fn refuse_borrowed_items(&mut self, items: &Expr) {
        let mut source = items;
        while let Expr::MethodCall(call) = source
            && ADAPTERS.iter().any(|adapter| call.method == adapter)
        {
            source = &call.receiver;
        }
        let (borrowed, is_sure) = match source {
            Expr::Reference(borrow) => (&borrow.expr, std::ptr::eq(source, items)),
            Expr::MethodCall(call) if ITERATORS.iter().any(|name| call.method == name) => {
                (&call.receiver, false)
            }
            _ => return,
        };
        if let Some(name) = scan::bare_name(borrowed)
            && let [id] = self.scopes.resolve(name)[..]
            && (is_sure || self.scopes[id].facts.is_collection)
        {
            let message = format!(
                "a program cannot keep a borrow of its own variable across an `.await`; \
                 loop over `{name}.clone()`, or over the indices `0..{name}.len()`, \
                 or check an `async fn` with `future::from_future`"
            );
            self.errors.report(source, message);
        }
    }
}

/// What is known of an argument, which comes from a state, and whose type is written out.
pub(super) fn facts_of_argument(argument: &FnArg) -> TypeFacts {
    let FnArg::Typed(typed) = argument else {
        return TypeFacts { borrows_nothing: true, ..TypeFacts::default() };
    };
    TypeFacts { borrows_nothing: true, ..facts_of_type(&typed.ty) }
}

fn facts_of_type(ty: &Type) -> TypeFacts {
    TypeFacts { is_collection: is_collection_type(ty), ..TypeFacts::default() }
}

fn facts_of_value(value: &Expr) -> TypeFacts {
    let (is_collection, is_incomplete) = match value {
        Expr::Array(_) | Expr::Repeat(_) => (true, false),
        Expr::Call(call) => {
            let Expr::Path(function) = &*call.func else { return TypeFacts::default() };
            match function.path.segments.iter().rev().collect::<Vec<_>>()[..] {
                [name, ty, ..] if is_collection(ty) => {
                    let is_empty = name.ident == "new" || name.ident == "with_capacity";
                    (is_empty || name.ident == "from", is_empty && ty.arguments.is_empty())
                }
                _ => (false, false),
            }
        }
        Expr::Macro(call) => {
            let is_vec = StdMacro::parse(&call.mac).is_some_and(|call| call.kind == Kind::Vec);
            (is_vec, is_vec && call.mac.tokens.is_empty())
        }
        _ => (false, scan::bare_name(value).is_some_and(|name| name == "None")),
    };
    TypeFacts { is_collection, is_incomplete, ..TypeFacts::default() }
}

fn is_collection_type(ty: &Type) -> bool {
    match ty {
        Type::Array(_) => true,
        Type::Path(ty) => ty.path.segments.last().is_some_and(is_collection),
        _ => false,
    }
}

fn is_collection(ty: &syn::PathSegment) -> bool {
    COLLECTIONS.iter().any(|name| ty.ident == name)
}

/// Whether this is the `&mut` that a `for` loop takes its next item through.
fn is_stored_iterator(argument: &Expr) -> bool {
    matches!(argument, Expr::Reference(borrow)
        if scan::bare_name(&borrow.expr).is_some_and(names::is_generated))
}
