//! Turns an argument that borrows into a field that owns.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Generics, Path, Type};

use super::types::{Obstacles, is_familiar, name_and_arguments, peel};
use crate::support::generics::mentions_parameter;
use crate::support::names::local;
use crate::support::tokens::relocate;

/// The type of a field, and the expression that makes it from the argument.
pub(super) struct Owned {
    pub(super) ty: TokenStream,
    pub(super) value: TokenStream,
}

pub(super) struct Owning<'a> {
    pub(super) krate: &'a Path,
    pub(super) generics: &'a Generics,
}

impl Owning<'_> {
    /// The owned form of `value`, which is a `ty`. An error says why there is none.
    pub(super) fn own(&self, ty: &Type, value: TokenStream) -> Result<Owned, &'static str> {
        let obstacles = Obstacles::of(ty);
        if obstacles.is_opaque {
            return Err("it is generic");
        }
        match peel(ty) {
            Type::Reference(reference) if reference.mutability.is_some() => {
                Err("it takes a `&mut` argument")
            }
            _ if obstacles.is_dynamic => Err("it takes a `dyn` argument"),
            Type::Reference(reference) => self.own_referent(&reference.elem, value),
            _ if !obstacles.borrows => Ok(Owned { ty: quote!(#ty), value }),
            Type::Tuple(tuple) => {
                let names =
                    Vec::from_iter((0..tuple.elems.len()).map(|n| local(&format!("part{n}"))));
                let parts =
                    tuple.elems.iter().zip(&names).map(|(ty, name)| self.own(ty, quote!(#name)));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                let (types, values) =
                    (parts.iter().map(|it| &it.ty), parts.iter().map(|it| &it.value));
                let value = quote!({ let (#(#names,)*) = #value; (#(#values,)*) });
                Ok(Owned { ty: quote!((#(#types,)*)), value })
            }
            Type::Array(array) => {
                let (Owned { ty, value: convert }, length) =
                    (self.own_each(&array.elem)?, &array.len);
                Ok(Owned { ty: quote!([#ty; #length]), value: quote!(#value.map(#convert)) })
            }
            _ => match name_and_arguments(ty).as_ref().map(|(name, types)| (*name, &types[..])) {
                Some((name, [inner])) if name == "Option" => {
                    let Owned { ty, value: convert } = self.own_each(inner)?;
                    let option = relocate(quote!(::core::option::Option), name.span());
                    Ok(Owned { ty: quote!(#option<#ty>), value: quote!(#value.map(#convert)) })
                }
                Some((name, [inner])) if name == "Vec" => self.own_items(inner, quote!(&#value)),
                Some((name, [inner])) if name == "Cow" => {
                    self.own_referent(inner, quote!(&*#value))
                }
                _ => Err("this argument borrows and has no owned form"),
            },
        }
    }

    /// The owned form of what the reference `value` points to.
    fn own_referent(&self, ty: &Type, value: TokenStream) -> Result<Owned, &'static str> {
        let (private, span) = (self.private(ty), ty.span());
        if let Type::Slice(slice) = peel(ty) {
            return self.own_items(&slice.elem, value);
        }
        let written = name_and_arguments(ty);
        // A constant in a type, such as the one below, can depend on no parameter or lifetime.
        if mentions_parameter(ty, self.generics)
            || Obstacles::of(ty).borrows
            || written.as_ref().is_some_and(|(name, types)| is_familiar(name) && types.is_empty())
        {
            return self.own(ty, quote_spanned!(span=> ::core::clone::Clone::clone(#value)));
        }
        if written.is_some_and(|(name, _)| name == "str") {
            let value = quote!(#private::String::from(#value));
            return Ok(Owned { ty: relocate(quote!(#private::String), span), value });
        }
        let is_to_owned = quote!({
            #[allow(unused_imports)]
            use #private::NotToOwned as _;
            #private::Referent::<#ty>::IS_TO_OWNED
        });
        Ok(Owned {
            ty: quote_spanned!(span=> #private::Owned<#ty, #is_to_owned>),
            value: quote!(<#ty as #private::Own<#is_to_owned>>::own(#value)),
        })
    }

    /// The owned form of `slice`, a `&[item]`.
    fn own_items(&self, item: &Type, slice: TokenStream) -> Result<Owned, &'static str> {
        let (private, name) = (self.private(item), local("item"));
        let Owned { ty, value } = self.own_referent(item, quote!(#name))?;
        let value = quote!(#private::map_slice(#slice, |#name| #value));
        Ok(Owned { ty: quote_spanned!(item.span()=> #private::Vec<#ty>), value })
    }

    /// As [`own`](Self::own), but the value is a closure that takes a `ty`.
    fn own_each(&self, ty: &Type) -> Result<Owned, &'static str> {
        let item = local("item");
        let Owned { ty, value } = self.own(ty, quote!(#item))?;
        Ok(Owned { ty, value: quote!(|#item| #value) })
    }

    fn private(&self, location: &Type) -> TokenStream {
        let krate = self.krate;
        relocate(quote!(#krate::__private), location.span())
    }
}
