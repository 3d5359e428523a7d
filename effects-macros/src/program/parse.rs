//! Parses the macro's arguments into [`Options`], and its item into a [`Function`].

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::visit_mut::{self, VisitMut};
use syn::{
    AttrStyle, Attribute, Block, Pat, PatIdent, Path, ReturnType, Signature, Token, Type,
    Visibility,
};

use super::{fragments, scan};
use crate::support::tokens::find_ident;
use crate::support::{Arguments, Errors};

pub(super) struct Options {
    pub(super) krate: Path,
    /// Missing only after an error.
    pub(super) signature: Option<Type>,
    pub(super) is_boxed: bool,
}

impl Options {
    pub(super) fn parse(tokens: TokenStream, errors: &mut Errors) -> Self {
        let Arguments { krate, positional } = Arguments::parse(tokens, errors);
        let mut options = Self { krate, signature: None, is_boxed: false };
        for argument in positional {
            if argument.to_token_stream().to_string() == "boxed" {
                if std::mem::replace(&mut options.is_boxed, true) {
                    errors.report(argument, "give `boxed` once");
                }
            } else if options.signature.is_none() {
                options.signature = Some(argument);
            } else {
                errors.report(
                    argument,
                    "expected `boxed` or `crate = path`; a program has one signature, \
                     which can `#[include]` others",
                );
            }
        }
        if options.signature.is_none() && errors.is_empty() {
            let message = "name the signature that the program uses: `#[program(Net)]`";
            errors.push(syn::Error::new(Span::call_site(), message));
        }
        options
    }

    /// The module through which generated code reaches the runtime.
    pub(super) fn runtime(&self) -> TokenStream {
        let krate = &self.krate;
        quote!(#krate::__private)
    }
}

#[derive(Clone)]
pub(super) struct Function {
    pub(super) attributes: Vec<Attribute>,
    pub(super) visibility: Visibility,
    pub(super) header: Signature,
    /// Missing from a trait's required method, and when it does not parse.
    pub(super) body: Option<Block>,
    /// Where the body stops parsing. rustc has parsed it already, and has its own error for that.
    pub(super) unparsed: Option<Span>,
    /// Ends a trait's required method.
    pub(super) semicolon: Option<Token![;]>,
    /// Whether it has a name such as `NetNode` or `Call`. Only such a function is made ready to hold
    /// a signature's node, since that costs rustc a method lookup for each variable at each `.await`.
    pub(super) mentions_node: bool,
}

impl Function {
    pub(super) fn parse(item: TokenStream, errors: &mut Errors) -> Option<Self> {
        let is_node = |name: &str| name.ends_with("Node") || matches!(name, "Call" | "Reply");
        let mentions_node = find_ident(item.clone(), &|name| is_node(&name.to_string())).is_some();
        // The body is read apart from the header, so that a half-typed one leaves a function.
        let outline = |input: ParseStream<'_>| {
            let attributes = input.call(Attribute::parse_outer)?;
            let visibility = input.parse()?;
            let header = input.parse().map_err(|error| {
                syn::Error::new(error.span(), "`#[program]` goes on an `async fn`")
            })?;
            let semicolon: Option<Token![;]> = input.parse()?;
            let braces = if semicolon.is_none() { Some(braces(input.parse()?)?) } else { None };
            let (body, unparsed) = (None, None);
            Ok((
                Self { attributes, visibility, header, body, unparsed, semicolon, mentions_node },
                braces,
            ))
        };
        let (mut function, braces) = errors.keep(outline.parse2(item))?;
        if let Some(braces) = braces {
            let body = |input: ParseStream<'_>| {
                let content;
                let brace_token = syn::braced!(content in input);
                let inner = content.call(Attribute::parse_inner)?;
                Ok((inner, Block { brace_token, stmts: content.call(Block::parse_within)? }))
            };
            match body.parse2(fragments::open_statements(braces).into()) {
                Ok((inner, block)) => {
                    let outer = |attribute| Attribute { style: AttrStyle::Outer, ..attribute };
                    function.attributes.extend(inner.into_iter().map(outer));
                    function.body = Some(block);
                }
                Err(error) => function.unparsed = Some(error.span()),
            }
        }
        Some(function)
    }

    /// Whether the function takes `&self`.
    pub(super) fn has_shared_receiver(&self) -> bool {
        let kind = self.header.receiver().map(|receiver| &receiver.kind);
        matches!(kind, Some(syn::ReceiverKind::Reference(_, _, None)))
    }

    /// The position among the attributes of `#[instrument]` or `#[tracing::instrument]`.
    pub(super) fn instrument(&self) -> Option<usize> {
        self.attributes.iter().map(Attribute::path).position(|path| {
            path.segments.last().is_some_and(|last| last.ident == "instrument")
                && (path.get_ident().is_some() || scan::is_path_of(path, &["tracing"]))
        })
    }

    /// The type that the body returns.
    pub(super) fn output(&self, options: &Options) -> Type {
        let runtime = options.runtime();
        match &self.header.output {
            ReturnType::Default => Type::Verbatim(quote!(())),
            ReturnType::Type(_, output) => match &**output {
                Type::Never(_) => Type::Verbatim(quote!(#runtime::Never)),
                output => output.clone(),
            },
        }
    }

    /// The same, as it can be written inside the body: each `impl Trait` is left to inference.
    pub(super) fn inferred_output(&self, options: &Options) -> Type {
        struct Infer;

        impl VisitMut for Infer {
            fn visit_type_mut(&mut self, ty: &mut Type) {
                match ty {
                    Type::ImplTrait(_) => *ty = Type::Verbatim(quote!(_)),
                    _ => visit_mut::visit_type_mut(self, ty),
                }
            }
        }

        let mut output = self.output(options);
        Infer.visit_type_mut(&mut output);
        output
    }
}

/// The braces of a body, which a `$body:block` wraps in an invisible group.
fn braces(tree: TokenTree) -> syn::Result<Group> {
    match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Ok(group),
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            braces(syn::parse2(group.stream())?)
        }
        _ => Err(syn::Error::new(tree.span(), "expected the function's body, in braces")),
    }
}

impl ToTokens for Function {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { attributes, visibility, header, body, semicolon, .. } = self;
        tokens.extend(quote!(#(#attributes)* #visibility #header #body #semicolon));
    }
}

/// The binding, if the pattern is no more than `name` or `mut name`.
pub(super) fn plain_name(pattern: &Pat) -> Option<&PatIdent> {
    match pattern {
        Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => Some(name),
        Pat::Type(typed) => plain_name(&typed.pat),
        _ => None,
    }
}
