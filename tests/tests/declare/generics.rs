//! Parameters of every kind, and none but hidden variants.

use std::fmt::Debug;
use std::hash::Hash;

use effects_core::catalog::Store;
use effects_core::prelude::*;

use crate::{leaf, node, rule};

#[signature]
enum Disk<'a, T: Copy = u8, const N: usize = 2>
where
    T: Default,
{
    #[arity([T; N])]
    Read {
        path: &'a str,
    },
    Write(&'a str, [T; N]),
}

#[observations(Disk<'a, T, N>)]
#[leaf(true)]
enum Blank<'a, T: Copy = u8, const N: usize = 2>
where
    T: Default,
{
    #[node(Read { .. } => atom([T::default(); N], self))]
    #[node(Write(path, _) => path != locked)]
    Except { locked: &'a str },
}

#[test]
fn lifetimes_defaults_constants_and_where_clauses_carry_over() {
    let path = String::from("a");
    let DiskNode::Read("a", k) = node(<Disk>::read(&path)) else { panic!() };
    assert_eq!(leaf(k.resume([1, 2])), [1, 2]);

    let token: Blank = Blank::Except { locked: &path };
    assert_eq!(
        rule(token.clone(), Disk::Read { path: "b" }),
        r#"atom([0, 0], Except { locked: "a" })"#
    );
    assert_eq!(rule(token, Disk::Write("a", [0; 2])), "false");
}

#[signature]
enum Source<'a, T, const N: usize> {
    #[arity((&'a str, [T; N]))]
    Next,
}

#[observations(Source<'a, T, 1>)]
#[leaf(true)]
#[node(Next => atom(("", [T::default()]), self))]
enum Defaults<'a, T: Default> {
    Always,
}

#[test]
fn nobody_mentions_the_variant_for_parameters_that_no_field_uses() {
    let SourceNode::Next(k) = node(Source::next());
    assert_eq!(leaf(k.resume(("x", ['y']))), ("x", ['y']));
    assert_eq!(rule(Defaults::<u8>::Always, Source::Next), r#"atom(("", [0]), Always)"#);
    let (Source::Next, Defaults::Always) = (Source::<u8, 0>::Next, Defaults::<u8>::Always);
}

#[signature]
enum Post<T> {
    #[arity(bool)]
    Send(T),
}

#[observations(Post<T>)]
enum Expects<T> {
    #[leaf(true)]
    #[node(Send(letter) => atom(letter == wanted, self))]
    Letter { wanted: T },
}

/// A `match` on a reference would have to mention even an uninhabited variant.
#[test]
fn an_enum_whose_fields_use_its_parameters_gains_no_variant() {
    let (Post::Send(letter), Expects::Letter { wanted }) =
        (&Post::Send('a'), &Expects::Letter { wanted: 'a' });
    assert_eq!(letter, wanted);
}

trait Protocol {
    type Request;
    type Reply;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Echo;

/// An answer needs nothing but `Debug`.
#[derive(Debug)]
struct Reply(f64);

impl Protocol for Echo {
    type Request = u8;
    type Reply = Reply;
}

#[signature]
enum Rpc<P: Protocol> {
    #[arity(Option<<P as Protocol>::Reply>)]
    Call(Vec<P::Request>),
}

#[observations(Rpc<P>)]
#[leaf(true)]
enum Lost<P: Protocol<Reply: Debug>> {
    #[node(Call(batch) => batch.contains(&_0) & atom(None, self))]
    After(P::Request),
}

#[test]
fn fields_and_arities_may_be_associated_types() {
    let RpcNode::Call(batch, k) = node(Rpc::<Echo>::call(vec![3]));
    assert_eq!(leaf(k.resume(Some(Reply(batch[0].into())))).unwrap().0, 3.0);
    assert_eq!(rule(Lost::<Echo>::After(3), Rpc::Call(vec![3])), "atom(None, After(3))");
}

#[signature]
enum Script<T>
where
    Self: Send,
{
    #[arity(Option<Self>)]
    Quote(Box<Self>),
    Atom(T),
}

#[observations(Script<u8>)]
#[leaf(Self::LIMIT > 0)]
#[node(Quote(quoted) => atom(Some(*quoted), Self::Then(Box::new(self.clone()))))]
#[node(Atom(_) => self.depth() < Self::LIMIT)]
enum History {
    Start,
    Then(Box<Self>),
}

impl History {
    const LIMIT: usize = 1;

    fn depth(&self) -> usize {
        match self {
            Self::Start => 0,
            Self::Then(earlier) => earlier.depth() + 1,
        }
    }
}

#[test]
fn self_means_the_enum_wherever_it_is_written() {
    let ScriptNode::Quote(quoted, k) = node(Script::quote(Box::new(Script::Atom(1)))) else {
        panic!()
    };
    assert_eq!(leaf(k.resume(Some(*quoted))), Some(Script::Atom(1)));
    let quote = Script::Quote(Box::new(Script::Atom(1)));
    assert_eq!(rule(History::Start, quote), "atom(Some(Atom(1)), Then(Start))");
    assert_eq!(rule(History::Start, Script::Atom(0)), "true");
    assert_eq!(rule(History::Then(Box::new(History::Start)), Script::Atom(0)), "false");
}

type Cell = Store<char>;

#[observations(Cell)]
#[leaf(true)]
#[node(Lookup => atom('a', self))]
#[node(Update(_) => true)]
enum ThroughAlias {
    Token,
}

#[observations(S)]
#[leaf(true)]
#[node(_ => false)]
enum Quiet<S: Signature> {
    Token,
}

#[test]
fn the_signature_may_be_an_alias_or_a_parameter() {
    assert_eq!(rule(ThroughAlias::Token, Store::Lookup), "atom('a', Token)");
    assert_eq!(rule(Quiet::Token, Cell::Lookup), "false");
}

#[signature]
enum Nothing<T> {}

#[observations(Nothing<T>)]
#[leaf(true)]
enum Returns<T> {
    Token,
}

#[observations(Cell)]
#[node(Lookup => atom('a', self))]
enum NoTokens {}

#[test]
fn either_enum_may_be_empty() {
    fn is_state<T: Clone + Debug + Eq + Hash>() {}

    assert_eq!(Tree::<Nothing<u8>, _>::leaf(1).run(|node| match node {}), 1);
    assert!(Returns::<u8>::Token.leaf());
    is_state::<<NoTokens as Observation>::Signature>();
}
