//! The closure that a future's program is made from, with its types erased.

use std::any::TypeId;
use std::panic::Location;

use super::effects::Effects;
use super::executor::{Executor, Output, Spawned};
use super::local::LocalExecutor;
use crate::program::Closure;
use crate::signature::Signature;

/// Equal only for closures that behave alike, as [`Closure`] is.
pub(super) type Identity = (TypeId, Option<usize>);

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
        let identity = (TypeId::of::<F>(), closure.address().map(|address| address.addr()));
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
