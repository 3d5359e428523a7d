//! The forms of trait and impl that `#[signature]` takes, and what breaks macros in the field.

use std::borrow::Cow;
use std::fmt::Debug;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::Arc;

use async_trait::async_trait;
use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;
use futures::future::BoxFuture;

/// Runs `$body` with `$fx`, answers with the arms, and gives the output.
macro_rules! handle {
    ($fx:ident: $signature:ty => $body:expr, $($node:pat => $answer:expr),+ $(,)?) => {
        from_future(|$fx: Effects<$signature>| async move { $body })
            .run(|node| match node { $($node => $answer),+ })
    };
}

fn sendable<T: Send>(value: T) -> T {
    value
}

#[signature(Shapes)]
trait Shaped: Clone + Debug + Send + Sync + 'static {
    async fn plain<'a>(&'a mut self, text: &'a str) -> usize;
    fn opaque(&self) -> impl Future<Output = u8> + Send + Unpin + 'static;
    fn boxed(self: Arc<Self>) -> BoxFuture<'static, u8>;
    fn pinned(self) -> Pin<Box<dyn Future<Output = ()>>>
    where
        Self: Sized;

    async fn provided(&self) -> u8 {
        self.opaque().await + 1
    }

    fn generic<T: Default>(_: &mut T) {}
}

#[test]
fn each_way_to_return_a_future_is_an_operation() {
    let output = handle!(fx: Shapes => {
            <Effects<Shapes>>::generic(&mut 0);
            let length = sendable(fx.clone().plain("four")).await;
            let output = (length, fx.provided().await, Arc::new(fx.clone()).boxed().await);
            fx.pinned().await;
            output
        },
        ShapesNode::Plain(text, k) => k.resume(text.len()),
        ShapesNode::Opaque(k) => k.resume(1),
        ShapesNode::Boxed(k) => k.resume(3),
        ShapesNode::Pinned(k) => k.resume(()),
    );
    assert_eq!(output, (4, 2, 3));
}

#[async_trait]
#[signature(Aboves, error = ErrorKind)]
trait Above: Send + Sync {
    async fn above(&self, (a, b): (u8, u8), text: &str) -> io::Result<u8>;
}

#[signature(Belows, error = ErrorKind)]
#[async_trait]
trait Below: Send + Sync {
    #[cancel_safe]
    async fn below(&self, _: u8, text: &str) -> io::Result<u8>;

    async fn twice(&self) -> io::Result<u8> {
        Ok(self.below(1, "").await? + self.below(2, "").await?)
    }
}

#[signature(Locals)]
#[async_trait(?Send)]
trait Local {
    async fn local(&mut self);
}

#[test]
fn async_trait_may_stand_on_either_side() {
    let above = handle!(fx: Aboves => (&fx as &dyn Above).above((1, 2), "x").await.unwrap(),
        AbovesNode::Above((a, b), _, k) => k.resume(Ok(a + b)));
    let below = handle!(fx: Belows => (&fx as &dyn Below).twice().await.unwrap_err().kind(),
        BelowsNode::Below(n, _, k) => k.resume(if n == 1 { Ok(n) } else { Err(ErrorKind::Other) }));
    handle!(fx: Locals => (&mut fx.clone() as &mut dyn Local).local().await,
        LocalsNode::Local(k) => k.resume(()));
    assert_eq!((above, below), (3, ErrorKind::Other));
    assert!(!Aboves::Above { _0: (1, 2), text: String::new() }.__is_cancel_safe());
    assert!(Belows::Below { _0: 1, text: String::new() }.__is_cancel_safe());
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(u8);

#[signature(Sends)]
trait Borrowing {
    async fn flat(&self, a: &[u8], b: &Path, c: Option<&Key>, d: &'static str, e: &u8);
    async fn deep(&self, a: &[(&str, Option<&[u8]>)], b: Cow<'_, str>, c: [&&str; 1], d: Vec<&u8>);
}

#[test]
fn borrowed_arguments_become_owned_fields() {
    handle!(fx: Sends => {
            fx.flat(&[1], Path::new("p"), Some(&Key(2)), "d", &3).await;
            fx.deep(&[("a", Some(&[1]))], "b".into(), [&"c"], vec![&4]).await;
        },
        SendsNode::Flat(a, b, c, d, e, k) => {
            let sent: (Vec<u8>, PathBuf, Option<Key>, String, u8) = (a, b, c, d, e);
            assert_eq!(sent, (vec![1], "p".into(), Some(Key(2)), "d".into(), 3));
            k.resume(())
        },
        SendsNode::Deep(a, b, c, d, k) => {
            assert_eq!(a, [("a".to_owned(), Some(vec![1]))]);
            assert_eq!((b, c, d), ("b".to_owned(), ["c".to_owned()], vec![4]));
            k.resume(())
        },
    );
}

type Fallible<T> = Result<T, io::Error>;
type CheckResult<E> = Result<(), E>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct QueryResult(u8);

#[cfg_attr(test, signature(Answers, error = ErrorKind))]
trait Answering {
    async fn aliased(&self) -> Fallible<u8>;
    async fn error_first(&self) -> CheckResult<io::Error>;
    async fn no_result(&self) -> QueryResult;
    #[cfg_attr(test, arity(Result<u8, ErrorKind>), cancel_safe)]
    async fn both_sides(&self) -> io::Result<u64>;
    #[cfg_attr(test, arity(&'static str))]
    async fn borrowed(&self) -> &str;
    #[cfg_attr(not(test), arity(bool))]
    async fn otherwise(&self) -> u8;
    #[arity(!)]
    async fn crash(&self) -> io::Result<u8>;
    async fn halt(&self) -> !;
}

#[test]
fn answers_are_converted_to_outputs() {
    let output = handle!(fx: Answers => {
            let kinds = [fx.aliased().await.map(drop), fx.error_first().await];
            let kinds = kinds.map(|result| result.unwrap_err().kind());
            assert_eq!(kinds, [ErrorKind::NotFound, ErrorKind::TimedOut]);
            assert_eq!(fx.borrowed().await, "name");
            drop((fx.crash(), fx.halt()));
            (fx.no_result().await, fx.both_sides().await.unwrap(), fx.otherwise().await)
        },
        AnswersNode::Aliased(k) => k.resume(Err(ErrorKind::NotFound)),
        AnswersNode::ErrorFirst(k) => k.resume(Err(ErrorKind::TimedOut)),
        AnswersNode::NoResult(k) => k.resume(QueryResult(1)),
        AnswersNode::BothSides(k) => k.resume(Ok(2_u8)),
        AnswersNode::Borrowed(k) => k.resume("name"),
        AnswersNode::Otherwise(k) => k.resume(3),
        AnswersNode::Crash(_) | AnswersNode::Halt(_) => panic!("a future that was never polled ran"),
    );
    assert_eq!(output, (QueryResult(1), 2, 3));
}

trait Codec {
    type Wire;
}

impl Codec for u8 {
    type Wire = u16;
}

#[signature(Maps, error = ErrorKind)]
trait Map<'a, K: Ord + ?Sized + 'a, V = u8, const N: usize = 2>
where
    V: Codec,
    Self: Sized,
{
    async fn get(&self, key: &'a K, salt: [u8; N]) -> CheckResult<io::Error>;
    async fn encode(&self, keys: &[&K]) -> WireResult<V::Wire>;
}

type WireResult<T> = io::Result<T>;

#[test]
fn a_generic_trait_has_a_generic_signature() {
    let output = handle!(fx: Maps<char> => {
            fx.get(&'k', [1, 2]).await.unwrap();
            fx.encode(&[&'a', &'b']).await.unwrap()
        },
        MapsNode::Get(key, salt, k) => k.resume(if (key, salt) == ('k', [1, 2]) { Ok(()) } else { Err(ErrorKind::Other) }),
        MapsNode::Encode(keys, k) => k.resume(Ok(keys.len() as u16)),
    );
    assert_eq!(output, 2);
}

/// Stands for other crates' traits.
mod foreign {
    pub trait ErrorType {
        type Error;
    }

    pub trait Flash: ErrorType {
        const SIZE: usize;
        type Page;
        async fn write(&mut self, page: &Self::Page, bytes: [u8; 2]) -> Result<(), Self::Error>;
        async fn last(&self) -> Option<Self::Page>;
        fn capacity(&self) -> usize;
    }

    #[async_trait::async_trait]
    pub trait Pool {
        type Connection;
        async fn connect(&self, name: &str) -> std::io::Result<Self::Connection>;
        async fn check(&self, connection: &mut Self::Connection) -> bool;
    }
}

use foreign::{Flash, Pool};

struct Chip(Effects<Board>);

impl foreign::ErrorType for Chip {
    type Error = Key;
}

#[signature(Cells)]
impl Flash for Chip {
    const SIZE: usize = 2;
    type Page = u8;
    async fn write(
        &mut self,
        page: &Self::Page,
        bytes: [u8; Self::SIZE],
    ) -> Result<(), Self::Error>;
    async fn last(&self) -> Option<<Self as Flash>::Page>;

    fn capacity(&self) -> usize {
        Self::SIZE
    }
}

struct Manager<C, Tag>(Effects<Db<C>>, Tag)
where
    C: Clone + Debug + Eq + std::hash::Hash;

#[signature(Db, error = ErrorKind)]
#[async_trait]
impl<C: Clone + Debug + Eq + std::hash::Hash, Tag: Sync> Pool for Manager<C, Tag> {
    type Connection = C;
    async fn connect(&self, name: &str) -> io::Result<Self::Connection>;

    async fn check(&self, _: &mut C) -> bool {
        true
    }
}

#[signature]
enum Board {
    #[include]
    Cells(Cells),
    #[include]
    Db(Db<u8>),
}

#[test]
fn an_impl_gets_its_missing_bodies() {
    let output = handle!(fx: Board => {
            let (manager, mut chip) = (Manager(fx.part::<Db<u8>, _>(), 0.5), Chip(fx));
            let mut connection = manager.connect("abc").await.unwrap();
            assert!(manager.check(&mut connection).await);
            (chip.write(&connection, [1, 2]).await, chip.last().await, chip.capacity())
        },
        BoardNode::Db(DbNode::Connect(name, k)) => k.resume(Ok(name.len() as u8)),
        BoardNode::Cells(CellsNode::Write(page, [a, b], k)) => k.resume(Err(Key(page + a + b))),
        BoardNode::Cells(CellsNode::Last(k)) => k.resume(Some(9)),
    );
    assert_eq!(output, (Err(Key(6)), Some(9), 2));
}

#[allow(dead_code, non_snake_case, reason = "these only stand in the macro's way")]
mod hostile {
    struct Result;
    struct Option;
    struct Box;
    struct String;
    struct Vec;
    struct Effects;
    trait Future {}
    trait Into {}
    trait ToOwned {}
    fn Ok() {}

    #[effects_core::signature(Names, error = u8)]
    pub(crate) trait Naming {
        async fn r#yield(
            &self,
            r#type: &str,
            this: &[u8],
            future: u8,
            item: u8,
            k: u8,
        ) -> super::Key;
        async fn node(
            &self,
            op: u8,
            #[cfg(not(test))] absent: Missing,
        ) -> std::result::Result<u8, u16>;
        async fn output(&self);
        async fn self_(&self);
        async fn perform(&self);
        #[cfg(not(test))]
        async fn twin(&self, absent: Missing) -> Missing;
        #[cfg(test)]
        async fn twin(&self);
    }

    #[effects_core::signature(Nothing)]
    trait Empty {}
}

#[test]
fn names_and_conditions_do_not_disturb_the_macro() {
    use hostile::{Names, NamesNode, Naming};

    let output = handle!(fx: Names => {
            futures::join!(fx.output(), fx.self_(), Naming::perform(&fx), fx.twin());
            (fx.r#yield("a", &[1], 2, 3, 4).await, fx.node(5).await)
        },
        NamesNode::Yield(_, _, future, item, n, k) => k.resume(Key(future + item + n)),
        NamesNode::Node(op, k) => k.resume(Err(op)),
        NamesNode::Output(k) => k.resume(()),
        NamesNode::CallSelf(k) => k.resume(()),
        NamesNode::Perform(k) => k.resume(()),
        NamesNode::Twin(k) => k.resume(()),
    );
    assert_eq!(output, (Key(9), Err(5)));
}

#[test]
fn both_forms_work_in_macro_rules_with_local_types() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Own(u8);

    macro_rules! declare {
        ($name:ident, $method:ident($argument:ident: $ty:ty) -> $output:ty, $sum:expr, $body:block) => {
            #[signature($name, error = u8)]
            trait Declared {
                async fn $method(&self, $argument: $ty) -> $output;
                fn doubled(&self) -> u8 {
                    $sum * 2
                }
                fn given(&self) -> u8 $body
            }

            struct Wrapper(Effects<Wrapped>);

            #[signature(Wrapped, error = u8)]
            impl Declared for Wrapper {
                async fn $method(&self, $argument: $ty) -> $output;
            }
        };
    }
    declare!(Asks, ask(own: &Own) -> Result<Own, u16>, 1 + 1, { 7 });

    let of_trait = handle!(fx: Asks => (fx.ask(&Own(1)).await, fx.doubled(), fx.given()),
        AsksNode::Ask(own, k) => k.resume(Ok(own)));
    let of_impl = handle!(fx: Wrapped => Wrapper(fx).ask(&Own(2)).await,
        WrappedNode::Ask(own, k) => k.resume(Err(own.0)));
    assert_eq!((of_trait, of_impl), ((Ok(Own(1)), 4, 7), Err(2)));
}
