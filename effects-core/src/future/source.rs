//! The closure that a future's program is made from, with its types erased.

use std::any::{Any, TypeId};
use std::hash::Hash;
use std::ops::Deref;
use std::panic::Location;
use std::sync::Arc;

use super::effects::Effects;
use super::executor::{Executor, Output, Runtime, Spawned};
use super::local::LocalExecutor;
use super::misuse::Misuse;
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
    /// The settings of its runtime, if it has one.
    runtime: Option<(u8, bool)>,
}

impl Identity {
    fn of<F: 'static>(closure: &Closure<F>) -> Self {
        let address = closure.address().map(|address| address.addr());
        Self { closure: TypeId::of::<F>(), address, state: None, runtime: None }
    }

    pub(super) fn has_captures(&self) -> bool {
        self.address.is_some()
    }

    pub(super) fn has_state(&self) -> bool {
        self.state.is_some()
    }
}

type MakeRoot<S> = dyn Fn(Effects<S>, Output) -> Spawned + Send + Sync;

/// Gives the root's output back as something that another thread can be sent.
pub(super) type SendOutput = fn(Box<dyn Any>) -> Box<dyn Any + Send>;

pub(crate) struct Source<S: Signature> {
    make_root: Arc<MakeRoot<S>>,
    pub(super) identity: Identity,
    /// These two are there together, unless the futures run on a [`LocalExecutor`].
    pub(super) runtime: Option<Runtime>,
    pub(super) send_output: Option<SendOutput>,
    /// Whether the root future stands for a blocking closure, and so holds a thread.
    pub(super) is_blocking: bool,
    pub(super) misuse: Misuse,
}

impl<S: Signature> Source<S> {
    /// The executor of a new run, with a root future that has yet to be polled.
    pub(super) fn start(&self, effects: Effects<S>, output: Output) -> Box<dyn Executor> {
        let mut executor = match &self.runtime {
            Some(runtime) => (runtime.start)(runtime),
            None => Box::new(LocalExecutor::default()),
        };
        executor.spawn((self.make_root)(effects, output));
        executor
    }

    /// The function that messages say has made the program.
    pub(super) fn maker(&self) -> &'static str {
        match (self.is_blocking, self.runtime) {
            (true, _) => "from_fn",
            (false, Some(_)) => "from_tokio",
            (false, None) => "from_future",
        }
    }

    /// The same closure, whose futures run on `runtime`.
    pub(super) fn on(&self, runtime: Runtime, send_output: SendOutput) -> Self {
        let settings = Some((runtime.select_arms, runtime.preempts));
        Self {
            make_root: Arc::clone(&self.make_root),
            identity: Identity { runtime: settings, ..self.identity.clone() },
            runtime: Some(runtime),
            send_output: Some(send_output),
            is_blocking: self.is_blocking,
            misuse: self.misuse.clone(),
        }
    }
}

impl<S: Signature + 'static> Source<S> {
    pub(super) fn new<F, Fut>(closure: F, site: &'static Location<'static>) -> Self
    where
        F: Fn(Effects<S>) -> Fut + Send + Sync + 'static,
        Fut: Future + 'static,
    {
        let closure = Closure::new(closure);
        Self::of(Identity::of(&closure), closure, site)
    }

    /// `root` makes the future that stands for a run of the blocking `closure`.
    pub(crate) fn blocking<F: Send + Sync + 'static, Fut: Future + 'static>(
        closure: F,
        root: fn(Closure<F>, Effects<S>) -> Fut,
        site: &'static Location<'static>,
    ) -> Self {
        let closure = Closure::new(closure);
        // One closure that returns a future could be given to both `from_future` and `from_fn`.
        let identity = Identity { closure: TypeId::of::<(F, Fut)>(), ..Identity::of(&closure) };
        let root = Arc::new(move |effects| root(closure.clone(), effects));
        Self { is_blocking: true, ..Self::of(identity, root, site) }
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
        let identity = Identity {
            closure: TypeId::of::<F>(),
            address: None,
            state: Some(state.clone()),
            runtime: None,
        };
        Self::of(identity, Arc::new(move |effects| closure(effects, state.get())), site)
    }

    fn of<Fut: Future + 'static>(
        identity: Identity,
        closure: impl Deref<Target: Fn(Effects<S>) -> Fut> + Clone + Send + Sync + 'static,
        site: &'static Location<'static>,
    ) -> Self {
        let make_root = move |effects, output: Output| {
            let closure = closure.clone();
            // The closure is called within the first poll, so that it may spawn.
            let root = async move { output.set(Some(Box::new(closure(effects).await))) };
            Spawned { future: Box::pin(root), site, name: None }
        };
        Self {
            make_root: Arc::new(make_root),
            identity,
            runtime: None,
            send_output: None,
            is_blocking: false,
            misuse: Misuse::default(),
        }
    }
}
