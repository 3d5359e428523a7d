//! Splits the pattern of a node rule into alternatives, and finds the operation and bindings of
//! each.
//!
//! A pattern's *variant chain* is its nest of one-field variants, as in `Cell(Store::Lookup)`. A
//! macro cannot tell an `#[include]` variant from an operation with one field. So the whole chain
//! is treated as a possible path to an operation, and the type checker finds where that path ends.
//! The chain also runs through the operation in `At(key, operation)`.

use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Pat, PatIdent, PatTupleStruct, Path, PathArguments, Type, TypePath, parse_quote_spanned,
};

use crate::support::tokens::relocate;

/// The next pattern along the variant chain.
fn inner(pattern: &mut Pat) -> Option<&mut Pat> {
    match pattern {
        Pat::Paren(paren) => Some(&mut paren.pat),
        Pat::Ident(PatIdent { subpat: Some((_, inner)), .. }) => Some(inner),
        Pat::TupleStruct(variant) if variant.elems.len() == 1 || is_keyed(variant) => {
            variant.elems.last_mut()
        }
        Pat::Struct(variant) if variant.fields.len() == 1 => {
            let field = variant.fields.first_mut()?;
            field.colon_token.map(|_| &mut *field.pat)
        }
        _ => None,
    }
}

/// Whether `variant` may be the catalog's `Keyed::At(key, operation)`.
fn is_keyed(variant: &PatTupleStruct) -> bool {
    variant.elems.len() == 2 && variant.path.segments.last().is_some_and(|last| last.ident == "At")
}

/// Splits the or-patterns on the variant chain, since each alternative may have another arity.
pub(super) fn alternatives(mut pattern: Pat) -> Vec<Pat> {
    match pattern {
        Pat::Or(or) => return or.cases.into_iter().flat_map(alternatives).collect(),
        Pat::Paren(paren) if matches!(*paren.pat, Pat::Or(_)) => return alternatives(*paren.pat),
        _ => {}
    }
    let cases = match inner(&mut pattern) {
        Some(inner) => alternatives(inner.clone()),
        None => return vec![pattern],
    };
    // Literals, as in `Choose(0 | 1)`, name no operation.
    if cases.iter().all(|case| variant_chain(case).is_empty()) {
        return vec![pattern];
    }
    let with_case = |case| {
        let mut whole = pattern.clone();
        if let Some(inner) = inner(&mut whole) {
            *inner = case;
        }
        whole
    };
    cases.into_iter().map(with_case).collect()
}

/// The variants that the variant chain names, outermost first.
pub(super) fn variant_chain(pattern: &Pat) -> Vec<Ident> {
    let mut pattern = pattern.clone();
    let mut names = Vec::new();
    let mut next = Some(&mut pattern);
    while let Some(pattern) = next {
        let last = |path: &Path| path.segments.last().map(|segment| segment.ident.clone());
        names.extend(match &*pattern {
            Pat::Path(variant) => last(&variant.path),
            Pat::Struct(variant) => last(&variant.path),
            Pat::TupleStruct(variant) => last(&variant.path),
            Pat::Ident(binding) if is_variant(binding) => Some(binding.ident.clone()),
            _ => None,
        });
        next = inner(pattern);
    }
    names
}

/// The start of the variant chain, as far as each name is surely the variant's own. A bare name
/// inside the pattern, or one in a module, may be an import of another variant.
pub(super) fn sure_chain(pattern: &Pat, prefix: &Path) -> Vec<Ident> {
    let is_in_a_type = |path: &Path| {
        let owner = path.segments.iter().nth_back(1);
        owner.is_some_and(|owner| owner.ident.unraw().to_string().starts_with(char::is_uppercase))
    };
    let mut pattern = qualify(pattern, prefix);
    let mut names = Vec::new();
    let mut next = Some(&mut pattern);
    while let Some(pattern) = next.map(head) {
        let path = match &*pattern {
            Pat::Path(variant) => &variant.path,
            Pat::Struct(variant) => &variant.path,
            Pat::TupleStruct(variant) => &variant.path,
            _ => break,
        };
        if !is_in_a_type(path) {
            break;
        }
        names.extend(path.segments.last().map(|segment| segment.ident.clone()));
        next = inner(pattern);
    }
    names
}

fn is_variant(binding: &PatIdent) -> bool {
    let name = binding.ident.unraw().to_string();
    binding.subpat.is_none() && !name.starts_with(|c: char| c.is_lowercase() || c == '_')
}

/// The pattern inside any `name @` and parentheses.
fn head(pattern: &mut Pat) -> &mut Pat {
    match pattern {
        Pat::Paren(syn::PatParen { pat: inner, .. })
        | Pat::Ident(PatIdent { subpat: Some((_, inner)), .. }) => head(inner),
        _ => pattern,
    }
}

/// Checks that the pattern is an operation or `_`.
pub(super) fn check_head(pattern: &Pat) -> syn::Result<()> {
    match head(&mut pattern.clone()) {
        Pat::Ident(binding) if !is_variant(binding) => {
            let message = format!(
                "`{0}` is not an operation; to match every operation, write `_` or `{0} @ _`",
                binding.ident
            );
            Err(syn::Error::new_spanned(binding, message))
        }
        Pat::Ident(_) | Pat::Path(_) | Pat::Struct(_) | Pat::TupleStruct(_) | Pat::Wild(_) => {
            Ok(())
        }
        other => Err(syn::Error::new_spanned(other, "expected the name of an operation, or `_`")),
    }
}

/// Turns `Request { id }` into `Net::Request { id }`.
pub(super) fn qualify(pattern: &Pat, prefix: &Path) -> Pat {
    let mut pattern = pattern.clone();
    let head = head(&mut pattern);
    if let Pat::Ident(PatIdent { ident, .. }) = head {
        *head = Pat::Path(syn::ExprPath { attrs: vec![], qself: None, path: ident.clone().into() });
    }
    let path = match head {
        Pat::Path(variant) => &mut variant.path,
        Pat::Struct(variant) => &mut variant.path,
        Pat::TupleStruct(variant) => &mut variant.path,
        _ => return pattern,
    };
    if let Some(name) = path.get_ident() {
        *path = variant_path(prefix, name);
    }
    pattern
}

/// The signature's path without its arguments, which a pattern infers.
pub(super) fn prefix(signature: &Type) -> Option<Path> {
    match signature {
        Type::Group(group) => prefix(&group.elem),
        Type::Path(TypePath { qself: None, path, .. }) => {
            let mut path = path.clone();
            path.segments.last_mut()?.arguments = PathArguments::None;
            Some(path)
        }
        _ => None,
    }
}

/// `prefix::name`, with every token located where the user wrote `name`.
pub(super) fn variant_path(prefix: &Path, name: &Ident) -> Path {
    let prefix = relocate(prefix, name.span());
    parse_quote_spanned!(name.span()=> #prefix::#name)
}

/// The variables that the pattern binds.
pub(super) fn bindings(pattern: &Pat) -> Vec<Ident> {
    struct Finder(Vec<Ident>);

    impl VisitMut for Finder {
        fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
            self.0.push(binding.ident.clone());
            visit_mut::visit_pat_ident_mut(self, binding);
        }
    }

    let mut finder = Finder(Vec::new());
    finder.visit_pat_mut(&mut pattern.clone());
    finder.0
}

/// Whether `wide` is `_`, or is the variant of `narrow` with no condition on its fields.
pub(super) fn plainly_covers(wide: &Pat, narrow: &Pat) -> bool {
    let is_free = |field: &Pat| match field {
        Pat::Ident(binding) => binding.subpat.is_none() && !is_variant(binding),
        other => matches!(other, Pat::Wild(_) | Pat::Rest(_)),
    };
    let takes_any_fields = match head(&mut wide.clone()) {
        Pat::Wild(_) => return true,
        Pat::Struct(variant) => variant.fields.iter().all(|field| is_free(&field.pat)),
        Pat::TupleStruct(variant) => variant.elems.iter().all(is_free),
        other => matches!(other, Pat::Ident(_) | Pat::Path(_)),
    };
    takes_any_fields && variant_chain(wide).first() == variant_chain(narrow).first()
}
