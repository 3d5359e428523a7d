//! The methods of an `Effects` that a user's trait may shadow.

use std::fmt;
use std::marker::PhantomData;
use std::panic::Location;
use std::sync::Arc;

use super::Effects;
use crate::future::invariant;
use crate::future::port::{Part, Port};
use crate::future::spawn::{self, JoinHandle};
use crate::signature::{Includes, Signature};

/// Methods that you call on an [`Effects`], which dereferences to this type.
///
/// You implement your own traits for `Effects`, and a trait may well have a method named `call` or
/// `part`. Rust prefers a type's own method to a trait's, but a trait's to one that is behind `Deref`.
/// So `fx.call(..)` means your trait's method if there is one, and `(*fx).call(..)` means the one here.
pub struct ShadowableMethods<S: Signature> {
    pub(crate) port: Arc<dyn Port<S>>,
}

impl<S: Signature + 'static> ShadowableMethods<S> {
    /// The `Effects` of a signature that `S` includes, in the same run. With it, the traits of several
    /// signatures share one world.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::future::{Effects, from_future};
    /// use effects_core::{catalog::*, prelude::*};
    ///
    /// #[signature]
    /// enum World { #[include] Cell(Store<u8>), #[include] Locks(Lock) }
    ///
    /// async fn reset(cell: Effects<Store<u8>>) {
    ///     cell.perform(Store::update(0)).await;
    /// }
    ///
    /// let program = from_future(|fx: Effects<World>| reset(fx.part()));
    /// ```
    pub fn part<F: Signature + 'static, Path: 'static>(&self) -> Effects<F>
    where
        S: Includes<F, Path>,
    {
        Effects::over(Arc::new(Part { whole: Arc::clone(&self.port), path: PhantomData }))
    }

    /// As [`Effects::spawn`], and evidence calls the future `name`. Traces do not depend on it.
    ///
    /// # Panics
    ///
    /// If it is called outside its run, or after that run has ended.
    #[track_caller]
    pub fn spawn_named<F: Future + 'static>(
        &self,
        name: impl Into<String>,
        future: F,
    ) -> JoinHandle<F::Output> {
        self.port.require_poll();
        spawn::spawn(future, Some(name.into()), Location::caller())
    }

    /// Requires that `holds` is true after this poll, and after every later poll of any future of
    /// this run. It may read whatever the futures share, and need not be `Send`. In a
    /// [`from_fn`](crate::blocking::from_fn) it is judged at each later call, and at the return.
    ///
    /// A run in which it is false ends there, as it would at a rule that is `false`. So a check is
    /// refuted, and its evidence names the invariant. `holds` must change nothing, and whatever it
    /// has captured lives until the run ends.
    ///
    /// # Panics
    ///
    /// If it is called outside its run, or after that run has ended. Under a handler, the run panics
    /// once the invariant is false.
    ///
    /// # Example
    ///
    /// ```
    /// use std::{cell::Cell, rc::Rc};
    ///
    /// use effects_core::future::{Effects, from_future};
    /// use effects_core::{catalog::*, prelude::*};
    ///
    /// let program = from_future(|fx: Effects<Nondet>| async move {
    ///     let size = Rc::new(Cell::new(0));
    ///     let seen = Rc::clone(&size);
    ///     fx.invariant("never too many", move || seen.get() <= 2);
    ///     size.set(fx.perform(Nondet::choose(4)).await);
    /// });
    /// check(program).under(Must).verdict().assert_refuted();
    /// ```
    #[track_caller]
    pub fn invariant(&self, name: impl AsRef<str>, holds: impl Fn() -> bool + 'static) {
        self.port.require_run();
        invariant::declare(name.as_ref(), Box::new(holds), Location::caller());
    }
}

impl<S: Signature> fmt::Debug for ShadowableMethods<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShadowableMethods").finish_non_exhaustive()
    }
}
