//! The closure that a future's program is made from, with its types erased.

use std::any::TypeId;
use std::hash::Hash;
use std::ops::Deref;
use std::panic::Location;
use std::sync::Arc;

use super::effects::Effects;
use super::executor::{Executor, Output, Spawned};
use super::local::LocalExecutor;
use super::request::Value;
use crate::program::Closure;
use crate::signature::Signature;

/// Equal only for closures that behave alike, as [`Closure`] is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Identity {
    closure: TypeId,
    /// Where the closure is, if it has captures.
    address: Option<usize>,
    /// The state of a `from_future_with`.
    state: Option<Value>,
}

impl Identity {
    pub(super) fn has_captures(&self) -> bool {
        self.address.is_some()
    }

    pub(super) fn has_state(&self) -> bool {
        self.state.is_some()
    }
}

type Start<S> = dyn Fn(Effects<S>, Output) -> Box<dyn Executor> + Send + Sync;

pub(super) struct Source<S: Signature> {
    /// Makes the executor of a new run, with a root future that has yet to be polled.
    pub(super) start: Box<Start<S>>,
    pub(super) identity: Identity,
}

impl<S: Signature + 'static> Source<S> {
    pub(super) fn new<F, Fut>(closure: F, site: &'static Location<'static>) -> Self
    where
        F: Fn(Effects<S>) -> Fut + Send + Sync + 'static,
        Fut: Future + 'static,
    {
        let closure = Closure::new(closure);
        let address = closure.address().map(|address| address.addr());
        Self::of(Identity { closure: TypeId::of::<F>(), address, state: None }, closure, site)
    }

    /// `closure` must have no captures, so that its type and `state` say all that it does.
    pub(super) fn with_state<T, F, Fut>(
        state: T,
        closure: F,
        site: &'static Location<'static>,
    ) -> Self
    where
        T: Clone + Eq + Hash + Send + Sync + 'static,
        F: Fn(Effects<S>, T) -> Fut + Send + Sync + 'static,
        Fut: Future + 'static,
    {
        let state = Value::new(state);
        let identity =
            Identity { closure: TypeId::of::<F>(), address: None, state: Some(state.clone()) };
        Self::of(identity, Arc::new(move |effects| closure(effects, state.get())), site)
    }

    fn of<Fut: Future + 'static>(
        identity: Identity,
        closure: impl Deref<Target: Fn(Effects<S>) -> Fut> + Clone + Send + Sync + 'static,
        site: &'static Location<'static>,
    ) -> Self {
        let start = move |effects, output: Output| -> Box<dyn Executor> {
            let closure = closure.clone();
            // The closure is called within the first poll, so that it may spawn.
            let root = async move { output.set(Some(Box::new(closure(effects).await))) };
            let mut executor = LocalExecutor::default();
            executor.spawn(Spawned { future: Box::pin(root), site, name: None });
            Box::new(executor)
        };
        Self { start: Box::new(start), identity }
    }
}
