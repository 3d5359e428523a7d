//! The attribute macros of `effects-core`. Depend on that crate, which re-exports them.

mod observations;
mod program;
mod signature;
mod support;
#[cfg(test)]
mod tests;

use proc_macro::TokenStream;

/// Declares an effect: an enum with a variant for each operation, or [a trait](#on-a-trait-or-an-impl).
///
/// A variant's fields are what the program sends, and must be `Clone + Debug + Eq + Hash`.
///
/// | On a variant | Meaning |
/// |---|---|
/// | nothing | The answer is `()`. |
/// | `#[arity(T)]` | The answer is a `T`, which must be `Debug`. A future's `perform` also needs `Clone + Eq + Hash + Send + Sync`. |
/// | `#[arity(!)]` | There is no answer, and the constructor's output is any type. |
/// | `#[cancel_safe]` | It takes effect only as its answer is received, so a dropped task never loses one. |
/// | `#[include]` | The one field is another signature, whose programs may then be awaited. |
///
/// For an enum `Net`, it implements `Signature` and generates:
///
/// - whichever of `Clone`, `Debug`, `PartialEq`, `Eq` and `Hash` is not derived below it;
/// - a constructor for each variant, in snake case. An operation's takes the fields, and returns the
///   program that performs it. An include's takes a program over the included signature;
/// - `NetNode`, which handlers match on: each operation's fields, and then its continuation;
/// - the module `net_ops`, with a marker type for each variant.
///
/// Write `#[signature(crate = path)]` if `effects-core` has another name.
///
/// # Example
///
/// ```
/// use effects_core::prelude::*;
///
/// #[signature]
/// enum Net {
///     #[arity(Option<u32>)]
///     Request { id: u32 },
///     Log(String),
/// }
///
/// let reply = Net::request(7).run(|node| match node {
///     NetNode::Request(id, k) => k.resume(Some(id + 1)),
///     NetNode::Log(_, k) => k.resume(()),
/// });
/// assert_eq!(reply, Some(8));
/// ```
///
/// # On a trait or an impl
///
/// `#[signature(Objects)]` declares the enum `Objects`, with a variant for each method that has no
/// body and a field for each argument. A trait is implemented for `Effects<Objects>`. An impl gets
/// its missing bodies, which perform through the `Effects` in `self.0`. Use an impl for another
/// crate's trait, or for one with associated types or constants.
///
/// | Written | Meaning |
/// |---|---|
/// | `async fn`, `-> impl Future`, a boxed future | An operation. `#[async_trait]` may be above or below. |
/// | any other method | An operation that blocks, for the closure of a `from_fn`. |
/// | an argument `&T` | The field is a `T::Owned`, also inside an `Option`, a slice or a tuple. |
/// | an argument that is a pattern or `_` | The field is named by its position: `_0`. |
/// | `error = F` after the name | An output `Result<T, E>` has the arity `Result<T, F>`, where `F: Into<E>`. |
/// | `#[arity(A)]` on a method | The whole arity. It converts with `Into`, each side apart if both are `Result`s. |
/// | `#[cancel_safe]`, `#[cfg]`, doc comments | They carry over to the variant. |
/// | `pub` before the name | The enum's visibility. Otherwise it is the trait's, or private for an impl. |
///
/// A method needs a body if it is generic, has no `self`, or takes a `&mut` argument.
/// The enum has the trait's type and const parameters, or those of an impl's that it mentions. An
/// alias that mentions one of them counts as a `Result` only if its name ends in `Result`.
///
/// A blocking method acts as `try_call` if it returns a `Result` whose error is `From<Stopped>` or
/// `From<io::Error>`, and so is safe in a destructor. Any other acts as `call`. For an error that is
/// a type parameter, its declared bounds decide.
///
/// Evidence shows the line that called the method. For a call through `dyn` it shows the method,
/// unless the trait marks that `#[track_caller]`.
///
/// ```
/// use std::io;
///
/// use effects_core::future::{Effects, from_future};
/// use effects_core::prelude::*;
///
/// #[signature(Objects, error = io::ErrorKind)]
/// trait ObjectStore {
///     async fn size(&self, key: &str) -> io::Result<usize>;
/// }
///
/// let program = from_future(|store: Effects<Objects>| async move { store.size("logo").await.ok() });
/// let size = program.run(|ObjectsNode::Size(key, k)| k.resume(Ok(key.len())));
/// assert_eq!(size, Some(4));
/// ```
#[proc_macro_attribute]
pub fn signature(arguments: TokenStream, item: TokenStream) -> TokenStream {
    signature::expand(arguments.into(), item.into()).into()
}

#[doc(hidden)]
#[proc_macro_derive(
    derive_signature,
    attributes(
        __effects_arguments,
        __effects_debug_with,
        __effects_helpers,
        __effects_impls,
        arity,
        include,
        cancel_safe
    )
)]
pub fn derive_signature(item: TokenStream) -> TokenStream {
    signature::derive(item.into()).into()
}

/// Declares ways to observe a signature: an enum with a variant for each token, or a struct that is
/// one token.
///
/// It implements `Observation`, and adds the same derives as [`#[signature]`](macro@signature).
///
/// | Attribute | Says |
/// |---|---|
/// | `#[leaf(bool)]` | Whether the program may return. Every token without parts needs one. |
/// | `#[node(Pattern if guard => test)]` | What must hold after an operation. |
/// | `#[may_fail(Pattern if guard => answer)]` | That an operation may also get `answer`, as a fault, before or after it takes effect. |
/// | `#[part(Variant)]` | That this field, itself a token, answers an `#[include]` variant. |
/// | `#[decompose(test)]` | How the token splits between two programs, as `atom(first, second)`. |
/// | `#[decompose(where ..)]` | On the enum or struct, the bounds that only `Decompose` needs. |
///
/// A rule goes on a token, or on the enum to serve every token. The first node rule that matches
/// wins: the token's own, then its parts, then the enum's. Every operation needs one.
///
/// Rules are plain Rust. The token's fields (`_0`, `_1` in a tuple token) and the pattern's bindings
/// are in scope by value, and `self` is a reference to the token. A node rule gives a `bool` or a
/// `Test`, built from `atom(answer, next_token)` with `&`, `|`, `all`, `any`, `all_below`,
/// `any_below`, `all_nat` and `any_nat`. The answer must have the operation's arity. In
/// `Self { field, .. }` and `Self::Variant { field, .. }`, the `..` keeps the token's other fields.
///
/// The closure of a lazy form such as `all_below` owns what it uses, and gets a clone of `self`. So does a
/// `move` closure that is given to `Test::and_then`, if it ends in one of those forms or in an `atom`. With
/// `and_then`, a method that returns a `Test<Self>` of next tokens can serve several rules:
/// `self.crashes().and_then(move |next| atom(Err(Crash), next))`.
///
/// Each `#[may_fail]` that matches, on the token or on the enum, adds to the test of the node rule
/// or part that answers. Each `atom(ok, next)` becomes `atom(ok, next) & atom(answer, next).fault()`,
/// and the whole gets `& atom(answer, self).fault()`. Its pattern and scope are a node rule's.
///
/// Write `#[observations(Net, crate = path)]` if `effects-core` has another name.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::Nondet, prelude::*};
///
/// #[observations(Nondet)]
/// #[leaf(true)]
/// #[node(Choose(_) => false)]
/// enum Faults {
///     /// `or()` gives `true` at most this often, whenever it hurts most.
///     #[node(Or if _0 > 0 => atom(false, self) & atom(true, Self::AtMost(_0 - 1)))]
///     #[node(Or => atom(false, self))]
///     AtMost(u8),
/// }
///
/// let both = Nondet::or().and_then(|first| Nondet::or().map(move |second| first && second));
/// check(both.clone()).total(Faults::AtMost(1), |&both| !both).assert_proved();
/// check(both).total(Faults::AtMost(2), |&both| !both).assert_refuted();
/// ```
#[proc_macro_attribute]
pub fn observations(arguments: TokenStream, item: TokenStream) -> TokenStream {
    observations::expand(arguments.into(), item.into()).into()
}

#[doc(hidden)]
#[proc_macro_derive(
    derive_observations,
    attributes(
        __effects_arguments,
        __effects_helpers,
        __effects_impls,
        leaf,
        node,
        may_fail,
        part,
        decompose
    )
)]
pub fn derive_observations(item: TokenStream) -> TokenStream {
    observations::derive(item.into()).into()
}

/// Makes an `async fn` a program: a state machine that can be cloned, checked and run.
///
/// | Form | The function returns |
/// |---|---|
/// | `#[program(Net)]` | `impl Program<Signature = Net, Output = T>` |
/// | `#[program(Net, boxed)]` | `Tree<Net, T>`, so it may be recursive |
///
/// `.await` takes any program over `Net`, or over a signature that `Net` includes. Add
/// `crate = path` if `effects-core` has another name.
///
/// The body is ordinary Rust, and a call runs none of it. A state holds only the variables that
/// may still be read, so:
///
/// - each argument that is used, and each variable that lives across an `.await` or round a loop
///   that awaits, must be `Clone + Eq + Hash`;
/// - a reference that does so must come from outside the program. Pass a clone or an `Arc` in place
///   of `helper(&local).await`;
/// - a value is dropped at the first `.await` after its last use, if not at the end of a branch
///   that awaits. Write `drop(guard)` where it must last until.
///
/// Code between awaits must end, and be deterministic. The manual's page `docs/programs.md` lists
/// the common things that a program cannot do, and the rarer ones are below.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// #[program(Nondet)]
/// async fn roll(dice: u32) -> usize {
///     let mut total = 0;
///     for _ in 0..dice {
///         total += 1 + Nondet::choose(6).await;
///     }
///     total
/// }
///
/// check(roll(3)).total(Must, |total| (3..=18).contains(total)).assert_proved();
/// check(roll(3)).total(May, |&total| total == 2).assert_refuted();
/// ```
///
/// # Rarer forms that are rejected
///
/// | A program cannot | Instead |
/// |---|---|
/// | Call a macro that expands to a `break` or `continue` of a loop that awaits | Write the `break` or `continue` out |
/// | Write `"{self}"` in a macro that is not std's, unless the method takes `&self` | Pass `self` as an argument |
/// | Have `#[tracing::instrument]`, which without `boxed` gets a warning and then type errors | Open the span in the handler |
/// | Keep a variable that a macro declared across an `.await` | Declare it with `let` |
/// | Leave a variable moved or unset in a branch that awaits and then ends in a call that never returns, other than `panic!`, `unreachable!`, `todo!` or `unimplemented!` | Write `return` before the call |
/// | Have a call or an `.await` on the left of `+=` or the like when the statement awaits, unless the right side is a name or a literal | Put the calls and awaits in variables first: Rust's order of evaluation there depends on the types |
/// | Use an overloaded operator on the left of a compound assignment that awaits | Put the index in a variable first |
/// | Change the scrutinee of a `match` in a guard, if any guard of that `match` awaits | Match on a copy |
/// | Index a type of your own before an `.await` in the same expression | Await into a variable first |
/// | Use `let` in a match guard that awaits | Move the test into the arm |
/// | Declare a type or a `static` in an inner block that awaits | Move it to the top of the function |
/// | Use a macro that the body defines in a `const` or a `fn` of the body | Move the macro out of the function |
/// | Keep a pattern's binding whose name starts with a capital | Rename it |
///
/// Two cases need a type annotation that an `async fn` would not. One is branches that await and give
/// values of different types, as in `let shape: Box<dyn Shape> = if ..`. The other is a variable that gets
/// its type after an `.await` in one branch, and has a method called on it before any `.await` in a later one.
///
/// # Differences from `async fn`
///
/// Besides dropping values early, a program differs in these ways, since the macro sees only syntax:
///
/// - An operand that is borrowed beside an `.await`, as in `f(&x, op().await)`, is borrowed after that
///   `.await`. So `Deref` is assumed to have no side effect. `as_str`, `as_bytes` and `trim` on a `String`,
///   `as_slice` on a `Vec` or an array, and `as_deref` on an `Option` are put off likewise.
/// - A macro that has the name of one of std's is assumed to behave like it.
/// - In a block that awaits, a macro call or a glob import is assumed not to shadow a function, a constant
///   or a type. A glob import there is also assumed not to shadow a variable.
/// - A failed `assert!` that awaits may space its condition differently in its message.
/// - A match guard that awaits works on clones of its pattern's bindings.
/// - Variables move between steps, so a raw pointer to a variable does not outlast an `.await`.
/// - In a method that takes `self` by value, a macro that prints its input, such as `dbg!`, shows `self` as
///   `__self`. The macros of `tracing` show `self` if they are called by their path, or have a `?` or `%` field.
/// - In a macro that has the name of one of `tracing`'s or `log`'s, the `id` of `id = value` is a field name.
///
/// # Comparing the iterators of loops
///
/// Two states are equal only if their iterators have the same items left, and comparing them computes at
/// most 256 items. A longer iterator whose items are neither in memory nor evenly spaced is compared by the
/// ranges in the loop's head. If it comes from a variable or a function, it equals only its own clones, so
/// an outer loop that builds it again is not seen as a cycle. Comparing an endless range looks two items
/// ahead, and panics if that overflows.
#[proc_macro_attribute]
pub fn program(arguments: TokenStream, item: TokenStream) -> TokenStream {
    program::expand(arguments.into(), item.into()).into()
}
