//! Takes an await, or a value and its destination, and emits the jump that ends the current path.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Block, Expr, ExprAwait, Stmt, Type};

use super::lowerer::Lowerer;
use super::state::control_stack::{Destination, Join};
use super::syntax::{may_borrow, moved, take, without_wrapping};
use crate::program::graph::{Entry, Target};
use crate::program::names;
use crate::program::std_macros::{Kind, StdMacro};
use crate::program::type_hints::unify_types;

impl Lowerer<'_> {
    /// A block nested in the current one. Every path that `lower` emits there must end in a jump.
    pub(super) fn branch(&mut self, lower: impl FnOnce(&mut Self)) -> Block {
        let branch = self.code.begin_branch();
        lower(self);
        self.code.end_branch(branch)
    }

    /// Emits `value`, which does not await, and leaves for `destination`.
    pub(super) fn finish(&mut self, value: Expr, destination: Destination) {
        let exit = self.exit(Some(value), Span::call_site(), destination);
        self.code.emit(exit);
    }

    /// Leaves for `destination` with the `()` that the user's code implies at `place`.
    pub(super) fn finish_with_unit(&mut self, place: Span, destination: Destination) {
        let exit = self.exit(None, place, destination);
        self.code.emit(exit);
    }

    /// The statements that leave for `destination` with `value`, or else with a `()` at `place`.
    pub(super) fn exit(
        &mut self,
        value: Option<Expr>,
        place: Span,
        destination: Destination,
    ) -> TokenStream {
        let mut value = value.map(without_wrapping);
        let place = value.as_ref().map_or(names::generated(place), Spanned::span);
        let has_no_type = value.as_ref().is_some_and(has_no_type);
        let runtime = self.config.runtime.clone();
        let unreachable = quote!(#[allow(unreachable_code)] #runtime::spent(););
        match &mut value {
            Some(value) => self.visit_value(value),
            None if !self.flow.is_reachable() => return unreachable,
            None => {}
        }
        let value = value.map_or_else(|| quote_spanned!(place=> ()), ToTokens::into_token_stream);
        let name = names::value(place);
        let (expected, leave) = match destination {
            Destination::Diverge => {
                self.flow.leave();
                let none = quote!(::core::option::Option::None);
                let otherwise = quote_spanned!(place=> { #value });
                let diverge = quote!(let ::core::option::Option::Some(()) = #none else #otherwise;);
                return quote!(#diverge #unreachable);
            }
            Destination::Return => {
                let leave = quote!(return #runtime::Event::Leaf(#name););
                (Some(self.config.output.to_token_stream()), leave)
            }
            Destination::Join(depth) if !self.flow.is_reachable() && !has_no_type => {
                let Join { target, expected, type_hint, .. } = self.control.join(depth);
                let type_hint = type_hint.insert(names::numbered("branch", *target));
                let unify = quote!({ #type_hint.is(#name); #runtime::spent() };);
                (expected.as_ref().map(ToTokens::to_token_stream), unify)
            }
            // Unreachable code is given the type `()`. Otherwise rustc would have to make a type
            // up, and it goes over the whole body each time that it does so.
            _ if !self.flow.is_reachable() => (Some(quote!(())), quote!(#runtime::spent();)),
            Destination::Join(depth) => {
                let join = self.control.join(depth);
                let jump = self.code.jump(join.target, place, &mut self.flow);
                join.predecessors.push((self.code.current(), self.flow.here()));
                (join.expected.as_ref().map(ToTokens::to_token_stream), quote!(#jump;))
            }
            Destination::Repeat { head, keyword } => {
                self.code.mark_loop_head(head, keyword);
                (Some(quote!(())), self.code.jump_back(head, keyword, &mut self.flow))
            }
        };
        self.flow.leave();
        let expected = expected.iter();
        quote! {
            #[allow(clippy::diverging_sub_expression)]
            let #name #(: #expected)* = #value;
            #[allow(unreachable_code)]
            #leave
        }
    }

    /// Emits an await, and gives the expression for its result.
    pub(super) fn lower_await(&mut self, wait: &mut ExprAwait, is_last: bool) -> Expr {
        let start = wait.base.span();
        self.hoist(&mut wait.base);
        let mut program = without_wrapping(take(&mut wait.base));
        self.visit_value(&mut program);
        let keyword = wait.await_token.span;
        let (value, mut lifter) = (names::local("value"), names::local("lifter"));
        lifter.set_span(names::generated(keyword));
        // rustc reports errors in the user's own tokens first, and an error from `lift` explains
        // the others.
        let lift = Ident::new("lift", keyword);
        self.code.emit(quote!(let #value = #lifter.#lift(#program, ()).deferred();));
        let (is_last, may_borrow) = (is_last && self.config.is_boxed, may_borrow(&program));
        self.code.split(Entry::Await { keyword, is_last, may_borrow }, keyword, &mut self.flow);
        moved(&self.receive(start), start, keyword)
    }

    /// Declares the value that the basic block just begun is entered with.
    fn receive(&mut self, place: Span) -> Ident {
        let (variable, name) = self.temporary(place, false);
        self.code.set_value(variable);
        self.scopes[variable].facts.borrows_nothing = true;
        name
    }

    /// Emits `expr`, whose branches await, and gives the expression for its value.
    pub(super) fn join(&mut self, expr: Expr, place: Span, expected: Option<Type>) -> Expr {
        let target = self.code.add_target(Target::BlockEnd);
        let destination = self.control.push_join(target, expected);
        let branches = self.branch(|lowerer| lowerer.lower_into(expr, destination));
        let join = self.control.pop_join().map(|join| (join.predecessors, join.type_hint));
        let (predecessors, type_hint) = join.unwrap_or_default();
        self.flow.merge(predecessors.iter().map(|&(_, point)| point));

        let name = if predecessors.iter().all(|&(from, _)| from == self.code.current()) {
            let label = names::label(names::numbered("end", target));
            self.bind_tokens(&quote!(#label: #branches), place, false)
        } else {
            self.code.emit(branches);
            self.code.begin_join(target, &mut self.flow);
            self.receive(place)
        };
        if let Some(type_hint) = type_hint {
            let runtime = self.config.runtime.clone();
            self.code.add_to_preamble(quote!(let #type_hint = #runtime::TypeHint::unknown();));
            self.code.emit(unify_types(&runtime, type_hint, &name));
        }
        moved(&name, place, place)
    }
}

/// Whether nothing in `value`, which diverges, suggests a type for it.
fn has_no_type(value: &Expr) -> bool {
    match value {
        Expr::Block(inner) => match inner.block.stmts.last() {
            Some(Stmt::Expr(tail, None)) => has_no_type(tail),
            _ => true,
        },
        Expr::Macro(call) => StdMacro::parse(&call.mac).is_some_and(|it| it.kind == Kind::Panic),
        _ => matches!(value, Expr::Break(_) | Expr::Continue(_) | Expr::Return(_)),
    }
}
