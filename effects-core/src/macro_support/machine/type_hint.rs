//! Carries the type of a value, which a macro cannot see, to other generated code.

use std::marker::PhantomData;
use std::ops::Deref;

use crate::program::step::spent;

/// Stands for the type `T`. It has two uses.
///
/// - It gives one type to values that no state connects, such as a variable before and after the
///   variable is dead. The values meet in unreachable code, which is not borrow-checked.
/// - It picks a method by the type: lookup tries the impls for `RANK` 0, then for 1, and so on, and
///   takes the first whose bounds may hold. A type that is still unknown always takes the first.
pub struct TypeHint<T: ?Sized, const RANK: u8 = 0>(PhantomData<fn(&T) -> &T>);

impl<T: ?Sized> TypeHint<T> {
    /// The type of a value.
    #[inline(always)]
    pub fn of(_: &T) -> Self {
        Self(PhantomData)
    }
}

impl<T> TypeHint<T> {
    /// A type that is yet to be inferred.
    #[inline(always)]
    pub fn unknown() -> Self {
        Self(PhantomData)
    }

    /// Says that a value has this type.
    pub fn is(&self, _: T) {}

    /// An expression of this type.
    pub fn value(&self) -> T {
        spent()
    }
}

macro_rules! ranks {
    ($($rank:literal)+) => {$(
        impl<T: ?Sized> Deref for TypeHint<T, $rank> {
            type Target = TypeHint<T, { $rank + 1 }>;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                &TypeHint(PhantomData)
            }
        }
    )+};
}

ranks!(0 1 2 3);
