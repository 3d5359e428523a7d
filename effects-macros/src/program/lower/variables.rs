//! Takes the patterns, reads and writes of a body, and records them in the scopes and the flow
//! graph.

use proc_macro2::{Ident, Span};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Macro, Pat, PatIdent, Token, Type};

use super::lowerer::Lowerer;
use super::state::scopes::Scopes;
use super::syntax::without_wrapping;
use crate::program::flow::Move;
use crate::program::ids::VariableId;
use crate::program::variable::Role;
use crate::program::{names, scan};
use crate::support::Errors;

impl Lowerer<'_> {
    pub(super) fn declare(
        &mut self,
        name: &Ident,
        mutability: Option<Token![mut]>,
        role: Role,
    ) -> VariableId {
        self.scopes.declare(name, mutability, role, self.code.current(), &mut self.flow)
    }

    /// Declares a variable that the user cannot name. Errors about the variable point at `place`.
    pub(super) fn temporary(&mut self, place: Span, is_mutable: bool) -> (VariableId, Ident) {
        let mut name = names::numbered("temporary", self.scopes.next_id());
        name.set_span(names::generated(place));
        let mutability = is_mutable.then(|| Token![mut](name.span()));
        (self.declare(&name, mutability, Role::Ordinary), name)
    }

    /// Evaluates `expr`, which does not await, into a new variable.
    pub(super) fn bind(&mut self, expr: Expr, is_mutable: bool) -> Ident {
        let place = expr.span();
        let mut expr = without_wrapping(expr);
        self.visit_value(&mut expr);
        self.bind_tokens(&expr, place, is_mutable)
    }

    pub(super) fn bind_tokens(
        &mut self,
        value: &impl ToTokens,
        place: Span,
        is_mutable: bool,
    ) -> Ident {
        let (variable, name) = self.temporary(place, is_mutable);
        let mutability = self.scopes[variable].mutability;
        self.code.emit(quote!(let #mutability #name = #value;));
        name
    }

    pub(super) fn declare_pattern(&mut self, pattern: &mut Pat) -> Vec<VariableId> {
        let mut bindings =
            Bindings { scopes: &self.scopes, errors: self.errors, found: Vec::new() };
        bindings.visit_pat_mut(pattern);
        let found = bindings.found;
        let is_error = matches!(pattern, Pat::TupleStruct(variant) if variant.path.is_ident("Err"));
        let declare = |binding: &PatIdent| {
            let mutability = binding.mutability.filter(|_| binding.by_ref.is_none());
            let id = self.declare(&binding.ident, mutability, Role::Ordinary);
            self.scopes[id].is_named_as_guard &= !is_error;
            id
        };
        found.iter().map(declare).collect()
    }

    pub(super) fn read(&mut self, variable: VariableId) {
        self.code.mention(variable);
        if !matches!(self.scopes[variable].role, Role::Macro { .. }) {
            self.flow.read(variable);
        }
    }

    /// Records a move, if `value` is a variable.
    pub(super) fn move_out(&mut self, value: &Expr, how: Move) {
        for id in self.scopes.resolve_expr(value) {
            self.flow.move_out(id, how);
        }
    }

    pub(super) fn write(&mut self, variable: VariableId) {
        self.code.mention(variable);
        self.flow.write(variable);
        self.scopes[variable].assignments.push(self.flow.here());
    }
}

/// Collects the variables that a pattern declares.
struct Bindings<'a> {
    scopes: &'a Scopes,
    errors: &'a mut Errors,
    found: Vec<PatIdent>,
}

impl VisitMut for Bindings<'_> {
    /// A capital marks a constant such as `None`. Were the name a variable after all, a use after
    /// an `.await` would not compile.
    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        let name = &pattern.ident;
        let is_binding = !names::spelling(name).starts_with(char::is_uppercase)
            || pattern.by_ref.is_some()
            || pattern.mutability.is_some()
            || pattern.subpat.is_some()
            || self.scopes.is_variable(name);
        if is_binding && !self.found.iter().any(|other| names::are_same(&other.ident, name)) {
            self.found.push(pattern.clone());
        }
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let named = scan::possible_names(call.tokens.clone());
        if let Some(name) = named.iter().find(|name| self.scopes.is_variable(name)) {
            let message = format!(
                "`#[program]` cannot tell whether this macro declares a new `{name}`; \
                 use a name that is not in scope yet"
            );
            self.errors.report(name, message);
        }
    }

    fn visit_expr_mut(&mut self, _: &mut Expr) {}

    fn visit_type_mut(&mut self, _: &mut Type) {}
}
