//! Clones, hashes and prints a field of an operation or a token, all through one bound.

use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};

/// The traits of a field, under one name so that a type which lacks them gets one error.
#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` must be `Clone + Debug + Eq + Hash`",
    label = "a check copies, compares and prints this field",
    note = "put `#[derive(Clone, Debug, PartialEq, Eq, Hash)]` on each of your own types in it",
    note = "store a float as its `to_bits()`, and use `BTreeMap` and `BTreeSet` for `HashMap` and `HashSet`"
)]
pub trait Field: Clone + Debug + Eq + Hash {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Debug + Eq + Hash> Field for T {}

/// Applies `action` to `field`. This is the one place that reports a field without the traits.
#[inline(always)]
pub fn with_field<'a, T: Field, A: Action<'a, T>>(field: &'a T, action: A) -> A::Output {
    action.apply(field)
}

/// Something to do with a field. No impl has a bound on `T`, which rustc would report too.
pub trait Action<'a, T> {
    /// What the action gives.
    type Output;

    /// Performs the action.
    fn apply(self, field: &'a T) -> Self::Output
    where
        T: Field;
}

/// Gives a clone of the field.
pub struct Cloned;

impl<T> Action<'_, T> for Cloned {
    type Output = T;

    #[inline(always)]
    fn apply(self, field: &T) -> T
    where
        T: Field,
    {
        field.clone()
    }
}

/// Gives the field as a `&dyn Debug`.
pub struct AsDebug;

impl<'a, T: 'a> Action<'a, T> for AsDebug {
    type Output = &'a dyn Debug;

    #[inline(always)]
    fn apply(self, field: &'a T) -> &'a dyn Debug
    where
        T: Field,
    {
        field
    }
}

/// Feeds the field to the hasher.
impl<T, H: Hasher> Action<'_, T> for &mut H {
    type Output = ();

    #[inline(always)]
    fn apply(self, field: &T)
    where
        T: Field,
    {
        field.hash(self);
    }
}

/// Holds a method that passes every field of a type to [`with_field`].
#[doc(hidden)]
pub trait CheckFields {
    /// Is only type-checked, and never called. rustc checks a function that returns `impl Trait`
    /// before the others, so its error comes before those of the programs that use the type.
    fn check(&self) -> impl Sized;
}

/// Prints a tuple or unit variant as `#[derive(Debug)]` does.
pub fn print_tuple(name: &str, fields: &[&dyn Debug], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut tuple = f.debug_tuple(name);
    for field in fields {
        tuple.field(field);
    }
    tuple.finish()
}

/// Prints a variant with named fields as `#[derive(Debug)]` does.
pub fn print_struct(
    name: &str,
    fields: &[(&str, &dyn Debug)],
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let mut record = f.debug_struct(name);
    for (name, value) in fields {
        record.field(name, value);
    }
    record.finish()
}
