//! Writes the items of `Observation` that split a token into cells, for a reduced search.
//!
//! Each part is a cell, numbered by its position among the fields. The plain fields are one more,
//! numbered after them all. Any token that gets no items here is one cell.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;
use syn::Pat;

use super::context::{Context, method_of_part};
use super::node::atom_receiver;
use super::scope;
use crate::observations::ast::{Family, Field, Rules, Token, Usage};
use crate::observations::pattern;
use crate::support::names::local;

/// The bodies of `__touch`, `__has_room` and `__watch`.
type Bodies = [TokenStream; 3];

pub(super) fn emit(Context { family, .. }: &Context<'_>) -> Option<TokenStream> {
    let [touch, has_room, watch] = match family.tokens.as_slice() {
        _ if family.has_own_cells => forwarded(),
        [token] if token.fields.is_empty() => stateless(family),
        [token] if token.fields.iter().any(|field| field.part.is_some()) => {
            [touch(family, token), has_room(family, token), watch(family, token)]
        }
        _ => return None,
    };
    let krate = &family.krate;
    let [operation, at, reads] = ["operation", "at", "reads"].map(local);
    let operation = quote!(#operation: &<Self as #krate::Observation>::Signature);
    let at = quote!(#at: &#krate::__private::Cell);
    Some(quote! {
        const __HAS_CELLS: ::core::primitive::bool = true;

        #[inline]
        fn __touch(#operation, #at) -> #krate::__private::Touch { #touch }

        #[inline]
        fn __has_room(&self, #operation) -> ::core::primitive::bool { #has_room }

        #[inline]
        fn __watch(&mut self, #at, #reads: &#krate::__private::Reads) { #watch }
    })
}

/// A token of the catalog has these as methods of its own.
fn forwarded() -> Bodies {
    let [operation, at, reads] = ["operation", "at", "reads"].map(local);
    [
        quote!(Self::touch(#operation, #at)),
        quote!(self.has_room(#operation)),
        quote!(self.watch(#at, #reads)),
    ]
}

fn stateless(Family { krate, .. }: &Family) -> Bodies {
    [quote!(#krate::__private::Touch::nothing()), quote!(false), quote!()]
}

fn touch(family: &Family, token: &Token) -> TokenStream {
    let krate = &family.krate;
    let [operation, at, own, part] = ["operation", "at", "own", "part"].map(local);
    let note = |pattern: &Pat, usage: &Usage| {
        let receiver = atom_receiver(family, &pattern::sure_chain(pattern, &family.prefix));
        let add = match usage {
            Usage::WholeToken => quote!(add_whole()),
            Usage::Fields(fields) => {
                let cells = BTreeSet::from_iter(fields.iter().map(|&it| cell_of(token, it)));
                let cells = cells.iter();
                quote!(add_children(&[#(#cells),*]))
            }
        };
        quote!(if #receiver.could_match(#operation) { #own.#add; })
    };
    let nodes = |rules: &Rules| -> TokenStream {
        rules.nodes.iter().map(|rule| note(&rule.pattern, &rule.usage)).collect()
    };
    let failures = family
        .failures()
        .flat_map(|failure| failure.patterns.iter().map(|pattern| note(pattern, &failure.usage)));
    let parts = parts(family, token).map(|(position, route)| {
        let cell = cell_of(token, position);
        quote! {
            if let ::core::option::Option::Some(#part) = #route.touch(#operation, &#at.child(#cell)) {
                return #own.with_part(#part);
            }
        }
    });
    // As in `__node`, a part answers before the rules on an enum.
    let (before_parts, after_parts) = (nodes(&token.rules), nodes(&family.shared));
    let checks = [before_parts].into_iter().chain(failures).chain(parts).chain([after_parts]);
    quote! {
        let mut #own = #krate::__private::OwnRules::of(#at);
        #(#checks)*
        #own.alone()
    }
}

fn has_room(family: &Family, token: &Token) -> TokenStream {
    let operation = local("operation");
    let (all_fields, bindings) = scope::all_fields(token);
    let parts = parts(family, token).map(|(position, route)| {
        let part = &bindings[position];
        quote!(#route.has_room(#part, #operation))
    });
    quote!(::core::matches!(self, #all_fields if #(#parts)||*))
}

fn watch(Family { krate, .. }: &Family, token: &Token) -> TokenStream {
    let (at, reads) = (local("at"), local("reads"));
    let (all_fields, bindings) = scope::all_fields(token);
    let fields = token.fields.iter().zip(bindings).enumerate();
    let parts = fields.filter(|(_, (field, _))| field.part.is_some());
    let parts = parts.map(|(position, (field, part))| {
        let (watch, cell) = (method_of_part(krate, &field.ty, "__watch"), cell_of(token, position));
        quote!(#watch(#part, &#at.child(#cell), #reads);)
    });
    let plain = token.fields.iter().position(|field| field.part.is_none());
    let plain = plain.map(|position| cell_of(token, position)).into_iter();
    quote! {
        #(#reads.note(#at.child(#plain));)*
        match self { #all_fields => { #(#parts)* } _ => {} }
    }
}

/// The position of each part, and the `Part` that takes operations to it.
fn parts(family: &Family, token: &Token) -> impl Iterator<Item = (usize, TokenStream)> {
    let fields = token.fields.iter().enumerate();
    fields.filter_map(|(position, Field { part, ty, .. })| {
        let receiver = atom_receiver(family, std::slice::from_ref(part.as_ref()?.valid()?));
        Some((position, quote!(#receiver.part::<#ty>())))
    })
}

fn cell_of(token: &Token, position: usize) -> u64 {
    let is_part = token.fields[position].part.is_some();
    (if is_part { position } else { token.fields.len() }) as u64
}
