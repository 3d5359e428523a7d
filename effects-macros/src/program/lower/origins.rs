//! What the way a variable is declared shows of its type, which a macro cannot see.
//!
//! None of this changes what a body does. It only lets more bodies compile, and words an error.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, FnArg, Lit, Pat, Type};

use super::sinks::Sink;
use super::{Lowerer, moved_name};
use crate::program::graph::{Entry, Origin, VariableId};
use crate::program::parse::plain_name;
use crate::program::source_file::SourceFile;
use crate::program::std_macros::{Kind, StdMacro};
use crate::program::{names, scan};
use crate::support::tokens::is_punct;

const COLLECTIONS: [&str; 5] = ["Vec", "VecDeque", "BTreeMap", "BTreeSet", "BinaryHeap"];

/// The methods of a collection that borrow it.
const ITERATORS: [&str; 4] = ["iter", "iter_mut", "keys", "values"];

/// The methods of an iterator that keep what it borrows.
const ADAPTERS: [&str; 9] =
    ["chain", "cloned", "copied", "enumerate", "rev", "skip", "step_by", "take", "zip"];

impl Lowerer<'_> {
    /// What is known of the variables that `pattern` takes from `value`.
    pub(super) fn origin(&self, pattern: &Pat, value: &Expr) -> Origin {
        let from_whole = match pattern {
            _ if plain_name(pattern).is_none() => Origin::default(),
            Pat::Type(typed) => origin_of_type(&typed.ty),
            _ => {
                let whole = origin_of_whole(value);
                Origin { is_owned: whole.is_collection || is_owned_value(value), ..whole }
            }
        };
        let is_detached = (from_whole.is_vague || self.is_detached(value))
            && !scan::has_word(pattern.to_token_stream(), &["ref", "let"]);
        let may_borrow = !is_detached && (may_borrow(value) || may_borrow(pattern));
        Origin { is_detached, may_borrow, ..from_whole }
    }

    pub(super) fn set_origin(&mut self, variables: &[VariableId], origin: Origin) {
        variables.iter().for_each(|&id| self.graph.variables[id].origin = origin);
    }

    /// Whether `value` surely borrows no variable.
    fn is_detached(&self, value: &Expr) -> bool {
        match value {
            Expr::Lit(_) => true,
            Expr::Try(question) => self.is_detached(&question.expr),
            Expr::Call(next) => next.args.first().is_some_and(is_stored_iterator),
            _ => scan::bare_name(value)
                .or(moved_name(value))
                .is_some_and(|name| self.resolve(name).into_iter().all(|id| self.can_move_on(id))),
        }
    }

    /// Whether a variable surely borrows no other, so that a jump can take it.
    fn can_move_on(&self, id: VariableId) -> bool {
        let start = |id: usize| self.graph.segments.get(id).map_or(usize::MAX, |it| it.point);
        let (variable, lately) =
            (&self.graph.variables[id], start(self.segment)..start(self.segment + 1));
        (variable.home != self.segment || variable.origin.is_detached)
            && !variable.is_assigned_in(&lately)
    }

    /// Notes that `name` is used in a way that may settle its type.
    pub(super) fn may_settle(&mut self, name: &Expr) {
        for id in scan::bare_name(name).map(|name| self.resolve(name)).unwrap_or_default() {
            let origin = &mut self.graph.variables[id].origin;
            if origin.is_vague && origin.settled_in.is_none() {
                (origin.settled_in, self.last_settling) = (Some(self.segment), self.segment);
            }
        }
    }

    /// Emits a branch that has others before it.
    ///
    /// rustc infers types segment by segment, so it would come to this branch before what follows
    /// an await in those others. If that settles a type that this needs, it gets a later segment.
    pub(super) fn deliver_later_branch(&mut self, branch: Expr, sink: Sink) {
        // Forgotten for a while, so that no branch within is searched again.
        let last_settling = std::mem::take(&mut self.last_settling);
        if last_settling > self.segment && self.leaves_segment(sink) {
            let named = self.possible_variables(branch.to_token_stream());
            let is_early =
                |&id: &VariableId| self.graph.variables[id].origin.settled_in > Some(self.segment);
            if named.iter().any(is_early) && named.iter().all(|&id| self.can_move_on(id)) {
                self.cut(Entry::Meeting, Span::call_site());
            }
        }
        self.deliver(branch, sink);
        self.last_settling = self.last_settling.max(last_settling);
    }

    /// Reports `helper(&local).await` where it is sure to fail, as rustc would offer a wrong mend.
    pub(super) fn refuse_lent_local(&mut self, program: &Expr) {
        let (callee, arguments) = match program {
            Expr::Call(call) => (scan::bare_name(&call.func), &call.args),
            Expr::MethodCall(call)
                if scan::bare_name(&call.receiver).is_some_and(|name| name == "self") =>
            {
                (Some(&call.method), &call.args)
            }
            _ => return,
        };
        for argument in arguments {
            if let Expr::Reference(borrow) = argument
                && let Some(name) = scan::bare_name(&borrow.expr)
                && let [id] = self.resolve(name)[..]
                && self.graph.variables[id].origin.is_owned
                && let Some(callee) = callee.filter(|callee| self.resolve(callee).is_empty())
                && SourceFile::of(callee.span()).has_unboxed_program(callee)
            {
                let message = format!(
                    "a program cannot keep a borrow of its own variable across an `.await`; \
                     have `{callee}` take `{name}.clone()` or an `Arc`, \
                     or check an `async fn` with `future::from_future`"
                );
                self.errors.report(argument, message);
            }
        }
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
            && let [id] = self.resolve(name)[..]
            && (is_sure || self.graph.variables[id].origin.is_collection)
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

/// Whether `code` has a `&`, a `ref` or a method call.
pub(super) fn may_borrow(code: &impl ToTokens) -> bool {
    fn search(tokens: TokenStream) -> bool {
        let trees = Vec::from_iter(tokens);
        (0..trees.len()).any(|start| match &trees[start..] {
            [dot, TokenTree::Ident(_), TokenTree::Group(_), ..] if is_punct(dot, '.') => true,
            [TokenTree::Group(group), ..] => search(group.stream()),
            [TokenTree::Ident(word), ..] => word == "ref",
            rest => is_punct(&rest[0], '&'),
        })
    }
    search(code.to_token_stream())
}

/// What is known of an argument. It comes from a state, and its type is written out.
pub(super) fn origin_of_argument(argument: &FnArg) -> Origin {
    let FnArg::Typed(typed) = argument else {
        return Origin { is_detached: true, ..Origin::default() };
    };
    Origin { is_detached: true, ..origin_of_type(&typed.ty) }
}

fn origin_of_type(ty: &Type) -> Origin {
    let is_collection = is_collection_type(ty);
    let is_string = matches!(ty, Type::Path(ty) if ty.path.is_ident("String"));
    Origin { is_collection, is_owned: is_collection || is_string, ..Origin::default() }
}

/// Whether `value` is a number, a struct or a `String`.
fn is_owned_value(value: &Expr) -> bool {
    match value {
        Expr::Lit(literal) => matches!(literal.lit, Lit::Bool(_) | Lit::Float(_) | Lit::Int(_)),
        Expr::Struct(_) | Expr::Tuple(_) => true,
        Expr::Call(call) => matches!(&*call.func, Expr::Path(function)
            if function.path.segments.iter().map(|segment| &segment.ident).eq(["String", "from"])
                || function.path.segments.iter().map(|segment| &segment.ident).eq(["String", "new"])),
        Expr::Macro(call) => call.mac.path.is_ident("format"),
        Expr::MethodCall(call) => call.method == "to_string" || call.method == "to_vec",
        _ => false,
    }
}

fn origin_of_whole(value: &Expr) -> Origin {
    let (is_collection, is_vague) = match value {
        Expr::Array(_) | Expr::Repeat(_) => (true, false),
        Expr::Call(call) => {
            let Expr::Path(function) = &*call.func else { return Origin::default() };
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
    Origin { is_collection, is_vague, ..Origin::default() }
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
