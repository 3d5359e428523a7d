//! Reports the mistakes that a function's syntax alone shows.

use proc_macro2::Ident;
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprAwait, FnArg, Item, Macro, ReceiverKind, Safety, Type, Visibility};

use super::parse::{Function, Options};
use super::scan;
use super::std_macros::StdMacro;
use crate::support::Errors;
use crate::support::tokens::{find_ident, is_punct};

const INSTRUMENT: &str = "`#[instrument]` is for futures, and a `#[program]` is not one; open the \
    span in the handler, or check an `async fn` with `future::from_future`";

pub(super) fn validate(function: &mut Function, options: &Options, errors: &mut Errors) {
    validate_header(function, errors);
    // Below `boxed` the attribute compiles, and a bare name may be another crate's attribute. Those
    // get only a warning from here.
    if let Some(position) = function.instrument()
        && !options.is_boxed
        && scan::is_path_of(function.attributes[position].path(), &["tracing"])
    {
        errors.report(function.attributes.remove(position), INSTRUMENT);
    }
    let Some(mut body) = function.body.take() else { return };
    let is_instrumented = |name: &Ident| name == "__tracing_instrument_future";
    if let Some(name) = find_ident(body.to_token_stream(), &is_instrumented) {
        // The body is left out, as every other error in it would be about that future.
        return errors.report(name, INSTRUMENT);
    }
    Awaits { function, is_boxed: options.is_boxed, obstacle: None, errors }
        .visit_block_mut(&mut body);
    function.body = Some(body);
}

/// Whether `#[async_trait]` has rewritten the function to return a future, which is then reported.
pub(super) fn refuse_async_trait(function: &Function, errors: &mut Errors) -> bool {
    let mut lifetimes = function.header.generics.lifetimes();
    let is_rewritten = lifetimes.any(|parameter| parameter.lifetime.ident == "async_trait");
    if is_rewritten {
        let message = "`#[async_trait]` makes this method a future, so it cannot be a `#[program]`; \
                       remove `#[async_trait]`, which programs do not need, or remove `#[program]` \
                       and check the method with `future::from_future`";
        errors.report(&function.header.ident, message);
    }
    is_rewritten
}

fn validate_header(function: &Function, errors: &mut Errors) {
    let header = &function.header;
    if header.asyncness.is_none() {
        errors.report(header.fn_token, "a `#[program]` is an `async fn`: add `async`");
    }
    if let Some(keyword) = header.constness {
        errors.report(keyword, "a `#[program]` cannot be `const`");
    }
    if let Safety::Unsafe(keyword) = header.safety {
        let message = "a `#[program]` cannot be `unsafe`; put `unsafe` blocks between its awaits";
        errors.report(keyword, message);
    }
    for input in &header.inputs {
        let is_exclusive = |ty: &Type| matches!(ty, Type::Reference(to) if to.mutability.is_some());
        let is_exclusive = match input {
            FnArg::Typed(argument) => is_exclusive(&argument.ty),
            FnArg::Receiver(receiver) => match &receiver.kind {
                ReceiverKind::Reference(_, _, mutability) => mutability.is_some(),
                ReceiverKind::Typed(_, ty) => is_exclusive(ty),
                _ => false,
            },
        };
        if is_exclusive {
            errors.report(
                input,
                "a program is cloned to explore each answer, so it cannot hold a `&mut`; \
                 take the value and return the new one, keep it in a `Store`, \
                 or check an `async fn` with `future::from_future`",
            );
        }
    }
}

/// Finds the awaits that cannot be lowered where they stand.
struct Awaits<'a> {
    function: &'a Function,
    is_boxed: bool,
    /// Why the code being visited cannot await.
    obstacle: Option<&'static str>,
    errors: &'a mut Errors,
}

impl Awaits<'_> {
    fn check(&mut self, wait: &ExprAwait) {
        if let Some(obstacle) = self.obstacle {
            self.errors.report(wait.await_token, obstacle);
        } else if !self.is_boxed && self.is_recursive(&wait.base) {
            self.errors.report(
                &wait.base,
                "a program that awaits itself would have an endless type; \
                 add `boxed` after the signature: `#[program(.., boxed)]`",
            );
        }
    }

    fn is_recursive(&self, awaited: &Expr) -> bool {
        let Function { header, visibility, .. } = self.function;
        // A trait's method, which has no `pub`, may be calling the inherent one of the same name.
        let is_inherent = !matches!(visibility, Visibility::Inherited);
        match awaited {
            Expr::Call(call) if scan::bare_name(&call.func) == Some(&header.ident) => {
                header.receiver().is_none() && call.args.len() == header.inputs.len()
            }
            Expr::MethodCall(call) if call.method == header.ident => {
                is_inherent && scan::bare_name(&call.receiver).is_some_and(|name| name == "self")
            }
            _ => false,
        }
    }
}

impl VisitMut for Awaits<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let outer = self.obstacle;
        match expr {
            // These are futures, and their awaits are their own.
            Expr::Async(_) => return,
            Expr::Closure(closure) if closure.asyncness.is_some() => return,
            Expr::Await(wait) => self.check(wait),
            Expr::Closure(_) => {
                self.obstacle = Some(
                    "a closure cannot await; write a `for` loop or a `match` in its place, \
                     or await before the closure",
                );
            }
            Expr::Const(_) => self.obstacle = Some("a `const` block cannot await"),
            Expr::Unsafe(_) => {
                self.obstacle = Some("an `unsafe` block cannot await; end it before the `.await`");
            }
            Expr::TryBlock(_) | Expr::Yield(_) | Expr::Verbatim(_) => {
                return self.errors.report(expr, "`#[program]` does not support this syntax");
            }
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
        self.obstacle = outer;
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if let Some(mut parsed) = StdMacro::parse(call) {
            parsed.visit_expressions(self);
        } else if let Some(mend) = future_combinator(call) {
            let name = call.path.to_token_stream().to_string().replace(' ', "");
            let message = format!(
                "`{name}!` polls futures, which a `#[program]` cannot do; await `{mend}`, \
                 or check an `async fn` with `future::from_future`"
            );
            self.errors.report(&call.path, message);
        } else if let Some(keyword) = scan::find_word(call.tokens.clone(), &["await"])
            && !scan::has_word(call.tokens.clone(), &["async"])
        {
            let name = call.path.to_token_stream().to_string().replace(' ', "");
            let message = if name == "macro_rules" {
                "`#[program]` cannot see an `.await` that a macro expands to; \
                 make the macro a `#[program]` function, and await that"
                    .to_owned()
            } else {
                format!(
                    "`#[program]` cannot tell when `{name}!` evaluates this `.await`; \
                     await into a variable first: `let value = program.await;`, \
                     or check an `async fn` with `future::from_future`"
                )
            };
            self.errors.report(keyword, message);
        }
    }

    fn visit_item_mut(&mut self, item: &mut Item) {
        if let Item::Macro(definition) = item {
            self.visit_macro_mut(&mut definition.mac);
        }
    }
}

/// What to write in place of `call`, if it is a `select!` or a `join!` of futures.
fn future_combinator(call: &Macro) -> Option<&'static str> {
    const CRATES: [&str; 4] = ["futures", "futures_lite", "futures_util", "tokio"];
    let is_known = || scan::is_path_of(&call.path, &CRATES);
    match call.path.segments.last()?.ident.to_string().as_str() {
        "select" | "select_biased" if has_future_arm(call) || is_known() => {
            Some("task::race(p, q)")
        }
        "join" | "try_join" if is_known() => Some("task::join(p, q)"),
        _ => None,
    }
}

/// Whether the first arm reads `pattern = future =>`. A `select!` over channels has no `=` there.
fn has_future_arm(call: &Macro) -> bool {
    let trees: Vec<_> = call.tokens.clone().into_iter().collect();
    let equals = trees.windows(2).filter(|pair| is_punct(&pair[0], '='));
    equals.map(|pair| is_punct(&pair[1], '>')).take(2).eq([false, true])
}
