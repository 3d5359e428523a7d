//! Branches and loops that await.

use proc_macro2::{Ident, Span};
use quote::quote;
use syn::spanned::Spanned;
use syn::{
    BinOp, Block, Expr, ExprBinary, ExprForLoop, ExprIf, ExprMatch, Label, Pat, Stmt, Token,
};
use syn::{parse_quote, parse_quote_spanned};

use super::loop_inputs::stored_iterator;
use super::sinks::{Exits, Frame, Sink};
use super::{Lowerer, block_expr, block_of, take, without_wrapping};
use crate::program::graph::{Entry, Origin, Role, SegmentId};
use crate::program::{names, scan};
use crate::support::tokens::relocate;
use crate::support::visit::Visitor;

impl Lowerer<'_> {
    /// Emits all of `expr`, each path of which leaves for `sink` or by a jump of its own.
    pub(super) fn deliver(&mut self, mut expr: Expr, sink: Sink) {
        self.hoist_head(&mut expr);
        if !scan::awaits(&mut expr) {
            return self.finish(expr, sink);
        }
        match expr {
            Expr::Await(mut wait) => {
                let result = self.wait(&mut wait, matches!(sink, Sink::Return));
                self.finish(result, sink);
            }
            // The right may be a tail call.
            Expr::Binary(mut binary @ ExprBinary { op: BinOp::And(_) | BinOp::Or(_), .. })
                if self.is_boxed && matches!(sink, Sink::Return) =>
            {
                self.deliver(lazy_operator(&mut binary), sink);
            }
            Expr::Block(block) => {
                let exits = Exits::Cut { on_break: sink, on_continue: Sink::Diverge };
                let label = block.label.map(|label| label.name);
                self.frames.push(Frame { label, is_loop: false, exits });
                self.block(block.block, sink);
                self.frames.pop();
            }
            Expr::Break(syn::ExprBreak { label, expr: Some(value), break_token, .. }) => {
                match self.frame(label.as_ref()) {
                    Some(&mut Frame { exits: Exits::Cut { on_break, .. }, .. }) => {
                        self.deliver(*value, on_break);
                    }
                    _ => self.errors.report(break_token, "this `break` has nothing to leave"),
                }
            }
            Expr::ForLoop(each) => self.for_loop(each, sink),
            Expr::If(choice) => self.conditional(choice, sink),
            Expr::Loop(forever) => {
                self.repeat(forever.label, forever.loop_token.span, block_expr(forever.body), sink);
            }
            Expr::Match(choice) => self.matching(choice, sink),
            Expr::Paren(inner) => self.deliver(*inner.expr, sink),
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => {
                self.deliver(*value, Sink::Return);
            }
            Expr::While(each) => {
                let exit = parse_quote_spanned!(names::generated(each.while_token.span)=> break);
                let round = conditional(*each.cond, each.body, Some(exit));
                self.repeat(each.label, each.while_token.span, round, sink);
            }
            mut other => {
                self.hoist(&mut other);
                self.finish(other, sink);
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

    fn conditional(&mut self, mut choice: ExprIf, sink: Sink) {
        if scan::awaits(&mut choice.cond) {
            return self.deliver(split_condition(choice, self.graph.holes.len()), sink);
        }
        let scope = self.enter_scope();
        let (bound, failures) = self.condition(&mut choice.cond);
        let then = choice.then_branch;
        choice.then_branch = self.branch(|lowerer| {
            lowerer.declared(bound);
            lowerer.block(then, sink);
        });
        self.leave_scope(scope);

        self.graph.flow.merge(failures);
        let otherwise = self.branch(|lowerer| match choice.else_branch.take() {
            Some((_, otherwise)) => lowerer.deliver_later_branch(*otherwise, sink),
            None => lowerer.finish_with_unit(choice.if_token.span, sink),
        });
        choice.else_branch = Some((<Token![else]>::default(), Box::new(block_expr(otherwise))));
        choice.if_token.span = names::generated(choice.if_token.span);
        self.emit(choice);
    }

    fn matching(&mut self, mut choice: ExprMatch, sink: Sink) {
        let guard_awaits = |pattern: &mut Pat| match pattern {
            Pat::Guard(guarded) => scan::awaits(&mut guarded.guard),
            _ => false,
        };
        let last_waiting = choice.arms.iter_mut().rposition(|arm| guard_awaits(&mut arm.pat));
        let frozen = self.frozen.len();
        let rerun = last_waiting.map(|_| self.prepare_to_rerun(&mut choice.expr));
        // The guards must leave it as it is, as it is evaluated again after them.
        let mut scrutinized = self.frozen.split_off(frozen);

        let origins: Vec<_> =
            choice.arms.iter().map(|arm| self.origin(&arm.pat, &choice.expr)).collect();
        self.scrutinee(&mut choice.expr);
        let mut untaken = vec![self.graph.flow.here];
        for (index, arm) in choice.arms.iter_mut().enumerate() {
            let start = self.graph.flow.merge(untaken);
            let scope = self.enter_scope();
            self.frozen.append(&mut scrutinized);
            let bound;
            (bound, untaken) = match &rerun {
                Some(rerun) if guard_awaits(&mut arm.pat) => {
                    self.waiting_guard(&mut arm.pat, rerun);
                    (self.declare_pattern(&mut arm.pat), Vec::new())
                }
                Some((guards, _)) if Some(index) < last_waiting => {
                    evaluate_guard_once(&mut arm.pat, guards);
                    self.arm_pattern(&mut arm.pat)
                }
                _ => self.arm_pattern(&mut arm.pat),
            };
            scrutinized = self.frozen.split_off(frozen);
            self.set_origin(&bound, origins[index]);
            untaken.push(start);
            let body = take(&mut arm.body);
            *arm.body = block_expr(self.branch(|lowerer| {
                lowerer.declared(bound);
                lowerer.deliver_later_branch(body, sink);
            }));
            self.leave_scope(scope);
        }
        choice.match_token.span = names::generated(choice.match_token.span);
        self.emit(choice);
    }

    /// Begins the segment that a `match` runs again from after each guard that awaits. Gives it,
    /// and the variable that remembers the guards' outcomes.
    fn prepare_to_rerun(&mut self, scrutinee: &mut Expr) -> (Ident, SegmentId) {
        self.hold_repeatable(scrutinee);
        let runtime = &self.runtime;
        let fresh = quote!(<#runtime::MatchGuards as ::core::default::Default>::default());
        (
            self.bind_tokens(&fresh, Span::call_site(), true),
            self.cut(Entry::Meeting, scrutinee.span()),
        )
    }

    fn waiting_guard(&mut self, pattern: &mut Pat, (guards, head): &(Ident, SegmentId)) {
        let Pat::Guard(guarded) = pattern else { return };
        if let Some(binding) = scan::conjuncts(&mut guarded.guard)
            .into_iter()
            .find(|test| matches!(test, Expr::Let(_)))
        {
            let message = "a guard that awaits cannot use `let`; move the test into the arm";
            return self.errors.report(binding, message);
        }
        self.visit_expr_mut(&mut parse_quote!(#guards));
        let (start, scope) = (self.graph.flow.here, self.enter_scope());
        let bound = self.declare_pattern(&mut guarded.pat);
        for &variable in &bound {
            self.graph.variables[variable].role = Role::SeenByGuard;
            self.graph.variables[variable].mutability = None;
        }
        let mut guard = take(&mut guarded.guard);
        let evaluate = self.branch(|lowerer| {
            lowerer.declared(bound);
            lowerer.hoist(&mut guard);
            let held = lowerer.bind(guard, false);
            lowerer.statement(parse_quote!(#guards.record(#held);));
            let again = lowerer.go_back(*head, held.span());
            lowerer.emit(again);
        });
        *guarded.guard =
            Expr::Verbatim(quote!((if #guards.is_next_new() #evaluate else { #guards.recall() })));
        self.leave_scope(scope);
        self.graph.flow.merge([start]);
    }

    fn repeat(&mut self, label: Option<Label>, keyword: Span, round: Expr, sink: Sink) {
        // It becomes a `Round` once something goes back to it.
        let on_continue = Sink::Repeat { head: self.cut(Entry::Meeting, keyword), keyword };
        let exits = Exits::Cut { on_break: sink, on_continue };
        self.frames.push(Frame { label: label.map(|label| label.name), is_loop: true, exits });
        self.deliver(round, on_continue);
        self.frames.pop();
    }

    fn for_loop(&mut self, each: ExprForLoop, sink: Sink) {
        let mut items = without_wrapping(*each.expr);
        self.refuse_borrowed_items(&items);
        let place = items.span();
        self.visit_value(&mut items);
        let may_borrow = super::origins::may_borrow(&items);
        let stored = stored_iterator(items, &relocate(&self.runtime, place), place);
        let iterator = self.bind_tokens(&stored, place, true);
        self.set_origin(&self.resolve(&iterator), Origin { may_borrow, ..Origin::default() });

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
        self.repeat(each.label, each.for_token.span, Expr::Match(round), sink);
    }
}

pub(super) fn conditional(condition: Expr, then_branch: Block, otherwise: Option<Expr>) -> Expr {
    let else_branch = otherwise.map(|otherwise| {
        let block = block_expr(block_of(vec![Stmt::Expr(otherwise, None)]));
        (<Token![else]>::default(), Box::new(block))
    });
    let (if_token, cond) = (<Token![if]>::default(), Box::new(without_wrapping(condition)));
    Expr::If(ExprIf { attrs: Vec::new(), if_token, cond, then_branch, else_branch })
}

/// `a && b` is `if a { b } else { false }`, and `a || b` is `if a { true } else { b }`.
pub(super) fn lazy_operator(binary: &mut ExprBinary) -> Expr {
    let (left, right) = (take(&mut binary.left), take(&mut binary.right));
    let (then, otherwise) = match binary.op {
        BinOp::And(_) => (right, parse_quote!(false)),
        _ => (parse_quote!(true), right),
    };
    conditional(left, block_of(vec![Stmt::Expr(then, None)]), Some(otherwise))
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
