//! `#[observations]`: an enum or struct with rules comes in, and its impl of `Observation` goes out.

mod emit;
mod expression;
mod parse;
mod pattern;
mod rest;
mod self_access;
mod validate;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{Expr, Generics, Member, Pat, Path, Type, WherePredicate};

use crate::support::Errors;
use crate::support::attributes::Owner;
use crate::support::declaration::{self, Declaration};
use crate::support::names::as_generated;

/// An enum of tokens, or a struct, which is one token.
struct Family {
    krate: Path,
    name: Ident,
    generics: Generics,
    signature: Type,
    /// What goes before the name of an operation in a pattern.
    prefix: Path,
    tokens: Vec<Token>,
    /// The rules on an enum, which serve every token. Those on a struct are its token's own.
    shared: Rules,
    /// What `#[decompose(where ..)]` asks of the parameters.
    decompose_bounds: Vec<WherePredicate>,
    /// Whether any `#[decompose]` was written.
    decomposes: bool,
    /// Every `#[leaf]` and `#[node]` attribute, in order.
    sources: Vec<Source>,
}

struct Token {
    /// The name of the variant, or of the struct.
    name: Ident,
    is_variant: bool,
    fields: Vec<Field>,
    rules: Rules,
}

struct Field {
    member: Member,
    ty: Type,
    part: Option<Written<Ident>>,
    /// An expression that clones the field, given a reference to it in `local("field")`.
    cloned: TokenStream,
}

#[derive(Default)]
struct Rules {
    leaf: Option<Written<LeafRule>>,
    nodes: Vec<NodeRule>,
    decompose: Option<Written<Expr>>,
}

/// What an attribute holds. An attribute with a reported mistake still counts as written.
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

impl Token {
    /// `Self::Variant`, or `Self` for a struct.
    fn path(&self) -> TokenStream {
        let name = as_generated(&self.name);
        if self.is_variant { quote!(Self::#name) } else { quote!(Self) }
    }

    /// Whether the token's own rules plainly match all that the enum's rule `shared` does. The
    /// token then need not have the fields that `shared` uses.
    fn overrides(&self, shared: &NodeRule) -> bool {
        let mut unguarded = self.rules.nodes.iter().filter(|own| own.guard.is_none());
        unguarded.any(|own| pattern::plainly_covers(&own.pattern, &shared.pattern))
    }
}

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    declaration::prepare(Owner::Observations, arguments, item)
}

/// The hidden derive. After a mistake it emits all that it can, so that no other error follows.
pub(crate) fn derive(item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let Some(declaration) = Declaration::receive(Owner::Observations, item, &mut errors) else {
        return quote!(#errors);
    };
    let std_impls = declaration.std_impls.clone();
    let items = parse::parse(declaration, &mut errors).map(|mut family| {
        validate::validate(&mut family, &mut errors);
        emit::emit(&family, !errors.is_empty())
    });
    quote!(#errors #std_impls #items)
}
