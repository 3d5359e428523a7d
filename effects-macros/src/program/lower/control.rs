//! Takes a branch or a loop that awaits, and emits it as basic blocks and jumps.

use proc_macro2::{Ident, Span};
use quote::quote;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{BinOp, Expr, ExprBinary, ExprForLoop, ExprIf, ExprMatch, Label, Pat, Stmt, Token};
use syn::{parse_quote, parse_quote_spanned};

use super::loop_inputs::stored_iterator;
use super::lowerer::Lowerer;
use super::state::control_stack::{Destination, Exits, Frame};
use super::syntax::{
    block_expr, block_of, conditional, lazy_operator, may_borrow, take, without_wrapping,
};
use crate::program::graph::Entry;
use crate::program::ids::BasicBlockId;
use crate::program::variable::{Role, TypeFacts};
use crate::program::{names, scan};
use crate::support::tokens::relocate;

impl Lowerer<'_> {
    /// Emits all of `expr`, each path of which leaves for `destination` or by a jump of its own.
    pub(super) fn lower_into(&mut self, mut expr: Expr, destination: Destination) {
        self.hoist_head(&mut expr);
        if !scan::awaits(&mut expr) {
            return self.finish(expr, destination);
        }
        match expr {
            Expr::Await(mut wait) => {
                let result =
                    self.lower_await(&mut wait, matches!(destination, Destination::Return));
                self.finish(result, destination);
            }
            // The right operand of a returned `&&` or `||` may be a tail call.
            Expr::Binary(mut binary @ ExprBinary { op: BinOp::And(_) | BinOp::Or(_), .. })
                if self.config.is_boxed && matches!(destination, Destination::Return) =>
            {
                self.lower_into(lazy_operator(&mut binary), destination);
            }
            Expr::Block(block) => {
                let exits =
                    Exits::Lowered { on_break: destination, on_continue: Destination::Diverge };
                let label = block.label.map(|label| label.name);
                self.control.push_frame(Frame { label, is_loop: false, exits });
                self.block(block.block, destination);
                self.control.pop_frame();
            }
            Expr::Break(syn::ExprBreak { label, expr: Some(value), break_token, .. }) => {
                match self.control.frame(label.as_ref()) {
                    Some(&mut Frame { exits: Exits::Lowered { on_break, .. }, .. }) => {
                        self.lower_into(*value, on_break);
                    }
                    _ => self.errors.report(break_token, "this `break` has nothing to leave"),
                }
            }
            Expr::ForLoop(each) => self.lower_for(each, destination),
            Expr::If(choice) => self.lower_if(choice, destination),
            Expr::Loop(forever) => {
                self.lower_loop(
                    forever.label,
                    forever.loop_token.span,
                    block_expr(forever.body),
                    destination,
                );
            }
            Expr::Match(choice) => self.lower_match(choice, destination),
            Expr::Paren(inner) => self.lower_into(*inner.expr, destination),
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => {
                self.lower_into(*value, Destination::Return);
            }
            Expr::While(each) => {
                let exit = parse_quote_spanned!(names::generated(each.while_token.span)=> break);
                let round = conditional(*each.cond, each.body, Some(exit));
                self.lower_loop(each.label, each.while_token.span, round, destination);
            }
            mut other => {
                self.hoist(&mut other);
                self.finish(other, destination);
            }
        }
    }

    /// Hoists the part of a branch or loop that is evaluated first, and exactly once.
    pub(super) fn hoist_head(&mut self, expr: &mut Expr) {
        match expr {
            Expr::ForLoop(each) => self.hoist(&mut each.expr),
            Expr::Match(choice) => self.hoist(&mut choice.expr),
            Expr::If(choice) => match scan::conjuncts(&mut choice.cond).swap_remove(0) {
                Expr::Let(test) => self.hoist(&mut test.expr),
                test => self.hoist(test),
            },
            _ => {}
        }
    }

    fn lower_if(&mut self, mut choice: ExprIf, destination: Destination) {
        if scan::awaits(&mut choice.cond) {
            return self
                .lower_into(split_condition(choice, self.code.placeholder_count()), destination);
        }
        let scope = self.scopes.enter();
        let (bound, failures) = self.condition(&mut choice.cond);
        let then = choice.then_branch;
        choice.then_branch = self.branch(|lowerer| {
            lowerer.code.declared(bound);
            lowerer.block(then, destination);
        });
        self.scopes.leave(scope, &self.flow);

        self.flow.merge(failures);
        let otherwise = self.branch(|lowerer| match choice.else_branch.take() {
            Some((_, otherwise)) => lowerer.lower_later_branch(*otherwise, destination),
            None => lowerer.finish_with_unit(choice.if_token.span, destination),
        });
        choice.else_branch = Some((<Token![else]>::default(), Box::new(block_expr(otherwise))));
        choice.if_token.span = names::generated(choice.if_token.span);
        self.code.emit(choice);
    }

    fn lower_match(&mut self, mut choice: ExprMatch, destination: Destination) {
        let guard_awaits = |pattern: &mut Pat| match pattern {
            Pat::Guard(guarded) => scan::awaits(&mut guarded.guard),
            _ => false,
        };
        let last_awaiting = choice.arms.iter_mut().rposition(|arm| guard_awaits(&mut arm.pat));
        let frozen = self.frozen.count();
        let rerun = last_awaiting.map(|_| self.prepare_to_rerun(&mut choice.expr));
        // The guards must not change the scrutinee, which is evaluated again after them.
        let mut scrutinized = self.frozen.unfreeze_since(frozen);

        let facts: Vec<_> =
            choice.arms.iter().map(|arm| self.facts(&arm.pat, &choice.expr)).collect();
        self.scrutinee(&mut choice.expr);
        let mut untaken = vec![self.flow.here()];
        for (index, arm) in choice.arms.iter_mut().enumerate() {
            let start = self.flow.merge(untaken);
            let scope = self.scopes.enter();
            self.frozen.freeze(scrutinized);
            let bound;
            (bound, untaken) = match &rerun {
                Some(rerun) if guard_awaits(&mut arm.pat) => {
                    self.awaiting_guard(&mut arm.pat, rerun);
                    (self.declare_pattern(&mut arm.pat), Vec::new())
                }
                Some((guards, _)) if Some(index) < last_awaiting => {
                    evaluate_guard_once(&mut arm.pat, guards);
                    self.arm_pattern(&mut arm.pat)
                }
                _ => self.arm_pattern(&mut arm.pat),
            };
            scrutinized = self.frozen.unfreeze_since(frozen);
            self.scopes.set_facts(&bound, facts[index]);
            untaken.push(start);
            let body = take(&mut arm.body);
            *arm.body = block_expr(self.branch(|lowerer| {
                lowerer.code.declared(bound);
                lowerer.lower_later_branch(body, destination);
            }));
            self.scopes.leave(scope, &self.flow);
        }
        choice.match_token.span = names::generated(choice.match_token.span);
        self.code.emit(choice);
    }

    /// Begins the basic block that a `match` runs again from after each guard that awaits. Gives
    /// that block, and the variable that remembers the guards' outcomes.
    fn prepare_to_rerun(&mut self, scrutinee: &mut Expr) -> (Ident, BasicBlockId) {
        self.spill_repeatable(scrutinee);
        let runtime = &self.config.runtime;
        let fresh = quote!(<#runtime::MatchGuards as ::core::default::Default>::default());
        (
            self.bind_tokens(&fresh, Span::call_site(), true),
            self.code.split(Entry::Join, scrutinee.span(), &mut self.flow),
        )
    }

    fn awaiting_guard(&mut self, pattern: &mut Pat, (guards, head): &(Ident, BasicBlockId)) {
        let Pat::Guard(guarded) = pattern else { return };
        if let Some(binding) = scan::conjuncts(&mut guarded.guard)
            .into_iter()
            .find(|test| matches!(test, Expr::Let(_)))
        {
            let message = "a guard that awaits cannot use `let`; move the test into the arm";
            return self.errors.report(binding, message);
        }
        self.visit_expr_mut(&mut parse_quote!(#guards));
        let (start, scope) = (self.flow.here(), self.scopes.enter());
        let bound = self.declare_pattern(&mut guarded.pat);
        for &variable in &bound {
            self.scopes[variable].role = Role::SeenByGuard;
            self.scopes[variable].mutability = None;
        }
        let mut guard = take(&mut guarded.guard);
        let evaluate = self.branch(|lowerer| {
            lowerer.code.declared(bound);
            lowerer.hoist(&mut guard);
            let held = lowerer.bind(guard, false);
            lowerer.statement(parse_quote!(#guards.record(#held);));
            let again = lowerer.code.jump_back(*head, held.span(), &mut lowerer.flow);
            lowerer.code.emit(again);
        });
        *guarded.guard =
            Expr::Verbatim(quote!((if #guards.is_next_new() #evaluate else { #guards.recall() })));
        self.scopes.leave(scope, &self.flow);
        self.flow.merge([start]);
    }

    fn lower_loop(
        &mut self,
        label: Option<Label>,
        keyword: Span,
        round: Expr,
        destination: Destination,
    ) {
        // The join becomes a `LoopHead` once a jump goes back there.
        let on_continue = Destination::Repeat {
            head: self.code.split(Entry::Join, keyword, &mut self.flow),
            keyword,
        };
        let exits = Exits::Lowered { on_break: destination, on_continue };
        self.control.push_frame(Frame {
            label: label.map(|label| label.name),
            is_loop: true,
            exits,
        });
        self.lower_into(round, on_continue);
        self.control.pop_frame();
    }

    fn lower_for(&mut self, each: ExprForLoop, destination: Destination) {
        let mut items = without_wrapping(*each.expr);
        self.refuse_borrowed_items(&items);
        let place = items.span();
        self.visit_value(&mut items);
        let may_borrow = may_borrow(&items);
        let stored = stored_iterator(items, &relocate(&self.config.runtime, place), place);
        let iterator = self.bind_tokens(&stored, place, true);
        let variables = self.scopes.resolve(&iterator);
        self.scopes.set_facts(&variables, TypeFacts { may_borrow, ..TypeFacts::default() });

        let mut round: ExprMatch = parse_quote_spanned! {names::generated(each.pat.span())=>
            match ::core::iter::Iterator::next(&mut #iterator) {
                ::core::option::Option::Some(_) => (),
                ::core::option::Option::None => break,
            }
        };
        if let Pat::TupleStruct(some) = &mut round.arms[0].pat {
            some.elems[0] = *each.pat;
        }
        *round.arms[0].body = block_expr(each.body);
        self.lower_loop(each.label, each.for_token.span, Expr::Match(round), destination);
    }
}

fn and(left: Expr, right: Expr) -> Expr {
    let op = BinOp::And(<Token![&&]>::default());
    Expr::Binary(ExprBinary { attrs: Vec::new(), left: left.into(), op, right: right.into() })
}

/// Makes `if a && b { x } else { y }` into `'end: { if a { if b { break 'end x } } y }`, in which
/// each test that awaits is the head of an `if`.
fn split_condition(mut choice: ExprIf, unique: usize) -> Expr {
    let label = names::label(names::numbered("condition", unique));
    let mut taken: syn::ExprBreak = parse_quote!(break #label);
    taken.expr = Some(Box::new(block_expr(choice.then_branch)));
    let mut nested = Expr::Break(taken);
    for test in scan::conjuncts(&mut choice.cond).into_iter().rev() {
        nested = conditional(take(test), block_of(vec![Stmt::Expr(nested, None)]), None);
    }
    let otherwise = choice.else_branch.map(|(_, otherwise)| Stmt::Expr(*otherwise, None));
    let statements =
        [Stmt::Expr(nested, Some(<Token![;]>::default()))].into_iter().chain(otherwise);
    Expr::Block(syn::ExprBlock {
        attrs: Vec::new(),
        label: Some(Label { name: label, colon_token: <Token![:]>::default() }),
        block: block_of(statements.collect()),
    })
}

/// Makes a guard fail without being evaluated when its `match` runs again, as it did before.
fn evaluate_guard_once(pattern: &mut Pat, guards: &Ident) {
    if let Pat::Guard(guarded) = pattern {
        let first = scan::conjuncts(&mut guarded.guard).swap_remove(0);
        *first = and(parse_quote!(#guards.is_next_new()), take(first));
    }
}
