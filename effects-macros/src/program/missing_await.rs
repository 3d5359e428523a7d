//! Takes a body, and gives it with a check round each call that seems to lack its `.await`.
//!
//! Such a call looks like a program's, and stands where a program cannot: in a condition, under an
//! operator, against a pattern. rustc has the last word: if the call is no program, the check is
//! the identity.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, Span, TokenStream};
use syn::spanned::Spanned;
use syn::{
    BinOp, Block, Expr, ExprMatch, GenericArgument, Item, Local, Macro, Pat, PatIdent,
    PathArguments, Stmt, Type, parse_quote_spanned,
};

use super::parse::{Function, Options, plain_name};
use super::source_file::SourceFile;
use super::{names, scan};
use crate::support::Collect;
use crate::support::tokens::relocate;
use crate::support::visit::{self, Visitor};

const CATALOG: [&str; 8] = ["Coin", "Fail", "Input", "Nondet", "Output", "Skip", "Store", "Toggle"];

const STD_TYPES: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
                         Option Result String Vec";

/// Common methods of std's types, which no program has.
const STD_METHODS: &str = "expect is_empty is_err is_none is_ok is_some len map_err ok ok_or \
                           unwrap unwrap_or unwrap_or_default unwrap_or_else";

pub(super) fn insert_checks(body: &mut Block, function: &Function, options: &Options) {
    let mut awaited = AwaitedNames(CATALOG.map(str::to_owned).into());
    awaited.visit_block_mut(body);
    if let Some(Type::Path(signature)) = &options.signature {
        awaited.0.extend(signature.path.segments.last().map(|last| last.ident.to_string()));
    }
    let mut checker = Checker {
        runtime: options.runtime(),
        output: function.header.output.clone(),
        file: SourceFile::of(function.header.ident.span()),
        awaited: awaited.0,
        is_result_needed: HashMap::new(),
    };
    checker.visit_block_mut(body);
    if let Some(Stmt::Expr(tail, None)) = body.stmts.last_mut() {
        checker.returned(tail);
    }
}

/// The name that says most of what `call` calls: a signature's, or else the function's own.
fn callee(call: &Expr) -> Option<&Ident> {
    let function = match call {
        Expr::MethodCall(call) => return Some(&call.method),
        Expr::Call(call) => &*call.func,
        _ => return None,
    };
    let Expr::Path(function) = function else { return None };
    let mut names = function.path.segments.iter().rev().map(|segment| &segment.ident);
    let name = names.next().filter(|name| !is_capitalized(name))?;
    names.next().filter(|&owner| is_capitalized(owner) && owner != "Self").or(Some(name))
}

fn last_name(function: &Expr) -> Option<&Ident> {
    let Expr::Path(function) = function else { return None };
    function.path.segments.last().map(|last| &last.ident)
}

fn is_capitalized(name: &Ident) -> bool {
    names::spelling(name).starts_with(char::is_uppercase)
}

/// Collects the [`callee`] of each call of a function that is awaited.
struct AwaitedNames(HashSet<String>);

impl Visitor for AwaitedNames {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Await(wait) = expr
            && let Expr::Call(_) = *wait.base
        {
            self.0.extend(callee(&wait.base).map(Ident::to_string));
        }
        visit::visit_expr_mut(self, expr);
    }
}

struct Checker {
    runtime: TokenStream,
    output: syn::ReturnType,
    file: SourceFile,
    awaited: HashSet<String>,
    /// For each `let name = call;` that is in scope, whether a use of `name` needs a result.
    is_result_needed: HashMap<String, bool>,
}

impl Checker {
    fn seems_a_program(&self, call: &Expr) -> bool {
        let Some(callee) = callee(call) else { return false };
        match call {
            Expr::MethodCall(call) => {
                scan::bare_name(&call.receiver).is_some_and(|receiver| receiver == "self")
                    && self.file.declares("async fn", callee)
            }
            Expr::Call(call) if is_capitalized(callee) => {
                // A signature's constructors are generated, so the file has no `fn` for them.
                let is_handwritten = last_name(&call.func).is_some_and(|name| {
                    self.file.declares("fn", name) && !self.file.declares("async fn", name)
                });
                !is_handwritten
                    && (self.awaited.contains(&callee.to_string())
                        || self.file.declares("enum", callee))
            }
            _ => {
                self.awaited.contains(&callee.to_string()) || self.file.declares("async fn", callee)
            }
        }
    }

    /// Notes that `expr` cannot be a program.
    fn needs_result(&mut self, expr: &mut Expr) {
        if let Some(name) = scan::bare_name(expr) {
            self.is_result_needed.entry(name.to_string()).and_modify(|is_needed| *is_needed = true);
        } else if let Expr::Paren(inner) = expr {
            self.needs_result(&mut inner.expr);
        } else if self.seems_a_program(expr) {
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
            let mut check: ExprMatch = parse_quote_spanned! {names::generated(start)=>
                match ((),) { (#value,) => #runtime::TypeHint::of(&#value).#method #argument }
            };
            // In a tuple a `!` keeps its type. An unknown type would be taken for a program.
            if let Expr::Tuple(tuple) = &mut *check.expr {
                tuple.elems[0] = std::mem::replace(expr, Expr::PLACEHOLDER);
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
            // Any other name may be an alias or a parameter that stands for a program.
            _ if matches!(ty, Type::Array(_) | Type::Tuple(_))
                || named.is_some_and(|named| {
                    is_listed(STD_TYPES, &named.ident)
                        || named.arguments.is_empty()
                            && ["enum", "struct"]
                                .iter()
                                .any(|it| self.file.declares(it, &named.ident))
                }) =>
            {
                self.needs_result(value);
            }
            _ => {}
        }
    }

    fn tail_has_type(&mut self, block: &mut Block, ty: &Type) {
        if let Some(Stmt::Expr(tail, None)) = block.stmts.last_mut() {
            self.has_type(tail, ty);
        }
    }

    /// The variable, if `statement` is `let name = call;` and the call seems a program's.
    fn program_variable<'a>(&self, statement: &'a mut Stmt) -> Option<(String, &'a mut Expr)> {
        let Stmt::Local(Local { pat, init: Some(init), .. }) = statement else { return None };
        let name = plain_name(pat)?.ident.to_string();
        self.seems_a_program(&init.expr).then_some((name, &mut init.expr))
    }
}

impl Visitor for Checker {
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
                self.needs_result(call);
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
                pattern if looks_inside(pattern) => self.needs_result(&mut init.expr),
                _ => {}
            }
        }
        self.visit_pat_mut(&mut local.pat);
    }

    /// Later uses of the name mean another variable.
    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        self.is_result_needed.retain(|name, is_needed| *is_needed || pattern.ident != name);
        visit::visit_pat_ident_mut(self, pattern);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Async(_) | Expr::Closure(_) | Expr::Const(_)) {
            return;
        }
        let operands: Vec<&mut Expr> = match expr {
            Expr::Binary(binary) => {
                let is_equality = matches!(binary.op, BinOp::Eq(_) | BinOp::Ne(_));
                let sides = [&mut *binary.left, &mut *binary.right];
                let is_needed = !is_equality || sides.iter().any(|side| is_data(side));
                sides.into_iter().filter(|_| is_needed).collect_vec()
            }
            Expr::Cast(syn::ExprCast { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::If(syn::ExprIf { cond: expr, .. })
            | Expr::Unary(syn::ExprUnary { expr, .. })
            | Expr::While(syn::ExprWhile { cond: expr, .. }) => vec![expr],
            Expr::Index(element) => vec![&mut element.expr, &mut element.index],
            Expr::Let(test) if looks_inside(&test.pat) => vec![&mut test.expr],
            Expr::Match(choice) if choice.arms.iter().any(|arm| looks_inside(&arm.pat)) => {
                vec![&mut choice.expr]
            }
            Expr::MethodCall(call) if is_listed(STD_METHODS, &call.method) => {
                vec![&mut call.receiver]
            }
            Expr::Range(range) => range.end.iter_mut().map(|end| &mut **end).collect_vec(),
            Expr::Return(exit) => {
                if let Some(value) = &mut exit.expr {
                    self.returned(value);
                }
                Vec::new()
            }
            _ => Vec::new(),
        };
        for operand in operands {
            self.needs_result(operand);
        }
        visit::visit_expr_mut(self, expr);
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}

    fn visit_macro_mut(&mut self, _: &mut Macro) {}

    fn visit_type_mut(&mut self, _: &mut Type) {}
}

fn is_listed(list: &str, name: &Ident) -> bool {
    list.split_whitespace().any(|listed| name == listed)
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

/// Whether `pattern` looks inside its value, which a pattern cannot do to a program.
fn looks_inside(pattern: &Pat) -> bool {
    match pattern {
        Pat::Guard(guarded) => looks_inside(&guarded.pat),
        Pat::Or(choice) => choice.cases.iter().any(looks_inside),
        Pat::Lit(_) | Pat::Path(_) | Pat::Range(_) | Pat::Tuple(_) | Pat::TupleStruct(_) => true,
        Pat::Struct(fields) => !fields.fields.is_empty(),
        _ => false,
    }
}
