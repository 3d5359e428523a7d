//! The names and spans of generated code, and the comparison of users' names as rustc does it.

use proc_macro2::{Ident, Span};
use syn::Lifetime;
use syn::ext::IdentExt;

/// A span that errors point at as they would at `place`, but that lints know is not the user's.
pub(super) fn generated(place: Span) -> Span {
    Span::mixed_site().located_at(place)
}

/// A local name that the user's code cannot see. The prefix keeps the name clear of the user's
/// constants.
pub(super) fn local(name: &str) -> Ident {
    Ident::new(&format!("__effects_{name}"), Span::mixed_site())
}

pub(super) fn numbered(name: &str, number: usize) -> Ident {
    local(&format!("{name}{number}"))
}

/// The local that carries a value to a jump.
pub(super) fn value(place: Span) -> Ident {
    Ident::new("__effects_value", generated(place))
}

/// The local that shares the type of a kept value that may borrow. rustc prints this name when the
/// value borrows one of the user's locals, so the name is the mend.
pub(super) fn borrow_witness(number: usize) -> Ident {
    Ident::new(&format!("keep_a_clone_or_use_from_future_{number}"), Span::mixed_site())
}

pub(super) fn is_generated(name: &Ident) -> bool {
    name.to_string().starts_with("__effects_")
}

pub(super) fn label(name: Ident) -> Lifetime {
    Lifetime { apostrophe: name.span(), ident: name }
}

/// What stands for `self`, which cannot be bound again after an `.await`.
pub(super) fn receiver(span: Span) -> Ident {
    Ident::new(RECEIVER, span)
}

pub(super) const RECEIVER: &str = "__self";

/// Whether the user has named a variable as one that is never read, such as `_guard`.
pub(super) fn is_marked_unused(name: &Ident) -> bool {
    let text = spelling(name);
    text.starts_with('_')
        && !["__effects_", "__argument", RECEIVER].iter().any(|prefix| text.starts_with(prefix))
}

/// The spelling by which a name is looked up: `r#x` is `x`.
pub(super) fn spelling(name: &Ident) -> String {
    name.unraw().to_string()
}

pub(super) fn are_same(left: &Ident, right: &Ident) -> bool {
    spelling(left) == spelling(right) && same_hygiene(left.span(), right.span())
}

/// Whether two names come from the same macro expansion, as far as can be told.
///
/// Stable Rust shows a span's hygiene only in its `Debug` text, as `#7 bytes(..)`. Were that to
/// change, all names would count as written side by side.
pub(super) fn same_hygiene(left: Span, right: Span) -> bool {
    let context = |span: Span| {
        let text = format!("{span:?}");
        text.strip_prefix('#')?.split(' ').next()?.parse::<u32>().ok()
    };
    context(left) == context(right)
}

/// The name in the function's header of an argument that the user wrote as a pattern.
pub(super) fn argument(position: usize, pattern: Span) -> Ident {
    Ident::new(&format!("__argument{position}"), generated(pattern))
}
