//! Wraps a check round each call that may lack its `.await`, so that the mistake gets a clear error.
//!
//! Such a call stands where a program cannot: in a condition, under an operator, against a pattern.
//! The call's type decides: if it is no program, the check is the identity.
//!
//! The check would take a type that is still unknown for a program, and it hides the expected type
//! from the call's arguments. So it goes only where neither can matter, which [`Context`] tells.
//! Anywhere else, a missing `.await` gets rustc's own error.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{
    BinOp, Block, Expr, ExprMatch, GenericArgument, Item, Local, Macro, Pat, PatIdent,
    PathArguments, Stmt, Type, UnOp, parse_quote, parse_quote_spanned,
};

use super::parse::{Function, Options, plain_name};
use super::{names, scan};
use crate::support::tokens::{find_ident, relocate};

const STD_TYPES: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
                         Option Result String Vec";

/// Common methods of std's types, which no program has.
const STD_METHODS: &str = "expect is_empty is_err is_none is_ok is_some len map_err ok ok_or \
                           unwrap unwrap_or unwrap_or_default unwrap_or_else";

/// What the code round a call shows of the type that the call must have.
#[derive(Clone, Copy)]
enum Context<'a> {
    /// Only that it is no program. Later code may be what settles the type.
    Open,
    /// Valid code has settled the type by the end of the call, as for the receiver of a method.
    Settled,
    /// It is this [plain](is_plain) type.
    Exactly(&'a Type),
    /// A pattern shows that it is an `Option`, or a reference to one.
    Option,
    /// A pattern shows that it is a `Result`, or a reference to one.
    Result,
}

pub(super) fn insert_checks(body: &mut Block, function: &Function, options: &Options) {
    let mut awaited = AwaitedCallees(HashSet::new());
    awaited.visit_block_mut(body);
    let mut checker = Checker {
        runtime: options.runtime(),
        output: function.header.output.clone(),
        awaited: awaited.0,
        is_result_needed: HashMap::new(),
    };
    checker.visit_block_mut(body);
    if let Some(Stmt::Expr(tail, None)) = body.stmts.last_mut() {
        checker.returned(tail);
    }
}

/// What `call` calls, as it is written, if that is a function or a method of `self`.
fn callee(call: &Expr) -> Option<String> {
    match call {
        Expr::Call(call) if !is_capitalized(last_name(&call.func)?) => {
            Some(call.func.to_token_stream().to_string())
        }
        Expr::MethodCall(call) if scan::bare_name(&call.receiver)? == "self" => {
            Some(format!("self.{}{}", call.method, call.turbofish.to_token_stream()))
        }
        _ => None,
    }
}

fn arguments(call: &Expr) -> Vec<&Expr> {
    match call {
        Expr::Call(syn::ExprCall { args, .. })
        | Expr::MethodCall(syn::ExprMethodCall { args, .. }) => args.iter().collect(),
        _ => Vec::new(),
    }
}

fn last_name(function: &Expr) -> Option<&Ident> {
    let Expr::Path(function) = function else { return None };
    function.path.segments.last().map(|last| &last.ident)
}

fn is_capitalized(name: &Ident) -> bool {
    names::spelling(name).starts_with(char::is_uppercase)
}

/// Collects the [`callee`] of each call that is awaited.
struct AwaitedCallees(HashSet<String>);

impl VisitMut for AwaitedCallees {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Await(wait) = expr {
            self.0.extend(callee(&wait.base));
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

struct Checker {
    runtime: TokenStream,
    output: syn::ReturnType,
    awaited: HashSet<String>,
    /// For each `let name = call;` that is in scope, whether a use of `name` needs a result.
    is_result_needed: HashMap<String, bool>,
}

impl Checker {
    /// Whether the body awaits another call of the same function, which therefore gives programs.
    fn is_awaited_elsewhere(&self, call: &Expr) -> bool {
        callee(call).is_some_and(|callee| self.awaited.contains(&callee))
    }

    /// Whether a check round `call` leaves valid code valid.
    fn can_check(&self, call: &Expr, context: Context<'_>) -> bool {
        // A closure, which a macro may hide, can need the expected type for its parameters. An
        // `.await` is lowered by the form of the expression that it is in.
        let is_simple =
            |argument: &&Expr| !scan::has_word(argument.to_token_stream(), &["|", "!", "await"]);
        self.is_awaited_elsewhere(call)
            || !matches!(context, Context::Open)
                && callee(call).is_some()
                && arguments(call).iter().all(is_simple)
    }

    /// Notes that `expr` cannot be a program.
    fn needs_result(&mut self, expr: &mut Expr, context: Context<'_>) {
        if let Some(name) = scan::bare_name(expr) {
            self.is_result_needed.entry(name.to_string()).and_modify(|is_needed| *is_needed = true);
        } else if let Expr::Paren(inner) = expr {
            self.needs_result(&mut inner.expr, context);
        } else if self.can_check(expr, context) {
            let (name, end) = match &*expr {
                Expr::Call(syn::ExprCall { func, paren_token, .. }) => {
                    (last_name(func).map_or(func.span(), Ident::span), paren_token.span.join())
                }
                Expr::MethodCall(call) => (call.method.span(), call.paren_token.span.join()),
                _ => return,
            };
            let start = expr.span();
            let (runtime, value) = (relocate(&self.runtime, start), names::value(start));
            let method = Ident::new("result_needed", name);
            let argument = quote::quote_spanned!(names::generated(end)=> (#value));
            let expecting = match context {
                Context::Open | Context::Settled => TokenStream::new(),
                Context::Exactly(ty) => quote!(.expecting::<#ty>()),
                Context::Option => quote!(.expecting_option()),
                Context::Result => quote!(.expecting_result()),
            };
            // In a tuple a `!` keeps its type, where it would otherwise become unknown. The outer
            // tuple is there because stable Rust allows an attribute on an element.
            let mut check: ExprMatch = parse_quote_spanned! {names::generated(start)=>
                match (#[allow(unreachable_code)] ((),),) {
                    #[allow(unreachable_code)]
                    ((#value,),) => #runtime::TypeHint::of(&#value) #expecting.#method #argument
                }
            };
            if let Expr::Tuple(outer) = &mut *check.expr
                && let Expr::Tuple(inner) = &mut outer.elems[0]
            {
                inner.elems[0] = std::mem::replace(expr, Expr::PLACEHOLDER);
            }
            *expr = Expr::Match(check);
        }
    }

    fn returned(&mut self, value: &mut Expr) {
        let output = match &self.output {
            syn::ReturnType::Default => parse_quote_spanned!(Span::call_site()=> ()),
            syn::ReturnType::Type(_, output) => (**output).clone(),
        };
        self.has_type(value, &output);
    }

    /// Notes that `value` has the type `ty`.
    fn has_type(&mut self, value: &mut Expr, ty: &Type) {
        let named = if let Type::Path(path) = ty { path.path.segments.last() } else { None };
        match value {
            Expr::Block(block) => self.tail_has_type(&mut block.block, ty),
            Expr::If(choice) => {
                self.tail_has_type(&mut choice.then_branch, ty);
                if let Some((_, other)) = &mut choice.else_branch {
                    self.has_type(other, ty);
                }
            }
            Expr::Match(choice) => {
                for arm in choice.arms.iter_mut() {
                    self.has_type(&mut arm.body, ty);
                }
            }
            Expr::Call(call) if is_ok_or_some(&call.func) => {
                if let Some(named) = named.filter(|named| is_listed(STD_TYPES, &named.ident))
                    && let PathArguments::AngleBracketed(generics) = &named.arguments
                    && let Some(GenericArgument::Type(inner)) = generics.args.first()
                {
                    for argument in call.args.iter_mut() {
                        self.has_type(argument, inner);
                    }
                }
            }
            _ if is_plain(ty) => self.needs_result(value, Context::Exactly(ty)),
            // Any other name may be an alias or a parameter that stands for a program.
            _ if matches!(ty, Type::Array(_) | Type::Tuple(_))
                || named.is_some_and(|named| is_listed(STD_TYPES, &named.ident)) =>
            {
                self.needs_result(value, Context::Open);
            }
            _ => {}
        }
    }

    /// Notes that `condition` is a `bool`, as are the operands of its `!`, `&&` and `||`.
    fn is_condition(&mut self, condition: &mut Expr) {
        match condition {
            Expr::Binary(binary) if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.is_condition(&mut binary.left);
                self.is_condition(&mut binary.right);
            }
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), expr, .. }) => self.is_condition(expr),
            _ => {
                let boolean = parse_quote!(::core::primitive::bool);
                self.needs_result(condition, Context::Exactly(&boolean));
            }
        }
    }

    /// Notes that `value` is matched against `pattern`, if that looks inside it.
    fn is_matched(&mut self, value: &mut Expr, pattern: &Pat) {
        if let Some(context) = context_of(pattern) {
            self.needs_result(value, context);
        }
    }

    fn tail_has_type(&mut self, block: &mut Block, ty: &Type) {
        if let Some(Stmt::Expr(tail, None)) = block.stmts.last_mut() {
            self.has_type(tail, ty);
        }
    }

    /// The variable, if `statement` is `let name = call;` and the call is known to be a program's.
    fn program_variable<'a>(&self, statement: &'a mut Stmt) -> Option<(String, &'a mut Expr)> {
        let Stmt::Local(Local { pat, init: Some(init), .. }) = statement else { return None };
        let name = plain_name(pat)?.ident.to_string();
        self.is_awaited_elsewhere(&init.expr).then_some((name, &mut init.expr))
    }
}

impl VisitMut for Checker {
    fn visit_block_mut(&mut self, block: &mut Block) {
        let mut declared = HashMap::new();
        for (index, statement) in block.stmts.iter_mut().enumerate() {
            self.visit_stmt_mut(statement);
            if let Some((name, _)) = self.program_variable(statement) {
                self.is_result_needed.insert(name.clone(), false);
                declared.insert(name, index);
            }
        }
        for (name, index) in declared {
            if self.is_result_needed.remove(&name) == Some(true)
                && let Some((_, call)) = self.program_variable(&mut block.stmts[index])
            {
                self.needs_result(call, Context::Open);
            }
        }
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        if let Some(init) = &mut local.init {
            self.visit_expr_mut(&mut init.expr);
            if let Some((_, otherwise)) = &mut init.diverge {
                self.visit_expr_mut(otherwise);
            }
            match &local.pat {
                Pat::Type(typed) => self.has_type(&mut init.expr, &typed.ty),
                pattern => self.is_matched(&mut init.expr, pattern),
            }
        }
        self.visit_pat_mut(&mut local.pat);
    }

    /// Later uses of the name mean another variable.
    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        self.is_result_needed.retain(|name, is_needed| *is_needed || pattern.ident != name);
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Async(_) | Expr::Closure(_) | Expr::Const(_)) {
            return;
        }
        match expr {
            Expr::Binary(binary) => {
                let is_equality = matches!(binary.op, BinOp::Eq(_) | BinOp::Ne(_));
                if !is_equality || is_data(&binary.left) || is_data(&binary.right) {
                    // An operator says nothing of its left operand's type, but a variable among
                    // the arguments could settle that type later.
                    let is_settled = matches!(*binary.left, Expr::Call(_))
                        && arguments(&binary.left).iter().all(|it| matches!(it, Expr::Lit(_)))
                        && !matches!(binary.op, BinOp::And(_) | BinOp::Or(_));
                    let left = if is_settled { Context::Settled } else { Context::Open };
                    self.needs_result(&mut binary.left, left);
                    self.needs_result(&mut binary.right, Context::Open);
                }
            }
            Expr::Cast(syn::ExprCast { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::Range(syn::ExprRange { end: Some(expr), .. })
            | Expr::Unary(syn::ExprUnary { expr, .. }) => self.needs_result(expr, Context::Open),
            Expr::If(syn::ExprIf { cond, .. }) | Expr::While(syn::ExprWhile { cond, .. }) => {
                self.is_condition(cond);
            }
            Expr::Index(element) => {
                self.needs_result(&mut element.expr, Context::Open);
                self.needs_result(&mut element.index, Context::Open);
            }
            Expr::Let(test) => self.is_matched(&mut test.expr, &test.pat),
            Expr::Match(choice) => {
                if let Some(context) = choice.arms.iter().find_map(|arm| context_of(&arm.pat)) {
                    self.needs_result(&mut choice.expr, context);
                }
            }
            Expr::MethodCall(call) if is_listed(STD_METHODS, &call.method) => {
                self.needs_result(&mut call.receiver, Context::Settled);
            }
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => self.returned(value),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_macro_mut(&mut self, _: &mut Macro) {}

    fn visit_type_mut(&mut self, _: &mut Type) {}
}

fn is_listed(list: &str, name: &Ident) -> bool {
    list.split_whitespace().any(|listed| name == listed)
}

/// Whether `ty` is made of std's types alone, with no pointer or hole. No argument of a call can
/// need such a type for a coercion.
fn is_plain(ty: &Type) -> bool {
    matches!(ty, Type::Path(_) | Type::Tuple(_))
        && find_ident(ty.to_token_stream(), &|name| !is_listed(STD_TYPES, name)).is_none()
        && !scan::has_word(ty.to_token_stream(), &["&", "*", "!"])
}

fn is_ok_or_some(function: &Expr) -> bool {
    scan::bare_name(function).is_some_and(|name| name == "Ok" || name == "Some")
}

/// Whether `expr` is written as a value that is no program.
fn is_data(expr: &Expr) -> bool {
    match expr {
        Expr::Call(call) => is_ok_or_some(&call.func),
        _ => matches!(expr, Expr::Lit(_)) || scan::bare_name(expr).is_some_and(|it| it == "None"),
    }
}

/// What `pattern` shows of its value, if it looks inside, which a pattern cannot do to a program.
fn context_of(pattern: &Pat) -> Option<Context<'static>> {
    match pattern {
        Pat::Guard(guarded) => context_of(&guarded.pat),
        Pat::Or(choice) => choice.cases.iter().find_map(context_of),
        Pat::TupleStruct(variant) if variant.path.is_ident("Some") => Some(Context::Option),
        Pat::TupleStruct(variant)
            if variant.path.is_ident("Ok") || variant.path.is_ident("Err") =>
        {
            Some(Context::Result)
        }
        Pat::Lit(_) | Pat::Path(_) | Pat::Range(_) | Pat::Tuple(_) | Pat::TupleStruct(_) => {
            Some(Context::Open)
        }
        Pat::Struct(fields) if !fields.fields.is_empty() => Some(Context::Open),
        _ => None,
    }
}
