//! Compile errors for values that a program cannot use as its body does.
//!
//! The macro sees no types, so these functions have rustc make the checks.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::Hash;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use super::deferred::{Decoy, Satisfied, Unimplemented};

/// What a state can hold.
#[diagnostic::on_unimplemented(
    message = "a program cannot keep a `{Self}`, as it is not `Clone + Eq + Hash`",
    label = "this is kept while the program waits, at its start or at an `.await`",
    note = "derive `Clone, PartialEq, Eq, Hash`, bound a type parameter by `Clone + Eq + Hash`, or finish with the value before the `.await`",
    note = "use a `BTreeMap` for a `HashMap` and `to_bits()` for a float, and make a closure after the `.await`",
    note = "an `async fn` under `future::from_future` can keep any value"
)]
pub trait Storable<Impl> {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Eq + Hash> Storable<Satisfied> for T {}

#[diagnostic::do_not_recommend]
impl<T: Unimplemented> Storable<Decoy> for T {}

/// Checks that a variable can go in a state.
#[inline(always)]
pub fn keep<T: Storable<Impl>, Impl>(value: T) -> T {
    value
}

/// Has the type of a value that is kept, and is dropped after the user's locals. If the value
/// borrows a local, rustc names this type in its error, and not the enum of states.
///
/// Without a lifetime of its own, rustc would not follow this value when it looks for the cause.
pub struct LocalsCannotBeBorrowedAcrossAwait<'a, T>(PhantomData<(&'a (), Cell<T>)>);

impl<T> LocalsCannotBeBorrowedAcrossAwait<'_, T> {
    /// The type is yet to be inferred.
    #[inline(always)]
    pub fn unknown() -> Self {
        Self(PhantomData)
    }

    /// Gives `value` back.
    #[inline(always)]
    pub fn share_type(&self, value: T) -> T {
        value
    }
}

impl<T> Drop for LocalsCannotBeBorrowedAcrossAwait<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {}
}

/// Made just before a macro call, and then lent a variable that the call names. If the macro has
/// declared a new variable of that name, that variable is dropped first, and the loan is an error.
pub struct MacroMustNotRebindAcrossAwait<'a>(PhantomData<Cell<&'a ()>>);

impl<'a> MacroMustNotRebindAcrossAwait<'a> {
    /// Nothing is borrowed yet.
    #[inline(always)]
    pub fn before_macro() -> Self {
        Self(PhantomData)
    }

    /// Borrows the variable for as long as `self` lives.
    pub fn borrow<T>(&self, _: &'a T) {}
}

impl Drop for MacroMustNotRebindAcrossAwait<'_> {
    #[inline(always)]
    fn drop(&mut self) {}
}

/// A type whose indexing does nothing but find the element or panic, so that it can be repeated.
#[diagnostic::on_unimplemented(
    message = "an element of a `{Self}` cannot stay borrowed across an `.await`",
    label = "this is indexed before an `.await` in the same expression",
    note = "await into a variable first: `let value = program.await;`"
)]
pub trait StdContainer {}

/// Checks that indexing a value can be repeated.
pub fn std_container<T: StdContainer + ?Sized>(_: &T) {}

marker_impls! { StdContainer:
    [] str, [] String, [T] [T], [T, const N: usize] [T; N], [T] Vec<T>, [T] VecDeque<T>,
    [K, V] BTreeMap<K, V>, [K, V, S] HashMap<K, V, S>,
    [T: StdContainer + ?Sized] &T, [T: StdContainer + ?Sized] &mut T,
    [T: StdContainer + ?Sized] Box<T>, [T: StdContainer + ?Sized] Rc<T>,
    [T: StdContainer + ?Sized] Arc<T>
}

/// A type whose operators do nothing but work out a result or panic, so that they can be repeated.
#[diagnostic::on_unimplemented(
    message = "an operator of `{Self}` cannot be on the left of an assignment that awaits",
    label = "whether its operator runs before the `.await` or after depends on the types",
    note = "put the index in a variable first"
)]
pub trait Number {}

/// Checks that an operator on a value can be repeated.
pub fn number<T: Number>(_: &T) {}

marker_impls! { Number:
    [] bool, [] char, [] f32, [] f64, [] i8, [] i16, [] i32, [] i64, [] i128, [] isize,
    [] u8, [] u16, [] u32, [] u64, [] u128, [] usize, [T: Number] &T
}

/// Stands in a body that the macro could not parse. rustc has then nearly always reported the
/// mistake itself, and stops before it gets as far as this second error.
pub fn unparsed<T>() {
    const { panic!("`#[program]` does not support this syntax") }
}

/// Warns of an `#[instrument]` below `#[program]`.
#[deprecated = "on a `#[program]` the span ends before the body starts; open the span in the \
    handler, or check the `async fn` with `future::from_future`"]
pub fn instrument() {}
