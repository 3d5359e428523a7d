//! Takes code that does not await, and records the variables that it reads, writes and moves.

use syn::visit_mut::{self, VisitMut};
use syn::{
    BinOp, Block, Expr, ExprMacro, FieldValue, Item, Local, Macro, Stmt, StmtMacro, Type, UnOp,
};

use super::lowerer::Lowerer;
use super::syntax::share;
use crate::program::flow::Move;
use crate::program::ids::VariableId;
use crate::program::parse::plain_name;
use crate::program::std_macros::StdMacro;
use crate::program::variable::Role;
use crate::program::{names, scan};

impl VisitMut for Lowerer<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let siblings = self.frozen.sibling_count();
        match expr {
            Expr::Field(_) | Expr::Index(_) | Expr::Path(_) => self.use_place(expr),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => self.use_place(expr),
            Expr::Assign(assign) => {
                self.visit_value(&mut assign.right);
                self.assign(&mut assign.left);
            }
            Expr::Binary(binary) if scan::is_compound_assignment(binary.op) => {
                self.change(&mut binary.left);
                self.visit_expr_mut(&mut binary.right);
            }
            Expr::Binary(binary) if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.visit_expr_mut(&mut binary.left);
                self.visit_optional(|lowerer| lowerer.visit_expr_mut(&mut binary.right));
            }
            Expr::Reference(borrow) if borrow.mutability.is_some() => self.change(&mut borrow.expr),
            Expr::RawAddr(address) => {
                self.may_change(&address.expr);
                visit_mut::visit_expr_mut(self, expr);
            }
            Expr::MethodCall(call) => {
                self.may_change(&call.receiver);
                if !call.args.is_empty() {
                    self.scopes.may_complete_type(&call.receiver, self.code.current());
                }
                self.visit_expr_mut(&mut call.receiver);
                for argument in call.args.iter_mut() {
                    self.visit_value(argument);
                }
                self.move_out(&call.receiver, Move::Possible);
            }
            Expr::Array(syn::ExprArray { elems, .. })
            | Expr::Tuple(syn::ExprTuple { elems, .. }) => {
                for element in elems.iter_mut() {
                    self.visit_value(element);
                }
            }
            Expr::Call(call) => {
                self.may_change(&call.func);
                for name in call.args.iter().filter_map(scan::bare_name) {
                    self.scopes
                        .resolve(name)
                        .into_iter()
                        .for_each(|id| self.scopes[id].is_passed = true);
                }
                self.visit_expr_mut(&mut call.func);
                for argument in call.args.iter_mut() {
                    self.visit_value(argument);
                }
            }
            Expr::Async(future) => {
                self.closure(|lowerer| lowerer.visit_block_mut(&mut future.block))
            }
            Expr::Closure(closure) => self.closure(|lowerer| {
                for input in closure.inputs.iter_mut() {
                    drop(lowerer.declare_pattern(input));
                }
                lowerer.visit_value(&mut closure.body);
            }),
            Expr::Const(_) => {}
            Expr::Await(wait) if !self.control.is_in_closure() && self.errors.is_empty() => {
                let message = "a program cannot await here; await into a variable first";
                self.errors.report(wait.await_token, message);
            }
            Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => self.visit_exit(expr),
            Expr::Try(try_expr) if !self.control.is_in_closure() => {
                *expr = self.visit_try(try_expr)
            }
            _ => self.visit_control(expr),
        }
        self.borrow_siblings(expr, siblings);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.visit_block_with_items(block);
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        match statement {
            // The call may have siblings to borrow, which takes an expression.
            Stmt::Macro(StmtMacro { attrs, mac, semi_token })
                if self.frozen.count() > 0 && StdMacro::parse(mac).is_some() =>
            {
                let mut call = Expr::Macro(ExprMacro { attrs: attrs.clone(), mac: mac.clone() });
                self.visit_expr_mut(&mut call);
                *statement = Stmt::Expr(call, *semi_token);
            }
            Stmt::Macro(call) => {
                *statement = Stmt::Item(Item::Verbatim(self.macro_statement(call)));
            }
            Stmt::Expr(value, _) => self.visit_value(value),
            _ => visit_mut::visit_stmt_mut(self, statement),
        }
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        self.visit_let(local, Self::visit_expr_mut);
    }

    fn visit_field_value_mut(&mut self, field: &mut FieldValue) {
        self.visit_value(&mut field.expr);
        let is_shorthand = match (&field.member, scan::bare_name(&field.expr)) {
            (syn::Member::Named(name), Some(value)) => names::are_same(name, value),
            _ => false,
        };
        field.colon_token = (!is_shorthand).then(|| field.colon_token.unwrap_or_default());
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        self.visit_macro_call(call);
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        self.visit_item(item);
    }

    fn visit_attributes_mut(&mut self, _: &mut Vec<syn::Attribute>) {}

    fn visit_type_mut(&mut self, _: &mut Type) {}
}

impl Lowerer<'_> {
    /// Visits an expression whose value is taken, so that a variable is moved.
    pub(super) fn visit_value(&mut self, value: &mut Expr) {
        self.visit_expr_mut(value);
        self.move_out(value, Move::Certain);
    }

    pub(super) fn visit_let(
        &mut self,
        local: &mut Local,
        visit_else: impl FnOnce(&mut Self, &mut Expr),
    ) -> Vec<VariableId> {
        let mut is_refutable = false;
        if let Some(init) = &mut local.init {
            match plain_name(&local.pat) {
                Some(_) => self.visit_value(&mut init.expr),
                None => self.scrutinee(&mut init.expr),
            }
            if let Some((_, otherwise)) = &mut init.diverge {
                let matched = self.flow.here();
                visit_else(self, otherwise);
                self.flow.merge([matched]);
                is_refutable = true;
            }
        }
        let variables = match plain_name(&local.pat).filter(|_| !is_refutable) {
            Some(binding) => {
                let is_guard = names::spelling(&binding.ident).starts_with('_');
                let role = if is_guard { Role::DropGuard } else { Role::Ordinary };
                vec![self.declare(&binding.ident, binding.mutability, role)]
            }
            None => self.declare_pattern(&mut local.pat),
        };
        if local.init.is_none() {
            for &id in variables.iter() {
                self.scopes[id].role = Role::Uninitialized;
            }
        }
        variables
    }

    fn use_place(&mut self, place: &mut Expr) {
        let is_frozen = self.is_frozen(place);
        self.visit_place(place);
        if is_frozen {
            share(place);
        }
    }

    fn visit_place(&mut self, place: &mut Expr) {
        match place {
            Expr::Field(field) => self.visit_place(&mut field.base),
            Expr::Index(element) => {
                self.visit_place(&mut element.expr);
                self.visit_expr_mut(&mut element.index);
            }
            Expr::Paren(inner) => self.visit_place(&mut inner.expr),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                self.visit_place(&mut unary.expr);
            }
            Expr::Path(_) => {
                let variables = scan::bare_name(place).map(|name| self.scopes.resolve(name));
                for &variable in variables.iter().flatten() {
                    self.read(variable);
                }
                self.rename_receiver(place);
            }
            _ => self.visit_expr_mut(place),
        }
    }

    fn rename_receiver(&self, name: &mut Expr) {
        if let Expr::Paren(inner) = name {
            self.rename_receiver(&mut inner.expr);
        } else if let Expr::Path(path) = name
            && let Some(word) = path.path.get_ident()
            && word == "self"
            && self.scopes.is_variable(word)
        {
            path.path = names::receiver(word.span()).into();
        }
    }

    fn change(&mut self, place: &mut Expr) {
        self.check_change(place);
        self.visit_place(place);
    }

    fn check_change(&mut self, place: &Expr) {
        self.may_change(place);
        self.scopes.may_complete_type(place, self.code.current());
        if self.is_frozen(place) {
            self.errors.report(
                place,
                "this is changed between an earlier use and an `.await` in the same expression; \
                 await into a variable first",
            );
        }
    }

    /// A variable that cannot be assigned stays live up to the assignment, so that rustc sees the
    /// mistake.
    pub(super) fn is_assignable(&self, id: VariableId) -> bool {
        let variable = &self.scopes[id];
        variable.mutability.is_some() || matches!(variable.role, Role::Uninitialized)
    }

    fn assign(&mut self, target: &mut Expr) {
        let parts: Vec<_> = match target {
            Expr::Array(array) => array.elems.iter_mut().collect(),
            Expr::Call(call) => call.args.iter_mut().collect(),
            Expr::Struct(fields) => fields.fields.iter_mut().map(|field| &mut field.expr).collect(),
            Expr::Tuple(tuple) => tuple.elems.iter_mut().collect(),
            _ => match scan::bare_name(target).map(|name| self.scopes.resolve(name)).as_deref() {
                // A closure borrows what it assigns to, so that variable must have a value already.
                Some(&[variable])
                    if !self.control.is_in_closure() && self.is_assignable(variable) =>
                {
                    self.check_change(target);
                    self.write(variable);
                    return self.rename_receiver(target);
                }
                _ => return self.change(target),
            },
        };
        for part in parts {
            self.assign(part);
        }
    }
}
