//! Takes a `+=` or its kin that awaits, emits what runs before the await, and leaves the rest.

use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprBinary, UnOp, parse_quote};

use super::lowerer::Lowerer;
use super::syntax::{base_of, take, without_wrapping};
use crate::program::type_hints::unify_types;
use crate::program::{names, scan};

impl Lowerer<'_> {
    /// Rust evaluates the right of `+=` first for primitive types, and the left first for others.
    pub(super) fn compound_assignment(&mut self, assignment: &mut ExprBinary) {
        if matches!(*assignment.right, Expr::Lit(_) | Expr::Path(_)) {
            // Reading the right does nothing, so the order shows only if the left changes the
            // right.
            let frozen = self.frozen.count();
            self.freeze_all(&assignment.right);
            self.hoist(&mut assignment.left);
            self.frozen.unfreeze_since(frozen);
            return;
        }
        if !is_simple(&assignment.left) {
            let message = "whether this runs before the `.await` or after depends on the types; \
                           put the calls and awaits in variables first";
            *assignment.right = Expr::PLACEHOLDER;
            return self.errors.report(take(&mut assignment.left), message);
        }
        self.require_repeatable(&assignment.left);
        let indexings = indexings(&assignment.left);
        if indexings.is_empty() {
            return self.hoist(&mut assignment.right);
        }
        let frozen = self.frozen.count();
        for element in indexings {
            self.freeze_all(&element.index);
        }

        // To panic on a bad index just when Rust would, start the assignment and leave it as soon
        // as it wants its right side.
        let (mut place, operator) = ((*assignment.left).clone(), assignment.op);
        self.visit_expr_mut(&mut place);
        let runtime = self.config.runtime.clone();
        let right_type = names::numbered("right", self.flow.advance());
        let (label, value) = (names::label(names::local("trial")), names::local("value"));
        self.code.add_to_preamble(quote!(let #right_type = #runtime::TypeHint::unknown();));
        self.code.emit(quote! {
            #[allow(unreachable_code, clippy::all, clippy::pedantic)]
            #label: { #place #operator { break #label; #right_type.value() }; };
        });

        self.hoist(&mut assignment.right);
        self.frozen.unfreeze_since(frozen);
        let mut linked: syn::ExprMatch = parse_quote!(match () { #value => () });
        *linked.expr = without_wrapping(take(&mut assignment.right));
        let unify_types = unify_types(&runtime, right_type, &value);
        *linked.arms[0].body = Expr::Verbatim(quote!({ #unify_types #value }));
        *assignment.right = Expr::Match(linked);
    }

    /// Has rustc check that the operators in `expr`, which [is simple](is_simple), are all std's.
    fn require_repeatable(&mut self, expr: &Expr) {
        let (check, checked) = match expr {
            Expr::Binary(binary) => (quote!(number), vec![&binary.left, &binary.right]),
            Expr::Index(element) => (quote!(std_container), vec![&element.expr]),
            Expr::Unary(unary) if !matches!(unary.op, UnOp::Deref(_)) => {
                (quote!(number), vec![&unary.expr])
            }
            _ => Default::default(),
        };
        for operand in checked.into_iter().filter(|operand| !matches!(***operand, Expr::Lit(_))) {
            self.require(check.clone(), operand);
        }
        for operand in simple_operands(expr).unwrap_or_default() {
            self.require_repeatable(operand);
        }
    }
}

/// Whether `expr` is made of names, literals and operators alone.
fn is_simple(expr: &Expr) -> bool {
    simple_operands(expr).is_some_and(|operands| operands.into_iter().all(is_simple))
}

/// The operands of `expr`, if it is a name, a literal or an operator.
fn simple_operands(expr: &Expr) -> Option<Vec<&Expr>> {
    Some(match expr {
        Expr::Lit(_) | Expr::Path(_) => Vec::new(),
        Expr::Binary(binary) if !scan::is_compound_assignment(binary.op) => {
            vec![&binary.left, &binary.right]
        }
        Expr::Index(element) => vec![&element.expr, &element.index],
        Expr::Cast(syn::ExprCast { expr, .. })
        | Expr::Field(syn::ExprField { base: expr, .. })
        | Expr::Paren(syn::ExprParen { expr, .. })
        | Expr::Reference(syn::ExprReference { expr, .. })
        | Expr::Unary(syn::ExprUnary { expr, .. }) => vec![expr],
        _ => return None,
    })
}

fn indexings(place: &Expr) -> Vec<&syn::ExprIndex> {
    let steps = std::iter::successors(Some(place), |place| match place {
        Expr::Reference(borrow) => Some(&borrow.expr),
        _ => base_of(place),
    });
    steps
        .filter_map(|step| if let Expr::Index(element) = step { Some(element) } else { None })
        .collect()
}
