//! Resolves the `#[cfg]` and `#[cfg_attr]` attributes inside a function.
//!
//! A macro cannot evaluate a predicate. So the function is written out twice, once for each answer
//! to its first predicate, with `#[program]` on both. Only one version survives to be expanded
//! again.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Item, Macro, Meta, PatStruct, Token};

use super::parse::{Function, Options};
use super::std_macros::{Kind, StdMacro};
use super::{normalize, scan};
use crate::support::tokens::keep_precedence;

/// The two versions of the function, unless it has no predicate.
pub(super) fn split(
    function: &Function,
    options: &Options,
    arguments: &TokenStream,
) -> Option<TokenStream> {
    let (header, body) = (&function.header, &function.body);
    if !scan::has_word(quote!(#header #body), &["cfg", "cfg_attr"]) {
        return None;
    }

    let function = normalize::printable(function);
    let (mut without, mut remove) = (function.clone(), Remove { predicate: None });
    remove.filter(&mut without.header.inputs);
    remove.visit_block_mut(without.body.as_mut()?);
    let predicate = remove.predicate?;

    let (mut with, mut accept) = (function, Accept { predicate: predicate.to_string() });
    accept.visit_signature_mut(&mut with.header);
    accept.visit_block_mut(with.body.as_mut()?);

    let (krate, arguments) = (&options.krate, keep_precedence(arguments.clone()));
    Some(quote! {
        #[cfg(#predicate)] #[#krate::program(#arguments)] #with
        #[cfg(not(#predicate))] #[#krate::program(#arguments)] #without
    })
}

fn predicate(attribute: &Attribute) -> Option<&TokenStream> {
    match &attribute.meta {
        Meta::List(list) if list.path.is_ident("cfg") => Some(&list.tokens),
        _ => None,
    }
}

/// The predicate of a `#[cfg_attr]`, and the attributes that it then stands for.
fn conditional_attributes(attribute: &Attribute) -> Option<(TokenStream, Vec<Attribute>)> {
    let arguments = |input: ParseStream<'_>| {
        let mut predicate = TokenStream::new();
        while !input.peek(Token![,]) {
            input.parse::<TokenTree>()?.to_tokens(&mut predicate);
        }
        input.parse::<Token![,]>()?;
        let metas = input.parse_terminated(Meta::parse, Token![,])?.into_iter();
        Ok((predicate, metas.map(|meta| Attribute { meta, ..attribute.clone() }).collect()))
    };
    attribute.path().is_ident("cfg_attr").then(|| attribute.parse_args_with(arguments).ok())?
}

/// Lets `change` at the arguments of one of std's macros, if they have a predicate.
fn change_arguments(call: &mut Macro, change: impl FnOnce(&mut StdMacro)) {
    if scan::has_word(call.tokens.clone(), &["cfg", "cfg_attr"])
        && let Some(mut parsed) = StdMacro::parse(call)
    {
        change(&mut parsed);
        call.tokens = parsed.into_token_stream();
    }
}

/// Removes all that depends on the first predicate that it meets.
struct Remove {
    predicate: Option<TokenStream>,
}

impl Remove {
    fn spares(&mut self, node: &dyn ToTokens) -> bool {
        let leading = |input: ParseStream<'_>| {
            let attributes = input.call(Attribute::parse_outer)?;
            input.parse::<TokenStream>().map(|_| attributes)
        };
        let attributes = leading.parse2(node.to_token_stream()).unwrap_or_default();
        !attributes.iter().filter_map(predicate).any(|found| self.is_chosen(found))
    }

    fn is_chosen(&mut self, predicate: &TokenStream) -> bool {
        self.predicate.get_or_insert_with(|| predicate.clone()).to_string() == predicate.to_string()
    }

    fn filter<T: ToTokens, P>(&mut self, list: &mut Punctuated<T, P>) {
        for pair in std::mem::take(list).into_pairs() {
            let (value, punctuation) = pair.into_tuple();
            if self.spares(&value) {
                list.push_value(value);
                if let Some(punctuation) = punctuation {
                    list.push_punct(punctuation);
                }
            }
        }
    }
}

impl VisitMut for Remove {
    fn visit_block_mut(&mut self, block: &mut Block) {
        block.stmts.retain(|statement| self.spares(statement));
        visit_mut::visit_block_mut(self, block);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Array(array) => self.filter(&mut array.elems),
            Expr::Call(call) => self.filter(&mut call.args),
            Expr::Match(choice) => choice.arms.retain(|arm| self.spares(arm)),
            Expr::MethodCall(call) => self.filter(&mut call.args),
            Expr::Struct(literal) => self.filter(&mut literal.fields),
            Expr::Tuple(tuple) => self.filter(&mut tuple.elems),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_pat_struct_mut(&mut self, pattern: &mut PatStruct) {
        self.filter(&mut pattern.fields);
        visit_mut::visit_pat_struct_mut(self, pattern);
    }

    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        attributes.retain(|attribute| {
            conditional_attributes(attribute).is_none_or(|(found, _)| !self.is_chosen(&found))
        });
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        change_arguments(call, |call| {
            if call.kind == Kind::Vec {
                call.arguments.retain(|element| self.spares(element));
            }
            call.visit_expressions(self);
        });
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// Settles the attributes whose predicate is known to hold.
struct Accept {
    predicate: String,
}

impl VisitMut for Accept {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<Attribute>) {
        let holds = |found: &TokenStream| found.to_string() == self.predicate;
        let settle = |attribute: Attribute| match conditional_attributes(&attribute) {
            Some((found, applied)) if holds(&found) => applied,
            _ if predicate(&attribute).is_some_and(holds) => Vec::new(),
            _ => vec![attribute],
        };
        *attributes = std::mem::take(attributes).into_iter().flat_map(settle).collect();
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        change_arguments(call, |call| {
            call.visit_expressions(self);
        });
    }
}
