//! Takes the type of a variable that a program drops sooner than an `async fn` would, and gives a
//! warning if the type is a guard's. Stable Rust lets a macro warn only by a deprecated item.
//!
//! Nothing here runs. The bounds at rank 0 hold for the types that may still be unknown when the
//! method is picked, such as numbers, so the choice never becomes an error.

use std::cell::{Ref, RefMut};
use std::collections::{BTreeMap, VecDeque};
use std::io::{StderrLock, StdinLock, StdoutLock};
use std::rc::Rc;
use std::sync::{Arc, MutexGuard, RwLockReadGuard, RwLockWriteGuard};

use super::TypeHint;

/// One of std's guards.
pub trait Guard {}

/// A [`Guard`], bare or in a container.
pub trait HoldsGuard {}

/// A type that has a `Drop` impl or no `PartialEq`, and is still no guard.
pub trait Inert {}

marker_impls! { Guard:
    [T: ?Sized] MutexGuard<'_, T>, [T: ?Sized] RwLockReadGuard<'_, T>,
    [T: ?Sized] RwLockWriteGuard<'_, T>, [T: ?Sized] Ref<'_, T>, [T: ?Sized] RefMut<'_, T>,
    [] StdinLock<'_>, [] StdoutLock<'_>, [] StderrLock<'_>
}

marker_impls! { HoldsGuard:
    [G: Guard] G, [G: HoldsGuard] Option<G>, [G: HoldsGuard, E] Result<G, E>,
    [G: HoldsGuard] Vec<G>, [G: HoldsGuard, const N: usize] [G; N]
}

marker_impls! { Inert:
    [T: ?Sized] &T, [T: ?Sized] &mut T, [T: ?Sized] Rc<T>, [T: ?Sized] Arc<T>,
    [T: ?Sized + PartialEq] Box<T>, [T: PartialEq] Vec<T>, [T: PartialEq] VecDeque<T>,
    [K, V: PartialEq] BTreeMap<K, V>, [T: Inert] Option<T>
}

macro_rules! methods {
    ($($method:ident: $($rank:literal $($bound:ident)? => $outcome:ident),+;)+) => {$($(
        #[allow(drop_bounds, missing_docs)]
        impl<T $(: $bound)?> TypeHint<T, $rank> {
            methods!(@$outcome $method);
        }
    )+)+};
    (@allow $method:ident) => {
        pub fn $method(&self) {}
    };
    (@warn $method:ident) => {
        #[deprecated = "a `#[program]` drops this guard early: at the first `.await` after its \
            last use, or at the call if it is an unused argument; end the guard before the \
            `.await` with `drop(..)` or a block, or check an `async fn` with `future::from_future`"]
        pub fn $method(&self) {}
    };
}

methods! {
    // A variable that a method, a pattern or a macro may have consumed, unless it is a bare guard.
    bare_guard: 0 PartialEq => allow, 1 Guard => warn, 2 => allow;
    // A variable that nothing has consumed.
    guard: 0 PartialEq => allow, 1 HoldsGuard => warn, 2 => allow;
    // The same with a name such as `_guard`, which says that the value is there to be dropped.
    named_guard: 0 PartialOrd => allow, 1 Inert => allow, 2 Drop => warn,
        3 PartialEq => allow, 4 => warn;
}
