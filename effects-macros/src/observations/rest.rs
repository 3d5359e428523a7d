//! Expands the bare `..` in `Self { field, .. }` and `Self::Variant { field, .. }`.
//!
//! A rule's expression comes in. It goes out with each field that was left out cloned from `self`,
//! and never from a variable, which the rule may have shadowed or moved.

use proc_macro2::{Ident, Span};
use quote::quote;
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprCall, ExprStruct, FieldValue};

use super::ast::Token;
use super::expression::{self, visit_std_macro, with_owned_token};
use crate::support::Errors;
use crate::support::names::{local, member_as_generated, variable_name};

/// Expands each bare `..` in a rule of the type `family`. `served` are the tokens that the rule
/// may be asked about.
pub(super) fn expand(code: &mut Expr, family: &Ident, served: &[&Token]) -> syn::Result<()> {
    let mut expander = Expander { family, served, expanded: 0, errors: Errors::default() };
    expander.visit_expr_mut(code);
    expander.errors.into_result()
}

struct Expander<'a> {
    family: &'a Ident,
    served: &'a [&'a Token],
    /// How many `..` have been expanded so far.
    expanded: usize,
    errors: Errors,
}

impl Expander<'_> {
    fn expand(&mut self, literal: &mut ExprStruct) {
        let (Some(dots), None, None) = (literal.dot2_token, &literal.rest, &literal.qself) else {
            return;
        };
        let names: Vec<_> = literal.path.segments.iter().map(|it| it.ident.unraw()).collect();
        let variant = match names.as_slice() {
            // rustc asks for the base of any other type's `..`.
            [first, ..] if first != "Self" && *first != self.family.unraw() => return,
            [_] => None,
            [_, variant] => Some(variant),
            _ => return,
        };
        let is_named = |token: &Token| variant == token.is_variant.then_some(&token.name.unraw());
        match self.served {
            [token] if is_named(token) => {
                fill(literal, token, dots.spans[0]);
                self.expanded += 1;
            }
            // No token uses this rule, so it is never emitted and its `..` needs no expansion.
            [] => {}
            served => {
                let other = served.iter().find(|token| !is_named(token)).unwrap_or(&served[0]);
                self.errors.report(dots, wrong_token(variant, other, served.len() > 1));
            }
        }
    }
}

fn wrong_token(variant: Option<&Ident>, actual: &Token, is_shared: bool) -> String {
    let name = &actual.name;
    let reason = match variant {
        _ if !actual.is_variant => {
            "a struct has no variants: write `Self { field, .. }`".to_owned()
        }
        None => format!("an enum needs the variant: write `Self::{name} {{ field, .. }}`"),
        Some(variant) if is_shared => format!(
            "this rule also serves `{name}`: move the rule onto `{variant}`, or write every field"
        ),
        Some(variant) => format!("here the token is `{name}`: write every field of `{variant}`"),
    };
    format!("`..` keeps the other fields of the current token, but {reason}")
}

/// Replaces the `..` at `dots` by the fields of `token` that `literal` lacks.
fn fill(literal: &mut ExprStruct, token: &Token, dots: Span) {
    literal.dot2_token = None;
    let written: Vec<_> = literal.fields.iter().map(|it| variable_name(&it.member)).collect();
    let (path, receiver, value) = (token.path(), Ident::new("self", dots), local("field"));
    for field in token.fields.iter().filter(|it| !written.contains(&variable_name(&it.member))) {
        let (member, cloned) = (member_as_generated(&field.member), &field.cloned);
        let expr = Expr::Verbatim(quote! {
            match #receiver {
                #path { #member: #value, .. } => #cloned,
                _ => ::core::unreachable!(),
            }
        });
        let colon_token = Some(Default::default());
        literal.fields.push(FieldValue { attrs: Vec::new(), member, colon_token, expr });
    }
}

impl VisitMut for Expander<'_> {
    fn visit_expr_mut(&mut self, code: &mut Expr) {
        let before = self.expanded;
        match code {
            // The left side of `=` is a pattern, in which `..` already has a meaning.
            Expr::Assign(assignment) => self.visit_expr_mut(&mut assignment.right),
            _ => visit_mut::visit_expr_mut(self, code),
        }
        match code {
            Expr::Struct(literal) => self.expand(literal),
            // The closure may outlive `self`, as that of `Test::and_then` does.
            Expr::Closure(closure) if closure.capture.is_some() && self.expanded > before => {
                *code = with_owned_token(closure);
            }
            _ => {}
        }
    }

    fn visit_expr_call_mut(&mut self, call: &mut ExprCall) {
        if !expression::is_junction(call) {
            return visit_mut::visit_expr_call_mut(self, call);
        }
        for argument in &mut call.args {
            match argument {
                // The rewriter gives this closure its `self` later, and must still see a closure.
                Expr::Closure(closure) => self.visit_expr_mut(&mut closure.body),
                other => self.visit_expr_mut(other),
            }
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        visit_std_macro(self, call);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
