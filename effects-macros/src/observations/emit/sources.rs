//! Writes a `RuleSource` for each rule, and the methods of `Observation` that look them up.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::context::{Context, method_of_part};
use super::scope;
use crate::observations::ast::{Family, Source, SourceId};
use crate::support::names::local;
use crate::support::source::location;

/// The name of a rule's `static`.
pub(super) fn name(SourceId(index): SourceId) -> Ident {
    format_ident!("__RULE_{index}")
}

pub(super) fn statics(Family { krate, sources, .. }: &Family) -> TokenStream {
    let declare = |(index, Source { span, text }): (usize, &Source)| {
        let (name, (file, line)) = (name(SourceId(index)), location(*span));
        quote! {
            static #name: #krate::__private::RuleSource =
                #krate::__private::RuleSource { file: #file, line: #line, text: #text };
        }
    };
    sources.iter().enumerate().map(declare).collect()
}

/// `__leaf_rule` and `__node_rules`.
pub(super) fn lookups(context: &Context<'_>) -> TokenStream {
    let (leaf_rule, node_rules) = (leaf_rule(context), node_rules(context.family));
    quote!(#leaf_rule #node_rules)
}

fn leaf_rule(Context { family, .. }: &Context<'_>) -> TokenStream {
    let krate = &family.krate;
    let mut arms = TokenStream::new();
    for token in &family.tokens {
        let (pattern, bindings) = scope::all_fields(token);
        for (field, part) in token.fields.iter().zip(bindings).filter(|(it, _)| it.part.is_some()) {
            let [leaf, rule] =
                ["leaf", "__leaf_rule"].map(|it| method_of_part(krate, &field.ty, it));
            arms.extend(quote!(#pattern if !#leaf(#part) => #rule(#part),));
        }
        if let Some(rule) = family.leaf_rule(token) {
            let source = name(rule.source);
            arms.extend(quote!(#pattern => ::core::option::Option::Some(&#source),));
        }
    }
    quote! {
        #[inline]
        fn __leaf_rule(&self) -> ::core::option::Option<&'static #krate::__private::RuleSource> {
            match self { #arms _ => ::core::option::Option::None }
        }
    }
}

fn node_rules(family: &Family) -> TokenStream {
    let (krate, rules) = (&family.krate, local("rules"));
    let mut own = BTreeSet::new();
    for rule in family.node_rules() {
        own.insert(rule.source.0);
    }
    let own = own.iter().map(|&index| name(SourceId(index)));
    let parts = family.fields().filter(|field| field.part.is_some());
    let parts = parts.map(|field| method_of_part(krate, &field.ty, "__node_rules"));
    quote! {
        #[inline]
        fn __node_rules(#rules: &mut #krate::__private::Vec<&'static #krate::__private::RuleSource>) {
            #(#own.add_to(#rules);)*
            #(#parts(#rules);)*
        }
    }
}
