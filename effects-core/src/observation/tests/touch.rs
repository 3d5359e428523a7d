//! What each kind of rule touches.

#![expect(clippy::init_numbered_fields, reason = "a tuple token has no other way to write `..`")]

use std::time::Duration;

use super::{World, WorldObs, cell, cells};
use crate::catalog::TimerObs;
use crate::catalog::keyed::{Keyed, KeyedObs};
use crate::catalog::{Channel, ChannelObs, Lock, LockObs, Network, NetworkObs, Store, Timer};
use crate::observation::cells::{Cell, Role};
use crate::observation::{Branch, Dual, Observation};
use crate::test::Test;
use crate::{observations, signature};

#[track_caller]
fn assert_touches<O: Observation>(operation: O::Signature, ways: &[&[u64]], role: Role) {
    let touch = O::__touch(&operation, &Cell::default());
    assert_eq!((touch.cells, touch.role), (cells(ways), role), "{operation:?}");
}

fn post(from: usize, to: usize) -> World {
    World::Net(Network::Send { from, to, message: 0 })
}

#[test]
fn an_operation_of_a_part_touches_what_the_part_says() {
    let check = assert_touches::<WorldObs>;
    check(World::Locks(Lock::Acquire(5)), &[&[0, 5]], Role::Other);
    check(World::Pipe(Channel::Send(1)), &[&[1]], Role::Enqueue);
    check(World::Pipe(Channel::Receive), &[&[1]], Role::Dequeue);
    check(World::Pipe(Channel::Close), &[&[1]], Role::Other);
    check(post(3, 4), &[&[2, 4]], Role::Post { from: 3 });
    check(World::Net(Network::Receive(4)), &[&[2, 4]], Role::Take);
    check(World::Memory(Store::Lookup), &[&[3]], Role::Other);
    check(World::Clock(Timer::Sleep(Duration::ZERO)), &[], Role::Other);
}

#[test]
fn own_rules_and_failures_add_the_fields_that_they_name() {
    let check = assert_touches::<WorldObs>;
    check(World::Ask(1), &[], Role::Other);
    check(World::Count, &[&[7]], Role::Other);
    check(World::Reset, &[&[0]], Role::Other);
    check(World::Peek, &[&[1]], Role::Other);
    check(World::Locks(Lock::Release(5)), &[&[0, 5], &[7]], Role::Other);
    check(World::Locks(Lock::TryAcquire(5)), &[&[0, 5], &[2]], Role::Other);
}

#[test]
fn a_dual_is_one_cell() {
    assert_touches::<Dual<WorldObs>>(post(0, 1), &[&[]], Role::Other);
}

#[test]
fn a_link_has_room_until_it_is_full() {
    let mut token = WorldObs::new();
    for _ in 0..2 {
        assert!(token.__has_room(&post(0, 1)));
        token = super::random::branches(&token, &post(0, 1)).remove(0).1;
    }
    assert!(!token.__has_room(&post(0, 1)));
    assert!(token.__has_room(&post(2, 1)) && token.__has_room(&post(0, 2)));
    assert!(!token.__has_room(&World::Count));
}

#[signature]
enum Pair {
    #[include]
    Locks(Lock),
    #[include]
    Pipe(Channel<u8>),
    #[arity(bool)]
    Act,
}

const RECEIVE: Channel<u8> = Channel::Receive;

macro_rules! identity {
    ($value:expr) => {
        $value
    };
}

/// Declares a token for each rule, and checks what that touches. The cells are `locks`, `pipe` and,
/// as number 3, `flag`. For the sake of hygiene, the caller spells the names that its rules use.
macro_rules! assert_rules_touch {
    ([$locks:ident, $flag:ident] $($attribute:meta; $operation:expr => $ways:expr, $role:ident;)*) => {$({
        #[observations(Pair)]
        #[$attribute]
        #[node(Act => false)]
        struct Token {
            #[part(Locks)]
            $locks: LockObs,
            #[part(Pipe)]
            pipe: ChannelObs<u8>,
            $flag: bool,
        }
        let touch = Token::__touch(&$operation, &Cell::default());
        assert_eq!((touch.cells, touch.role), (cells($ways), Role::$role), "{}", stringify!($attribute));
    })*};
}

#[test]
fn a_pattern_is_taken_to_match_unless_it_surely_names_another_operation() {
    use Channel::Close as Send;
    assert_rules_touch! { [locks, flag]
        node(Pipe(Channel::Send(0)) => false); Pair::Pipe(Channel::Send(1)) => &[&[1]], Other;
        node(Pipe(Channel::Send(0)) => false); Pair::Pipe(Channel::Receive) => &[&[1]], Dequeue;
        node(Pipe(RECEIVE) if flag => false); Pair::Pipe(RECEIVE) => &[&[1], &[3]], Other;
        node(Pipe(Send) if flag => false); Pair::Pipe(Channel::Close) => &[&[1], &[3]], Other;
        node(_ if flag => false); Pair::Locks(Lock::Acquire(2)) => &[&[0, 2], &[3]], Other;
        may_fail(Pipe(Channel::Receive) => None); Pair::Pipe(RECEIVE) => &[&[1]], Other;
    }
}

/// Checks that each guard and body of a rule for `Act` touches these cells.
macro_rules! assert_bodies_touch {
    ($names:tt $ways:expr; $({ $($rule:tt)* })*) => {
        assert_rules_touch!($names $(node(Act $($rule)*); Pair::Act => $ways, Other;)*)
    };
}

#[test]
fn a_rule_of_known_forms_touches_the_fields_that_it_names() {
    assert_bodies_touch! { [locks, flag] &[&[0]];
        { if locks.is_held(0) => (atom(true, self).fault() | Test::blocked()).dual() }
        { if true => atom(format!("{locks:?}").is_empty(), self) }
        { if true => match matches!(locks.held().len(), 0) {
            true => any_below(2, |n| atom(n == 0, self)),
            false => unreachable!(),
        } }
        { if true => {
            let Some(&first) = locks.held().first() else { return atom(false, self) };
            if first == 0 { atom(true, Self { locks: LockObs::default(), .. }) } else { first > 1 }
        } }
    }
    assert_bodies_touch! { [locks, flag] &[&[0], &[1], &[3]];
        { if true => atom(true, Self { locks, pipe: ChannelObs::new(1), flag: true }) }
    }
}

fn fresh<O: Observation>(_: &O) -> Test<Branch<O>> {
    true.into()
}

fn from_elsewhere<O: Observation>() -> Test<Branch<O>> {
    true.into()
}

#[test]
fn any_other_rule_touches_the_whole_token() {
    assert_bodies_touch! { [locks, flag] &[&[]];
        { if self.flag => false }
        { if true => fresh(self) }
        { if true => from_elsewhere() }
        { if true => { if flag { return from_elsewhere(); } false } }
        { if true => atom(format!("{self:?}").is_empty(), self) }
        { if true => atom(identity!(true), self) }
        { if true => atom(true, Self { flag: true, ..self.clone() }) }
        { if true => { let next = Self { flag: true, .. }; atom(next.locks.is_held(0), self) } }
        { if true => atom(vec![Self { .. }; 2][0].leaf(), self) }
        { if true => atom(true, self).and_then(move |it| atom(it.next().leaf(), Self { .. })) }
        { if true => { let test = atom(true, self); atom(format!("{test:?}").is_empty(), self) } }
        { if true => {
            let make = |answer: bool| { if answer { return atom(true, self); } false.into() };
            atom(format!("{:?}", make(true)).is_empty(), self)
        } }
        { if true => {
            let all = |_: u8, term: &dyn Fn() -> Test<Branch<Self>>| term();
            all(0, &|| atom(true, self))
        } }
    }
    assert_rules_touch! { [locks, flag]
        may_fail(Act => self.flag); Pair::Act => &[&[]], Other;
    }
}

#[observations(Pair)]
#[node(_ => flag == 0)]
enum Single {
    #[node(Locks(Lock::Release(_)) => atom((), Self::Only { flag: 1, .. }))]
    Only {
        flag: u8,
        #[part(Locks)]
        locks: LockObs,
    },
}

#[observations(Pair)]
#[node(_ => false)]
enum Several {
    First(#[part(Locks)] LockObs),
    Second(#[part(Locks)] LockObs),
}

#[observations(Pair)]
#[node(Act => atom(_2, Self { 0: LockObs::default(), .. }))]
struct Tuple(#[part(Locks)] LockObs, #[part(Pipe)] ChannelObs<u8>, bool);

#[signature]
enum Outer {
    #[include]
    Inner(Pair),
    #[include]
    Net(Network<u8>),
}

#[observations(Outer)]
struct Nested(#[part(Net)] NetworkObs<u8>, #[part(Inner)] Tuple);

#[test]
fn only_a_type_of_one_token_has_cells() {
    let (acquire, release) = (Pair::Locks(Lock::Acquire(4)), Pair::Locks(Lock::Release(4)));
    assert_touches::<Single>(acquire.clone(), &[&[1, 4]], Role::Other);
    assert_touches::<Single>(release, &[&[1, 4], &[2]], Role::Other);
    assert_touches::<Single>(Pair::Act, &[&[2]], Role::Other);
    assert_touches::<Several>(acquire, &[&[]], Role::Other);
    assert_eq!([Single::__HAS_CELLS, Several::__HAS_CELLS], [true, false]);
}

#[test]
fn cells_nest() {
    assert_touches::<Nested>(Outer::Inner(Pair::Act), &[&[1, 0], &[1, 3]], Role::Other);
    assert_touches::<Nested>(Outer::Inner(Pair::Pipe(RECEIVE)), &[&[1, 1]], Role::Dequeue);
    assert_eq!(Tuple::__touch(&Pair::Act, &cell(&[9])).cells, cells(&[&[9, 0], &[9, 3]]));
}

#[observations(Keys)]
#[node(Locks(Keyed::At(_, Lock::Release(_))) if is_frozen => Test::blocked())]
struct KeysObs {
    #[part(Locks)]
    locks: KeyedObs<u8, LockObs>,
    #[part(Clocks)]
    clocks: KeyedObs<u8, TimerObs>,
    is_frozen: bool,
}

#[signature]
enum Keys {
    #[include]
    Locks(Keyed<u8, Lock>),
    #[include]
    Clocks(Keyed<u8, Timer>),
}

#[test]
fn a_pattern_is_followed_through_a_key() {
    let touches_flag = |operation: Lock| {
        let touch = KeysObs::__touch(&Keys::Locks(Keyed::At(0, operation)), &Cell::default());
        touch.cells.contains(&cell(&[3]))
    };
    assert_eq!([Lock::Acquire(0), Lock::Release(0)].map(touches_flag), [false, true]);
}

#[test]
fn a_token_without_state_still_needs_its_key() {
    let sleep = Keys::Clocks(Keyed::At(0, Timer::Sleep(Duration::ZERO)));
    let touched = KeysObs::__touch(&sleep, &Cell::default()).cells;
    assert!(matches!(&touched[..], [key] if cell(&[1]).holds(key)), "{touched:?}");
}

#[observations(Outer)]
struct Generic<P: Observation<Signature = Pair>, N>(#[part(Inner)] P, #[part(Net)] N)
where
    N: Observation<Signature = Network<u8>>;

#[test]
fn a_part_may_be_a_parameter() {
    type Token = Generic<Tuple, NetworkObs<u8>>;
    assert_touches::<Token>(Outer::Net(Network::Receive(2)), &[&[1, 2]], Role::Take);
    assert_touches::<Token>(Outer::Inner(Pair::Pipe(RECEIVE)), &[&[0, 1]], Role::Dequeue);
}
