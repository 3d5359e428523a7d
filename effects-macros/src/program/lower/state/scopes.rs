//! Tracks declarations in source order, to tell which variables a name may mean.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::{Index, IndexMut};

use proc_macro2::{Ident, TokenStream};
use syn::{Expr, Token};

use crate::program::flow::FlowGraph;
use crate::program::ids::{BasicBlockId, Point, VariableId};
use crate::program::variable::{Role, TypeFacts, Variable};
use crate::program::{names, scan};

#[derive(Default)]
pub(crate) struct Scopes {
    /// Every variable so far, in scope or not.
    variables: Vec<Variable>,
    /// The variables in scope under each key, innermost last. A macro's key ends in `!`.
    by_key: HashMap<String, Vec<VariableId>>,
    /// The keys in scope, in order of declaration.
    keys: Vec<String>,
    /// The names, other than variables', that statements have passed to unknown macros.
    macro_inputs: HashSet<String>,
    /// The last basic block that may have completed a variable's type.
    last_completion: BasicBlockId,
}

/// How much was in scope when a scope began.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

impl Scopes {
    pub(crate) fn enter(&self) -> Mark {
        Mark(self.keys.len())
    }

    pub(crate) fn leave(&mut self, Mark(length): Mark, flow: &FlowGraph) {
        for key in self.keys.drain(length..) {
            if let Some(variable) = self.by_key.get_mut(&key).and_then(Vec::pop) {
                self.variables[variable].scope.end = flow.next_point();
            }
        }
    }

    /// The id that the next variable will have.
    pub(crate) fn next_id(&self) -> VariableId {
        self.variables.len()
    }

    pub(crate) fn declare(
        &mut self,
        name: &Ident,
        mutability: Option<Token![mut]>,
        role: Role,
        declared_in: BasicBlockId,
        flow: &mut FlowGraph,
    ) -> VariableId {
        let id = self.next_id();
        let key = names::spelling(name) + if matches!(role, Role::Macro { .. }) { "!" } else { "" };
        let namesakes = self.by_key.entry(key.clone()).or_default();
        if let Some(&shadowed) = namesakes.last() {
            self.variables[shadowed].shadowed_by.push(id);
        }
        namesakes.push(id);
        self.keys.push(key);
        flow.write(id);
        self.variables.push(Variable {
            name: if name == "self" { names::receiver(name.span()) } else { name.clone() },
            role,
            facts: TypeFacts::default(),
            mutability,
            declared_in,
            scope: flow.here()..Point::MAX,
            shadowed_by: Vec::new(),
            assignments: Vec::new(),
            may_be_changed: false,
            is_passed: false,
            is_named_as_guard: names::is_marked_unused(name),
        });
        id
    }

    /// The variables that `name` may mean, innermost first.
    ///
    /// There are several when macros have mixed names that are spelt alike. All of those variables
    /// are then kept, in their order, and rustc picks the right one.
    pub(crate) fn resolve(&self, name: &Ident) -> Vec<VariableId> {
        let mut found = Vec::new();
        for &id in self.by_key.get(&names::spelling(name)).into_iter().flatten().rev() {
            found.push(id);
            if names::same_hygiene(self.variables[id].name.span(), name.span()) {
                break;
            }
        }
        found
    }

    /// The variables that `expr` may mean, if `expr` is a bare name.
    pub(crate) fn resolve_expr(&self, expr: &Expr) -> Vec<VariableId> {
        scan::bare_name(expr).map(|name| self.resolve(name)).unwrap_or_default()
    }

    pub(crate) fn is_variable(&self, name: &Ident) -> bool {
        !self.resolve(name).is_empty()
    }

    /// The body's own macro of this name, and all that a call of the macro uses.
    pub(crate) fn resolve_macro(&self, name: &Ident) -> Vec<VariableId> {
        let (mut found, mut pending) = (Vec::new(), vec![name]);
        while let Some(name) = pending.pop() {
            let key = names::spelling(name) + "!";
            if let Some(id) = self.by_key.get(&key).and_then(|macros| macros.last())
                && let Role::Macro { captures, names, .. } = &self.variables[*id].role
                && !found.contains(id)
            {
                found.extend(captures.iter().chain([id]));
                pending.extend(names);
            }
        }
        found
    }

    /// The variables, and the body's own macros, that these names may mean.
    pub(crate) fn resolve_all(&self, named: &[Ident]) -> Vec<VariableId> {
        let mut variables = BTreeSet::new();
        for name in named {
            for id in [self.resolve(name), self.resolve_macro(name)].concat() {
                variables.insert(id);
            }
        }
        variables.iter().copied().collect()
    }

    /// The variables, and the body's own macros, that these tokens may use.
    pub(crate) fn possible_variables(&self, tokens: TokenStream) -> Vec<VariableId> {
        self.resolve_all(&scan::possible_names(tokens))
    }

    /// Notes the input of an unknown macro, which may declare a variable under any name in it.
    pub(crate) fn add_macro_input(&mut self, input: TokenStream) {
        let mut named = scan::possible_names(input);
        named.retain(|name| !self.is_variable(name));
        for name in &named {
            self.macro_inputs.insert(names::spelling(name));
        }
    }

    /// Whether `expr` may name a variable that an unknown macro has declared.
    pub(crate) fn may_name_macro_variable(&self, expr: &Expr) -> bool {
        let may_be_one = |name: &Ident| {
            self.macro_inputs.contains(&names::spelling(name)) && !self.is_variable(name)
        };
        !self.macro_inputs.is_empty()
            && scan::possible_names(quote::quote!(#expr)).iter().any(may_be_one)
    }

    pub(crate) fn set_facts(&mut self, variables: &[VariableId], facts: TypeFacts) {
        for &id in variables.iter() {
            self.variables[id].facts = facts;
        }
    }

    /// Notes that `block` uses the variable `name` in a way that may complete its type.
    pub(crate) fn may_complete_type(&mut self, name: &Expr, block: BasicBlockId) {
        for id in self.resolve_expr(name) {
            let facts = &mut self.variables[id].facts;
            if facts.is_incomplete && facts.completed_in.is_none() {
                (facts.completed_in, self.last_completion) = (Some(block), block);
            }
        }
    }

    /// Gives the last basic block that may have completed a type, and forgets that block.
    pub(crate) fn take_last_completion(&mut self) -> BasicBlockId {
        std::mem::take(&mut self.last_completion)
    }

    pub(crate) fn restore_last_completion(&mut self, block: BasicBlockId) {
        self.last_completion = self.last_completion.max(block);
    }

    pub(crate) fn into_variables(self) -> Vec<Variable> {
        self.variables
    }
}

impl Index<VariableId> for Scopes {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id]
    }
}

impl IndexMut<VariableId> for Scopes {
    fn index_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.variables[id]
    }
}
