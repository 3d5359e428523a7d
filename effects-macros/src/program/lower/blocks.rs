//! Takes a block or a statement that awaits, and emits it in order of evaluation.

use proc_macro2::Span;
use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{Block, Expr, Item, Local, Pat, Stmt, Token, Type, parse_quote};

use super::lowerer::Lowerer;
use super::state::control_stack::Destination;
use super::syntax::{block_at, block_expr, is_moved, take};
use crate::program::graph::Placeholder;
use crate::program::scan;

impl Lowerer<'_> {
    pub(super) fn block(&mut self, mut block: Block, destination: Destination) {
        let end = block.brace_token.span.close();
        if !block.stmts.iter_mut().any(scan::statement_awaits) {
            return self.finish_statements(block.stmts, end, destination);
        }
        let items = self.take_items_to_repeat(&mut block);
        if items.is_empty() {
            return self.statements(block.stmts, end, destination);
        }
        self.code.push_items(items.clone());
        let inner = self.branch(|lowerer| {
            lowerer.code.emit(items);
            lowerer.statements(block.stmts, end, destination);
        });
        self.code.pop_items();
        self.code.emit(inner);
    }

    fn statements(&mut self, mut statements: Vec<Stmt>, end: Span, destination: Destination) {
        let scope = self.scopes.enter();
        // What follows the last await stays a block, so that rustc sees whether it diverges.
        let cut = statements.iter_mut().rposition(scan::statement_awaits).map_or(0, |at| at + 1);
        let mut rest = statements.split_off(cut);
        let last = statements.pop();
        for statement in statements {
            self.statement(statement);
        }
        let only_returns = match &rest[..] {
            [] => matches!(destination, Destination::Return),
            [Stmt::Expr(Expr::Return(exit), _)] => exit.expr.is_none(),
            _ => false,
        };
        match last {
            Some(Stmt::Expr(expr, None)) if rest.is_empty() => self.lower_into(expr, destination),
            Some(Stmt::Expr(expr @ Expr::Await(_), _))
                if rest.is_empty() && matches!(destination, Destination::Diverge) =>
            {
                self.lower_into(expr, destination);
            }
            Some(Stmt::Expr(Expr::Await(mut wait), semicolon)) if only_returns => {
                rest.insert(0, discard(self.lower_await(&mut wait, true), semicolon));
                self.finish_statements(rest, end, destination);
            }
            Some(Stmt::Expr(expr, semicolon)) => {
                rest.splice(..0, self.hoist_statement(expr, semicolon));
                self.finish_statements(rest, end, destination);
            }
            last => {
                if let Some(statement) = last {
                    self.statement(statement);
                }
                self.finish_statements(rest, end, destination);
            }
        }
        self.scopes.leave(scope, &self.flow);
    }

    fn finish_statements(&mut self, statements: Vec<Stmt>, end: Span, destination: Destination) {
        if statements.is_empty() {
            return self.finish_with_unit(end, destination);
        }
        self.finish(block_at(end, statements), destination);
    }

    /// Gives what is left of an expression statement after its awaits.
    fn hoist_statement(&mut self, mut expr: Expr, semicolon: Option<Token![;]>) -> Option<Stmt> {
        let expected = semicolon.is_none().then(|| Type::Verbatim(quote!(())));
        self.hoist_as(&mut expr, expected);
        let is_needless = is_moved(&expr) && (semicolon.is_none() || !self.flow.is_reachable());
        (!is_needless).then(|| discard(expr, semicolon))
    }

    /// Emits a statement that comes before an await, or holds one.
    pub(super) fn statement(&mut self, mut statement: Stmt) {
        let awaits = scan::statement_awaits(&mut statement);
        match statement {
            Stmt::Local(local) => self.local(local),
            Stmt::Expr(expr, semicolon) if awaits => {
                if let Some(mut rest) = self.hoist_statement(expr, semicolon) {
                    self.visit_stmt_mut(&mut rest);
                    self.code.emit(rest);
                }
            }
            Stmt::Item(Item::Macro(mut definition)) => {
                let declared: Vec<_> = self.define_macro(&mut definition).into_iter().collect();
                let allow_unused = self.code.placeholder(Placeholder::AllowUnused(declared));
                self.code.emit(quote!(#allow_unused #definition));
            }
            mut plain => {
                self.visit_stmt_mut(&mut plain);
                self.code.emit(plain);
            }
        }
    }

    fn local(&mut self, mut local: Local) {
        if let Some(init) = &mut local.init {
            let expected = match &local.pat {
                Pat::Type(typed) => Some((*typed.ty).clone()),
                _ => None,
            };
            self.hoist_as(&mut init.expr, expected);
        }
        let facts = local.init.as_ref().map(|init| self.facts(&local.pat, &init.expr));
        let variables = self.visit_let(&mut local, |lowerer, otherwise| {
            if scan::awaits(otherwise) {
                let expr = take(otherwise);
                *otherwise = block_expr(
                    lowerer.branch(|inner| inner.lower_into(expr, Destination::Diverge)),
                );
            } else {
                lowerer.visit_expr_mut(otherwise);
            }
        });
        self.scopes.set_facts(&variables, facts.unwrap_or_default());
        let allow_unused = self.code.placeholder(Placeholder::AllowUnused(variables.clone()));
        self.code.emit(quote!(#allow_unused #local));
        self.code.declared(variables);
    }
}

fn discard(mut expr: Expr, semicolon: Option<Token![;]>) -> Stmt {
    if is_moved(&expr)
        && let Expr::Field(moved) = &mut expr
    {
        moved.attrs.push(parse_quote!(#[allow(clippy::no_effect, clippy::unnecessary_operation)]));
    }
    Stmt::Expr(expr, Some(semicolon.unwrap_or_default()))
}
