//! Takes an expression, emits what it does up to its last await, and leaves the rest.
//!
//! The order of evaluation is Rust's. An operand that comes before an await is *spilled*: if
//! evaluating the operand could do anything, it is evaluated into a variable. A place is borrowed
//! after the await instead, since a state cannot hold the borrow.

use quote::quote;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, Lit, Stmt, Type, UnOp, parse_quote};

use super::lowerer::Lowerer;
use super::syntax::{
    block_of, conditional, is_moved, lazy_operator, moved, take, without_wrapping,
};
use crate::program::{names, scan};

/// How an expression uses one of its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Value,
    Place,
    /// One or the other, depending on the types: a method's receiver, or a side of a comparison.
    Either,
}

impl Lowerer<'_> {
    /// Emits what `expr` does up to its last await, and replaces it by what is left to do.
    pub(super) fn hoist(&mut self, expr: &mut Expr) {
        self.hoist_as(expr, None);
    }

    /// As [`hoist`](Self::hoist), where the user has said what type `expr` has.
    pub(super) fn hoist_as(&mut self, expr: &mut Expr, expected: Option<Type>) {
        self.hoist_head(expr);
        if !scan::awaits(expr) {
            return;
        }
        let place = match expr {
            Expr::Block(block) => block.block.brace_token.span.join(),
            Expr::Break(exit) => exit.break_token.span,
            Expr::ForLoop(each) => each.for_token.span,
            Expr::If(choice) => choice.if_token.span,
            Expr::Loop(forever) => forever.loop_token.span,
            Expr::Match(choice) => choice.match_token.span,
            Expr::Return(exit) => exit.return_token.span,
            Expr::While(each) => each.while_token.span,
            Expr::Paren(inner) => return self.hoist_as(&mut inner.expr, expected),
            // Only a misplaced `let` comes here, and rustc reports that.
            Expr::Let(test) => return self.hoist(&mut test.expr),
            _ => {
                let block = self.code.current();
                self.hoist_operation(expr);
                return self.end_macro_variables(expr, block);
            }
        };
        *expr = self.join(take(expr), place, expected);
    }

    fn hoist_operation(&mut self, expr: &mut Expr) {
        let operands = match expr {
            Expr::Await(wait) => return *expr = self.lower_await(wait, false),
            Expr::Macro(_) => return self.hoist_macro(expr),
            Expr::Binary(ExprBinary { op: BinOp::And(_) | BinOp::Or(_), .. }) => {
                return self.short_circuit(expr);
            }
            Expr::Binary(binary) if scan::is_compound_assignment(binary.op) => {
                return self.compound_assignment(binary);
            }
            Expr::Binary(binary) => {
                use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
                let compares = matches!(binary.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_));
                let left = if compares { Use::Either } else { Use::Value };
                vec![(&mut *binary.left, left), (&mut *binary.right, Use::Value)]
            }
            Expr::Assign(assign) => {
                if is_destructuring(&assign.left) && scan::awaits(&mut assign.left) {
                    let message = "the left of a destructuring assignment cannot await; \
                                   await into a variable first";
                    return self.errors.report(&assign.left, message);
                }
                vec![(&mut *assign.right, Use::Value), (&mut *assign.left, Use::Place)]
            }
            Expr::Call(call) => {
                [(&mut *call.func, Use::Either)].into_iter().chain(values(&mut call.args)).collect()
            }
            Expr::MethodCall(call) => {
                let receiver = (&mut *call.receiver, Use::Either);
                [receiver].into_iter().chain(values(&mut call.args)).collect()
            }
            Expr::Index(index) => {
                vec![(&mut *index.expr, Use::Place), (&mut *index.index, Use::Value)]
            }
            Expr::Cast(cast) => return self.hoist_cast_operand(&mut cast.expr),
            Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::RawAddr(syn::ExprRawAddr { expr, .. })
            | Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::Repeat(syn::ExprRepeat { expr, .. })
            | Expr::Try(syn::ExprTry { expr, .. })
            | Expr::Unary(syn::ExprUnary { expr, .. }) => return self.hoist(expr),
            // An expression of any other form keeps its `.await`, which the visitor then reports.
            other => values(parts(other).unwrap_or_default()).collect(),
        };
        self.operands(operands);
    }

    /// rustc types a literal by the cast around it, even at the end of a block. Once the block is
    /// hoisted, a literal that never runs takes that place, and passes its type on to the value.
    fn hoist_cast_operand(&mut self, operand: &mut Expr) {
        let stand_in = match last_literal(operand) {
            Some(Lit::Int(literal)) if literal.suffix().is_empty() => quote!(0),
            Some(Lit::Float(literal)) if literal.suffix().is_empty() => quote!(0.0),
            _ => return self.hoist(operand),
        };
        self.hoist(operand);
        let label = names::label(names::local("cast"));
        let mut exit: syn::ExprBreak = parse_quote!(break #label);
        exit.expr = Some(Box::new(without_wrapping(take(operand))));
        let exit = block_of(vec![Stmt::Expr(Expr::Break(exit), Some(Default::default()))]);
        let mut block: syn::ExprBlock = parse_quote!(#label: { #stand_in });
        block.block.stmts.insert(0, Stmt::Expr(conditional(parse_quote!(true), exit, None), None));
        *operand = Expr::Block(block);
    }

    /// Hoists operands that are evaluated in the order given.
    pub(super) fn operands(&mut self, mut operands: Vec<(&mut Expr, Use)>) {
        let Some(last) = operands.iter_mut().rposition(|(operand, _)| scan::awaits(operand)) else {
            return;
        };
        let frozen = self.frozen.count();
        let mut pending = &mut operands[..=last];
        while let [(operand, usage), later @ ..] = pending {
            self.hoist(operand);
            match usage {
                _ if later.is_empty() => {}
                Use::Value => self.spill_value(operand),
                // rustc lets a variable be assigned here only if it has been read, not borrowed.
                Use::Either if self.is_assigned(operand, later) => self.spill_to_variable(operand),
                Use::Either | Use::Place => self.spill_place(operand, false),
            }
            pending = later;
        }
        self.frozen.unfreeze_since(frozen);
    }

    fn is_assigned(&self, operand: &Expr, later: &mut [(&mut Expr, Use)]) -> bool {
        scan::bare_name(operand).is_some_and(|name| {
            self.scopes.is_variable(name)
                && later.iter_mut().any(|(other, _)| scan::assigns(other, name))
        })
    }

    /// The variable is immutable, so that a change meant for the original does not compile.
    pub(super) fn spill_to_variable(&mut self, operand: &mut Expr) {
        let name = self.bind(take(operand), false);
        *operand = parse_quote!(#name);
    }

    pub(super) fn spill_value(&mut self, operand: &mut Expr) {
        if self.is_constant(operand) || is_moved(operand) {
            return;
        }
        match operand {
            Expr::Async(_) | Expr::Closure(_) => self.freeze_all(operand),
            Expr::MethodCall(call) if self.is_borrowing_call(call) => {
                *operand = self.spill_borrowing_call(call)
            }
            Expr::Paren(inner) => self.spill_value(&mut inner.expr),
            Expr::Reference(borrow) => self.spill_place(&mut borrow.expr, false),
            Expr::Struct(literal) if literal.rest.is_some() => {
                self.evaluate_now(operand);
            }
            _ => match parts(operand) {
                Some(parts) => parts.into_iter().for_each(|part| self.spill_value(part)),
                None => self.evaluate_now(operand),
            },
        }
    }

    fn evaluate_now(&mut self, operand: &mut Expr) {
        let place = operand.span();
        *operand = moved(&self.bind(take(operand), false), place, place);
    }

    /// Whether `expr` does nothing, and has the same value at any time.
    fn is_constant(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Const(_) | Expr::Lit(_) => true,
            Expr::Path(_) => scan::bare_name(expr).is_none_or(|name| {
                self.scopes.resolve(name).iter().all(|&id| self.scopes[id].mutability.is_none())
            }),
            Expr::Unary(unary) => matches!(*unary.expr, Expr::Lit(_)),
            _ => false,
        }
    }

    fn short_circuit(&mut self, expr: &mut Expr) {
        let Expr::Binary(binary) = expr else { return };
        if !scan::awaits(&mut binary.right) {
            return self.hoist(&mut binary.left);
        }
        *expr = lazy_operator(binary);
        self.hoist_as(expr, Some(Type::Verbatim(quote!(::core::primitive::bool))));
    }
}

/// The literal that rustc reaches when it passes down the type that `expr` is cast to.
fn last_literal(expr: &Expr) -> Option<&Lit> {
    match expr {
        Expr::Lit(literal) => Some(&literal.lit),
        Expr::Paren(inner) => last_literal(&inner.expr),
        Expr::Unary(unary) if !matches!(unary.op, UnOp::Deref(_)) => last_literal(&unary.expr),
        Expr::Block(syn::ExprBlock { block, .. })
        | Expr::Const(syn::ExprConst { block, .. })
        | Expr::Unsafe(syn::ExprUnsafe { block, .. }) => match block.stmts.last()? {
            Stmt::Expr(tail, None) => last_literal(tail),
            _ => None,
        },
        _ => None,
    }
}

fn values<'a>(
    operands: impl IntoIterator<Item = &'a mut Expr>,
) -> impl Iterator<Item = (&'a mut Expr, Use)> {
    operands.into_iter().map(|operand| (operand, Use::Value))
}

/// The operands of an expression that does nothing but gather them.
fn parts(expr: &mut Expr) -> Option<Vec<&mut Expr>> {
    Some(match expr {
        Expr::Array(array) => array.elems.iter_mut().collect(),
        Expr::Range(range) => {
            range.start.iter_mut().chain(&mut range.end).map(|end| &mut **end).collect()
        }
        Expr::Struct(literal) => {
            let fields = literal.fields.iter_mut().map(|field| {
                // Shorthand would print the field's name, whatever its value has become.
                field.colon_token.get_or_insert_default();
                &mut field.expr
            });
            fields.chain(literal.rest.as_deref_mut()).collect()
        }
        Expr::Tuple(tuple) => tuple.elems.iter_mut().collect(),
        _ => return None,
    })
}

fn is_destructuring(target: &Expr) -> bool {
    match target {
        Expr::Paren(inner) => is_destructuring(&inner.expr),
        _ => matches!(target, Expr::Array(_) | Expr::Call(_) | Expr::Struct(_) | Expr::Tuple(_)),
    }
}
