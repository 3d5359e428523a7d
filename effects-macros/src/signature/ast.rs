//! What parsing gives, and validation and emission take: an enum of operations.

use proc_macro2::Ident;
use syn::{Attribute, Generics, Member, Path, Type, Visibility};

/// An enum of operations. Its types say the enum's name where the user wrote `Self`.
pub(super) struct Signature {
    pub(super) krate: Path,
    pub(super) visibility: Visibility,
    pub(super) name: Ident,
    pub(super) generics: Generics,
    pub(super) non_exhaustive: bool,
    /// Whether the macro has checked that each field is `Clone + Debug + Eq + Hash`.
    pub(super) checks_fields: bool,
    pub(super) variants: Vec<Variant>,
}

pub(super) struct Variant {
    pub(super) name: Ident,
    pub(super) docs: Vec<Attribute>,
    /// All the attributes of the variant, and those of each field.
    pub(super) attributes: Vec<Attribute>,
    pub(super) field_attributes: Vec<Vec<Attribute>>,
    pub(super) deprecation: Option<Attribute>,
    pub(super) fields: Vec<(Member, Type)>,
    /// `None` if its name is taken.
    pub(super) constructor: Option<Ident>,
    pub(super) kind: Kind,
    pub(super) is_cancel_safe: bool,
}

pub(super) enum Kind {
    Operation(Arity),
    /// The variant's one field is this signature.
    Include(Box<Type>),
}

pub(super) enum Arity {
    Never,
    Type(Box<Type>),
    /// An error has been reported. Any answer is accepted, so that no other error follows.
    Mistaken,
}
