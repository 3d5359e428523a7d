//! Marker traits for the types on which `==` is all that can be observed.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Debug;
use std::hash::Hash;
use std::panic::RefUnwindSafe;
use std::rc::Rc;
use std::sync::Arc;

use super::func::Func;
use crate::catalog::List;
use crate::program::Tree;
use crate::signature::Signature;

/// Plain data, which [`eq`](super::eq) and [`compare`](super::compare) tell apart with `==`.
///
/// It cannot be implemented for a type that holds a [`Tree`] or a [`Func`]: two of those can differ
/// by `==` and still behave alike. Pairs are not `Ground` either, so that they can hold such values.
/// Describe one with [`fst`](super::fst) and [`snd`](super::snd). A container of std's is `Ground` if
/// it holds `Ground` values, or pairs of such.
///
/// The compiler tells by [`RefUnwindSafe`], which plain data has and those two lack. If plain data
/// of yours lacks it too, because of a cache or a trait object, implement it by hand.
///
/// # Example
///
/// ```
/// use effects_core::logic::*;
///
/// #[derive(Clone, Debug, PartialEq, Eq, Hash)]
/// struct Timeout;
///
/// impl Ground for Timeout {}
///
/// check_value(Err::<u32, _>(Timeout)).satisfies(&neq(Ok(7))).assert_proved();
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not `Ground`, so `==` is not used on it",
    note = "for plain data of your own, write `impl Ground for YourType {{}}`",
    note = "describe a pair with `fst` and `snd`, a `Tree` with `thunk`, and a `Func` with `apply`"
)]
pub trait Ground: Clone + Debug + Eq + Hash + RefUnwindSafe + 'static {}

/// A trait with no implementations, whose message refuses a type that holds a program.
#[diagnostic::on_unimplemented(
    message = "a `Tree` or a `Func` is not plain data",
    label = "this holds a `{Self}`",
    note = "what holds one cannot be `Ground`: put it in a pair, which is compared by behaviour",
    note = "to carry one into `catch_unwind`, use `AssertUnwindSafe`"
)]
pub trait PlainData {}

// An auto trait sees through users' fields, as no bound of our own could.
impl<E: Signature, A> RefUnwindSafe for Tree<E, A> where Self: PlainData {}
impl<E: Signature, A, B> RefUnwindSafe for Func<E, A, B> where Self: PlainData {}

/// Ground values, and pairs of such: what a ground container may hold, and a relation may list.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not `Ground`, so `==` is not used on what holds it",
    note = "for plain data of your own, write `impl Ground for YourType {{}}`"
)]
pub trait Plain: Clone + Debug + Eq + Hash + RefUnwindSafe + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Ground> Plain for T {}

#[diagnostic::do_not_recommend]
impl<A: Plain, B: Plain> Plain for (A, B) {}

macro_rules! ground {
    ($(for $($parameter:ident)+ => $ty:ty;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($parameter: Plain),+> Ground for $ty {}
    )+};
    ($($ty:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl Ground for $ty {}
    )+};
}

ground! {
    for T => Option<T>;
    for T E => Result<T, E>;
    for B C => std::ops::ControlFlow<B, C>;
    for T => std::ops::Range<T>;
    for T => std::ops::RangeInclusive<T>;
    for T => std::num::Wrapping<T>;
    for T => std::num::Saturating<T>;
    for T => std::cmp::Reverse<T>;
    for T => std::ops::Bound<T>;
    for T => Box<T>;
    for T => Rc<T>;
    for T => Arc<T>;
    for T => &'static [T];
    for T => Box<[T]>;
    for T => Rc<[T]>;
    for T => Arc<[T]>;
    for T => Vec<T>;
    for T => VecDeque<T>;
    for T => List<T>;
    for T => BTreeSet<T>;
    for K V => BTreeMap<K, V>;
    for A => (A,);
    for A B C => (A, B, C);
    for A B C D => (A, B, C, D);
    for A B C D E => (A, B, C, D, E);
    for A B C D E F => (A, B, C, D, E, F);
}

#[diagnostic::do_not_recommend]
impl<T: Plain, const N: usize> Ground for [T; N] {}

ground!((), bool, char, std::cmp::Ordering, std::convert::Infallible, std::time::Duration);
ground!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);
ground!(std::num::NonZeroU8, std::num::NonZeroU16, std::num::NonZeroU32, std::num::NonZeroU64);
ground!(std::num::NonZeroUsize, std::net::IpAddr, std::net::SocketAddr, std::io::ErrorKind);
ground!(std::num::NonZeroI8, std::num::NonZeroI16, std::num::NonZeroI32, std::num::NonZeroI64);
ground!(std::num::NonZeroU128, std::num::NonZeroI128, std::num::NonZeroIsize);
ground!(std::net::Ipv4Addr, std::net::Ipv6Addr, std::time::SystemTime, std::time::Instant);
ground!(String, &'static str, Box<str>, Rc<str>, Arc<str>, std::borrow::Cow<'static, str>);
ground!(std::path::PathBuf, std::ffi::OsString);

#[cfg(feature = "probability")]
ground!(crate::catalog::Ratio);
