//! Parses a macro's arguments into `crate = path`, which all three macros take, and the rest.

use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};
use syn::{Path, Token, Type, parse_quote};

use super::errors::Errors;

pub(crate) struct Arguments {
    /// How generated code names `effects-core`.
    pub(crate) krate: Path,
    /// The other arguments, in order. A flag such as `boxed` parses as a type too.
    pub(crate) positional: Vec<Type>,
}

impl Arguments {
    /// Reads the arguments up to the first mistake.
    pub(crate) fn parse(tokens: TokenStream, errors: &mut Errors) -> Self {
        let mut krate = None;
        let mut positional = Vec::new();
        let parse_all = |input: ParseStream<'_>| {
            while !input.is_empty() {
                if input.peek(Token![crate]) && input.peek2(Token![=]) {
                    let keyword: Token![crate] = input.parse()?;
                    input.parse::<Token![=]>()?;
                    if input.peek(syn::LitStr) {
                        return Err(input.error("write the path without quotes: `crate = path`"));
                    }
                    if input.peek(Token![Self]) {
                        return Err(input.error("expected the path of `effects-core`"));
                    }
                    if krate.replace(input.call(Path::parse_mod_style)?).is_some() {
                        return Err(syn::Error::new_spanned(keyword, "give `crate = path` once"));
                    }
                } else {
                    positional.push(input.parse()?);
                }
                if !input.is_empty() {
                    input.parse::<Token![,]>()?;
                }
            }
            Ok(())
        };
        errors.keep(parse_all.parse2(tokens));
        Self { krate: krate.unwrap_or_else(|| parse_quote!(::effects_core)), positional }
    }
}
