//! `#[signature]`: an enum of operations comes in, and its node, constructors and impls go out.

mod emit;
mod parse;
mod validate;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Attribute, Generics, Member, Path, Type, Visibility};

use crate::support::Errors;
use crate::support::attributes::Owner;
use crate::support::declaration::{self, Declaration};

/// An enum of operations. Its types say the enum's name where the user wrote `Self`.
struct Signature {
    krate: Path,
    visibility: Visibility,
    name: Ident,
    generics: Generics,
    non_exhaustive: bool,
    /// Whether the macro has checked that each field is `Clone + Debug + Eq + Hash`.
    checks_fields: bool,
    variants: Vec<Variant>,
}

struct Variant {
    name: Ident,
    docs: Vec<Attribute>,
    deprecation: Option<Attribute>,
    fields: Vec<(Member, Type)>,
    /// `None` if its name is taken.
    constructor: Option<Ident>,
    kind: Kind,
    is_cancel_safe: bool,
}

enum Kind {
    Operation(Arity),
    /// The variant's one field is this signature.
    Include(Box<Type>),
}

enum Arity {
    Never,
    Type(Box<Type>),
    /// An error has been reported. Any answer is accepted, so that no other error follows.
    Mistaken,
}

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    declaration::prepare(Owner::Signature, arguments, item)
}

/// The hidden derive. After a mistake it emits all that it can, so that no other error follows.
pub(crate) fn derive(item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let items = Declaration::receive(Owner::Signature, item, &mut errors).map(|declaration| {
        let std_impls = declaration.std_impls.clone();
        let mut signature = parse::parse(declaration, &mut errors);
        validate::validate(&mut signature, &mut errors);
        let items = emit::emit(&signature);
        quote!(#std_impls #items)
    });
    quote!(#errors #items)
}
