//! Rewrites a rule's expression into plain Rust, and answers questions about its shape.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, ExprCall, ExprClosure, Lit, Path, ReturnType, Stmt, Token};

use crate::support::names::{generated_at, local};
use crate::support::tokens::{is_path_separator, is_punct, relocate, replace_idents};

const EAGER_FORMS: [&str; 2] = ["all", "any"];
pub(super) const LAZY_FORMS: [&str; 4] = ["all_nat", "any_nat", "all_below", "any_below"];
const DIVERGING_MACROS: [&str; 4] = ["panic", "todo", "unimplemented", "unreachable"];
/// Macros of std whose arguments are all expressions.
const EXPRESSION_MACROS: [&str; 14] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "dbg",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "eprintln",
    "format",
    "panic",
    "println",
    "todo",
    "unreachable",
    "vec",
];

/// Whether `call` is, by its bare name, of a macro of std that uses only what it is given.
pub(super) fn is_std_macro(call: &syn::Macro) -> bool {
    let mut names = EXPRESSION_MACROS.iter().chain(&DIVERGING_MACROS).chain(&["matches"]);
    names.any(|name| call.path.is_ident(name))
}

/// Whether `name` is `all`, `any` or one of their lazy forms.
pub(super) fn is_form(name: &str) -> bool {
    EAGER_FORMS.contains(&name) || LAZY_FORMS.contains(&name)
}

/// Visits the expressions in a call of a macro of std. Any other macro may take a pattern.
pub(super) fn visit_std_macro(visitor: &mut impl VisitMut, call: &mut syn::Macro) {
    let ends_in_pattern = ends_with_one_of(&call.path, &["matches"]);
    if !ends_in_pattern && !ends_with_one_of(&call.path, &EXPRESSION_MACROS) {
        return;
    }
    let visit_arguments = |input: ParseStream<'_>| {
        let mut tokens = TokenStream::new();
        while !input.is_empty() {
            let mut argument: Expr = input.parse()?;
            match &mut argument {
                // A format string's `name = value`.
                Expr::Assign(named) => visitor.visit_expr_mut(&mut named.right),
                other => visitor.visit_expr_mut(other),
            }
            argument.to_tokens(&mut tokens);
            if ends_in_pattern {
                tokens.extend(input.parse::<TokenStream>()?);
            }
            tokens.extend(input.parse::<Option<TokenTree>>()?);
        }
        Ok(tokens)
    };
    if let Ok(tokens) = call.parse_body_with(visit_arguments) {
        call.tokens = tokens;
    }
}

/// Whether `call` is of `all` or `any`, and whether it is of one of their lazy forms.
fn junction_kind(call: &ExprCall) -> (bool, bool) {
    match &*call.func {
        Expr::Path(function) => (
            EAGER_FORMS.iter().any(|form| function.path.is_ident(form)),
            ends_with_one_of(&function.path, &LAZY_FORMS),
        ),
        _ => (false, false),
    }
}

/// Whether `call` is of `all`, `any` or one of their lazy forms.
pub(super) fn is_junction(call: &ExprCall) -> bool {
    junction_kind(call) != (false, false)
}

/// The arguments, if `ident` starts a call `atom(..)` that is not a method call or a path.
fn atom_call<'a>(before: &[TokenTree], ident: &Ident, after: &'a [TokenTree]) -> Option<&'a Group> {
    let is_method = matches!(before, [.., dot] if is_punct(dot, '.'));
    let is_declared = matches!(before, [.., TokenTree::Ident(keyword)] if keyword == "fn");
    if ident != "atom" || is_method || is_declared || is_path_separator(before.last_chunk()) {
        return None;
    }
    match after.first() {
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis => Some(group),
        _ => None,
    }
}

pub(super) fn atom_calls(code: TokenStream) -> Vec<(Ident, Group)> {
    let mut calls = Vec::new();
    replace_idents(code, &mut |before, ident, after| {
        calls.extend(atom_call(before, ident, after).map(|group| (ident.clone(), group.clone())));
        None
    });
    calls
}

/// The first `&&` or `||` with a test beside it, for which rustc would only ask for a `bool`.
pub(super) fn short_circuit(code: &Expr) -> Option<BinOp> {
    struct Finder(Option<BinOp>);

    impl VisitMut for Finder {
        fn visit_expr_binary_mut(&mut self, binary: &mut syn::ExprBinary) {
            visit_mut::visit_expr_binary_mut(self, binary);
            if matches!(binary.op, BinOp::And(_) | BinOp::Or(_))
                && (is_plainly_a_test(&binary.left) || is_plainly_a_test(&binary.right))
            {
                self.0.get_or_insert(binary.op);
            }
        }
    }

    let mut finder = Finder(None);
    finder.visit_expr_mut(&mut code.clone());
    finder.0
}

/// The first `!` before a test, for which rustc would not say what to write.
pub(super) fn negation(code: &Expr) -> Option<syn::UnOp> {
    struct Finder(Option<syn::UnOp>);

    impl VisitMut for Finder {
        fn visit_expr_mut(&mut self, code: &mut Expr) {
            if let Expr::Unary(syn::ExprUnary { op: op @ syn::UnOp::Not(_), expr, .. }) = code
                && is_plainly_a_test(expr)
            {
                self.0.get_or_insert(*op);
            }
            visit_mut::visit_expr_mut(self, code);
        }
    }

    let mut finder = Finder(None);
    finder.visit_expr_mut(&mut code.clone());
    finder.0
}

fn is_plainly_a_test(code: &Expr) -> bool {
    match code {
        Expr::Group(syn::ExprGroup { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => {
            is_plainly_a_test(expr)
        }
        Expr::Binary(syn::ExprBinary {
            left,
            op: BinOp::BitAnd(_) | BinOp::BitOr(_),
            right,
            ..
        }) => is_plainly_a_test(left) || is_plainly_a_test(right),
        Expr::Block(block) => ends_in_a_test(&block.block),
        Expr::If(syn::ExprIf { then_branch, else_branch: Some((_, otherwise)), .. }) => {
            ends_in_a_test(then_branch) || is_plainly_a_test(otherwise)
        }
        Expr::Match(choice) => choice.arms.iter().any(|arm| is_plainly_a_test(&arm.body)),
        Expr::MethodCall(call) if call.method == "and_then" => {
            matches!(call.args.first(), Some(Expr::Closure(next)) if is_plainly_a_test(&next.body))
        }
        Expr::MethodCall(call) => {
            ["dual", "fault", "timeout"].iter().any(|method| call.method == method)
                && is_plainly_a_test(&call.receiver)
        }
        Expr::Call(call) => {
            let Expr::Path(syn::ExprPath { path, .. }) = &*call.func else { return false };
            let mut forms = ["atom"].iter().chain(&EAGER_FORMS).chain(&LAZY_FORMS);
            let is_form = forms.any(|form| path.is_ident(form)) || is_on_test(path, "chance");
            is_on_test(path, "blocked") || is_form && !atom_calls(call.to_token_stream()).is_empty()
        }
        _ => false,
    }
}

/// Whether `path` ends in `Test::function`.
pub(super) fn is_on_test(path: &Path, function: &str) -> bool {
    let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
    [function, "Test"].iter().all(|expected| names.next().is_some_and(|name| name == expected))
}

fn ends_in_a_test(block: &Block) -> bool {
    matches!(block.stmts.last(), Some(Stmt::Expr(tail, None)) if is_plainly_a_test(tail))
}

pub(super) fn is_plainly_a_bool(code: &Expr) -> bool {
    use BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
    match code {
        Expr::Lit(literal) => matches!(literal.lit, Lit::Bool(_)),
        Expr::Binary(binary) => {
            matches!(binary.op, And(_) | Or(_) | Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
        }
        _ => false,
    }
}

/// Visits the value of each branch of `code`.
fn for_each_tail(code: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    match code {
        Expr::Block(block) if block.label.is_none() => for_tails_of_block(&mut block.block, visit),
        Expr::Group(syn::ExprGroup { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => {
            for_each_tail(expr, visit)
        }
        Expr::If(syn::ExprIf { then_branch, else_branch: Some((_, otherwise)), .. }) => {
            for_tails_of_block(then_branch, visit);
            for_each_tail(otherwise, visit);
        }
        Expr::Match(choice) => {
            for arm in choice.arms.iter_mut() {
                for_each_tail(&mut arm.body, visit);
            }
        }
        value => visit(value),
    }
}

fn for_tails_of_block(block: &mut Block, visit: &mut dyn FnMut(&mut Expr)) {
    let Some(last) = block.stmts.last_mut() else { return };
    if let Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token: None }) = last {
        let call = syn::ExprMacro { attrs: attrs.clone(), mac: mac.clone() };
        *last = Stmt::Expr(Expr::Macro(call), None);
    }
    if let Stmt::Expr(tail, None) = last {
        for_each_tail(tail, visit);
    }
}

/// Puts what `replace` makes of each `self` in its place, unless it starts a path.
fn replace_self(code: TokenStream, mut replace: impl FnMut(&Ident) -> Ident) -> TokenStream {
    replace_idents(code, &mut |_, ident, after| {
        let is_value = ident == "self" && !is_path_separator(after.first_chunk());
        is_value.then(|| replace(ident).into_token_stream())
    })
}

pub(super) struct Rewriter<'a> {
    pub(super) krate: &'a Path,
    /// The span of the generated method's `self`.
    pub(super) receiver: Span,
}

impl Rewriter<'_> {
    /// A leaf rule or a guard. `atom` becomes a method of `atom_receiver`, which knows its types.
    pub(super) fn plain(&self, code: &Expr, atom_receiver: &TokenStream) -> TokenStream {
        self.rewrite(code, atom_receiver, false)
    }

    /// A rule that gives a `Test`, or a `bool` in its place.
    pub(super) fn test(&self, code: &Expr, atom_receiver: &TokenStream) -> TokenStream {
        self.rewrite(code, atom_receiver, true)
    }

    fn rewrite(&self, code: &Expr, atom_receiver: &TokenStream, gives_test: bool) -> TokenStream {
        // In `macro_rules!`, the rules' `self`s may each belong to another expansion.
        let code = replace_self(code.to_token_stream(), |ident| {
            Ident::new("self", ident.span().resolved_at(self.receiver))
        });
        let code = match syn::parse2::<Expr>(code.clone()) {
            Ok(mut code) => {
                let mut visitor = TestConverter { krate: self.krate, returns_test: gives_test };
                visitor.visit_expr_mut(&mut code);
                if gives_test {
                    visitor.convert_tails(&mut code);
                }
                code.into_token_stream()
            }
            Err(_) => code,
        };
        replace_idents(code, &mut |before, ident, after| {
            let atom_receiver = atom_call(before, ident, after).map(|_| atom_receiver.clone())?;
            // The parentheses make the call start at the user's token.
            Some(quote_spanned!(ident.span()=> (#atom_receiver).#ident))
        })
    }
}

/// Lets a `bool` stand for a test, and lets the closure of a lazy form or of `and_then` use `self`.
struct TestConverter<'a> {
    krate: &'a Path,
    /// Whether a `return` here gives a test.
    returns_test: bool,
}

impl TestConverter<'_> {
    /// Converts each branch's value on its own, so that the branches need not have one type.
    fn convert_tails(&self, expression: &mut Expr) {
        for_each_tail(expression, &mut |tail| match tail {
            // A verbatim expression is our own output, which has been converted already.
            Expr::Return(_) | Expr::Verbatim(_) => {}
            Expr::Macro(call) if diverges(&call.mac) => {}
            Expr::MethodCall(call) if call.method == "into" => *tail = self.ascribed(&*call),
            value => *value = self.converted(&*value),
        });
    }

    fn converted(&self, value: impl ToTokens) -> Expr {
        let (krate, span) = (self.krate, generated_at(value.span()));
        let function = relocate(quote!(#krate::__private::into_test), span);
        Expr::Verbatim(quote_spanned!(span=> #function(#value)))
    }

    /// For a value that converts itself, and so must be told what to.
    fn ascribed(&self, value: impl ToTokens) -> Expr {
        let (krate, span) = (self.krate, generated_at(value.span()));
        let function = relocate(quote!(::core::convert::identity::<#krate::Test<_>>), span);
        Expr::Verbatim(quote_spanned!(span=> #function(#value)))
    }

    fn visit_term(&mut self, closure: &mut ExprClosure) {
        let is_inferred = matches!(closure.output, ReturnType::Default);
        TestConverter { krate: self.krate, returns_test: is_inferred }
            .visit_expr_mut(&mut closure.body);
        if is_inferred {
            self.convert_tails(&mut closure.body);
        }
    }
}

impl VisitMut for TestConverter<'_> {
    fn visit_expr_mut(&mut self, code: &mut Expr) {
        let chooses_a_test =
            matches!(code, Expr::If(_) | Expr::Match(_)) && is_plainly_a_test(code);
        // An `Option`'s `and_then` gives no test, and what its closure gives may borrow from `self`.
        let continues_a_test = matches!(code, Expr::MethodCall(call) if call.method == "and_then")
            && is_plainly_a_test(code);
        visit_mut::visit_expr_mut(self, code);
        if continues_a_test
            && let Expr::MethodCall(call) = code
            && let Expr::Closure(closure) = &mut call.args[0]
            && closure.capture.is_some()
        {
            call.args[0] = with_owned_token(closure);
        }
        if chooses_a_test {
            // Any other value may diverge, or take its type from the branch beside it.
            for_each_tail(code, &mut |tail| {
                if is_plainly_a_bool(tail) {
                    *tail = self.converted(&*tail);
                }
            });
        }
    }

    fn visit_expr_return_mut(&mut self, exit: &mut syn::ExprReturn) {
        visit_mut::visit_expr_return_mut(self, exit);
        if let Some(value) = exit.expr.as_deref_mut().filter(|_| self.returns_test) {
            self.convert_tails(value);
        }
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut ExprClosure) {
        TestConverter { krate: self.krate, returns_test: false }.visit_expr_mut(&mut closure.body);
    }

    fn visit_expr_call_mut(&mut self, call: &mut ExprCall) {
        let (is_eager, is_lazy) = junction_kind(call);
        self.visit_expr_mut(&mut call.func);
        for argument in &mut call.args {
            match argument {
                Expr::Closure(closure) if is_eager || is_lazy => {
                    self.visit_term(closure);
                    if is_lazy {
                        *argument = with_owned_token(closure);
                    }
                }
                other => self.visit_expr_mut(other),
            }
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let list = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        if let Ok(mut arguments) = list {
            for argument in arguments.iter_mut() {
                self.visit_expr_mut(argument);
            }
            call.tokens = arguments.into_token_stream();
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// `closure` as a `move` closure that holds a clone of the token, so that it can outlive the rule.
pub(super) fn with_owned_token(closure: &mut ExprClosure) -> Expr {
    closure.capture.get_or_insert_default();
    let (owned, token) = (local("owned"), local("token"));
    let mut receiver = None;
    let body = replace_self(closure.body.to_token_stream(), |ident| {
        receiver = Some(ident.clone());
        Ident::new(&token.to_string(), token.span().located_at(ident.span()))
    });
    let Some(receiver) = receiver else { return Expr::Closure(closure.clone()) };
    *closure.body = Expr::Verbatim(quote!({ let #token = &#owned; #body }));
    Expr::Verbatim(quote!({ let #owned = ::core::clone::Clone::clone(#receiver); #closure }))
}

pub(super) fn diverges(call: &syn::Macro) -> bool {
    ends_with_one_of(&call.path, &DIVERGING_MACROS)
}

fn ends_with_one_of(path: &Path, names: &[&str]) -> bool {
    path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
}
