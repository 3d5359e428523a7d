//! Finds the places where a rule treats its token as a method would treat `&mut self`.
//!
//! A rule's expression comes in, and an error for each such place goes out, or code that makes rustc
//! give that error. rustc's own would offer a mend that does not work in an attribute.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, PatIdent, UnOp, parse_quote_spanned};

use super::ast::Token;
use super::expression::visit_std_macro;
use crate::support::Errors;
use crate::support::names::{generated_at, variable_name};
use crate::support::tokens::replace_idents;

/// Checks a rule that serves `tokens`, and adds the variables that it declares to `bound`.
pub(super) fn check(code: &mut Expr, tokens: &[&Token], bound: &mut Vec<Ident>) -> syn::Result<()> {
    let mut checker = Checker { tokens, bound, errors: Errors::default() };
    checker.visit_expr_mut(code);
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

impl VisitMut for Checker<'_> {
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
        if let Expr::Field(field) = code
            && is_self(&field.base)
            && let name = variable_name(&field.member)
            && self.token_with_field(&name).is_some_and(|token| token.is_variant)
        {
            let message = format!(
                "write `{name}`, without `self.`: a token's fields are in scope in its rules"
            );
            *field.base = deref_or_reject(&field.base, &message);
            return;
        }
        visit_mut::visit_expr_mut(self, code);
    }

    fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
        self.bound.push(binding.ident.clone());
        visit_mut::visit_pat_ident_mut(self, binding);
    }

    fn visit_stmt_mut(&mut self, statement: &mut syn::Stmt) {
        // A macro may declare any variable that it is given the name of.
        if let syn::Stmt::Macro(call) = statement {
            replace_idents(call.mac.tokens.clone(), &mut |_, name, _| {
                self.bound.push(name.clone());
                None
            });
        }
        visit_mut::visit_stmt_mut(self, statement);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        visit_std_macro(self, call);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// The target of `token`'s `Deref`, which is the only way for an enum to have a field. Where the
/// enum has no `Deref`, rustc reports `message`.
fn deref_or_reject(token: &Expr, message: &str) -> Expr {
    parse_quote_spanned!(generated_at(token.span())=> ({
        #[diagnostic::on_unimplemented(message = #message, label = "the token is an enum")]
        trait __HasFields<__Target: ?::core::marker::Sized> {
            fn target(token: &Self) -> &__Target;
        }

        #[diagnostic::do_not_recommend]
        impl<__Token, __Target: ?::core::marker::Sized> __HasFields<__Target> for __Token
        where
            __Token: ::core::ops::Deref<Target = __Target>,
        {
            fn target(token: &Self) -> &__Target { token }
        }

        <Self as __HasFields<_>>::target(#token)
    }))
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
