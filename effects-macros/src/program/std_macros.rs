//! Parses a call of one of std's macros, and knows how the macro evaluates its arguments.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::visit_mut::VisitMut;
use syn::{Expr, Lit, LitStr, Macro, Pat, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Vec,
    /// Borrows its arguments to format them.
    Format,
    /// As `Format`, and never returns.
    Panic,
    /// Calls a method on its first argument, and formats the rest.
    Write,
    /// Formats its other arguments only if the first is false.
    Assert,
    /// Borrows two arguments, and formats the others only if they fail the comparison.
    Compare {
        expects_equal: bool,
    },
    Matches,
}

pub(super) struct StdMacro {
    pub(super) kind: Kind,
    pub(super) is_debug_only: bool,
    pub(super) arguments: Vec<Argument>,
    /// Whether this is `vec![element; count]`.
    is_repetition: bool,
    /// The pattern and the guard of `matches!`.
    pub(super) test: Option<(Pat, Option<Expr>)>,
}

pub(super) struct Argument {
    /// The `name` of a format argument `name = value`.
    pub(super) name: Option<Ident>,
    pub(super) value: Expr,
}

impl StdMacro {
    pub(super) fn parse(call: &Macro) -> Option<Self> {
        let segments: Vec<_> = call.path.segments.iter().map(|s| s.ident.to_string()).collect();
        let name = match &segments[..] {
            [name] => name,
            [krate, name] if ["std", "core", "alloc"].contains(&krate.as_str()) => name,
            _ => return None,
        };
        let is_debug_only = name.starts_with("debug_assert");
        let kind = match &name[if is_debug_only { "debug_".len() } else { 0 }..] {
            "vec" => Kind::Vec,
            "format" | "format_args" | "print" | "println" | "eprint" | "eprintln" => Kind::Format,
            "panic" | "unreachable" | "todo" | "unimplemented" => Kind::Panic,
            "write" | "writeln" => Kind::Write,
            "assert" => Kind::Assert,
            "assert_eq" => Kind::Compare { expects_equal: true },
            "assert_ne" => Kind::Compare { expects_equal: false },
            "matches" => Kind::Matches,
            _ => return None,
        };
        let mut parsed =
            Self { kind, is_debug_only, arguments: Vec::new(), is_repetition: false, test: None };
        call.parse_body_with(|input: ParseStream<'_>| parsed.parse_arguments(input)).ok()?;
        let least = if kind == Kind::Matches { 1 } else { parsed.format_position().unwrap_or(0) };
        (parsed.arguments.len() >= least).then_some(parsed)
    }

    fn parse_arguments(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        while !input.is_empty() {
            let is_named = self.format_position().is_some_and(|at| self.arguments.len() > at)
                && input.peek(Ident::peek_any)
                && input.peek2(Token![=])
                && !input.peek2(Token![==]);
            let name = is_named.then(|| input.call(Ident::parse_any)).transpose()?;
            if is_named {
                input.parse::<Token![=]>()?;
            }
            self.arguments.push(Argument { name, value: input.parse()? });
            if self.kind == Kind::Vec && self.arguments.len() == 1 && input.peek(Token![;]) {
                input.parse::<Token![;]>()?;
                self.is_repetition = true;
            } else if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
            if self.kind == Kind::Matches {
                let pattern = Pat::parse_multi_with_leading_vert(input)?;
                let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse());
                self.test = Some((pattern, guard.transpose()?));
                return input.parse::<Option<Token![,]>>().map(drop);
            }
        }
        Ok(())
    }

    /// Where among the arguments the format string goes.
    pub(super) fn format_position(&self) -> Option<usize> {
        match self.kind {
            Kind::Vec | Kind::Matches => None,
            Kind::Format | Kind::Panic => Some(0),
            Kind::Write | Kind::Assert => Some(1),
            Kind::Compare { .. } => Some(2),
        }
    }

    pub(super) fn format_string(&mut self) -> Option<&mut LitStr> {
        let position = self.format_position()?;
        match &mut self.arguments.get_mut(position)?.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(format), .. }) => Some(format),
            _ => None,
        }
    }

    pub(super) fn visit_expressions(&mut self, visitor: &mut impl VisitMut) {
        for expr in self.expressions() {
            visitor.visit_expr_mut(expr);
        }
    }

    pub(super) fn expressions(&mut self) -> Vec<&mut Expr> {
        let guard = self.test.as_mut().and_then(|(_, guard)| guard.as_mut());
        self.arguments.iter_mut().map(|argument| &mut argument.value).chain(guard).collect()
    }
}

impl ToTokens for Argument {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (name, value) = (self.name.iter(), &self.value);
        tokens.extend(quote!(#(#name =)* #value));
    }
}

/// Prints what goes between the macro's delimiters.
impl ToTokens for StdMacro {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let arguments = &self.arguments;
        tokens.extend(if self.is_repetition {
            quote!(#(#arguments);*)
        } else {
            quote!(#(#arguments),*)
        });
        if let Some((pattern, guard)) = &self.test {
            let guard = guard.iter();
            tokens.extend(quote!(, #pattern #(if #guard)*));
        }
    }
}
