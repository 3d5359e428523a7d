//! Places that an expression comes to before an await, and uses after it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprMethodCall, ExprReference, Member, UnOp, parse_quote, parse_quote_spanned};

use super::{Lowerer, is_moved, take};
use crate::program::graph::VariableId;
use crate::program::std_macros::StdMacro;
use crate::program::{names, scan};
use crate::support::tokens::relocate;
use crate::support::visit::Visitor;

/// The methods that only borrow, on std's types. The runtime has the same list.
const VIEWS: [&str; 5] = ["as_bytes", "as_deref", "as_slice", "as_str", "trim"];

/// A variable, or a field of one, that must not change before the expression being lowered ends.
pub(super) struct Frozen {
    variable: VariableId,
    fields: Vec<Member>,
}

impl Frozen {
    fn overlaps(&self, other: &Self) -> bool {
        self.variable == other.variable
            && self.fields.iter().zip(&other.fields).all(|(left, right)| left == right)
    }
}

impl Lowerer<'_> {
    /// Holds `place` so that it can be evaluated any number of times.
    pub(super) fn hold_repeatable(&mut self, place: &mut Expr) {
        self.hold_place(place, true);
    }

    pub(super) fn hold_place(&mut self, place: &mut Expr, is_repeated: bool) {
        let frozen = self.locate(place);
        self.frozen.extend(frozen);
        self.hold_path(place, is_repeated);
    }

    fn hold_path(&mut self, place: &mut Expr, is_repeated: bool) {
        match place {
            _ if is_moved(place) && !is_repeated => {}
            Expr::Lit(_) | Expr::Path(_) => {}
            Expr::Field(field) if !matches!(*field.base, Expr::Tuple(_)) => {
                self.hold_path(&mut field.base, is_repeated);
            }
            Expr::Paren(inner) => self.hold_path(&mut inner.expr, is_repeated),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                self.hold_path(&mut unary.expr, is_repeated);
            }
            Expr::Reference(borrow) => self.hold_place(&mut borrow.expr, is_repeated),
            Expr::Index(element) => {
                self.hold_path(&mut element.expr, true);
                self.hold_index(&mut element.index);
                self.require(quote!(std_container), &element.expr);
                // An index that is out of bounds panics now, before the await.
                let mut element = place.clone();
                self.visit_expr_mut(&mut element);
                self.emit(quote!(let _ = &#element;));
            }
            // It may expand to a place.
            Expr::Macro(call) if StdMacro::parse(&call.mac).is_none() => {
                self.hold_in_variable(place)
            }
            _ if is_repeated => {
                let name = self.bind(take(place), true);
                *place = parse_quote!(#name);
            }
            _ => self.hold_value(place),
        }
    }

    fn hold_index(&mut self, index: &mut Expr) {
        match index {
            Expr::Lit(_) => {}
            Expr::Reference(_) => self.hold_path(index, true),
            _ => {
                self.hold_in_variable(index);
                *index = parse_quote!(::core::clone::Clone::clone(&#index));
            }
        }
    }

    /// Whether `call` would only borrow a variable, or a field of one, if that is of a type of std's.
    pub(super) fn is_view(&self, call: &ExprMethodCall) -> bool {
        let mut root = &*call.receiver;
        while let Expr::Field(field) = root {
            root = &field.base;
        }
        VIEWS.iter().any(|view| call.method == view)
            && call.args.is_empty()
            && scan::bare_name(root).is_some_and(|name| !self.resolve(name).is_empty())
    }

    /// Writes `call` both before the await and after. Its receiver's type picks the one that runs.
    pub(super) fn hold_view(&mut self, call: &mut ExprMethodCall) -> Expr {
        let (runtime, place) = (self.runtime.clone(), call.method.span());
        let ExprMethodCall { receiver, method, .. } = &*call;
        let mut early: Expr = parse_quote_spanned! {names::generated(place)=>
            #runtime::TypeHint::of(&#receiver).#method(|| #call)
        };
        self.visit_expr_mut(&mut early);
        let held = self.bind_tokens(&early, place, false);
        self.hold_place(&mut call.receiver, false);
        parse_quote_spanned!(names::generated(place)=> #held.result(|| #call))
    }

    /// Has rustc apply the runtime's function `check` to the type of `operand`.
    pub(super) fn require(&mut self, check: TokenStream, operand: &Expr) {
        let mut borrow: ExprReference = parse_quote_spanned!(operand.span()=> &());
        *borrow.expr = operand.clone();
        self.visit_expr_mut(&mut borrow.expr);
        let runtime = &self.runtime;
        self.emit(quote! {
            #[allow(unreachable_code, clippy::all, clippy::pedantic)]
            if false { #runtime::spent(); #runtime::#check(#borrow); };
        });
    }

    pub(super) fn freeze_all(&mut self, expr: &Expr) {
        for variable in self.possible_variables(expr.to_token_stream()) {
            self.frozen.push(Frozen { variable, fields: Vec::new() });
        }
    }

    /// The parts of variables that `place` may lie in.
    fn locate(&self, mut place: &Expr) -> Vec<Frozen> {
        let mut fields = Vec::new();
        while let Some(base) = base_of(place) {
            match place {
                Expr::Field(field) => fields.insert(0, field.member.clone()),
                Expr::Paren(_) => {}
                _ => fields.clear(),
            }
            place = base;
        }
        let variables = scan::bare_name(place).map(|name| self.resolve(name)).unwrap_or_default();
        variables.into_iter().map(|variable| Frozen { variable, fields: fields.clone() }).collect()
    }

    pub(super) fn is_frozen(&self, place: &Expr) -> bool {
        let overlaps = |part: &Frozen| self.frozen.iter().any(|frozen| frozen.overlaps(part));
        !self.frozen.is_empty() && self.locate(place).iter().any(overlaps)
    }

    pub(super) fn has_frozen_part(&self, variable: VariableId) -> bool {
        self.frozen.iter().any(|frozen| frozen.variable == variable)
    }

    /// Notes that `place` is used in a way that may need its variable to be `mut`.
    pub(super) fn may_change(&mut self, place: &Expr) {
        for part in self.locate(place) {
            let variable = &mut self.graph.variables[part.variable];
            variable.may_be_changed = true;
            if variable.mutability.is_some() {
                let name = &variable.name;
                let frozen = self.frozen.iter().filter(|frozen| frozen.variable == part.variable);
                let others = frozen.filter(|frozen| !frozen.overlaps(&part));
                self.neighbours
                    .extend(others.map(|Frozen { fields, .. }| quote!(#name #(.#fields)*)));
            }
        }
    }

    /// Keeps borrowed, while `expr` runs, the frozen fields of each variable that it may change.
    ///
    /// Through `Deref`, fields with different names can be one place. rustc then refuses this.
    pub(super) fn borrow_neighbours(&mut self, expr: &mut Expr, first: usize) {
        for neighbour in self.neighbours.drain(first..) {
            let span = names::generated(expr.span());
            let neighbour = relocate(neighbour, span);
            *expr = Expr::Verbatim(quote_spanned!(span=> (&#neighbour, #expr).1));
        }
    }
}

/// Goes through a shared borrow, so that rustc refuses a change that syntax does not show.
pub(super) fn share(place: &mut Expr) {
    let span = names::generated(place.span());
    *place = Expr::Verbatim(quote_spanned!(span=> (*&#place)));
}

/// The place that `place` is a part of.
pub(super) fn base_of(place: &Expr) -> Option<&Expr> {
    match place {
        Expr::Field(field) => Some(&field.base),
        Expr::Index(element) => Some(&element.expr),
        Expr::Paren(inner) => Some(&inner.expr),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => Some(&unary.expr),
        _ => None,
    }
}
