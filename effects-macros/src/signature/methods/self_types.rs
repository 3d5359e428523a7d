//! Spells out `Self::Name` in a method's types, since in the enum `Self` is the enum.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{ExprPath, ImplItem, ImplItemType, ItemImpl, Path, PathSegment, QSelf, Type};
use syn::{parse_quote, parse_quote_spanned};

use super::item::{Header, Item, Member};
use super::types::peel;
use crate::support::names::generated_at;

pub(super) struct SelfTypes {
    /// `None` for a trait or an inherent impl, where nothing can be spelt out.
    implemented: Option<(Path, ItemImpl)>,
    /// The impl's associated types. One is out of the list while its definition is being spelt
    /// out, so a circle of them ends.
    definitions: Vec<ImplItemType>,
    /// The names of the impl's associated constants.
    constants: Vec<Ident>,
    signature: Ident,
    /// The associated types that were named and belong to a supertrait.
    inherited: BTreeSet<Ident>,
}

impl SelfTypes {
    pub(super) fn new(item: &Item, signature: &Ident) -> Self {
        let implemented = match &item.header {
            Header::Impl(it) => it.trait_.as_ref().map(|(path, _)| (path.clone(), it.clone())),
            Header::Trait(_) => None,
        };
        let definitions = item.members.iter().filter_map(|member| match member {
            Member::OfImpl(ImplItem::Type(definition)) => Some(definition.clone()),
            _ => None,
        });
        let constants = item.members.iter().filter_map(|member| match member {
            Member::OfImpl(ImplItem::Const(constant)) => Some(constant.ident.clone()),
            _ => None,
        });
        Self {
            implemented,
            definitions: definitions.collect(),
            constants: constants.collect(),
            signature: signature.clone(),
            inherited: BTreeSet::new(),
        }
    }

    /// `ty`, with `Self` left only where it cannot be spelt out.
    pub(super) fn spell_out(&mut self, ty: &Type) -> Type {
        let mut ty = ty.clone();
        self.visit_type_mut(&mut ty);
        ty
    }

    /// An alias for each supertrait's type. The macro cannot tell which supertrait has it, but
    /// rustc finds `T::Name` through the bound on `T`.
    pub(super) fn aliases(&self) -> TokenStream {
        let Some((path, _)) = &self.implemented else { return TokenStream::new() };
        let aliases = self.inherited.iter().map(|name| {
            let alias = self.alias(name);
            quote!(#[allow(type_alias_bounds, dead_code)] type #alias<__T: #path> = __T::#name;)
        });
        aliases.collect()
    }

    fn alias(&self, name: &Ident) -> Ident {
        let span = generated_at(name.span());
        format_ident!("__{}{}", self.signature.unraw(), name.unraw(), span = span)
    }

    fn associated_type(&mut self, member: &PathSegment) -> Option<Type> {
        let (path, ItemImpl { self_ty, generics, .. }) = self.implemented.as_ref()?;
        let name = &member.ident;
        let Some(position) = self.definitions.iter().position(|it| it.ident == *name) else {
            if !generics.params.is_empty() || !member.arguments.is_none() {
                return None;
            }
            self.inherited.insert(name.clone());
            let alias = self.alias(name);
            return Some(parse_quote_spanned!(name.span()=> #alias<#self_ty>));
        };
        let is_conditional = (self.definitions[position].attrs.iter())
            .any(|it| it.path().is_ident("cfg") || it.path().is_ident("cfg_attr"));
        if is_conditional || !member.arguments.is_none() {
            return Some(parse_quote!(<#self_ty as #path>::#member));
        }
        let definition = self.definitions.remove(position);
        let ty = self.spell_out(&definition.ty);
        self.definitions.insert(position, definition);
        Some(ty)
    }

    /// The `Name` of `Self::Name`, or of `<Self as Trait>::Name` for the implemented trait.
    fn member<'a>(&self, qself: Option<&QSelf>, path: &'a Path) -> Option<&'a PathSegment> {
        let segments = Vec::from_iter(&path.segments);
        let implemented = &self.implemented.as_ref()?.0.segments.last()?.ident;
        match (qself, &segments[..]) {
            (None, [first, member]) if first.ident == "Self" => Some(member),
            (Some(qself), [member]) if is_self(&qself.ty) => Some(member),
            (Some(qself), [.., owner, member])
                if is_self(&qself.ty)
                    && owner.ident == *implemented
                    && owner.arguments.is_none() =>
            {
                Some(member)
            }
            _ => None,
        }
    }
}

fn is_self(ty: &Type) -> bool {
    matches!(peel(ty), Type::Path(ty) if ty.qself.is_none() && ty.path.is_ident("Self"))
}

impl VisitMut for SelfTypes {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let member = match &*ty {
            Type::Path(path) => self.member(path.qself.as_ref(), &path.path),
            _ => None,
        };
        match member.map(|member| self.associated_type(member)) {
            Some(Some(spelt_out)) => *ty = spelt_out,
            Some(None) => {}
            None => visit_mut::visit_type_mut(self, ty),
        }
    }

    fn visit_qself_mut(&mut self, qself: &mut QSelf) {
        match &self.implemented {
            Some((_, header)) if is_self(&qself.ty) => qself.ty.clone_from(&header.self_ty),
            _ => visit_mut::visit_qself_mut(self, qself),
        }
    }

    fn visit_expr_path_mut(&mut self, constant: &mut ExprPath) {
        match (self.member(constant.qself.as_ref(), &constant.path), &self.implemented) {
            (Some(member), Some((path, ItemImpl { self_ty, .. }))) => {
                let is_ours = constant.qself.is_some() || self.constants.contains(&member.ident);
                let owner = is_ours.then(|| quote!(as #path));
                *constant = parse_quote!(<#self_ty #owner>::#member);
            }
            _ => visit_mut::visit_expr_path_mut(self, constant),
        }
    }
}
