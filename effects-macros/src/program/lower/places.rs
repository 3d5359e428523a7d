//! Lets an expression reach a place, such as `a.b[i]`, before an await and use it afterwards.
//!
//! A state cannot hold the borrow, so the borrow is delayed, and the place is frozen until then.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMethodCall, ExprReference, UnOp, parse_quote, parse_quote_spanned};

use super::lowerer::Lowerer;
use super::state::frozen::Place;
use super::syntax::{base_of, is_moved, take};
use crate::program::ids::VariableId;
use crate::program::std_macros::StdMacro;
use crate::program::{names, scan};
use crate::support::tokens::relocate;

/// The methods that only borrow, on std's types. The runtime has the same list.
const BORROWING_METHODS: [&str; 5] = ["as_bytes", "as_deref", "as_slice", "as_str", "trim"];

impl Lowerer<'_> {
    /// Spills `place` so that it can be evaluated any number of times.
    pub(super) fn spill_repeatable(&mut self, place: &mut Expr) {
        self.spill_place(place, true);
    }

    pub(super) fn spill_place(&mut self, place: &mut Expr, is_repeated: bool) {
        let frozen = self.locate(place);
        self.frozen.freeze(frozen);
        self.spill_path(place, is_repeated);
    }

    fn spill_path(&mut self, place: &mut Expr, is_repeated: bool) {
        match place {
            _ if is_moved(place) && !is_repeated => {}
            Expr::Lit(_) | Expr::Path(_) => {}
            Expr::Field(field) if !matches!(*field.base, Expr::Tuple(_)) => {
                self.spill_path(&mut field.base, is_repeated);
            }
            Expr::Paren(inner) => self.spill_path(&mut inner.expr, is_repeated),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                self.spill_path(&mut unary.expr, is_repeated);
            }
            Expr::Reference(borrow) => self.spill_place(&mut borrow.expr, is_repeated),
            Expr::Index(element) => {
                self.spill_path(&mut element.expr, true);
                self.spill_index(&mut element.index);
                self.require(quote!(std_container), &element.expr);
                // An index that is out of bounds panics now, before the await.
                let mut element = place.clone();
                self.visit_expr_mut(&mut element);
                self.code.emit(quote!(let _ = &#element;));
            }
            // The macro may expand to a place.
            Expr::Macro(call) if StdMacro::parse(&call.mac).is_none() => {
                self.spill_to_variable(place)
            }
            _ if is_repeated => {
                let name = self.bind(take(place), true);
                *place = parse_quote!(#name);
            }
            _ => self.spill_value(place),
        }
    }

    fn spill_index(&mut self, index: &mut Expr) {
        match index {
            Expr::Lit(_) => {}
            Expr::Reference(_) => self.spill_path(index, true),
            _ => {
                self.spill_to_variable(index);
                *index = parse_quote!(::core::clone::Clone::clone(&#index));
            }
        }
    }

    /// Whether `call` would only borrow a variable, or a field, if the receiver's type is std's.
    pub(super) fn is_borrowing_call(&self, call: &ExprMethodCall) -> bool {
        let mut root = &*call.receiver;
        while let Expr::Field(field) = root {
            root = &field.base;
        }
        BORROWING_METHODS.iter().any(|method| call.method == method)
            && call.args.is_empty()
            && scan::bare_name(root).is_some_and(|name| self.scopes.is_variable(name))
    }

    /// Writes `call` both before the await and after. The receiver's type picks the call that runs.
    pub(super) fn spill_borrowing_call(&mut self, call: &mut ExprMethodCall) -> Expr {
        let (runtime, place) = (self.config.runtime.clone(), call.method.span());
        let ExprMethodCall { receiver, method, .. } = &*call;
        let mut early: Expr = parse_quote_spanned! {names::generated(place)=>
            #runtime::TypeHint::of(&#receiver).#method(|| #call)
        };
        self.visit_expr_mut(&mut early);
        let held = self.bind_tokens(&early, place, false);
        self.spill_place(&mut call.receiver, false);
        parse_quote_spanned!(names::generated(place)=> #held.result(|| #call))
    }

    /// Has rustc apply the runtime's function `check` to the type of `operand`.
    pub(super) fn require(&mut self, check: TokenStream, operand: &Expr) {
        let mut borrow: ExprReference = parse_quote_spanned!(operand.span()=> &());
        *borrow.expr = operand.clone();
        self.visit_expr_mut(&mut borrow.expr);
        let runtime = &self.config.runtime;
        self.code.emit(quote! {
            #[allow(unreachable_code, clippy::all, clippy::pedantic)]
            if false { #runtime::spent(); #runtime::#check(#borrow); };
        });
    }

    pub(super) fn freeze_all(&mut self, expr: &Expr) {
        let variables = self.scopes.possible_variables(expr.to_token_stream()).into_iter();
        self.frozen
            .freeze(variables.map(|variable| Place { variable, fields: Vec::new() }).collect());
    }

    /// The parts of variables that `place` may lie in.
    fn locate(&self, mut place: &Expr) -> Vec<Place> {
        let mut fields = Vec::new();
        while let Some(base) = base_of(place) {
            match place {
                Expr::Field(field) => fields.insert(0, field.member.clone()),
                Expr::Paren(_) => {}
                _ => fields.clear(),
            }
            place = base;
        }
        let variables = self.scopes.resolve_expr(place);
        variables.into_iter().map(|variable| Place { variable, fields: fields.clone() }).collect()
    }

    pub(super) fn is_frozen(&self, place: &Expr) -> bool {
        self.frozen.count() > 0 && self.locate(place).iter().any(|part| self.frozen.overlaps(part))
    }

    pub(super) fn has_frozen_part(&self, variable: VariableId) -> bool {
        self.frozen.overlaps(&Place { variable, fields: Vec::new() })
    }

    /// Notes that `place` is used in a way that may need its variable to be `mut`.
    pub(super) fn may_change(&mut self, place: &Expr) {
        for part in self.locate(place) {
            let variable = &mut self.scopes[part.variable];
            variable.may_be_changed = true;
            if variable.mutability.is_some() {
                self.frozen.add_siblings(&part, &variable.name);
            }
        }
    }

    /// Keeps borrowed, while `expr` runs, the frozen fields of each variable that it may change.
    ///
    /// Through `Deref`, fields with different names can be one place. rustc then refuses this.
    pub(super) fn borrow_siblings(&mut self, expr: &mut Expr, first: usize) {
        for sibling in self.frozen.take_siblings_since(first) {
            let span = names::generated(expr.span());
            let sibling = relocate(sibling, span);
            *expr = Expr::Verbatim(quote_spanned!(span=> (&#sibling, #expr).1));
        }
    }
}
