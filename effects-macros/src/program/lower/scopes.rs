//! Declares variables, and finds the one that a name means.

use std::collections::HashMap;

use proc_macro2::Ident;
use syn::{Expr, Macro, Pat, PatIdent, Token, Type};

use super::Lowerer;
use crate::program::flow::Move;
use crate::program::graph::{Origin, Role, Variable, VariableId};
use crate::program::{names, scan};
use crate::support::visit::{self, Visitor};

#[derive(Default)]
pub(super) struct Scopes {
    /// The variables in scope under each key, innermost last. A macro's key ends in `!`.
    by_key: HashMap<String, Vec<VariableId>>,
    /// The keys in order of declaration.
    keys: Vec<String>,
}

/// How much was in scope when a scope began.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

impl Lowerer<'_> {
    pub(super) fn enter_scope(&self) -> Mark {
        Mark(self.scopes.keys.len())
    }

    pub(super) fn leave_scope(&mut self, Mark(length): Mark) {
        for key in self.scopes.keys.drain(length..) {
            if let Some(variable) = self.scopes.by_key.get_mut(&key).and_then(Vec::pop) {
                self.graph.variables[variable].scope.end = self.graph.flow.nodes.len();
            }
        }
    }

    pub(super) fn declare(
        &mut self,
        name: &Ident,
        mutability: Option<Token![mut]>,
        role: Role,
    ) -> VariableId {
        let id = self.graph.variables.len();
        let key = names::spelling(name) + if matches!(role, Role::Macro { .. }) { "!" } else { "" };
        let namesakes = self.scopes.by_key.entry(key.clone()).or_default();
        if let Some(&hidden) = namesakes.last() {
            self.graph.variables[hidden].hidden_by.push(id);
        }
        namesakes.push(id);
        self.scopes.keys.push(key);
        self.graph.flow.write(id);
        self.graph.variables.push(Variable {
            name: if name == "self" { names::receiver(name.span()) } else { name.clone() },
            role,
            origin: Origin::default(),
            mutability,
            home: self.segment,
            scope: self.graph.flow.here..usize::MAX,
            hidden_by: Vec::new(),
            assignments: Vec::new(),
            may_be_changed: false,
            is_passed: false,
            is_named_as_guard: names::is_marked_unused(name),
        });
        id
    }

    pub(super) fn declare_pattern(&mut self, pattern: &mut Pat) -> Vec<VariableId> {
        let mut bindings = Bindings { lowerer: self, found: Vec::new() };
        bindings.visit_pat_mut(pattern);
        let found = bindings.found;
        let is_error = matches!(pattern, Pat::TupleStruct(variant) if variant.path.is_ident("Err"));
        let declare = |binding: &PatIdent| {
            let mutability = binding.mutability.filter(|_| binding.by_ref.is_none());
            let id = self.declare(&binding.ident, mutability, Role::Ordinary);
            self.graph.variables[id].is_named_as_guard &= !is_error;
            id
        };
        found.iter().map(declare).collect()
    }

    /// The variables that `name` may mean, innermost first.
    ///
    /// There are several when macros have mixed names that are spelt alike. All are then kept, in
    /// their order, and rustc picks the right one.
    pub(super) fn resolve(&self, name: &Ident) -> Vec<VariableId> {
        let mut found = Vec::new();
        for &id in self.scopes.by_key.get(&names::spelling(name)).into_iter().flatten().rev() {
            found.push(id);
            if names::same_hygiene(self.graph.variables[id].name.span(), name.span()) {
                break;
            }
        }
        found
    }

    /// The body's own macro of this name, and all that a call of it uses.
    pub(super) fn resolve_macro(&self, name: &Ident) -> Vec<VariableId> {
        let (mut found, mut pending) = (Vec::new(), vec![name]);
        while let Some(name) = pending.pop() {
            let key = names::spelling(name) + "!";
            if let Some(id) = self.scopes.by_key.get(&key).and_then(|macros| macros.last())
                && let Role::Macro { captures, names, .. } = &self.graph.variables[*id].role
                && !found.contains(id)
            {
                found.extend(captures.iter().chain([id]));
                pending.extend(names);
            }
        }
        found
    }

    pub(super) fn read(&mut self, variable: VariableId) {
        self.graph.segments[self.segment].mentions.insert(variable);
        if !matches!(self.graph.variables[variable].role, Role::Macro { .. }) {
            self.graph.flow.read(variable);
        }
    }

    /// Records a move, if `value` is a variable.
    pub(super) fn move_out(&mut self, value: &Expr, how: Move) {
        // `self` has been renamed by now, and is never a guard.
        for id in scan::bare_name(value).map(|name| self.resolve(name)).unwrap_or_default() {
            self.graph.flow.move_out(id, how);
        }
    }

    pub(super) fn write(&mut self, variable: VariableId) {
        self.graph.segments[self.segment].mentions.insert(variable);
        self.graph.flow.write(variable);
        self.graph.variables[variable].assignments.push(self.graph.flow.here);
    }
}

struct Bindings<'a, 'b> {
    lowerer: &'a mut Lowerer<'b>,
    found: Vec<PatIdent>,
}

impl Visitor for Bindings<'_, '_> {
    /// A capital marks a constant such as `None`. Were it a variable after all, a use of it after
    /// an `.await` would not compile.
    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        let name = &pattern.ident;
        let is_binding = !names::spelling(name).starts_with(char::is_uppercase)
            || pattern.by_ref.is_some()
            || pattern.mutability.is_some()
            || pattern.subpat.is_some()
            || !self.lowerer.resolve(name).is_empty();
        if is_binding && !self.found.iter().any(|other| names::are_same(&other.ident, name)) {
            self.found.push(pattern.clone());
        }
        visit::visit_pat_ident_mut(self, pattern);
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let named = scan::possible_names(call.tokens.clone());
        if let Some(name) = named.iter().find(|name| !self.lowerer.resolve(name).is_empty()) {
            let message = format!(
                "`#[program]` cannot tell whether this macro declares a new `{name}`; \
                 use a name that is not in scope yet"
            );
            self.lowerer.errors.report(name, message);
        }
    }

    fn visit_expr_mut(&mut self, _: &mut Expr) {}

    fn visit_type_mut(&mut self, _: &mut Type) {}
}
