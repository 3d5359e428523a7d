//! Branches, loops and exits in code that does not await.

use std::mem;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::{Expr, ExprTry, Item, Label, Pat, Stmt};

use super::Lowerer;
use super::sinks::{Exits, Frame, Sink};
use crate::program::flow::{Move, Point};
use crate::program::graph::VariableId;
use crate::program::{names, scan};
use crate::support::tokens::relocate;
use crate::support::visit::{self, Visitor};

impl Lowerer<'_> {
    pub(super) fn plain_control(&mut self, expr: &mut Expr) {
        let scope = self.enter_scope();
        match expr {
            Expr::Block(block) => self.plain_frame(block.label.as_ref(), false, |lowerer| {
                lowerer.visit_block_mut(&mut block.block);
                Vec::new()
            }),
            Expr::Loop(forever) => self.plain_frame(forever.label.as_ref(), true, |lowerer| {
                lowerer.visit_block_mut(&mut forever.body);
                Vec::new()
            }),
            Expr::While(each) => self.plain_frame(each.label.as_ref(), true, |lowerer| {
                let (_, failures) = lowerer.condition(&mut each.cond);
                lowerer.visit_block_mut(&mut each.body);
                failures
            }),
            Expr::ForLoop(each) => {
                self.visit_value(&mut each.expr);
                self.plain_frame(each.label.as_ref(), true, |lowerer| {
                    let exhausted = lowerer.graph.flow.here;
                    lowerer.declare_pattern(&mut each.pat);
                    lowerer.visit_block_mut(&mut each.body);
                    vec![exhausted]
                });
            }
            Expr::If(choice) => {
                let (_, failures) = self.condition(&mut choice.cond);
                self.visit_block_mut(&mut choice.then_branch);
                self.leave_scope(scope);
                let then_end = self.graph.flow.here;
                self.graph.flow.merge(failures);
                if let Some((_, otherwise)) = &mut choice.else_branch {
                    self.visit_expr_mut(otherwise);
                }
                self.graph.flow.merge([then_end, self.graph.flow.here]);
            }
            Expr::Match(choice) => {
                self.scrutinee(&mut choice.expr);
                let (mut untaken, mut ends) = (vec![self.graph.flow.here], Vec::new());
                for arm in &mut choice.arms {
                    let start = self.graph.flow.merge(untaken);
                    (_, untaken) = self.arm_pattern(&mut arm.pat);
                    untaken.push(start);
                    self.visit_value(&mut arm.body);
                    self.leave_scope(scope);
                    ends.push(self.graph.flow.here);
                }
                self.graph.flow.merge(ends);
            }
            _ => visit::visit_expr_mut(self, expr),
        }
        self.leave_scope(scope);
    }

    /// Visits a loop or a block. `body` gives the points that leave it other than by `break`.
    fn plain_frame(
        &mut self,
        label: Option<&Label>,
        is_loop: bool,
        body: impl FnOnce(&mut Self) -> Vec<Point>,
    ) {
        let head = self.graph.flow.advance();
        let exits = Exits::Plain { head, breaks: Vec::new(), macro_call: None };
        self.frames.push(Frame { label: label.map(|label| label.name.clone()), is_loop, exits });
        let mut ends = body(self);
        if is_loop {
            self.graph.flow.go_back(head);
        }
        ends.push(self.graph.flow.here);
        let Some(Frame { exits: Exits::Plain { breaks, macro_call, .. }, .. }) = self.frames.pop()
        else {
            return;
        };
        self.graph.flow.merge(ends.into_iter().chain(breaks));
        // What follows must not be taken for unreachable when a macro may hide the only way out.
        if !self.graph.flow.is_reachable() && (is_loop || label.is_some()) {
            self.graph.flow.merge(macro_call);
        }
    }

    /// Notes that an unknown macro is called here.
    pub(super) fn may_break(&mut self) {
        for frame in &mut self.frames {
            if let Exits::Plain { macro_call, .. } = &mut frame.exits
                && self.graph.flow.is_reachable()
            {
                macro_call.get_or_insert(self.graph.flow.here);
            }
        }
    }

    pub(super) fn plain_exit(&mut self, expr: &mut Expr) {
        let place = expr.span();
        let (is_break, label, mut no_value);
        let value = match expr {
            Expr::Return(exit) if !self.is_in_closure => {
                let exit = self.exit(exit.expr.take().map(|value| *value), place, Sink::Return);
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
                visit::visit_expr_mut(self, expr);
                self.graph.flow.leave();
                return;
            }
        };
        if let Some(&mut Frame { exits: Exits::Cut { on_break, on_continue }, .. }) =
            self.frame(label.as_ref())
        {
            let sink = if is_break { on_break } else { on_continue };
            let exit = self.exit(value.take().map(|value| *value), place, sink);
            return *expr = exit_block(exit, place);
        }
        value.iter_mut().for_each(|value| self.visit_value(value));
        let last = self.graph.flow.leave();
        match self.frame(label.as_ref()).map(|frame| &mut frame.exits) {
            Some(Exits::Plain { breaks, .. }) if is_break => breaks.push(last),
            Some(&mut Exits::Plain { head, .. }) => {
                self.graph.flow.nodes[head].predecessors.push(last)
            }
            _ => {}
        }
    }

    pub(super) fn question(&mut self, question: &mut ExprTry) -> Expr {
        let mut operand = super::without_wrapping(super::take(&mut question.expr));
        self.visit_value(&mut operand);
        let span = names::generated(question.question_token.span);
        let (runtime, output) = (relocate(&self.runtime, span), &self.output);
        // With the user's own span, a `#[track_caller]` conversion sees the `?`.
        let residual = Ident::new("__effects_residual", question.question_token.span);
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
                failures.push(self.graph.flow.here);
                bound.extend(self.declare_pattern(&mut test.pat));
            } else {
                self.visit_expr_mut(test);
                failures.push(self.graph.flow.here);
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
        // A pattern can borrow it with `ref mut`.
        let neighbours = self.neighbours.len();
        self.may_change(scrutinee);
        self.visit_expr_mut(scrutinee);
        self.move_out(scrutinee, Move::Possible);
        if self.neighbours.drain(neighbours..).count() > 0 {
            super::places::share(scrutinee);
        }
    }

    /// Visits code that may be skipped.
    pub(super) fn perhaps(&mut self, visit: impl FnOnce(&mut Self)) {
        let skipped = self.graph.flow.here;
        visit(self);
        self.graph.flow.merge([skipped, self.graph.flow.here]);
    }

    /// A closure uses its captures where it is made. Any later use is a borrow, which rustc tracks.
    pub(super) fn closure(&mut self, visit: impl FnOnce(&mut Self)) {
        let (made, scope) = (self.graph.flow.here, self.enter_scope());
        let outer = (mem::take(&mut self.frames), mem::replace(&mut self.is_in_closure, true));
        let start = self.graph.flow.nodes.len();
        visit(self);
        (self.frames, self.is_in_closure) = outer;
        self.leave_scope(scope);
        self.graph.flow.merge([made]);
        self.graph.flow.repeat_moves_since(start);
    }
}

/// What stands for the `return`, `break` or `continue` at `place`.
fn exit_block(statements: TokenStream, place: Span) -> Expr {
    super::block_at(place, vec![Stmt::Item(Item::Verbatim(statements))])
}
