//! What a `perform` asks for and is answered with, in forms that replays can compare.

use std::any::{Any, TypeId, type_name};
use std::hash::{BuildHasher, Hash, Hasher};
use std::panic::Location;
use std::sync::Arc;

use foldhash::fast::FixedState;

use crate::program::embed::Lifted;
use crate::program::step::{Company, Driver, Host};
use crate::program::waiting::Task;
use crate::program::{Program, Tree};
use crate::signature::{Includes, Signature};
use crate::task::lane::Lane;

/// Names a pending `perform`, alike in every replay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PerformId {
    /// The future that started it: zero for the root, and then the spawned ones in order.
    pub(super) future: u32,
    /// The lowest number that no other pending `perform` of that future had.
    pub(super) slot: u32,
}

/// The output of a performed program.
#[derive(Clone)]
pub(crate) struct Value(Arc<dyn AnyValue>);

trait AnyValue: Any + Send + Sync {
    fn equals(&self, other: &dyn Any) -> bool;
    fn feed(&self, hasher: &mut dyn Hasher);
    fn owns_memory(&self) -> bool;
}

impl<A: Eq + Hash + Send + Sync + 'static> AnyValue for A {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn feed(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }

    fn owns_memory(&self) -> bool {
        std::mem::needs_drop::<A>()
    }
}

impl Value {
    pub(super) fn new(value: impl Eq + Hash + Send + Sync + 'static) -> Self {
        Self(Arc::new(value))
    }

    pub(super) fn owns_memory(&self) -> bool {
        (*self.0).owns_memory()
    }

    pub(crate) fn get<A: Clone + 'static>(&self) -> A {
        let any: &dyn Any = &*self.0;
        any.downcast_ref::<A>().expect("replays compare the types of their requests").clone()
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        (*self.0).equals(&*other.0)
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (*self.0).feed(hasher);
    }
}

/// A performed program while it runs, and then its output.
pub(super) type Performed<S> = Lane<Tree<S, Value>, Value>;

/// What one call of `perform` asks for.
pub(crate) struct Request<S: Signature> {
    program: Tree<S, Value>,
    types: &'static Types,
    pub(super) site: &'static Location<'static>,
    pub(super) is_one_operation: bool,
}

/// The types of a performed program. A history keeps every request, so a request only points here.
struct Types {
    /// The name of the type of the program. Unlike a `TypeId`, it is the same in every build.
    name: fn() -> &'static str,
    output: TypeId,
}

impl<S: Signature + 'static> Request<S> {
    pub(crate) fn new<P, Path: 'static>(program: P, site: &'static Location<'static>) -> Self
    where
        P: Program<Output: Clone + Eq + Hash + Send + Sync> + Send + Sync + 'static,
        S: Includes<P::Signature, Path>,
    {
        let program = Lifted::<S, P, Path>::new(program).map(|it| Value(Arc::new(it))).boxed();
        let types = &const { Types { name: type_name::<P>, output: TypeId::of::<P::Output>() } };
        Self { program, types, site, is_one_operation: P::__IS_ONE_OPERATION }
    }

    /// The same request, in a signature that includes `S`.
    pub(super) fn widen<T: Includes<S, Path> + 'static, Path: 'static>(self) -> Request<T> {
        let Self { program, types, site, is_one_operation } = self;
        Request {
            program: Lifted::<T, _, Path>::new(program).boxed(),
            types,
            site,
            is_one_operation,
        }
    }

    /// Runs a copy of the program to its first operations.
    pub(super) fn start(&self, host: &Host<'_>) -> Performed<S> {
        let mut lane = Lane::new(self.program.clone());
        lane.advance(None, &host.untargeted().among(Company::Raced));
        lane
    }

    /// The whole text of the program's first operations.
    pub(super) fn describe(&self) -> String {
        let (driver, mut tasks) = (Driver::of_replay(), Vec::new());
        self.start(&driver.host()).list(&driver.host(), &mut tasks);
        let operations = tasks.iter().filter_map(Task::operation);
        let texts = Vec::from_iter(operations.map(|operation| format!("{operation:?}")));
        if texts.is_empty() { "a program with no operation".to_owned() } else { texts.join(" & ") }
    }

    /// Whether two replays have asked for the same thing.
    ///
    /// A closure equals only its own clones. So if the programs `may_hold_closures`, then their
    /// first operations stand for them.
    pub(super) fn matches(&self, other: &Self, may_hold_closures: bool) -> bool {
        self.program == other.program
            || may_hold_closures
                && self.types.output == other.types.output
                && self.describe() == other.describe()
    }

    /// Orders the requests of one poll, whichever of them came first. Those that match are level.
    pub(super) fn sort_key(&self, may_hold_closures: bool) -> impl Ord + use<S> {
        let text = self.describe();
        let digest = (!may_hold_closures).then(|| FixedState::default().hash_one(&self.program));
        // The length comes first so that numbers are in their usual order.
        (text.len(), text, self.types.output, (self.types.name)(), digest)
    }
}
