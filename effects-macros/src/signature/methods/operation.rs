//! Reads a method that has no body as an operation, or says why it cannot be one.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{FnArg, GenericParam, Generics, Meta, Pat, PatType, ReturnType, TraitItem, Type};
use syn::{parse_quote, parse_quote_spanned};

use super::answer::{self, Delivery};
use super::helpers::{Conditional, select};
use super::item::{Item, Member, Method};
use super::options::Options;
use super::owned::{Owned, Owning};
use super::self_types::SelfTypes;
use super::types::{Obstacles, peel};
use crate::support::names::{as_generated, variant_name};
use crate::support::tokens::find_ident;

pub(super) struct Operation {
    pub(super) variant: Ident,
    /// The variant's docs, `#[cfg]`s and helpers.
    pub(super) attributes: Vec<Conditional>,
    pub(super) fields: Vec<Field>,
    pub(super) delivery: Delivery,
    /// What the method or its future gives, as an impl may write it.
    pub(super) output: Type,
    /// The arities that the variant may have, for the sake of the types that they mention.
    pub(super) arities: Vec<Type>,
    /// The `cfg` predicates under any of which the operation has no answer.
    pub(super) unanswered_if: Vec<TokenStream>,
}

pub(super) struct Field {
    /// The argument's `#[cfg]`s.
    pub(super) attributes: Vec<Conditional>,
    /// The name of the field, and of the argument in the generated method.
    pub(super) name: Ident,
    pub(super) ty: Type,
    /// Makes the field from the argument.
    pub(super) value: TokenStream,
}

/// The operation of each method that has no body, in order. `helpers` is in the same order.
pub(super) fn read_all(
    item: &Item,
    helpers: &[Vec<Conditional>],
    options: &Options,
    self_types: &mut SelfTypes,
) -> Vec<syn::Result<Operation>> {
    let mut operations: Vec<syn::Result<Operation>> = Vec::new();
    for (method, helpers) in item.required_methods().zip(helpers) {
        let name = &method.signature.ident;
        let mut reader = Reader { item, name, options, self_types };
        let operation = reader.operation(method, helpers).and_then(|operation| {
            let is_certain = |it: &Operation| !it.attributes.iter().any(|it| it.is("cfg"));
            let mut earlier = operations.iter().flatten().filter(|it| is_certain(it));
            if earlier.any(|it| it.variant == operation.variant) && is_certain(&operation) {
                let message = format!(
                    "an earlier method's variant is also `{}`: rename this one, or give it a body",
                    operation.variant
                );
                return Err(syn::Error::new_spanned(name, message));
            }
            Ok(operation)
        });
        operations.push(operation);
    }
    operations
}

/// The error for an associated type or constant that a trait leaves to its impls.
pub(super) fn left_to_impls(name: &Ident) -> syn::Error {
    let message = format!(
        "`#[signature]` cannot choose `{name}`: move the attribute to an impl of this trait for \
         a struct such as `Mock(Effects<..>)`, and leave out the bodies there"
    );
    syn::Error::new_spanned(name, message)
}

/// The method's docs and `#[cfg]`s. A crate that forbids `missing_docs` need not document an impl's
/// methods, so one without docs is given some.
fn carried_over(method: &Method) -> Vec<Conditional> {
    let mut attributes = select(&method.attributes, &["doc", "cfg"]);
    if !attributes.iter().any(|it| it.is("doc")) {
        let doc = format!(" A call of `{}`.", method.signature.ident.unraw());
        attributes.insert(0, Conditional { condition: None, meta: parse_quote!(doc = #doc) });
    }
    attributes
}

struct Reader<'a> {
    item: &'a Item,
    /// The method's name.
    name: &'a Ident,
    options: &'a Options,
    self_types: &'a mut SelfTypes,
}

impl Reader<'_> {
    fn operation(&mut self, method: &Method, helpers: &[Conditional]) -> syn::Result<Operation> {
        let signature = &method.signature;
        let is_generic = |it: &&GenericParam| !matches!(it, GenericParam::Lifetime(_));
        if let Some(parameter) = signature.generics.params.iter().find(is_generic) {
            return Err(self.needs_body(parameter, "it is generic"));
        }
        if signature.receiver().is_none() {
            return Err(self.needs_body(self.name, "it has no `self` to perform it with"));
        }
        let (delivery, output) = self.delivery(signature)?;
        let arguments = signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(argument) => Some(argument),
            FnArg::Receiver(_) => None,
        });
        let fields = arguments.enumerate().map(|(position, it)| self.field(position, it));
        let mut operation = Operation {
            fields: fields.collect::<syn::Result<_>>()?,
            variant: variant_name(self.name),
            attributes: carried_over(method),
            delivery,
            output,
            arities: Vec::new(),
            unanswered_if: Vec::new(),
        };
        self.add_arities(&mut operation, helpers)?;
        operation.attributes.extend(helpers.iter().filter(|it| !it.is("arity")).cloned());
        Ok(operation)
    }

    fn delivery(&mut self, signature: &syn::Signature) -> syn::Result<(Delivery, Type)> {
        let returned = match &signature.output {
            ReturnType::Type(_, ty) => (**ty).clone(),
            ReturnType::Default => parse_quote_spanned!(self.name.span()=> ()),
        };
        let is_async = signature.asyncness.is_some();
        let found = |ty: &Type| answer::future(is_async, ty).map(|(it, ty)| (it, ty.clone()));
        // The future may be an associated type, as in tower's `Service`.
        let (delivery, output) = found(&returned)
            .or_else(|| found(&self.self_types.spell_out(&returned)))
            .unwrap_or((Delivery::Blocking, returned));
        if Obstacles::of(&output).is_opaque {
            return Err(self.needs_body(output, "its output is an `impl Trait`"));
        }
        Ok((delivery, output))
    }

    fn field(&mut self, position: usize, argument: &PatType) -> syn::Result<Field> {
        let name = match &*argument.pat {
            // `#[async_trait]` puts a name such as `__arg1` in place of a pattern.
            Pat::Ident(it) if !it.ident.to_string().starts_with("__arg") => it.ident.clone(),
            other => format_ident!("_{position}", span = other.span()),
        };
        let owning = Owning { krate: &self.options.krate, generics: self.item.generics() };
        let (ty, variable) = (self.without_self(&argument.ty)?, as_generated(&name));
        let Owned { ty, value } =
            owning.own(&ty, quote!(#variable)).map_err(|why| self.needs_body(&argument.ty, why))?;
        let attributes = select(&argument.attrs, &["cfg"]);
        Ok(Field { attributes, name, ty: syn::parse2(ty)?, value })
    }

    /// Adds each `#[arity]` of the method, and the output's arity for when none of them applies.
    fn add_arities(
        &mut self,
        operation: &mut Operation,
        helpers: &[Conditional],
    ) -> syn::Result<()> {
        let mut arities = Vec::from_iter(helpers.iter().filter(|it| it.is("arity")).cloned());
        let conditions: Option<Vec<_>> = arities.iter().map(|it| it.condition.clone()).collect();
        if let Some(conditions) = conditions {
            match self.arity_of(&operation.output) {
                Ok(None) => {}
                Ok(Some(arity)) => {
                    let condition =
                        (!conditions.is_empty()).then(|| quote!(not(any(#(#conditions),*))));
                    arities.push(Conditional { condition, meta: parse_quote!(arity(#arity)) });
                }
                Err(mistake) if conditions.is_empty() => return Err(mistake),
                // The user's `#[cfg_attr(test, arity(..))]` is the mend for this mistake.
                Err(_) => {}
            }
        }
        for mut arity in arities {
            let written = arity.meta.require_list().and_then(|list| list.parse_args::<Type>());
            match (written, &mut arity.meta) {
                (Ok(ty), Meta::List(list)) if !matches!(peel(&ty), Type::Never(_)) => {
                    let ty = self.without_self(&ty)?;
                    list.tokens = quote!(#ty);
                    operation.arities.push(ty);
                }
                // The enum's stages report a malformed arity, and then treat it as `!`.
                _ => operation.unanswered_if.push(arity.condition.clone().unwrap_or(quote!(all()))),
            }
            operation.attributes.push(arity);
        }
        Ok(())
    }

    /// The arity that stands for `output`. `None` is `()`, which a variant need not state.
    fn arity_of(&mut self, output: &Type) -> syn::Result<Option<TokenStream>> {
        let Options { error, krate, .. } = self.options;
        let generics: &Generics = self.item.generics();
        // A method's own error is left out first, so it may be a type that the enum cannot name.
        if let (Some(error), Some(success)) = (error, answer::written_success(output)) {
            let (success, error) = (self.answer(success)?, self.without_self(error)?);
            return Ok(Some(answer::result(output, &success, &error)));
        }
        let spelt_out = self.answer(output)?;
        Ok(match (error, peel(&spelt_out)) {
            (_, Type::Tuple(unit)) if unit.elems.is_empty() => None,
            (None, _) => Some(quote!(#spelt_out)),
            (Some(error), _) => {
                let error = self.without_self(error)?;
                Some(match answer::written_success(&spelt_out) {
                    Some(success) => answer::result(output, success, &error),
                    None => answer::with_error(&spelt_out, &error, generics, krate),
                })
            }
        })
    }

    fn answer(&mut self, ty: &Type) -> syn::Result<Type> {
        let answer = self.without_self(ty)?;
        if Obstacles::of(&answer).borrows {
            let message = format!(
                "an answer cannot borrow: give `{}` a body, or an `#[arity(..)]` that converts to this",
                self.name
            );
            return Err(syn::Error::new_spanned(ty, message));
        }
        Ok(answer)
    }

    fn without_self(&mut self, ty: &Type) -> syn::Result<Type> {
        let spelt_out = self.self_types.spell_out(ty);
        let mentioned = |name: &Ident| find_ident(quote!(#spelt_out), &|it| it == name).is_some();
        if !mentioned(&Ident::new("Self", Span::call_site())) {
            return Ok(spelt_out);
        }
        let left_open = self.item.members.iter().find_map(|member| match member {
            Member::OfTrait(TraitItem::Type(it)) if mentioned(&it.ident) => Some(&it.ident),
            Member::OfTrait(TraitItem::Const(it))
                if it.default.is_none() && mentioned(&it.ident) =>
            {
                Some(&it.ident)
            }
            _ => None,
        });
        // rustc shows equal errors once, so the associated item's own error is the only one.
        Err(left_open.map(left_to_impls).unwrap_or_else(|| {
            let message = format!(
                "an operation cannot mention `Self`: write the type itself, or give `{}` a body",
                self.name
            );
            syn::Error::new_spanned(ty, message)
        }))
    }

    fn needs_body(&self, tokens: impl ToTokens, reason: &str) -> syn::Error {
        let message =
            format!("`{}` cannot be an operation, as {reason}: give it a body", self.name);
        syn::Error::new_spanned(tokens, message)
    }
}
