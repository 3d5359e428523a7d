//! What parsing gives, and validation and emission take: tokens and their rules.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::{Expr, Generics, Member, Pat, Path, Type, WherePredicate};

use super::pattern;
use crate::support::names::as_generated;

/// An enum of tokens, or a struct, which is one token.
pub(super) struct Family {
    pub(super) krate: Path,
    pub(super) name: Ident,
    pub(super) generics: Generics,
    pub(super) signature: Type,
    /// What goes before the name of an operation in a pattern.
    pub(super) prefix: Path,
    pub(super) tokens: Vec<Token>,
    /// The rules on an enum, which serve every token. Those on a struct are its token's own.
    pub(super) shared: Rules,
    /// What `#[decompose(where ..)]` asks of the parameters.
    pub(super) decompose_bounds: Vec<WherePredicate>,
    /// Whether any `#[decompose]` was written.
    pub(super) decomposes: bool,
    /// Whether the type is one of the catalog's, which says itself what its cells are.
    pub(super) has_own_cells: bool,
    /// Every `#[leaf]` and `#[node]` attribute, in order.
    pub(super) sources: Vec<Source>,
}

pub(super) struct Token {
    /// The name of the variant, or of the struct.
    pub(super) name: Ident,
    pub(super) is_variant: bool,
    pub(super) fields: Vec<Field>,
    pub(super) rules: Rules,
}

pub(super) struct Field {
    pub(super) member: Member,
    pub(super) ty: Type,
    pub(super) part: Option<Written<Ident>>,
    /// An expression that clones the field, given a reference to it in `local("field")`.
    pub(super) cloned: TokenStream,
}

#[derive(Default)]
pub(super) struct Rules {
    pub(super) leaf: Option<Written<LeafRule>>,
    pub(super) nodes: Vec<NodeRule>,
    pub(super) failures: Vec<Failure>,
    pub(super) decompose: Option<Written<Expr>>,
}

/// What an attribute holds. An attribute with a reported mistake still counts as written.
pub(super) enum Written<T> {
    Valid(T),
    Mistaken,
}

impl<T> Written<T> {
    pub(super) fn valid(&self) -> Option<&T> {
        match self {
            Self::Valid(value) => Some(value),
            Self::Mistaken => None,
        }
    }
}

/// What becomes a `RuleSource`.
pub(super) struct Source {
    /// The attribute's name.
    pub(super) span: Span,
    pub(super) text: String,
}

/// An index into [`Family::sources`].
#[derive(Clone, Copy)]
pub(super) struct SourceId(pub(super) usize);

pub(super) struct LeafRule {
    pub(super) source: SourceId,
    pub(super) condition: Expr,
}

/// A `#[node]` rule, or one alternative of a rule with an or-pattern.
#[derive(Clone)]
pub(super) struct NodeRule {
    pub(super) source: SourceId,
    pub(super) pattern: Pat,
    /// Where the user's pattern starts.
    pub(super) span: Span,
    pub(super) guard: Option<Expr>,
    pub(super) body: Expr,
    pub(super) usage: Usage,
}

/// A `#[may_fail]` attribute.
pub(super) struct Failure {
    /// The alternatives of its pattern, each of which may have another arity.
    pub(super) patterns: Vec<Pat>,
    pub(super) guard: Option<Expr>,
    pub(super) answer: Expr,
    pub(super) usage: Usage,
}

/// What a rule may read or change of its token.
#[derive(Clone)]
pub(super) enum Usage {
    /// The fields at these positions.
    Fields(Vec<usize>),
    WholeToken,
}

impl Failure {
    pub(super) fn code(&self) -> TokenStream {
        let Self { guard, answer, .. } = self;
        quote!(#guard #answer)
    }
}

impl Token {
    /// `Self::Variant`, or `Self` for a struct.
    pub(super) fn path(&self) -> TokenStream {
        let name = as_generated(&self.name);
        if self.is_variant { quote!(Self::#name) } else { quote!(Self) }
    }

    /// Whether the token's own rules plainly match all that the enum's rule `shared` does. The
    /// token then need not have the fields that `shared` uses.
    pub(super) fn overrides(&self, shared: &NodeRule) -> bool {
        let mut unguarded = self.rules.nodes.iter().filter(|own| own.guard.is_none());
        unguarded.any(|own| pattern::plainly_covers(&own.pattern, &shared.pattern))
    }
}

impl Family {
    pub(super) fn leaf_rule<'a>(&'a self, token: &'a Token) -> Option<&'a LeafRule> {
        token.rules.leaf.as_ref().or(self.shared.leaf.as_ref())?.valid()
    }

    pub(super) fn all_rules(&self) -> impl Iterator<Item = &Rules> {
        self.tokens.iter().map(|Token { rules, .. }| rules).chain([&self.shared])
    }

    pub(super) fn node_rules(&self) -> impl Iterator<Item = &NodeRule> {
        self.all_rules().flat_map(|rules| &rules.nodes)
    }

    pub(super) fn failures(&self) -> impl Iterator<Item = &Failure> {
        self.all_rules().flat_map(|rules| &rules.failures)
    }

    pub(super) fn may_fail(&self) -> bool {
        self.failures().next().is_some()
    }

    /// The fields of all tokens.
    pub(super) fn fields(&self) -> impl Iterator<Item = &Field> + Clone {
        self.tokens.iter().flat_map(|token| &token.fields)
    }

    /// What `select` takes from each set of rules, to be searched.
    pub(super) fn code(&self, select: fn(&Rules) -> TokenStream) -> TokenStream {
        self.all_rules().map(select).collect()
    }
}

impl Rules {
    pub(super) fn leaf(&self) -> Option<&Expr> {
        Some(&self.leaf.as_ref()?.valid()?.condition)
    }

    pub(super) fn decomposition(&self) -> Option<&Expr> {
        self.decompose.as_ref()?.valid()
    }

    pub(super) fn all_code(&self) -> TokenStream {
        let (leaf, nodes, decompose) = (self.leaf(), self.node_code(), self.decomposition());
        let failures = self.failures.iter().map(Failure::code);
        quote!(#leaf #nodes #(#failures)* #decompose)
    }

    pub(super) fn node_code(&self) -> TokenStream {
        self.nodes.iter().map(NodeRule::code).collect()
    }
}

impl NodeRule {
    /// The tokens in which the rule can name a field. What it binds and what it is taken to touch must
    /// both be read from these, or a reduction would be unsound.
    pub(super) fn code(&self) -> TokenStream {
        let Self { guard, body, .. } = self;
        quote!(#guard #body)
    }
}
