//! Chooses the program that translates an upper operation: the handler's, or one that passes it on.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use crate::program::Program;
use crate::program::call::{Call, Reply, call};
use crate::program::step::{Answer, Event, EventOf, Host, Listing};
use crate::signature::{Here, Include, Includes, Signature};

/// A way to answer each operation of `S` with a program.
pub trait Layer<S: Signature> {
    type Program: Program<Output = Reply<S>>;

    fn translate(&self, operation: S) -> Self::Program;

    /// Whether `program` does more than pass its operation on.
    fn is_translated(_program: &Self::Program) -> bool {
        true
    }
}

impl<S: Signature, H: Fn(Call<S>) -> Q, Q: Program<Output = Reply<S>>> Layer<S> for H {
    type Program = Q;

    fn translate(&self, operation: S) -> Q {
        self(call(operation))
    }
}

/// The layer that gives `H` the operations of the included signature `F`, and passes the rest on.
pub struct Part<H, F, Paths> {
    pub(in crate::program) handler: H,
    pub(in crate::program) types: PhantomData<fn(F, Paths)>,
}

impl<S, H, F, Q, Paths> Layer<S> for Part<H, F, Paths>
where
    S: Signature<Variants: Route<S, F, Q::Signature, Paths>>,
    F: Signature,
    H: Fn(Call<F>) -> Q,
    Q: Program<Output = Reply<F>>,
{
    type Program = Routed<S, F, Q>;

    fn translate(&self, operation: S) -> Routed<S, F, Q> {
        match S::Variants::route(operation) {
            Ok((operation, widen)) => {
                Routed::Handled((self.handler)(call(operation)), Widen(widen))
            }
            Err((operation, widen)) => Routed::PassedOn(operation, Widen(widen)),
        }
    }

    fn is_translated(program: &Routed<S, F, Q>) -> bool {
        matches!(program, Routed::Handled(..))
    }
}

/// An operation of `S` as one of `T`, with the function that makes its answer one of `S`.
type Narrowed<S, T> = (T, fn(<T as Signature>::Answer) -> <S as Signature>::Answer);

/// A list of variants of `S`, in nested pairs. One includes `F`, and `T` includes each of the others.
#[diagnostic::on_unimplemented(
    message = "`{F}` cannot be translated to `{T}` while the rest of `{S}` passes through",
    label = "this takes the operations of `{F}`, and gives a program over `{T}`",
    note = "each variant of `{S}` must be an `#[include]`: one of `{F}`, and the others of signatures that `{T}` includes too",
    note = "or use `translate` with a `match`, and `handler::forward` in the arms that pass through"
)]
pub trait Route<S: Signature, F: Signature, T: Signature, Paths> {
    fn route(operation: S) -> Result<Narrowed<S, F>, Narrowed<S, T>>;
}

/// A list of variants of `S`, in nested pairs, each of which includes a signature that `T` does too.
pub trait PassOn<S: Signature, T: Signature, Paths> {
    fn pass_on(operation: S) -> Narrowed<S, T>;
}

/// Marks a variant that comes before the translated one, and passes on along `Path`.
pub struct Before<Path>(PhantomData<Path>);

#[diagnostic::do_not_recommend]
impl<S, F, T, K, Rest, Paths> Route<S, F, T, (Here, Paths)> for (K, Rest)
where
    S: Signature,
    F: Signature,
    T: Signature,
    K: Include<S, Inner = F>,
    Rest: PassOn<S, T, Paths>,
{
    fn route(operation: S) -> Result<Narrowed<S, F>, Narrowed<S, T>> {
        match K::unwrap(operation.clone()) {
            Some(inner) => Ok((inner, K::inject)),
            None => Err(Rest::pass_on(operation)),
        }
    }
}

#[diagnostic::do_not_recommend]
impl<S, F, T, K, Rest, Path, Paths> Route<S, F, T, (Before<Path>, Paths)> for (K, Rest)
where
    S: Signature,
    F: Signature,
    T: Includes<K::Inner, Path>,
    K: Include<S>,
    Rest: Route<S, F, T, Paths>,
{
    fn route(operation: S) -> Result<Narrowed<S, F>, Narrowed<S, T>> {
        narrow::<S, T, K, Path>(&operation).map_or_else(|| Rest::route(operation), Err)
    }
}

impl<S, T, K, Rest, Path, Paths> PassOn<S, T, (Path, Paths)> for (K, Rest)
where
    S: Signature,
    T: Includes<K::Inner, Path>,
    K: Include<S>,
    Rest: PassOn<S, T, Paths>,
{
    fn pass_on(operation: S) -> Narrowed<S, T> {
        narrow::<S, T, K, Path>(&operation).unwrap_or_else(|| Rest::pass_on(operation))
    }
}

impl<S: Signature, T: Signature> PassOn<S, T, ()> for () {
    fn pass_on(_: S) -> Narrowed<S, T> {
        unreachable!("an operation is of one of its signature's variants")
    }
}

fn narrow<S: Signature, T: Includes<K::Inner, Path>, K: Include<S>, Path>(
    operation: &S,
) -> Option<Narrowed<S, T>> {
    let inner = K::unwrap(operation.clone())?;
    Some((T::widen_operation(inner), |answer| K::inject(T::narrow_answer(answer))))
}

/// The translation of an operation of `S` by a [`Part`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Routed<S: Signature, F: Signature, Q: Program> {
    Handled(Q, Widen<S, F>),
    PassedOn(Q::Signature, Widen<S, Q::Signature>),
}

impl<S: Signature, F: Signature, Q: Program<Output = Reply<F>>> Program for Routed<S, F, Q> {
    type Signature = Q::Signature;
    type Output = Reply<S>;

    fn step(&mut self, answer: Option<Answer<Q>>, mut host: Host<'_>) -> EventOf<Self> {
        let answer = match (self, answer) {
            (Self::Handled(program, widen), answer) => {
                match program.step(answer, host.inner()).finished() {
                    Ok(reply) => widen.0(reply.answer),
                    Err(event) => return event,
                }
            }
            (Self::PassedOn(operation, _), None) => return Event::Ask(operation.clone(), None),
            (Self::PassedOn(_, widen), Some(answer)) => widen.0(answer),
        };
        Event::Leaf(Reply { answer })
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        match self {
            Self::Handled(program, _) => program.tasks(host),
            Self::PassedOn(operation, _) => Some(Listing::Operation(operation.clone(), None)),
        }
    }

    fn cancel(&mut self, host: &Host<'_>) {
        if let Self::Handled(program, _) = self {
            program.cancel(host);
        }
    }
}

/// Makes an answer of `T` one of `S`. The upper operation determines the function, and is in the
/// state already, so the function has no part in equality.
pub struct Widen<S: Signature, T: Signature>(fn(T::Answer) -> S::Answer);

impl<S: Signature, T: Signature> Clone for Widen<S, T> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

impl<S: Signature, T: Signature> PartialEq for Widen<S, T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<S: Signature, T: Signature> Eq for Widen<S, T> {}

impl<S: Signature, T: Signature> Hash for Widen<S, T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}
