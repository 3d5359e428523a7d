//! Reads a trait or an impl, whose methods may lack bodies, and writes it back.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Generics, ImplItem, ItemImpl, ItemTrait, Token, TraitItem, Visibility};

use crate::support::tokens::{keep_precedence, regroup};

pub(in crate::signature) struct Item {
    pub(super) attributes: Vec<Attribute>,
    pub(super) header: Header,
    inner_attributes: Vec<Attribute>,
    pub(super) members: Vec<Member>,
}

/// The item, without its attributes and members.
pub(super) enum Header {
    Trait(ItemTrait),
    Impl(ItemImpl),
}

pub(super) enum Member {
    Method(Method),
    OfTrait(TraitItem),
    OfImpl(ImplItem),
}

#[derive(Clone)]
pub(super) struct Method {
    pub(super) attributes: Vec<Attribute>,
    visibility: Visibility,
    pub(super) signature: syn::Signature,
    /// The body or the semicolon. A body is not parsed, so a half-typed one stops nothing here.
    pub(super) end: TokenTree,
}

impl Item {
    /// `None` unless `tokens` are a trait or an impl.
    pub(in crate::signature) fn parse(tokens: TokenStream) -> Option<syn::Result<Self>> {
        // A rebuilt group loses the spans of its brackets, and rustc then reports a half-typed body
        // a second time.
        let tokens = if has_fragments(tokens.clone()) { keep_precedence(tokens) } else { tokens };
        let mut trees = Vec::from_iter(tokens);
        let TokenTree::Group(braces) = trees.pop()? else { return None };
        trees.push(regroup(&braces, TokenStream::new()));
        let (attributes, header) = match syn::parse2(trees.into_iter().collect()).ok()? {
            syn::Item::Trait(mut it) => (std::mem::take(&mut it.attrs), Header::Trait(it)),
            syn::Item::Impl(mut it) => (std::mem::take(&mut it.attrs), Header::Impl(it)),
            _ => return None,
        };
        let contents = |input: ParseStream<'_>| {
            let inner_attributes = input.call(Attribute::parse_inner)?;
            let mut members = Vec::new();
            while !input.is_empty() {
                members.push(match header {
                    _ if Method::parse(&input.fork()).is_ok() => {
                        Member::Method(Method::parse(input)?)
                    }
                    Header::Trait(_) => Member::OfTrait(input.parse()?),
                    Header::Impl(_) => Member::OfImpl(input.parse()?),
                });
            }
            Ok(Self { attributes, header, inner_attributes, members })
        };
        Some(contents.parse2(braces.stream()))
    }

    pub(super) fn generics(&self) -> &Generics {
        match &self.header {
            Header::Trait(header) => &header.generics,
            Header::Impl(header) => &header.generics,
        }
    }

    /// The methods that have no body, in order.
    pub(super) fn required_methods(&self) -> impl Iterator<Item = &Method> {
        self.members.iter().filter_map(|member| match member {
            Member::Method(method) if method.is_required() => Some(method),
            _ => None,
        })
    }

    pub(super) fn required_methods_mut(&mut self) -> impl Iterator<Item = &mut Method> {
        self.members.iter_mut().filter_map(|member| match member {
            Member::Method(method) if method.is_required() => Some(method),
            _ => None,
        })
    }

    /// Where an attribute must stand to run after an `#[async_trait]` that has yet to run.
    pub(super) fn position_after_async_trait(&self) -> Option<usize> {
        let is_async_trait = |attribute: &Attribute| {
            attribute.path().segments.last().is_some_and(|last| last.ident == "async_trait")
        };
        self.attributes.iter().rposition(is_async_trait).map(|position| position + 1)
    }
}

/// Whether `tokens` hold a fragment of `macro_rules!`, such as `$e:expr`.
fn has_fragments(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Group(it) => it.delimiter() == Delimiter::None || has_fragments(it.stream()),
        _ => false,
    })
}

impl Method {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let (visibility, signature) = (input.parse()?, input.parse()?);
        if !input.peek(Token![;]) && !input.peek(syn::token::Brace) {
            return Err(input.error("expected a body or `;`"));
        }
        Ok(Self { attributes, visibility, signature, end: input.parse()? })
    }

    pub(super) fn is_required(&self) -> bool {
        matches!(self.end, TokenTree::Punct(_))
    }

    pub(super) fn set_body(&mut self, statements: TokenStream) {
        let mut body = Group::new(Delimiter::Brace, statements);
        body.set_span(self.end.span());
        self.end = body.into();
    }
}

impl ToTokens for Item {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { attributes, header, inner_attributes, members } = self;
        let mut trees = Vec::from_iter(match header {
            Header::Trait(header) => quote!(#(#attributes)* #header),
            Header::Impl(header) => quote!(#(#attributes)* #header),
        });
        if let Some(TokenTree::Group(braces)) = trees.pop() {
            trees.push(regroup(&braces, quote!(#(#inner_attributes)* #(#members)*)));
        }
        tokens.extend(trees);
    }
}

impl ToTokens for Member {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Method(method) => method.to_tokens(tokens),
            Self::OfTrait(member) => member.to_tokens(tokens),
            Self::OfImpl(member) => member.to_tokens(tokens),
        }
    }
}

impl ToTokens for Method {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { attributes, visibility, signature, end } = self;
        tokens.extend(quote!(#(#attributes)* #visibility #signature #end));
    }
}
