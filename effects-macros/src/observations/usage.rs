//! Finds the fields of its token that a rule may read or change. A reduced search rests on this.
//!
//! A rule comes in as it was written, before any `..` is expanded. It can reach its token only by
//! the name of a field, by `self` and by `..`. The last two are harmless as the next token of an
//! `atom` that goes straight into the rule's value, where no code can look inside it. So the value
//! must be built from forms that are known here, and anything else uses the whole token.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, ExprCall, Lit, Member, PatIdent, Stmt};

use super::ast::{Failure, Family, Field, NodeRule, Rules, Token, Usage};
use super::expression::{diverges, is_form, is_on_test, is_plainly_a_bool, is_std_macro};
use crate::support::names::variable_name;
use crate::support::tokens::{find_ident, is_path_separator, is_punct, may_use, replace_idents};

/// Narrows the usage of each rule, if the family is one token and has parts.
pub(super) fn find(Family { tokens, shared, .. }: &mut Family) {
    let [Token { fields, rules, .. }] = tokens.as_mut_slice() else { return };
    if fields.iter().all(|field| field.part.is_none()) {
        return;
    }
    for Rules { nodes, failures, .. } in [rules, shared] {
        for rule in nodes {
            rule.usage = of_rule(fields, rule);
        }
        for failure in failures {
            failure.usage = of_failure(fields, failure);
        }
    }
}

fn of_rule(fields: &[Field], rule: &NodeRule) -> Usage {
    let NodeRule { pattern, guard, body, .. } = rule;
    let mut reader = Reader::default();
    reader.visit_pat_mut(&mut pattern.clone());
    guard.clone().iter_mut().for_each(|guard| reader.visit_expr_mut(guard));
    reader.test(&mut body.clone());
    reader.finish(fields, &rule.code())
}

/// A failure leads to the present token or to one of its rule's, so it only reads.
fn of_failure(fields: &[Field], failure: &Failure) -> Usage {
    let mut reader = Reader::default();
    failure.guard.clone().iter_mut().for_each(|guard| reader.visit_expr_mut(guard));
    reader.visit_expr_mut(&mut failure.answer.clone());
    reader.finish(fields, &failure.code())
}

/// Walks a rule. As a visitor, it takes code whose value is no part of the rule's test.
#[derive(Default)]
struct Reader {
    /// Whether some code could reach any field.
    is_unsure: bool,
    /// Whether a `return` here gives its value to the user's code, and not to the rule.
    is_in_users_closure: bool,
    /// How many calls of `atom` go straight into the rule's value.
    atoms: usize,
    /// How many of those have `self` as their next token.
    next_selves: usize,
    /// The fields that the others set.
    written: Vec<Member>,
}

impl Reader {
    fn finish(self, fields: &[Field], code: &TokenStream) -> Usage {
        // Counting tokens also finds the uses in code that the parser leaves unread.
        let has_other_uses =
            count(code, "self") != self.next_selves || count(code, "atom") != self.atoms;
        let hides_a_form = fields.iter().any(|it| is_form(&variable_name(&it.member)));
        if self.is_unsure || has_other_uses || hides_a_form {
            return Usage::WholeToken;
        }
        let written: Vec<String> = self.written.iter().map(variable_name).collect();
        let names = fields.iter().map(|field| variable_name(&field.member)).enumerate();
        let used = names.filter(|(_, name)| written.contains(name) || may_use(code.clone(), name));
        Usage::Fields(used.map(|(position, _)| position).collect())
    }

    /// Takes code whose value goes into the rule's test, unseen by the user's code.
    fn test(&mut self, code: &mut Expr) {
        match code {
            Expr::Group(syn::ExprGroup { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => {
                self.test(expr);
            }
            Expr::Binary(both) if matches!(both.op, BinOp::BitAnd(_) | BinOp::BitOr(_)) => {
                self.test(&mut both.left);
                self.test(&mut both.right);
            }
            Expr::Block(block) if block.label.is_none() => self.block(&mut block.block),
            Expr::If(syn::ExprIf { cond, then_branch, else_branch: Some((_, other)), .. }) => {
                self.visit_expr_mut(cond);
                self.block(then_branch);
                self.test(other);
            }
            Expr::Match(choice) => {
                self.visit_expr_mut(&mut choice.expr);
                for arm in &mut choice.arms {
                    let mut body = std::mem::replace(&mut *arm.body, Expr::PLACEHOLDER);
                    self.visit_arm_mut(arm);
                    self.test(&mut body);
                }
            }
            Expr::MethodCall(call)
                if ["dual", "fault", "timeout", "into"].iter().any(|it| call.method == it)
                    && call.args.is_empty() =>
            {
                self.test(&mut call.receiver);
            }
            Expr::Call(call) => self.call(call),
            Expr::Macro(call) if diverges(&call.mac) => self.visit_macro_mut(&mut call.mac),
            Expr::Return(_) => self.visit_expr_mut(code),
            _ if is_plainly_a_bool(code) => self.visit_expr_mut(code),
            _ => self.is_unsure = true,
        }
    }

    fn block(&mut self, block: &mut Block) {
        let Some((last, others)) = block.stmts.split_last_mut() else { return };
        others.iter_mut().for_each(|statement| self.visit_stmt_mut(statement));
        match last {
            Stmt::Expr(tail, None) => self.test(tail),
            Stmt::Macro(call) if call.semi_token.is_none() && !diverges(&call.mac) => {
                self.is_unsure = true;
            }
            statement => self.visit_stmt_mut(statement),
        }
    }

    fn call(&mut self, call: &mut ExprCall) {
        let Expr::Path(syn::ExprPath { path, qself: None, .. }) = &*call.func else {
            self.is_unsure = true;
            return;
        };
        let is_junction = path.get_ident().is_some_and(|name| is_form(&name.to_string()));
        match Vec::from_iter(&mut call.args).as_mut_slice() {
            [answer, next] if path.is_ident("atom") => {
                self.atoms += 1;
                self.visit_expr_mut(answer);
                self.next_token(next);
            }
            [items @ .., Expr::Closure(term)] if is_junction => {
                items.iter_mut().for_each(|items| self.visit_expr_mut(items));
                term.inputs.iter_mut().for_each(|input| self.visit_pat_mut(input));
                self.test(&mut term.body);
            }
            [] if is_on_test(path, "blocked") => {}
            _ => self.is_unsure = true,
        }
    }

    fn next_token(&mut self, next: &mut Expr) {
        match next {
            Expr::Group(group) => self.next_token(&mut group.expr),
            Expr::Path(variable) if variable.path.is_ident("self") => self.next_selves += 1,
            Expr::Struct(literal) if literal.rest.is_none() => {
                for field in &mut literal.fields {
                    self.written.push(field.member.clone());
                    self.visit_expr_mut(&mut field.expr);
                }
            }
            _ => self.is_unsure = true,
        }
    }

    fn in_users_closure(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.is_in_users_closure, true);
        visit(self);
        self.is_in_users_closure = outer;
    }
}

impl VisitMut for Reader {
    fn visit_expr_return_mut(&mut self, exit: &mut syn::ExprReturn) {
        match &mut exit.expr {
            Some(value) if !self.is_in_users_closure => self.test(value),
            _ => visit_mut::visit_expr_return_mut(self, exit),
        }
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut syn::ExprClosure) {
        self.in_users_closure(|reader| visit_mut::visit_expr_closure_mut(reader, closure));
    }

    fn visit_expr_async_mut(&mut self, block: &mut syn::ExprAsync) {
        self.in_users_closure(|reader| visit_mut::visit_expr_async_mut(reader, block));
    }

    fn visit_expr_struct_mut(&mut self, literal: &mut syn::ExprStruct) {
        self.is_unsure |= literal.dot2_token.is_some() && literal.rest.is_none();
        visit_mut::visit_expr_struct_mut(self, literal);
    }

    fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
        self.is_unsure |= is_form(&binding.ident.unraw().to_string());
        visit_mut::visit_pat_ident_mut(self, binding);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        // Another crate's macro can write a `self` of its own.
        self.is_unsure |= !is_std_macro(call)
            || may_hide_a_use(call.tokens.clone())
            || find_ident(call.tokens.clone(), &|ident| ident == "return").is_some();
    }

    /// An item may give a known name another meaning.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {
        self.is_unsure = true;
    }
}

/// How often `code` has the identifier `name`, other than at the start of a path.
fn count(code: &TokenStream, name: &str) -> usize {
    let mut count = 0;
    replace_idents(code.clone(), &mut |_, ident: &Ident, after| {
        count += usize::from(ident.unraw() == name && !is_path_separator(after.first_chunk()));
        None
    });
    count
}

/// Whether a macro's arguments may hold a format string with `self`, a bare `..` or another macro.
fn may_hide_a_use(arguments: TokenStream) -> bool {
    let trees = Vec::from_iter(arguments);
    let calls_macro = trees.windows(3).any(|call| {
        matches!(call, [TokenTree::Ident(_), bang, TokenTree::Group(_)] if is_punct(bang, '!'))
    });
    calls_macro
        || trees.into_iter().any(|tree| match tree {
            TokenTree::Literal(literal) => {
                matches!(Lit::new(literal), Lit::Str(text) if text.value().contains("self"))
            }
            TokenTree::Group(group) => {
                let last = group.stream().into_iter().last();
                group.delimiter() == Delimiter::Brace
                    && last.is_some_and(|last| is_punct(&last, '.'))
                    || may_hide_a_use(group.stream())
            }
            TokenTree::Ident(_) | TokenTree::Punct(_) => false,
        })
}
