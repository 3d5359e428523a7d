//! Rewrites a function so that it keeps its meaning when it is taken apart and printed again.

use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, ExprMacro, Macro, Meta, Signature, Stmt, parse_quote};

use super::parse::{Function, Options};
use super::scan;
use super::std_macros::{Argument, Kind, StdMacro};
use crate::support::Errors;
use crate::support::tokens::keep_precedence;

pub(super) fn normalize(function: &mut Function, options: &mut Options, errors: &mut Errors) {
    let mut normalizer =
        Normalizer { function_attributes: &mut function.attributes, is_split: false, errors };
    if let Some(signature) = &mut options.signature {
        normalizer.visit_type_mut(signature);
    }
    normalizer.visit_function(&mut function.header, &mut function.body);
}

/// A copy to print and expand again. Its attributes and its errors are left to that expansion.
pub(super) fn printable(function: &Function) -> Function {
    let (mut copy, errors) = (function.clone(), &mut Errors::default());
    Normalizer { function_attributes: &mut Vec::new(), is_split: false, errors }
        .visit_function(&mut copy.header, &mut copy.body);
    copy
}

struct Normalizer<'a> {
    function_attributes: &'a mut Vec<Attribute>,
    /// Whether the innermost statement awaits, and so will be split.
    is_split: bool,
    errors: &'a mut Errors,
}

impl Normalizer<'_> {
    fn visit_function(&mut self, header: &mut Signature, body: &mut Option<Block>) {
        self.visit_signature_mut(header);
        if let Some(body) = body {
            self.visit_block_mut(body);
        }
    }
}

impl VisitMut for Normalizer<'_> {
    /// rustc ignores the invisible group around a `$e:expr` that has been through a macro such as
    /// this one. Without the group, syn prints the parentheses that keep its precedence.
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        while let Expr::Group(group) = expr {
            *expr = std::mem::replace(&mut group.expr, Expr::PLACEHOLDER);
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        block.stmts.retain(|statement| !is_stray_semicolon(statement));
        let count = block.stmts.len();
        for (index, statement) in block.stmts.iter_mut().enumerate() {
            let is_split = scan::statement_awaits(statement);
            if let Stmt::Macro(call) = statement
                && (is_split || index + 1 == count && call.semi_token.is_none())
            {
                let expr = ExprMacro { attrs: call.attrs.clone(), mac: call.mac.clone() };
                *statement = Stmt::Expr(Expr::Macro(expr), call.semi_token);
            }
            let outer = std::mem::replace(&mut self.is_split, is_split);
            self.visit_stmt_mut(statement);
            self.is_split = outer;
        }
    }

    /// The pieces of a statement have no one place for its attributes.
    fn visit_attribute_mut(&mut self, attribute: &mut Attribute) {
        let Some(first) = attribute.path().segments.first().filter(|_| self.is_split) else {
            return;
        };
        match (first.ident.to_string().as_str(), &mut attribute.meta) {
            ("allow" | "expect", Meta::List(list)) => {
                list.path = parse_quote!(allow);
                self.function_attributes.push(parse_quote!(#[#list]));
            }
            ("warn" | "deny" | "forbid" | "doc" | "rustfmt" | "clippy", _) => {}
            _ => self.errors.report(
                attribute,
                "a statement that awaits takes only `#[cfg]` and lint attributes; \
                 await into a variable first",
            ),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let Some(mut parsed) = StdMacro::parse(call) else {
            call.tokens = keep_precedence(call.tokens.clone());
            return;
        };
        const REWRITTEN: &[&str] = &["await", "self", "?", "return", "break", "continue"];
        if parsed.kind == Kind::Assert
            && parsed.arguments.len() == 1
            && scan::has_word(call.tokens.clone(), REWRITTEN)
        {
            // The default message quotes the condition, which is about to change.
            let message = format!("assertion failed: {}", source_text(call));
            let value =
                Expr::Verbatim(message.replace('{', "{{").replace('}', "}}").to_token_stream());
            parsed.arguments.push(Argument { name: None, value });
        }
        parsed.visit_expressions(self);
        call.tokens = parsed.to_token_stream();
    }
}

fn is_stray_semicolon(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Expr(Expr::Verbatim(nothing), _) if nothing.is_empty())
}

/// A macro's one argument, spaced as the user spaced it if that can be found out.
fn source_text(call: &Macro) -> String {
    let written = call.delimiter.span().join().source_text().filter(|text| !text.contains('$'));
    let inside = written.as_deref().and_then(|text| text.get(1..text.len().checked_sub(1)?));
    let text = inside.map_or_else(|| call.tokens.to_string(), str::to_owned);
    text.lines()
        .map(str::trim)
        .collect::<Vec<_>>()
        .join(" ")
        .trim()
        .trim_end_matches(',')
        .to_owned()
}
