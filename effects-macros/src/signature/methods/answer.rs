//! Finds how a method gives its output, and the arity that stands for that output.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{GenericArgument, Generics, Path, Token, Type, TypeParamBound};

use super::types::{Obstacles, arguments, is_familiar, name_and_arguments, peel};
use crate::support::generics::mentions_parameter;
use crate::support::tokens::relocate;

/// How a method's caller gets the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delivery {
    /// `async fn`.
    Async,
    /// `-> impl Future`.
    Future,
    /// `-> Pin<Box<dyn Future>>`, which is what `#[async_trait]` writes.
    BoxedFuture,
    /// Any other method, which returns the output itself.
    Blocking,
}

/// The delivery and the output of a method that is declared to return `returned`. `None` if that
/// is not written as a future.
pub(super) fn future(is_async: bool, returned: &Type) -> Option<(Delivery, &Type)> {
    if is_async {
        return Some((Delivery::Async, returned));
    }
    if let Type::ImplTrait(opaque) = peel(returned) {
        return Some((Delivery::Future, future_output(&opaque.bounds)?));
    }
    let argument_of = |ty, names: &[&str]| {
        let (name, types) = name_and_arguments(ty)?;
        types.first().copied().filter(|_| names.iter().any(|wanted| name == wanted))
    };
    let output = argument_of(returned, &["BoxFuture", "LocalBoxFuture"]).or_else(|| {
        match peel(argument_of(argument_of(returned, &["Pin"])?, &["Box"])?) {
            Type::TraitObject(object) => future_output(&object.bounds),
            _ => None,
        }
    });
    Some((Delivery::BoxedFuture, output?))
}

fn future_output(bounds: &Punctuated<TypeParamBound, Token![+]>) -> Option<&Type> {
    let traits = bounds.iter().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => bound.path.segments.last(),
        _ => None,
    });
    traits.filter(|it| it.ident == "Future").flat_map(arguments).find_map(|it| match it {
        GenericArgument::AssocType(binding) if binding.ident == "Output" => Some(&binding.ty),
        _ => None,
    })
}

/// The `T` of an `output` that is written `Result<T, E>`, `io::Result<T>` or the like.
pub(super) fn written_success(output: &Type) -> Option<&Type> {
    let (name, types) = name_and_arguments(output)?;
    types.first().copied().filter(|_| name == "Result")
}

/// `Result<success, error>`, placed at `output`.
pub(super) fn result(output: &Type, success: &Type, error: &Type) -> TokenStream {
    let result = relocate(quote!(::core::result::Result), output.span());
    quote_spanned!(output.span()=> #result<#success, #error>)
}

/// `output`, with `error` for its error if it turns out to be an alias of a `Result`.
pub(super) fn with_error(
    output: &Type,
    error: &Type,
    generics: &Generics,
    krate: &Path,
) -> TokenStream {
    let private = relocate(quote!(#krate::__private), output.span());
    let is_result = match name_and_arguments(output) {
        Some((name, _)) if is_familiar(name) || Obstacles::of(output).is_dynamic => None,
        // A constant in a type cannot depend on a parameter, so here the name has to decide.
        Some((name, _)) if mentions_parameter(output, generics) => {
            let is_parameter = generics.type_params().any(|it| it.ident == *name);
            (name.to_string().ends_with("Result") && !is_parameter).then(|| quote!(true))
        }
        Some(_) => Some(quote!({
            #[allow(unused_imports)]
            use #private::NotResult as _;
            #private::Returned::<#output>::IS_RESULT
        })),
        None => None,
    };
    match is_result {
        Some(it) => quote_spanned!(output.span()=> #private::WithError<#output, #error, #it>),
        None => quote!(#output),
    }
}
