//! Builds the small pieces of syntax that the lowering needs.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::{
    BinOp, Block, Expr, ExprBinary, ExprIf, Stmt, Token, UnOp, parse_quote, parse_quote_spanned,
};

use crate::program::{names, scan};
use crate::support::tokens::is_punct;

/// Moves out of a generated variable. Like the expression that it stands for, this is a temporary:
/// it is dropped with its statement, can be borrowed mutably, and is coerced only afterwards.
///
/// It spans the user's tokens from `start` to `end`, so errors about it read as they would have.
pub(super) fn moved(name: &Ident, start: Span, end: Span) -> Expr {
    let tuple = quote_spanned!(start=> (#name,));
    parse_quote_spanned!(end=> #tuple.0)
}

pub(super) fn is_moved(expr: &Expr) -> bool {
    moved_name(expr).is_some()
}

/// The variable, if `expr` was made by [`moved`].
pub(super) fn moved_name(expr: &Expr) -> Option<&Ident> {
    let Expr::Field(field) = expr else { return None };
    let Expr::Tuple(tuple) = &*field.base else { return None };
    let name = scan::bare_name(tuple.elems.first()?)?;
    (tuple.elems.len() == 1 && names::is_generated(name)).then_some(name)
}

pub(super) fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

/// Strips the parentheses and braces that rustc would call needless once `expr` stands alone.
pub(super) fn without_wrapping(expr: Expr) -> Expr {
    match expr {
        Expr::Paren(inner) if inner.attrs.is_empty() => without_wrapping(*inner.expr),
        Expr::Block(mut inner) if inner.attrs.is_empty() && inner.label.is_none() => {
            match &mut inner.block.stmts[..] {
                [Stmt::Expr(only, None)] => without_wrapping(take(only)),
                _ => Expr::Block(inner),
            }
        }
        other => other,
    }
}

pub(super) fn block_expr(block: Block) -> Expr {
    Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block })
}

/// A block of generated code that stands for what the user wrote at `place`.
pub(super) fn block_at(place: Span, stmts: Vec<Stmt>) -> Expr {
    block_expr(Block { brace_token: syn::token::Brace(names::generated(place)), stmts })
}

/// A block that lints know is not the user's.
pub(super) fn block_of(stmts: Vec<Stmt>) -> Block {
    Block { brace_token: syn::token::Brace(Span::mixed_site()), stmts }
}

pub(super) fn conditional(condition: Expr, then_branch: Block, otherwise: Option<Expr>) -> Expr {
    let else_branch = otherwise.map(|otherwise| {
        let block = block_expr(block_of(vec![Stmt::Expr(otherwise, None)]));
        (<Token![else]>::default(), Box::new(block))
    });
    let (if_token, cond) = (<Token![if]>::default(), Box::new(without_wrapping(condition)));
    Expr::If(ExprIf { attrs: Vec::new(), if_token, cond, then_branch, else_branch })
}

/// `a && b` is `if a { b } else { false }`, and `a || b` is `if a { true } else { b }`.
pub(super) fn lazy_operator(binary: &mut ExprBinary) -> Expr {
    let (left, right) = (take(&mut binary.left), take(&mut binary.right));
    let (then, otherwise) = match binary.op {
        BinOp::And(_) => (right, parse_quote!(false)),
        _ => (parse_quote!(true), right),
    };
    conditional(left, block_of(vec![Stmt::Expr(then, None)]), Some(otherwise))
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

/// Whether `code` has a `&`, a `ref` or a method call.
pub(super) fn may_borrow(code: &impl ToTokens) -> bool {
    fn search(tokens: TokenStream) -> bool {
        let trees = Vec::from_iter(tokens);
        (0..trees.len()).any(|start| match &trees[start..] {
            [dot, TokenTree::Ident(_), TokenTree::Group(_), ..] if is_punct(dot, '.') => true,
            [TokenTree::Group(group), ..] => search(group.stream()),
            [TokenTree::Ident(word), ..] => word == "ref",
            rest => is_punct(&rest[0], '&'),
        })
    }
    search(code.to_token_stream())
}
