//! Takes a macro call or definition in a body, records what it may use, and hoists its awaits.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{
    Expr, ExprMacro, ExprMatch, ItemMacro, Macro, Pat, PatGuard, StmtMacro, Token, parse_quote,
};

use super::lowerer::Lowerer;
use super::operands::Use;
use super::syntax::{block_of, conditional, take};
use crate::program::flow::Move;
use crate::program::graph::{Entry, MacroCall, Placeholder};
use crate::program::ids::{BasicBlockId, VariableId};
use crate::program::labels::{self, Names};
use crate::program::std_macros::{Argument, Kind, StdMacro};
use crate::program::variable::Role;
use crate::program::{names, scan};
use crate::support::tokens::replace_idents;

impl Lowerer<'_> {
    /// Visits a call that is a statement and does not await, and gives what to emit for it.
    pub(super) fn macro_statement(&mut self, call: &mut StmtMacro) -> TokenStream {
        if StdMacro::parse(&call.mac).is_none() {
            self.scopes.add_macro_input(call.mac.tokens.clone());
        }
        let named = self.visit_macro_call(&mut call.mac);
        if named.is_empty() || self.control.is_in_closure() {
            return call.to_token_stream();
        }
        let place = call.mac.path.span();
        let checked = MacroCall { named, marker: self.temporary(place, false).0, place };
        let before = self.code.placeholder(Placeholder::BeforeMacro(checked.clone()));
        let after = self.code.placeholder(Placeholder::AfterMacro(checked));
        quote!(#before #call #after)
    }

    /// Ends `block`, if the awaits hoisted from `rest` have not, and `rest` may name a variable
    /// that a macro declared. Nothing freezes such a variable, so it must go out of scope.
    pub(super) fn end_macro_variables(&mut self, rest: &Expr, block: BasicBlockId) {
        if self.code.current() == block && self.scopes.may_name_macro_variable(rest) {
            self.code.split(Entry::Join, rest.span(), &mut self.flow);
        }
    }

    /// Visits a call that does not await. If the macro is unknown, gives the variables it names.
    pub(super) fn visit_macro_call(&mut self, call: &mut Macro) -> Vec<VariableId> {
        let own =
            call.path.get_ident().map(|name| self.scopes.resolve_macro(name)).unwrap_or_default();
        if own.is_empty()
            && let Some(mut parsed) = StdMacro::parse(call)
        {
            self.visit_std_macro(&mut parsed);
            call.tokens = parsed.into_token_stream();
            return Vec::new();
        }
        let Names { used, labels } = match own[..] {
            [] => labels::names_in(call),
            _ => Names { used: scan::possible_names(call.tokens.clone()), labels: Vec::new() },
        };
        let mut named = self.scopes.resolve_all(&used);
        for &variable in named.iter().chain(&own) {
            self.read(variable);
            self.flow.move_out(variable, Move::Possible);
        }
        // A macro that only looks like `info!` may assign to its label, which needs no old value.
        for variable in self.scopes.resolve_all(&labels) {
            if self.is_assignable(variable) && !named.contains(&variable) {
                self.code.mention(variable);
                named.push(variable);
            }
        }
        for &variable in named.iter().chain(&own) {
            self.scopes[variable].may_be_changed = true;
        }
        if self.flow.is_reachable() {
            self.control.add_macro_call(self.flow.here());
        }
        let is_at_risk = |&variable: &VariableId| {
            self.scopes[variable].mutability.is_some() && self.has_frozen_part(variable)
        };
        if named.iter().chain(&own).any(is_at_risk) {
            self.errors.report(
                &call.path,
                "this macro could change a variable that its expression has already used; \
                 await into a variable first",
            );
        }
        call.tokens = self.rename_receivers(call.tokens.clone());
        labels::restore_self_labels(call);
        named
    }

    fn visit_std_macro(&mut self, call: &mut StdMacro) {
        let captures = call.format_string().map(|format| scan::format_captures(format));
        let captures: Vec<_> = captures.into_iter().flatten().collect();
        if call.kind == Kind::Write {
            self.may_change(&call.arguments[0].value);
        }
        let named: Vec<_> =
            call.arguments.iter().filter_map(|argument| argument.name.clone()).collect();
        let (mut receiver, start) = (None, self.flow.next_point());
        // Messages are not always evaluated, so nothing counts as assigned in here.
        self.visit_optional(|lowerer| {
            call.arguments
                .iter_mut()
                .for_each(|argument| lowerer.visit_expr_mut(&mut argument.value));
            for capture in captures.into_iter().filter(|capture| !named.contains(capture)) {
                let variables = lowerer.scopes.resolve(&capture);
                for &variable in variables.iter() {
                    lowerer.read(variable);
                }
                if capture == "self" && !variables.is_empty() {
                    receiver = Some(capture);
                }
            }
            if let Some((pattern, Some(guard))) = &mut call.test {
                let scope = lowerer.scopes.enter();
                lowerer.declare_pattern(pattern);
                lowerer.condition(guard);
                lowerer.scopes.leave(scope, &lowerer.flow);
            }
        });
        self.flow.repeat_moves_since(start);
        if call.kind == Kind::Vec {
            for element in call.arguments.iter() {
                self.move_out(&element.value, Move::Certain);
            }
        }
        if let Some(word) = receiver {
            let value = Expr::Verbatim(names::receiver(word.span()).into_token_stream());
            call.arguments.push(Argument { name: Some(word), value });
        }
        if call.kind == Kind::Panic {
            self.flow.leave();
        }
    }

    pub(super) fn define_macro(&mut self, item: &mut ItemMacro) -> Option<VariableId> {
        let name = item.ident.clone()?;
        let names = scan::possible_names(item.mac.tokens.clone());
        let captures: Vec<_> = names.iter().flat_map(|name| self.scopes.resolve(name)).collect();
        item.mac.tokens = self.rename_receivers(item.mac.tokens.clone());
        let role = Role::Macro { definition: item.to_token_stream(), captures, names };
        Some(self.declare(&name, None, role))
    }

    /// A macro may print its tokens. So a `&self`, which never changes, is left as it is written.
    fn rename_receivers(&mut self, tokens: TokenStream) -> TokenStream {
        let is_receiver = |word: &Ident| word == "self" && self.scopes.is_variable(word);
        if self.config.has_shared_receiver {
            if scan::possible_names(tokens.clone()).iter().any(is_receiver) {
                self.code.capture_receiver();
            }
            return tokens;
        }
        let renamed = replace_idents(tokens, &mut |before, word, after| {
            (is_receiver(word) && scan::stands_alone(before, after))
                .then(|| names::receiver(word.span()).into_token_stream())
        });
        // Any `self` that was not renamed is inside a string, and we cannot tell whether the macro
        // reads that string as a format.
        if let Some(word) = scan::possible_names(renamed.clone()).into_iter().find(is_receiver) {
            let message = "in a `#[program]`, only std's macros can take `self` from a format \
                           string; pass it as an argument: `\"{}\", self`";
            self.errors.report(word, message);
        }
        renamed
    }

    /// Hoists the awaits in the arguments of one of std's macros.
    pub(super) fn hoist_macro(&mut self, expr: &mut Expr) {
        let Expr::Macro(ExprMacro { mac: call, .. }) = expr else { return };
        let Some(mut parsed) = StdMacro::parse(call) else { return };
        if call.path.get_ident().is_some_and(|name| !self.scopes.resolve_macro(name).is_empty()) {
            let message = "`#[program]` cannot tell when this macro evaluates its `.await`; \
                           await into a variable first";
            return self.errors.report(&call.path, message);
        }
        let format = parsed.format_position();
        let message_awaits = matches!(parsed.kind, Kind::Assert | Kind::Compare { .. })
            && parsed.expressions().into_iter().skip(format.unwrap_or(0)).any(scan::awaits);
        let frozen = self.frozen.count();
        *expr = if parsed.is_debug_only {
            in_debug_builds(call.clone())
        } else if let Some((pattern, guard)) = parsed.test.take() {
            pattern_test(take(&mut parsed.arguments[0].value), pattern, guard)
        } else if message_awaits {
            self.lazy_assertion(parsed)
        } else {
            let usage = if parsed.kind == Kind::Vec { Use::Value } else { Use::Place };
            let arguments = parsed.expressions().into_iter().enumerate();
            let operands = arguments.filter(|&(index, _)| Some(index) != format);
            self.operands(operands.map(|(_, operand)| (operand, usage)).collect());
            return call.tokens = parsed.into_token_stream();
        };
        self.hoist(expr);
        self.frozen.unfreeze_since(frozen);
    }

    /// An assertion as an `if`, so that its message awaits only when it fails.
    fn lazy_assertion(&mut self, mut call: StdMacro) -> Expr {
        let message = call.arguments.split_off(call.format_position().unwrap_or(0));
        let mut failure: ExprMacro = parse_quote!(::core::panic!());
        let mut condition = if let Kind::Compare { expects_equal } = call.kind {
            for side in call.expressions() {
                self.hoist(side);
                self.spill_repeatable(side);
            }
            let [left, right] = [0, 1].map(|side| take(&mut call.arguments[side].value));
            let operator = if expects_equal { "==" } else { "!=" };
            let format = format!(
                "assertion `left {operator} right` failed: {{}}\n  left: {{:?}}\n right: {{:?}}"
            );
            failure.mac.tokens = quote!(#format, ::std::format!(#(#message),*), #left, #right);
            let mut comparison: syn::ExprBinary = parse_quote!(() == ());
            (*comparison.left, *comparison.right) = (left, right);
            Expr::Binary(comparison)
        } else {
            failure.mac.tokens = quote!(#(#message),*);
            take(&mut call.arguments[0].value)
        };
        self.hoist(&mut condition);
        // `assert_ne!` calls `eq` too, not `ne`.
        if call.kind == (Kind::Compare { expects_equal: false }) {
            return conditional(condition, parse_quote!({ #failure }), None);
        }
        conditional(condition, block_of(Vec::new()), Some(Expr::Macro(failure)))
    }
}

/// `debug_assert!(..)` is `if cfg!(debug_assertions) { assert!(..) }`.
fn in_debug_builds(mut call: Macro) -> Expr {
    if let Some(last) = call.path.segments.last_mut() {
        last.ident =
            Ident::new(last.ident.to_string().trim_start_matches("debug_"), last.ident.span());
    }
    let assertion = syn::Stmt::Expr(Expr::Macro(ExprMacro { attrs: Vec::new(), mac: call }), None);
    conditional(parse_quote!(::core::cfg!(debug_assertions)), block_of(vec![assertion]), None)
}

/// The `match` that `matches!` stands for.
fn pattern_test(scrutinee: Expr, pattern: Pat, guard: Option<Expr>) -> Expr {
    let mut test: ExprMatch = parse_quote!(match () {
        _ => true,
        #[allow(unreachable_patterns)]
        _ => false,
    });
    *test.expr = scrutinee;
    test.arms[0].pat = match guard {
        None => pattern,
        Some(guard) => Pat::Guard(PatGuard {
            attrs: Vec::new(),
            pat: Box::new(pattern),
            if_token: <Token![if]>::default(),
            guard: Box::new(guard),
        }),
    };
    Expr::Match(test)
}
