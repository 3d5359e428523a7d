//! Takes syntax or tokens, and answers the questions that need no knowledge of scopes.

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Item, Lit, LitStr, Macro, Path, Stmt};

use super::names;
use super::std_macros::StdMacro;
use crate::support::tokens::{is_path_separator, is_punct};

/// Whether evaluating `expr` may await. It is not changed: only syn's mutable visitor is built.
pub(super) fn awaits(expr: &mut Expr) -> bool {
    let mut search = Awaits(false);
    search.visit_expr_mut(expr);
    search.0
}

pub(super) fn statement_awaits(statement: &mut Stmt) -> bool {
    let mut search = Awaits(false);
    search.visit_stmt_mut(statement);
    search.0
}

struct Awaits(bool);

impl VisitMut for Awaits {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            _ if self.0 => {}
            Expr::Await(_) => self.0 = true,
            Expr::Async(_) | Expr::Closure(_) | Expr::Const(_) => {}
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if has_word(call.tokens.clone(), &["await"])
            && let Some(mut parsed) = StdMacro::parse(call)
        {
            parsed.visit_expressions(self);
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// Whether `expr` assigns to the whole of a variable called `name`.
pub(super) fn assigns(expr: &mut Expr, name: &Ident) -> bool {
    struct Assigns<'a>(&'a Ident, bool);

    impl VisitMut for Assigns<'_> {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            let target = match &*expr {
                Expr::Assign(assign) => bare_name(&assign.left),
                Expr::Binary(binary) if is_compound_assignment(binary.op) => {
                    bare_name(&binary.left)
                }
                _ => None,
            };
            self.1 |= target == Some(self.0);
            visit_mut::visit_expr_mut(self, expr);
        }

        fn visit_macro_mut(&mut self, call: &mut Macro) {
            if let Some(mut parsed) = StdMacro::parse(call) {
                parsed.visit_expressions(self);
            }
        }
    }

    let mut search = Assigns(name, false);
    search.visit_expr_mut(expr);
    search.1
}

/// The name that `expr` consists of.
pub(super) fn bare_name(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        Expr::Paren(inner) => bare_name(&inner.expr),
        _ => None,
    }
}

/// Whether `path` goes through one of `crates`. A macro cannot tell where a bare name comes from.
pub(super) fn is_path_of(path: &Path, crates: &[&str]) -> bool {
    let mut modules = path.segments.iter().rev().skip(1);
    modules.any(|module| crates.iter().any(|name| module.ident == name))
}

pub(super) fn is_compound_assignment(operator: BinOp) -> bool {
    use BinOp::*;
    matches!(operator, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_))
        || matches!(operator, BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_))
        || matches!(operator, ShlAssign(_) | ShrAssign(_))
}

/// The operands of a chain of `&&`, in order.
pub(super) fn conjuncts(mut condition: &mut Expr) -> Vec<&mut Expr> {
    let mut found = Vec::new();
    while matches!(condition, Expr::Binary(binary) if matches!(binary.op, BinOp::And(_))) {
        let Expr::Binary(binary) = condition else { return found };
        found.push(&mut *binary.right);
        condition = &mut binary.left;
    }
    found.push(condition);
    found.reverse();
    found
}

/// The first token, at any depth, that is one of the keywords or one-character operators `words`.
pub(super) fn find_word(tokens: TokenStream, words: &[&str]) -> Option<TokenTree> {
    tokens.into_iter().find_map(|tree| match &tree {
        TokenTree::Group(group) => find_word(group.stream(), words),
        TokenTree::Literal(_) => None,
        _ => words.contains(&tree.to_string().as_str()).then_some(tree),
    })
}

pub(super) fn has_word(tokens: TokenStream, words: &[&str]) -> bool {
    find_word(tokens, words).is_some()
}

/// Every name in a macro's input that it might take for a variable or for another macro.
pub(super) fn possible_names(tokens: TokenStream) -> Vec<Ident> {
    let trees: Vec<_> = tokens.into_iter().collect();
    let mut found = Vec::new();
    for (index, tree) in trees.iter().enumerate() {
        match tree {
            TokenTree::Group(group) => found.extend(possible_names(group.stream())),
            TokenTree::Ident(name) if stands_alone(&trees[..index], &trees[index + 1..]) => {
                found.push(name.clone())
            }
            TokenTree::Literal(literal) => {
                if let Lit::Str(text) = Lit::new(literal.clone()) {
                    found.extend(format_captures(&text));
                }
            }
            _ => {}
        }
    }
    found
}

/// The name of each macro that these tokens call, at any depth.
pub(super) fn called_macros(tokens: TokenStream) -> Vec<Ident> {
    let trees: Vec<_> = tokens.into_iter().collect();
    let calls = |index: usize| match &trees[index..] {
        [TokenTree::Group(group), ..] => called_macros(group.stream()),
        [TokenTree::Ident(name), bang, TokenTree::Group(_), ..]
            if is_punct(bang, '!') && stands_alone(&trees[..index], &[]) =>
        {
            vec![name.clone()]
        }
        _ => Vec::new(),
    };
    (0..trees.len()).flat_map(calls).collect()
}

/// Whether a name between these tokens is no field, method, metavariable, label or part of a path.
pub(super) fn stands_alone(before: &[TokenTree], after: &[TokenTree]) -> bool {
    let is_prefixed = match before {
        [.., first, second] if is_punct(first, '.') && is_punct(second, '.') => false,
        [.., last] => ['.', '$', '\''].into_iter().any(|prefix| is_punct(last, prefix)),
        [] => false,
    };
    !(is_prefixed
        || is_path_separator(before.last_chunk())
        || is_path_separator(after.first_chunk()))
}

/// The names in a format string: `x` and `width` in `"{x:width$}"`.
pub(super) fn format_captures(format: &LitStr) -> Vec<Ident> {
    let text = format.value();
    let mut found = Vec::new();
    for (argument, style) in placeholders(&text) {
        found.push(argument.trim());
        for (end, _) in style.match_indices('$') {
            let word = style[..end].rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
            found.extend(word.map(|word| word.trim_start_matches('0')));
        }
    }
    let name = |text: &str| {
        if text == "self" {
            return Some(Ident::new(text, format.span()));
        }
        // Only a plain word is lexed, since other text could make rustc report an error of its own.
        let is_word = text.chars().all(|c| c.is_alphanumeric() || c == '_')
            && text.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let tree = is_word.then(|| text.parse::<TokenStream>().ok())??.into_iter().next()?;
        let TokenTree::Ident(name) = tree else { return None };
        Some(Ident::new(&names::spelling(&name), format.span()))
    };
    found.into_iter().filter_map(name).collect()
}

/// The argument of each `{argument:style}`, and the style after its fill, which can be a brace.
fn placeholders(mut rest: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        rest = rest.split_once('{')?.1;
        while let Some(escaped) = rest.strip_prefix('{') {
            rest = escaped.split_once('{')?.1;
        }
        let (argument, mut style) = rest.split_at(rest.find([':', '}'])?);
        if let Some(filled) = style.strip_prefix(':') {
            let aligned = filled.strip_prefix(|_| true)?.strip_prefix(['<', '^', '>']);
            style = aligned.unwrap_or(filled);
        }
        (style, rest) = style.split_once('}')?;
        Some((argument, style))
    })
}
