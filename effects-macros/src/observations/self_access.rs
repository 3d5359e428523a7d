//! Finds the places where a rule treats its token as a method would treat `&mut self`.
//!
//! A rule's expression comes in, and an error for each such place goes out. rustc would reject them
//! too, but would offer a mend that does not work in an attribute.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::{BinOp, Expr, PatIdent, UnOp};

use super::ast::Token;
use super::expression::visit_std_macro;
use crate::support::Errors;
use crate::support::names::variable_name;
use crate::support::tokens::replace_idents;
use crate::support::visit::{self, Visitor};

/// Checks a rule that serves `tokens`, and adds the variables that it declares to `bound`.
pub(super) fn check(code: &Expr, tokens: &[&Token], bound: &mut Vec<Ident>) -> syn::Result<()> {
    let mut checker = Checker { tokens, bound, errors: Errors::default() };
    checker.visit_expr_mut(&mut code.clone());
    checker.errors.into_result()
}

struct Checker<'a> {
    tokens: &'a [&'a Token],
    /// The variables that the rule has declared so far, in any scope. Each may hide a field.
    bound: &'a mut Vec<Ident>,
    errors: Errors,
}

impl Checker<'_> {
    fn token_with_field(&self, name: &str) -> Option<&Token> {
        let has_field =
            |token: &&Token| token.fields.iter().any(|it| variable_name(&it.member) == name);
        self.tokens.iter().copied().find(has_field)
    }

    /// Whether `place` is the token, one of its fields, or a field of such a field.
    fn is_in_token(&self, place: &Expr) -> bool {
        match place {
            Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) && is_self(&unary.expr),
            Expr::Field(field) => is_self(&field.base) || self.is_in_token(&field.base),
            Expr::Index(element) => self.is_in_token(&element.expr),
            Expr::Path(variable) => {
                variable.path.get_ident().map(Ident::unraw).is_some_and(|name| {
                    !self.bound.iter().any(|bound| bound.unraw() == name)
                        && self.token_with_field(&name.to_string()).is_some()
                })
            }
            _ => false,
        }
    }
}

impl Visitor for Checker<'_> {
    fn visit_expr_mut(&mut self, code: &mut Expr) {
        if let Some(place) = assigned_place(code).filter(|place| self.is_in_token(place)) {
            let path = match self.tokens {
                [token] if !token.is_variant => "Self".to_owned(),
                [token] => format!("Self::{}", token.name),
                _ => "Self::Variant".to_owned(),
            };
            let message = format!(
                "a rule cannot change its token: give the next token to `atom`, \
                 as in `atom(answer, {path} {{ field: value, .. }})`"
            );
            return self.errors.report(place, message);
        }
        if let Expr::Field(field) = &*code
            && is_self(&field.base)
            && let name = variable_name(&field.member)
            && self.token_with_field(&name).is_some_and(|token| token.is_variant)
        {
            let message = format!(
                "write `{name}`, without `self.`: a token's fields are in scope in its rules"
            );
            return self.errors.report(field, message);
        }
        visit::visit_expr_mut(self, code);
    }

    fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
        self.bound.push(binding.ident.clone());
        visit::visit_pat_ident_mut(self, binding);
    }

    fn visit_stmt_mut(&mut self, statement: &mut syn::Stmt) {
        // A macro may declare any variable that it is given the name of.
        if let syn::Stmt::Macro(call) = statement {
            replace_idents(call.mac.tokens.clone(), &mut |_, name, _| {
                self.bound.push(name.clone());
                None
            });
        }
        visit::visit_stmt_mut(self, statement);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        visit_std_macro(self, call);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

fn is_self(code: &Expr) -> bool {
    matches!(code, Expr::Path(variable) if variable.path.is_ident("self"))
}

/// The left side of `=`, `+=` and the like.
fn assigned_place(code: &Expr) -> Option<&Expr> {
    use BinOp::{AddAssign, BitAndAssign, BitOrAssign, BitXorAssign, DivAssign};
    use BinOp::{MulAssign, RemAssign, ShlAssign, ShrAssign, SubAssign};
    match code {
        Expr::Assign(assignment) => Some(&assignment.left),
        Expr::Binary(syn::ExprBinary { left, op, .. }) => match op {
            AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_) => Some(left),
            BitAndAssign(_) | BitOrAssign(_) | BitXorAssign(_) | ShlAssign(_) | ShrAssign(_) => {
                Some(left)
            }
            _ => None,
        },
        _ => None,
    }
}
