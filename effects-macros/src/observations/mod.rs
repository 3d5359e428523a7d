//! `#[observations]`.

mod emit;
mod expression;
mod parse;
mod pattern;
mod validate;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{Expr, Generics, Member, Pat, Path, Type, WherePredicate};

use crate::support::Errors;
use crate::support::attributes::Owner;
use crate::support::declaration::{self, Declaration};

/// An enum of tokens.
struct Family {
    krate: Path,
    name: Ident,
    generics: Generics,
    signature: Type,
    /// What goes before the name of an operation in a pattern.
    prefix: Path,
    tokens: Vec<Token>,
    /// The rules on the enum, which serve every token.
    shared: Rules,
    /// What `#[decompose(where ..)]` asks of the parameters.
    decompose_bounds: Vec<WherePredicate>,
    /// Whether any `#[decompose]` was written.
    decomposes: bool,
    /// Every `#[leaf]` and `#[node]` attribute, in order.
    sources: Vec<Source>,
}

struct Token {
    name: Ident,
    fields: Vec<Field>,
    rules: Rules,
}

struct Field {
    member: Member,
    ty: Type,
    part: Option<Written<Ident>>,
}

struct Rules {
    leaf: Option<Written<LeafRule>>,
    nodes: Vec<NodeRule>,
    decompose: Option<Written<Expr>>,
}

/// What an attribute holds. One with a reported mistake still counts as written.
enum Written<T> {
    Valid(T),
    Mistaken,
}

impl<T> Written<T> {
    fn valid(&self) -> Option<&T> {
        match self {
            Self::Valid(value) => Some(value),
            Self::Mistaken => None,
        }
    }
}

/// What becomes a `RuleSource`.
struct Source {
    /// The attribute's name.
    span: Span,
    text: String,
}

/// An index into [`Family::sources`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SourceId(usize);

struct LeafRule {
    source: SourceId,
    condition: Expr,
}

/// A `#[node]` rule, or one alternative of a rule with an or-pattern.
#[derive(Clone)]
struct NodeRule {
    source: SourceId,
    pattern: Pat,
    /// Where the user's pattern starts.
    span: Span,
    guard: Option<Expr>,
    body: Expr,
}

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    declaration::prepare(Owner::Observations, arguments, item)
}

/// The second stage. After a mistake it emits all that it can, so that no other error follows.
pub(crate) fn derive(item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let items = Declaration::receive(Owner::Observations, item, &mut errors)
        .and_then(|declaration| parse::parse(declaration, &mut errors))
        .map(|mut family| {
            validate::validate(&mut family, &mut errors);
            emit::emit(&family, !errors.is_empty())
        });
    quote!(#errors #items)
}
