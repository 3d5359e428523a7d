//! Questions about how a type is written.

use proc_macro2::Ident;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericArgument, Lifetime, PathArguments, PathSegment, Type};

/// `ty` without parentheses, or the invisible group of a `$t:ty`.
pub(super) fn peel(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => peel(&group.elem),
        Type::Paren(parentheses) => peel(&parentheses.elem),
        other => other,
    }
}

/// The last name in the path `ty`, and its type arguments.
pub(super) fn name_and_arguments(ty: &Type) -> Option<(&Ident, Vec<&Type>)> {
    let Type::Path(path) = peel(ty) else { return None };
    let last = path.path.segments.last()?;
    let types = arguments(last).filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    Some((&last.ident, types.collect()))
}

pub(super) fn arguments(segment: &PathSegment) -> impl Iterator<Item = &GenericArgument> {
    let list = match &segment.arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    };
    list.into_iter().flatten()
}

/// Whether `name` is that of a sized type of std's other than `Result`, and so surely no alias.
pub(super) fn is_familiar(name: &Ident) -> bool {
    const NAMES: &str = "bool char u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize \
                         String Vec VecDeque Option Box Arc BTreeMap BTreeSet Duration PathBuf";
    NAMES.split(' ').any(|familiar| name == familiar)
}

/// What a type holds that an enum's field cannot.
#[derive(Default)]
pub(super) struct Obstacles {
    /// A reference or a lifetime that is not `'static`.
    pub(super) borrows: bool,
    /// An `impl Trait`.
    pub(super) is_opaque: bool,
    /// A `dyn Trait`.
    pub(super) is_dynamic: bool,
}

impl Obstacles {
    pub(super) fn of(ty: &Type) -> Self {
        let mut found = Self::default();
        found.visit_type_mut(&mut ty.clone());
        found
    }
}

impl VisitMut for Obstacles {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::Reference(reference) => self.borrows |= reference.lifetime.is_none(),
            Type::ImplTrait(_) => self.is_opaque = true,
            Type::TraitObject(_) => self.is_dynamic = true,
            // The lifetimes in `fn(&str)` are its own.
            Type::FnPtr(_) => return,
            _ => {}
        }
        visit_mut::visit_type_mut(self, ty);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        self.borrows |= lifetime.ident != "static";
    }
}
