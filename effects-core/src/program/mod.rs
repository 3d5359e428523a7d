//! Programs: state machines that unfold into possibly endless trees of operations.

pub(crate) mod call;
mod closure;
pub(crate) mod embed;
pub(crate) mod gauge;
mod iterate;
pub(crate) mod owner;
mod perform;
pub(crate) mod permits;
pub(crate) mod place;
pub(crate) mod polling;
pub(crate) mod repeats;
pub(crate) mod roster;
mod run;
pub(crate) mod run_async;
mod sequence;
pub(crate) mod step;
pub(crate) mod translate;
mod tree;
pub(crate) mod waiting;

use std::hash::Hash;
use std::marker::PhantomData;

pub(crate) use closure::Closure;
pub use embed::Embed;
pub use iterate::{Iterate, iterate};
pub use perform::{Abandon, Perform};
pub use run::{Node, Step};
pub use tree::Tree;

use crate::signature::Signature;
use call::{Call, Reply};
use run_async::{RunAsync, TryRunAsync};
pub use sequence::{Flatten, Map};
use step::{Answer, EventOf, Host, Listing};
use translate::layer::{Part, Route};
use translate::{Translate, TranslatePart};

/// A computation that performs the operations of a [`Signature`], and may return a value.
///
/// Write one with [`#[program]`](macro@crate::program), or build one from operations with the
/// methods below. This crate and its macros are the only implementors.
///
/// A program is a state. Cloning it forks the run, and comparing it is how a check sees a loop,
/// so **equal states must behave equally**: the `Eq` of a value that a program holds must not
/// ignore anything that the program goes on to use.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let increment = Store::lookup().and_then(|n: u8| Store::update(n + 1));
///
/// let mut cell = 4;
/// increment.run(|node| match node {
///     StoreNode::Lookup(k) => k.resume(cell),
///     StoreNode::Update(value, k) => {
///         cell = value;
///         k.resume(())
///     }
/// });
/// assert_eq!(cell, 5);
/// ```
#[must_use = "a program does nothing until it is awaited, run or checked"]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a program",
    label = "for a variant, call its constructor: `Net::get(1)`, not `Net::Get(1)`; for a future, use a handler or `from_future`",
    note = "a constructor has its variant's name in snake case, and takes the fields in order: `Net::tick()`, `Net::put(key, value)`",
    note = "a future is not a program: await it in a handler, or check the whole `async fn` with `future::from_future`",
    note = "programs are calls of constructors and of `#[program]` functions, `Tree`s, and what is built from them"
)]
pub trait Program: Clone + Eq + Hash {
    /// The operations that it may perform.
    type Signature: Signature;

    /// What it returns.
    type Output;

    /// Whether the program is sure to return as soon as its first operation is answered.
    #[doc(hidden)]
    const __IS_ONE_OPERATION: bool = false;

    #[doc(hidden)]
    fn step(&mut self, answer: Option<Answer<Self>>, host: Host<'_>) -> EventOf<Self>;

    #[doc(hidden)]
    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>>;

    #[doc(hidden)]
    fn cancel(&mut self, host: &Host<'_>);

    /// Applies `f` to the result.
    ///
    /// Closures are told apart as in [`and_then`](Self::and_then).
    #[doc(alias = "mapTree")]
    fn map<B, F>(self, f: F) -> Map<Self, F>
    where
        F: Fn(Self::Output) -> B,
    {
        Map::new(self, f)
    }

    /// Goes on with the program that `f` makes of the result.
    ///
    /// A closure that captures nothing equals every other of its type. Any other equals only its
    /// own clones, so a loop that makes a new one each round looks endless to a check. Write such
    /// a loop with [`iterate`] or [`#[program]`](macro@crate::program).
    fn and_then<Q, F>(self, f: F) -> Flatten<Map<Self, F>>
    where
        Q: Program<Signature = Self::Signature>,
        F: Fn(Self::Output) -> Q,
    {
        self.map(f).flatten()
    }

    /// Runs this program, and then the program that it returns.
    #[doc(alias("μ", "mu"))]
    fn flatten(self) -> Flatten<Self>
    where
        Self::Output: Program<Signature = Self::Signature>,
    {
        Flatten::new(self)
    }

    /// Answers each operation with the program that `layer` makes of it, over another signature.
    ///
    /// Tasks interleave at the lower operations, and a task that is cancelled leaves its translation
    /// half done. Closures are told apart as in [`and_then`](Self::and_then). The
    /// [`handler`](crate::handler) module has an example.
    fn translate<H, Q>(self, layer: H) -> Translate<Self, H, Q>
    where
        H: Fn(Call<Self::Signature>) -> Q,
        Q: Program<Output = Reply<Self::Signature>>,
    {
        Translate::new(self, layer)
    }

    /// As [`translate`](Self::translate), for the included signature `F` alone.
    ///
    /// Every other variant must be an `#[include]` of a signature that the layer's own includes
    /// too. Their operations pass through unchanged. Leave `Paths` to inference.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::handler::{Call, Reply};
    /// use effects_core::{catalog::*, prelude::*};
    ///
    /// #[signature]
    /// enum App {
    ///     #[include]
    ///     Log(Output<u8>),
    ///     #[include]
    ///     Dice(Nondet),
    /// }
    ///
    /// #[program(App)]
    /// async fn roll() -> usize {
    ///     Output::write(1).await;
    ///     Nondet::choose(6).await
    /// }
    ///
    /// #[program(Nondet)]
    /// async fn discard(OutputNode::Write(_, k): Call<Output<u8>>) -> Reply<Output<u8>> {
    ///     k.resume(())
    /// }
    ///
    /// check(roll().translate_part(discard)).total(Must, |&roll| roll < 6).assert_proved();
    /// ```
    fn translate_part<H, F, Q, Paths>(self, layer: H) -> TranslatePart<Self, H, F, Q, Paths>
    where
        F: Signature,
        H: Fn(Call<F>) -> Q,
        Q: Program<Output = Reply<F>>,
        <Self::Signature as Signature>::Variants: Route<Self::Signature, F, Q::Signature, Paths>,
    {
        Translate::new(self, Part { handler: layer, types: PhantomData })
    }

    /// Erases the program's type.
    fn boxed(self) -> Tree<Self::Signature, Self::Output>
    where
        Self: Send + Sync + 'static,
    {
        Tree::new(self)
    }

    /// Runs to the first operation or the result. It never returns if the program spins silently.
    #[inline(always)]
    fn start(self) -> Step<Self> {
        run::advance(self, None)
    }

    /// Runs to the end, giving each operation to `handler`.
    ///
    /// The handler resumes the node's continuation, or ends the run with a [`Step::Leaf`].
    #[inline]
    fn run(self, mut handler: impl FnMut(Node<Self>) -> Step<Self>) -> Self::Output {
        let mut step = self.start();
        loop {
            match step {
                Step::Leaf(value) => return value,
                Step::Node(node) => step = handler(node),
            }
        }
    }

    /// Runs to the end on any executor, with the operation of every task in flight at once.
    ///
    /// The handler's future is dropped when its task is. The run is `Send` if the program, the
    /// handler and the handler's futures are.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, prelude::*, task::join};
    ///
    /// # async fn fetch() -> u8 { 7 }
    /// # let run = async {
    /// let both = join(Input::read(), Input::read());
    /// let pair = both.run_async(async |InputNode::Read(k)| k.resume(fetch().await)).await;
    /// assert_eq!(pair, (7, 7));
    /// # };
    /// # let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    /// # assert!(std::pin::pin!(run).poll(&mut context).is_ready());
    /// ```
    fn run_async<H, F>(self, handler: H) -> RunAsync<Self, H, F>
    where
        H: Fn(Call<Self::Signature>) -> F,
        F: Future<Output = Reply<Self::Signature>>,
    {
        RunAsync::new(self, handler)
    }

    /// As [`run_async`](Self::run_async), with a handler that can fail.
    ///
    /// The first error ends the run, and drops the handler's other futures.
    fn try_run_async<H, F, E>(self, handler: H) -> TryRunAsync<Self, H, F>
    where
        H: Fn(Call<Self::Signature>) -> F,
        F: Future<Output = Result<Reply<Self::Signature>, E>>,
    {
        TryRunAsync(RunAsync::new(self, handler))
    }
}
