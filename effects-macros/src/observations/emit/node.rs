//! Turns a family's node rules and parts into the arms of `Observation::__node`.

use std::collections::HashSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{TokenStreamExt, quote, quote_spanned};
use syn::spanned::Spanned;

use super::context::{Context, method_of_part};
use super::{scope, sources};
use crate::observations::ast::{Family, Field, NodeRule, Token};
use crate::observations::pattern;
use crate::support::names::{generated_at, local, table_entry};
use crate::support::tokens::relocate;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let Context { family, receiver, catch_all_arm, .. } = context;
    let Family { krate, name, tokens, shared, .. } = family;
    let mut arms = TokenStream::new();
    for token in tokens {
        arms.append_all(token.rules.nodes.iter().map(|rule| own_arm(context, token, rule)));
        arms.extend(part_arms(family, token));
    }
    arms.append_all(shared.nodes.iter().map(|rule| shared_arms(context, rule)));
    // rustc offers to write a missing arm after the last arm, which would be nonsense in an
    // attribute. It makes no such offer if the last two arms come from different expansions.
    arms.extend(quote_spanned!(Span::mixed_site()=> _ if false => ::core::unreachable!(),));
    let (operation, matched) = (local("operation"), local("matched"));
    let clones = quote! {
        ::core::clone::Clone::clone(#receiver), ::core::clone::Clone::clone(#operation)
    };
    // A missing rule is reported here.
    let scrutinee = quote_spanned!(name.span()=> (#clones));
    let mut test = quote!(match #scrutinee { #arms #catch_all_arm });
    if family.may_fail() {
        test = quote!(#krate::__private::with_failures(#receiver, #operation, || #test));
    }
    quote! {
        #[inline]
        #[allow(unreachable_code)]
        fn __node(
            &#receiver,
            #operation: &<Self as #krate::Observation>::Signature,
            #matched: &mut ::core::option::Option<&'static #krate::__private::RuleSource>,
        ) -> #krate::Test<#krate::Branch<Self>> {
            #test
        }
    }
}

fn own_arm(context: &Context<'_>, token: &Token, rule: &NodeRule) -> TokenStream {
    let token = scope::token_pattern(token, &rule.code(), &pattern::bindings(&rule.pattern));
    let operation = pattern::qualify(&rule.pattern, &context.family.prefix);
    let rest = guard_and_body(context, rule);
    // With the user's span, rustc warns of a rule that earlier ones leave nothing to match.
    quote_spanned!(rule.span=> (#token, #operation) #rest)
}

/// The arms for a rule on the enum: one for all the tokens whose fields the rule does not use, and
/// a copy for each other token.
fn shared_arms(context: &Context<'_>, rule: &NodeRule) -> TokenStream {
    let (code, bound) = (rule.code(), pattern::bindings(&rule.pattern));
    let served = context.family.tokens.iter().filter(|token| !token.overrides(rule));
    let tokens = scope::token_patterns(served, &code, &bound);
    let (operation, rest) =
        (pattern::qualify(&rule.pattern, &context.family.prefix), guard_and_body(context, rule));
    // One copy may be unreachable with no mistake. This arm is unreachable only if every copy is,
    // and only then does rustc warn.
    let reachability_arm = (!context.family.tokens.is_empty()).then(|| {
        let pattern = quote_spanned!(rule.span=> (_, #operation));
        quote!(#[allow(unused_variables)] #pattern if false => ::core::unreachable!(),)
    });
    quote!(#reachability_arm #((#tokens, #operation) #rest)*)
}

fn guard_and_body(context: &Context<'_>, rule: &NodeRule) -> TokenStream {
    let atom_receiver = atom_receiver(context.family, &pattern::variant_chain(&rule.pattern));
    let guard = rule.guard.iter().map(|guard| context.rewriter.plain(guard, &atom_receiver));
    let body = context.rewriter.test(&rule.body, &atom_receiver);
    let (matched, source) = (local("matched"), sources::name(rule.source));
    // As an arm, and not the tail of a block, the body may have braces without a warning.
    quote!(#(if #guard)* => match *#matched = ::core::option::Option::Some(&#source) { () => #body },)
}

fn part_arms(family: &Family, token: &Token) -> TokenStream {
    let (all_fields, bindings) = scope::all_fields(token);
    let (operation, matched, next) = (local("operation"), local("matched"), local("next"));
    let reference = local("field");
    let arm = |(index, field): (usize, &Field)| {
        let variant = field.part.as_ref()?.valid()?;
        let path = pattern::variant_path(&family.prefix, variant);
        let values: Vec<TokenStream> = (token.fields.iter().zip(&bindings).enumerate())
            .map(|(other, (Field { cloned, .. }, binding))| match other == index {
                true => quote!(#next),
                false => quote!({ let #reference = &#binding; #cloned }),
            })
            .collect();
        let (rebuilt, ty) = (scope::with_fields(token, &values), &field.ty);
        let atom_receiver = atom_receiver(family, std::slice::from_ref(variant));
        let delegate = Ident::new("delegate", generated_at(variant.span()));
        let part = relocate(&bindings[index], ty.span());
        // If the part is no token, naming its `leaf` gives the same error as in the method `leaf`.
        // rustc shows that error once, and hides those that follow here.
        let leaf = method_of_part(&family.krate, ty, "leaf");
        // A struct has no enum for a last `_` rule, so such a rule is likely to hide the part.
        // With the user's span, rustc warns of that.
        let span = if token.is_variant { Span::call_site() } else { variant.span() };
        let pattern = quote!(#all_fields, #operation @ #path { .. });
        let pattern = quote_spanned!(span=> (#pattern));
        Some(quote! {
            #pattern => {
                let _ = #leaf;
                #atom_receiver.#delegate::<#ty>(&#part, #operation, #matched, move |#next| #rebuilt)
            }
        })
    };
    token.fields.iter().enumerate().filter_map(arm).collect()
}

/// A value whose type says which operation `chain` leads to.
pub(super) fn atom_receiver(Family { krate, .. }: &Family, chain: &[Ident]) -> TokenStream {
    let markers = local("markers");
    let entries = chain.iter().map(table_entry);
    quote!(#krate::__private::top::<Self>() #(.enter(|#markers| #markers.#entries()))*)
}

/// Gives `Unknown`, to which every table of markers derefs, a method for each name in a chain.
///
/// A chain may run on into an operation's field, or name an operation that does not exist. The
/// first is no mistake, and rustc reports the second at the pattern.
pub(super) fn fallback(family: &Family) -> TokenStream {
    let krate = &family.krate;
    let (mut names, mut seen) = (Vec::new(), HashSet::new());
    let mut add = |variant: &Ident| {
        let name = table_entry(variant);
        if seen.insert(name.to_string()) {
            names.push(name);
        }
    };
    let failing = family.failures().flat_map(|failure| &failure.patterns);
    for pattern in family.node_rules().map(|rule| &rule.pattern).chain(failing) {
        pattern::variant_chain(pattern).iter().for_each(&mut add);
    }
    family.fields().filter_map(|field| field.part.as_ref()?.valid()).for_each(add);
    quote! {
        trait __NoSuchVariant {
            #(fn #names(&self) -> #krate::__private::Unknown { #krate::__private::Unknown })*
        }

        impl __NoSuchVariant for #krate::__private::Unknown {}
    }
}
