//! Takes the branches, loops and exits of code that does not await, and records their flow.
//!
//! An exit that leaves such code is rewritten to a jump.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprTry, Item, Label, Pat, Stmt};

use super::lowerer::Lowerer;
use super::state::control_stack::{Destination, Exits, Frame};
use super::syntax::{block_at, share, take, without_wrapping};
use crate::program::flow::Move;
use crate::program::ids::{Point, VariableId};
use crate::program::{names, scan};
use crate::support::tokens::relocate;

impl Lowerer<'_> {
    pub(super) fn visit_control(&mut self, expr: &mut Expr) {
        let scope = self.scopes.enter();
        match expr {
            Expr::Block(block) => self.visit_frame(block.label.as_ref(), false, |lowerer| {
                lowerer.visit_block_mut(&mut block.block);
                Vec::new()
            }),
            Expr::Loop(forever) => self.visit_frame(forever.label.as_ref(), true, |lowerer| {
                lowerer.visit_block_mut(&mut forever.body);
                Vec::new()
            }),
            Expr::While(each) => self.visit_frame(each.label.as_ref(), true, |lowerer| {
                let (_, failures) = lowerer.condition(&mut each.cond);
                lowerer.visit_block_mut(&mut each.body);
                failures
            }),
            Expr::ForLoop(each) => {
                self.visit_value(&mut each.expr);
                self.visit_frame(each.label.as_ref(), true, |lowerer| {
                    let exhausted = lowerer.flow.here();
                    lowerer.declare_pattern(&mut each.pat);
                    lowerer.visit_block_mut(&mut each.body);
                    vec![exhausted]
                });
            }
            Expr::If(choice) => {
                let (_, failures) = self.condition(&mut choice.cond);
                self.visit_block_mut(&mut choice.then_branch);
                self.scopes.leave(scope, &self.flow);
                let then_end = self.flow.here();
                self.flow.merge(failures);
                if let Some((_, otherwise)) = &mut choice.else_branch {
                    self.visit_expr_mut(otherwise);
                }
                self.flow.merge([then_end, self.flow.here()]);
            }
            Expr::Match(choice) => {
                self.scrutinee(&mut choice.expr);
                let (mut untaken, mut ends) = (vec![self.flow.here()], Vec::new());
                for arm in &mut choice.arms {
                    let start = self.flow.merge(untaken);
                    (_, untaken) = self.arm_pattern(&mut arm.pat);
                    untaken.push(start);
                    self.visit_value(&mut arm.body);
                    self.scopes.leave(scope, &self.flow);
                    ends.push(self.flow.here());
                }
                self.flow.merge(ends);
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        self.scopes.leave(scope, &self.flow);
    }

    /// Visits a loop or a block. `body` gives the points that leave the body other than by `break`.
    fn visit_frame(
        &mut self,
        label: Option<&Label>,
        is_loop: bool,
        body: impl FnOnce(&mut Self) -> Vec<Point>,
    ) {
        let head = self.flow.advance();
        let exits = Exits::AwaitFree { head, breaks: Vec::new(), macro_call: None };
        self.control.push_frame(Frame {
            label: label.map(|label| label.name.clone()),
            is_loop,
            exits,
        });
        let mut ends = body(self);
        if is_loop {
            self.flow.go_back(head);
        }
        ends.push(self.flow.here());
        let Some(Frame { exits: Exits::AwaitFree { breaks, macro_call, .. }, .. }) =
            self.control.pop_frame()
        else {
            return;
        };
        self.flow.merge(ends.into_iter().chain(breaks));
        // What follows must not be taken for unreachable when a macro may hide the only way out.
        if !self.flow.is_reachable() && (is_loop || label.is_some()) {
            self.flow.merge(macro_call);
        }
    }

    pub(super) fn visit_exit(&mut self, expr: &mut Expr) {
        let place = expr.span();
        let (is_break, label, mut no_value);
        let value = match expr {
            Expr::Return(exit) if !self.control.is_in_closure() => {
                let exit =
                    self.exit(exit.expr.take().map(|value| *value), place, Destination::Return);
                return *expr = exit_block(exit, place);
            }
            Expr::Break(exit) => {
                (is_break, label) = (true, exit.label.clone());
                &mut exit.expr
            }
            Expr::Continue(exit) => {
                (is_break, label, no_value) = (false, exit.label.clone(), None);
                &mut no_value
            }
            _ => {
                visit_mut::visit_expr_mut(self, expr);
                self.flow.leave();
                return;
            }
        };
        if let Some(&mut Frame { exits: Exits::Lowered { on_break, on_continue }, .. }) =
            self.control.frame(label.as_ref())
        {
            let destination = if is_break { on_break } else { on_continue };
            let exit = self.exit(value.take().map(|value| *value), place, destination);
            return *expr = exit_block(exit, place);
        }
        if let Some(value) = value {
            self.visit_value(value);
        }
        let last = self.flow.leave();
        match self.control.frame(label.as_ref()).map(|frame| &mut frame.exits) {
            Some(Exits::AwaitFree { breaks, .. }) if is_break => breaks.push(last),
            Some(&mut Exits::AwaitFree { head, .. }) => self.flow.add_edge(last, head),
            _ => {}
        }
    }

    pub(super) fn visit_try(&mut self, try_expr: &mut ExprTry) -> Expr {
        let mut operand = without_wrapping(take(&mut try_expr.expr));
        self.visit_value(&mut operand);
        let span = names::generated(try_expr.question_token.span);
        let (runtime, output) = (relocate(&self.config.runtime, span), &self.config.output);
        // With the user's own span, a `#[track_caller]` conversion sees the `?`.
        let residual = Ident::new("__effects_residual", try_expr.question_token.span);
        let rethrow = quote_spanned!(residual.span()=> #residual.into_output());
        Expr::Verbatim(quote_spanned! {span=>
            (match #runtime::Try::branch(#operand) {
                ::core::result::Result::Ok(__effects_value) => __effects_value,
                ::core::result::Result::Err(#residual) => {
                    let __effects_value: #output = #rethrow;
                    return #runtime::Event::Leaf(__effects_value);
                }
            })
        })
    }

    /// Visits a condition, and goes on where it holds. Gives its bindings, and where it fails.
    pub(super) fn condition(&mut self, condition: &mut Expr) -> (Vec<VariableId>, Vec<Point>) {
        let (mut bound, mut failures) = (Vec::new(), Vec::new());
        for test in scan::conjuncts(condition) {
            if let Expr::Let(test) = test {
                self.scrutinee(&mut test.expr);
                failures.push(self.flow.here());
                bound.extend(self.declare_pattern(&mut test.pat));
            } else {
                self.visit_expr_mut(test);
                failures.push(self.flow.here());
            }
        }
        (bound, failures)
    }

    /// As [`condition`](Self::condition), for the pattern and the guard of a match arm.
    pub(super) fn arm_pattern(&mut self, pattern: &mut Pat) -> (Vec<VariableId>, Vec<Point>) {
        let mut bound = self.declare_pattern(pattern);
        let Pat::Guard(guarded) = pattern else { return (bound, Vec::new()) };
        let (also_bound, failures) = self.condition(&mut guarded.guard);
        bound.extend(also_bound);
        (bound, failures)
    }

    pub(super) fn scrutinee(&mut self, scrutinee: &mut Expr) {
        // A pattern can borrow the scrutinee with `ref mut`.
        let siblings = self.frozen.sibling_count();
        self.may_change(scrutinee);
        self.visit_expr_mut(scrutinee);
        self.move_out(scrutinee, Move::Possible);
        if !self.frozen.take_siblings_since(siblings).is_empty() {
            share(scrutinee);
        }
    }

    /// Visits code that may be skipped.
    pub(super) fn visit_optional(&mut self, visit: impl FnOnce(&mut Self)) {
        let skipped = self.flow.here();
        visit(self);
        self.flow.merge([skipped, self.flow.here()]);
    }

    /// A closure uses its captures where it is made. Any later use is a borrow, which rustc tracks.
    pub(super) fn closure(&mut self, visit: impl FnOnce(&mut Self)) {
        let (made, scope) = (self.flow.here(), self.scopes.enter());
        let outer = self.control.enter_closure();
        let start = self.flow.next_point();
        visit(self);
        self.control.leave_closure(outer);
        self.scopes.leave(scope, &self.flow);
        self.flow.merge([made]);
        self.flow.repeat_moves_since(start);
    }
}

/// What stands for the `return`, `break` or `continue` at `place`.
fn exit_block(statements: TokenStream, place: Span) -> Expr {
    block_at(place, vec![Stmt::Item(Item::Verbatim(statements))])
}
