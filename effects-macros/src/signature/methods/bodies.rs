//! Writes the bodies that perform the operations: in the user's impl, or in one for `Effects`.
//!
//! The body of a method that cannot be an operation is its `compile_error!`. That has every type,
//! so the impl is whole and no other error follows.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{
    FnArg, Generics, ItemTrait, Path, TraitItem, TraitItemConst, Type, parse_quote,
    parse_quote_spanned,
};

use super::answer::Delivery;
use super::enumeration::Enumeration;
use super::helpers::select;
use super::item::{Header, Item, Member, Method};
use super::operation::{Field, Operation, left_to_impls};
use super::types::peel;
use crate::support::Errors;
use crate::support::generics::{require, require_of_projections, state_traits};
use crate::support::names::{as_generated, constructor_name, generated_at, local};
use crate::support::tokens::relocate;

/// `item`, and for a trait its impl. `operations` has an entry for each method that has no body.
pub(super) fn implement(
    mut item: Item,
    enumeration: &Enumeration<'_>,
    operations: &[syn::Result<Operation>],
    errors: &mut Errors,
) -> TokenStream {
    let this = local("this");
    match &mut item.header {
        Header::Impl(header) => {
            add_bounds(&mut header.generics, enumeration);
            // Every method has this one span, so a type without the field gets one error.
            let mut located = this.clone();
            located.set_span(this.span().located_at(header.self_ty.span()));
            let field = syn::Index { index: 0, span: header.self_ty.span() };
            let effects = quote_spanned!(header.self_ty.span()=> &#located.#field);
            for (method, operation) in item.required_methods_mut().zip(operations) {
                fill(method, operation, enumeration, &effects);
            }
            quote!(#item)
        }
        Header::Trait(header) => {
            let header = impl_header(header, enumeration, errors);
            let open_types =
                Vec::from_iter(item.members.iter().filter_map(|member| match member {
                    Member::OfTrait(TraitItem::Type(it)) if it.default.is_none() => Some(&it.ident),
                    _ => None,
                }));
            // No type is sure to meet an associated type's bounds, so there can be no impl.
            if !open_types.is_empty() {
                open_types.into_iter().for_each(|name| errors.push(left_to_impls(name)));
                return quote!(#item);
            }
            let methods = item.required_methods().zip(operations).map(|(method, operation)| {
                let mut method = method.clone();
                let kept = select(&method.attributes, &["cfg", "allow"]);
                method.attributes = kept.iter().map(|it| parse_quote!(#it)).collect();
                fill(&mut method, operation, enumeration, &quote!(#this));
                method
            });
            let constants = item.members.iter().filter_map(constant_stub);
            quote!(#item #[automatically_derived] #header { #(#constants)* #(#methods)* })
        }
    }
}

/// `item` as the editor should see it when `mistake` has left the enum without a name.
pub(super) fn without_signature(mut item: Item, mistake: &syn::Error) -> Item {
    if matches!(item.header, Header::Impl(_)) {
        item.required_methods_mut().for_each(|method| stub(method, mistake));
    }
    item
}

fn impl_header(
    header: &ItemTrait,
    enumeration: &Enumeration<'_>,
    errors: &mut Errors,
) -> TokenStream {
    let ItemTrait { ident, unsafety, generics, .. } = header;
    if let Some(keyword) = unsafety {
        let message = "`#[signature]` cannot vouch for an `unsafe` trait: move the attribute to an \
                       `unsafe impl` for a struct such as `Mock(Effects<..>)`, and leave out the bodies there";
        errors.report(keyword, message);
    }
    let (krate, name) = (enumeration.krate, as_generated(enumeration.name));
    let (_, enum_parameters, _) = enumeration.generics.split_for_impl();
    let mut generics = generics.clone();
    add_bounds(&mut generics, enumeration);
    let (impl_generics, parameters, where_clause) = generics.split_for_impl();
    // A supertrait that `Effects` lacks is reported on this type.
    let effects = relocate(quote!(#krate::future::Effects<#name #enum_parameters>), name.span());
    let ident = as_generated(ident);
    quote!(#unsafety impl #impl_generics #ident #parameters for #effects #where_clause)
}

/// Adds what `Effects::perform` asks of the enum's parameters.
fn add_bounds(generics: &mut Generics, enumeration: &Enumeration<'_>) {
    let state_traits = state_traits();
    let bounds = quote!(#state_traits + ::core::marker::Send + ::core::marker::Sync + 'static);
    for parameter in enumeration.generics.type_params() {
        require(generics, as_generated(&parameter.ident), &bounds);
    }
    for ty in enumeration.types() {
        require_of_projections(generics, ty, &bounds);
    }
}

/// The definition, which is an error, of an associated constant that has no default.
fn constant_stub(member: &Member) -> Option<TokenStream> {
    let Member::OfTrait(TraitItem::Const(TraitItemConst {
        attrs, ident, ty, default: None, ..
    })) = member
    else {
        return None;
    };
    let (conditions, error) = (select(attrs, &["cfg"]), left_to_impls(ident).to_compile_error());
    Some(quote!(#(#conditions)* const #ident: #ty = #error;))
}

fn stub(method: &mut Method, mistake: &syn::Error) {
    method.attributes.push(parse_quote!(#[allow(unused)]));
    method.set_body(mistake.to_compile_error());
}

/// Gives `method` its body. `effects` leads from the local `this`, a `&Self`, to the `Effects`.
fn fill(
    method: &mut Method,
    operation: &syn::Result<Operation>,
    enumeration: &Enumeration<'_>,
    effects: &TokenStream,
) {
    let operation = match operation {
        Ok(operation) => operation,
        Err(mistake) => return stub(method, mistake),
    };
    let (krate, output, signature) = (enumeration.krate, &operation.output, &mut method.signature);
    let (mut receiver, mut fields) = (None, operation.fields.iter());
    for input in &mut signature.inputs {
        match input {
            FnArg::Receiver(it) => receiver = Some(it.self_token),
            FnArg::Typed(it) => {
                let name = fields.next().map(|field| as_generated(&field.name));
                *it.pat = parse_quote!(#name);
            }
        }
    }
    let (this, future) = (local("this"), local("future"));
    let start = start(operation, enumeration, effects);
    let delivered = match operation.delivery {
        // Stable Rust cannot write `impl Future<Output = !>`.
        Delivery::Async if matches!(peel(output), Type::Never(_)) => quote!(#future.await),
        // `#[track_caller]` has no effect on an `async fn`. The future is lazy all the same: it
        // performs nothing before its first poll.
        Delivery::Async => {
            let span = generated_at(output.span());
            signature.output =
                parse_quote_spanned!(span=> -> impl ::core::future::Future<Output = #output>);
            signature.asyncness = None;
            quote!(#future)
        }
        Delivery::Future => quote!(#future),
        Delivery::BoxedFuture => quote!(#krate::__private::Box::pin(#future)),
        Delivery::Blocking => quote!(#future.into_output()),
    };
    // A call through `dyn` has no caller to track, so evidence points at the method. For that to be
    // the user's line, the method's last token must not be one that `#[async_trait]` made.
    if let Some(clause) = &mut signature.generics.where_clause
        && !clause.predicates.empty_or_trailing()
    {
        clause.predicates.push_punct(syn::Token![,](method.end.span()));
    }
    if signature.asyncness.is_none() && select(&method.attributes, &["track_caller"]).is_empty() {
        method.attributes.push(parse_quote!(#[track_caller]));
    }
    method.set_body(quote!(let #this: &Self = &#receiver; #start #delivered));
}

/// Statements that bind the local `future`, which performs the operation and converts its answer.
fn start(
    operation: &Operation,
    enumeration: &Enumeration<'_>,
    effects: &TokenStream,
) -> TokenStream {
    let Operation { variant, fields, output, unanswered_if, .. } = operation;
    let (krate, name, future) =
        (enumeration.krate, as_generated(enumeration.name), local("future"));
    let (_, parameters, _) = enumeration.generics.split_for_impl();
    let (parameters, constructor) = (parameters.as_turbofish(), constructor_name(variant));
    let values =
        fields.iter().map(|Field { attributes, value, .. }| quote!(#(#attributes)* #value));
    let values = quote!(#(#values),*);
    let constructor = relocate(quote!(#name #parameters::#constructor), output.span());
    let private = relocate(quote!(#krate::__private), output.span());

    // An answer that cannot be recorded or converted is reported on the method's output.
    let span = generated_at(output.span());
    let program = quote_spanned! {span=>
        {
            #[allow(unused_imports)]
            use #private::NotProgram as _;
            #private::Constructed(#constructor(#values)).__program()
        }
    };
    let performing = if operation.delivery == Delivery::Blocking {
        wait_for(&program, output, krate, effects)
    } else {
        let perform = relocate(quote!(#krate::future::Effects::perform), output.span());
        quote_spanned!(span=> #perform(#effects, #program))
    };
    let answered = quote_spanned! {span=>
        let #future = {
            #[allow(unused_imports)]
            use #private::ConvertWhole as _;
            #private::Conversion::<_, _, #output>::of(#performing)
                .__convert()
        };
    };
    if unanswered_if.is_empty() {
        return answered;
    }
    let is_unanswered = quote!(any(#(#unanswered_if),*));
    quote! {
        #[cfg(#is_unanswered)]
        let #future = #private::never_answered(#performing);
        #[cfg(not(#is_unanswered))]
        #answered
    }
}

/// An expression that blocks until `program` has its answer. That is given as a ready future, so
/// that it is converted as any other. If the run has stopped, the method returns an error where
/// `output` has room for one, and otherwise does as `call` does.
fn wait_for(
    program: &TokenStream,
    output: &Type,
    krate: &Path,
    effects: &TokenStream,
) -> TokenStream {
    let span = generated_at(output.span());
    let methods = relocate(quote!(#krate::future::ShadowableMethods), output.span());
    let private = relocate(quote!(#krate::__private), output.span());
    let (fx, answer, stopped, failed) =
        (local("fx"), local("answer"), local("stopped"), local("failed"));
    // Every method has this one span, so a field of the wrong type gets one error.
    let expected = relocate(quote!(&#krate::future::Effects<_>), effects.span());
    let bind = quote_spanned!(span=> let #fx: #expected = #effects;);
    // Stable Rust cannot write `!` as a type argument.
    if matches!(peel(output), Type::Never(_)) {
        return quote_spanned!(span=> #private::ready({ #bind #methods::call(#fx, #program) }));
    }
    quote_spanned! {span=>
        #private::ready({
            #[allow(unused_imports)]
            use #private::{FailDirectly as _, FailThroughIo as _, CannotFail as _};
            #bind
            match #methods::try_call(#fx, #program) {
                ::core::result::Result::Ok(#answer) => #answer,
                ::core::result::Result::Err(#stopped) => {
                    match (&&&#private::Failure::<_, #output>::of(#stopped)).__output() {
                        ::core::option::Option::Some(#failed) => return #failed,
                        ::core::option::Option::None => #private::go_on_unanswered(#fx),
                    }
                }
            }
        })
    }
}
