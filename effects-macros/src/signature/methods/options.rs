//! Parses the arguments of `#[signature(pub Name, error = Type, crate = path)]`.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Path, Token, Type, Visibility};

use super::types::peel;
use crate::support::{Arguments, Errors};

syn::custom_keyword!(error);

const USAGE: &str = "name the enum of operations to declare, as in `#[signature(Objects)]`";

pub(super) struct Options {
    pub(super) krate: Path,
    /// The enum's visibility, if one is written before its name.
    pub(super) visibility: Option<Visibility>,
    /// The enum's name, or the mistake that left it without one, which has yet to be reported.
    pub(super) name: syn::Result<Ident>,
    /// What stands for the error of each method that returns a `Result`.
    pub(super) error: Option<Type>,
}

impl Options {
    pub(super) fn parse(tokens: TokenStream, errors: &mut Errors) -> Self {
        let (mut visibility, mut error_type, mut rest) = (None, None, TokenStream::new());
        let take_own = |input: ParseStream<'_>| {
            if input.peek(Token![pub]) {
                visibility = Some(input.parse()?);
            }
            while !input.is_empty() {
                if !(input.peek(error) && input.peek2(Token![=])) {
                    rest.extend([input.parse::<TokenTree>()?]);
                    continue;
                }
                let (keyword, _): (error, Token![=]) = (input.parse()?, input.parse()?);
                if input.peek(syn::LitStr) {
                    return Err(input.error("write the type without quotes: `error = Type`"));
                }
                if error_type.replace(input.parse()?).is_some() {
                    return Err(syn::Error::new_spanned(keyword, "give `error = Type` once"));
                }
                input.parse::<Option<Token![,]>>()?;
            }
            Ok(())
        };
        let mut mistakes = Errors::default();
        mistakes.keep(take_own.parse2(tokens));
        let Arguments { krate, positional } = Arguments::parse(rest, &mut mistakes);
        if let (true, Some(extra)) = (mistakes.is_empty(), positional.get(1)) {
            mistakes.report(extra, "after the enum's name, write `error = Type` or `crate = path`");
        }
        let name = match (positional.first(), mistakes.into_result()) {
            (None, Ok(())) => Err(syn::Error::new(Span::call_site(), USAGE)),
            (None, Err(mistake)) => Err(mistake),
            (Some(name), outcome) => {
                errors.keep(outcome);
                parse_name(name, errors)
            }
        };
        Self { krate, visibility, name, error: error_type }
    }

    /// The arguments that a user would give `#[signature]` on the enum.
    pub(super) fn of_enum(&self) -> TokenStream {
        let krate = &self.krate;
        let is_default = krate.leading_colon.is_some()
            && krate.segments.iter().map(|segment| &segment.ident).eq(["effects_core"]);
        if is_default { TokenStream::new() } else { quote!(crate = #krate) }
    }
}

fn parse_name(written: &Type, errors: &mut Errors) -> syn::Result<Ident> {
    let mistake = || syn::Error::new_spanned(written, USAGE);
    let Type::Path(syn::TypePath { qself: None, path, .. }) = peel(written) else {
        return Err(mistake());
    };
    let (Some(only), 1) = (path.segments.first(), path.segments.len()) else {
        return Err(mistake());
    };
    if !only.arguments.is_none() {
        errors.report(&only.arguments, "remove these: the enum takes its parameters from the item");
    }
    let name = &only.ident;
    syn::parse2(quote!(#name)).map_err(|_| mistake())
}
