//! `Keyed` works as any signature does.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use effects_core::catalog::keyed::{Keyed, KeyedNode, KeyedObs};
use effects_core::future::{Effects, from_future};
use effects_core::handler::{Call, Reply, forward, monitor};
use effects_core::task::{join, join_all, race};
use effects_core::{Continuation, catalog::*, prelude::*};

type Stores = Keyed<u8, Store<u8>>;
type Cells = KeyedObs<u8, StoreObs<u8>>;

#[program(Keyed<u8, Store<u8>>)]
async fn bump(key: u8) {
    let n = Keyed::at(key, Store::lookup()).await;
    Keyed::at(key, Store::update(n + 1)).await
}

#[program(Store<u8>)]
async fn increment() {
    Store::update(Store::lookup().await + 1).await;
}

/// Key `n` goes from zero to `ends[n]`.
fn ending_at(ends: &[u8]) -> Cells {
    (0..).zip(ends).map(|(key, &to)| (key, StoreObs::Goes { from: 0, to })).collect()
}

fn zeros(keys: u8) -> Cells {
    KeyedObs::from_iter((0..keys).map(|key| (key, StoreObs::From { from: 0 })))
}

#[test]
fn each_key_has_its_own_token_and_all_must_allow_a_return() {
    let apart = || join(bump(0), bump(2));
    check(apart()).total(ending_at(&[1, 0, 1]), |_| true).assert_proved();
    check(apart()).total(ending_at(&[1, 1, 1]), |_| true).assert_refuted();
    check(join(bump(0), bump(0))).total(ending_at(&[2]), |_| true).assert_refuted();

    let cells = KeyedObs::from_iter((0..30).map(|key| (key, StoreObs::From { from: 0 })));
    check(apart())
        .under(cells)
        .on_return("2 is bumped", |cells, _| cells.get(&2) == Some(&StoreObs::From { from: 1 }))
        .always("30 is no key", |cells| cells.get(&30).is_none())
        .verdict()
        .assert_proved();
}

#[test]
fn a_whole_program_with_tasks_runs_at_one_key() {
    let twice = Keyed::at(1, increment().and_then(|()| increment()));
    check(twice).total(ending_at(&[0, 2]), |()| true).assert_proved();
    let racy = || Keyed::at(1, join(increment(), increment()));
    check(racy()).total(ending_at(&[0, 2]), |_| true).assert_refuted();
    check(racy()).under(zeros(2)).verdict().assert_proved();
}

#[test]
fn an_unknown_key_is_false() {
    let verdict = check(bump(3)).under(zeros(3)).verdict();
    verdict.assert_refuted();
    let text = verdict.to_string();
    assert!(
        text.contains("At(3, Lookup)") && text.contains("is false for this operation"),
        "{text}"
    );
}

#[test]
fn evidence_shows_the_key_that_changed() {
    let verdict = check(bump(17)).under(zeros(30)).on_return("never", |_, ()| false).verdict();
    let text = verdict.to_string();
    let step = text.lines().find(|line| line.contains("At(17, Update(1))")).unwrap();
    assert!(step.contains("now [17].from: 0 → 1"), "{text}");
}

#[signature]
enum App {
    #[include]
    Cells(Stores),
    #[include]
    Dice(Nondet),
}

#[observations(App)]
#[node(Cells(Keyed::At(_, Store::Update(value))) if value > limit => false)]
#[node(Cells(Keyed::At(9, Store::Lookup)) => atom(limit, self))]
struct Limited {
    #[part(Cells)]
    cells: Cells,
    #[part(Dice)]
    dice: NondetObs,
    limit: u8,
}

#[program(App)]
async fn bump_any() -> u8 {
    bump(Nondet::choose(2).await as u8).await;
    Keyed::at(9, Store::lookup()).await
}

#[test]
fn it_is_included_as_a_part_and_own_rules_match_inside_it() {
    let limited = |limit| Limited { cells: zeros(2), dice: Must, limit };
    check(bump_any()).total(limited(5), |&limit| limit == 5).assert_proved();
    check(bump_any()).total(limited(0), |_| true).assert_refuted();
}

#[observations(Keyed<u8, Keyed<bool, Nondet>>)]
#[leaf(true)]
#[node(At(key, Keyed::At(_, Nondet::Choose(_))) => atom(key.into(), self))]
#[node(At(_, Keyed::At(inner, Nondet::Or)) => atom(inner, self))]
struct Echo;

#[test]
fn rules_answer_inside_nested_keys() {
    let choose = Keyed::at(4, Keyed::at(true, Nondet::choose(9)));
    check(choose).total(Echo, |&n| n == 4).assert_proved();
    check(Keyed::at(4, Keyed::at(true, Nondet::or()))).total(Echo, |&bit| bit).assert_proved();
}

fn serve<C: Continuation<Store<u8>>>(cell: &mut u8, node: StoreNode<u8, C>) -> C::Next {
    match node {
        StoreNode::Lookup(k) => k.resume(*cell),
        StoreNode::Update(value, k) => {
            *cell = value;
            k.resume(())
        }
    }
}

#[test]
fn a_handler_of_the_inner_signature_serves_each_key() {
    let mut cells = [3, 0, 7];
    join_all([0, 2].map(bump))
        .run(|KeyedNode::At(key, node)| serve(&mut cells[key as usize], node));
    assert_eq!(cells, [4, 0, 8]);

    let channels = [ChannelHandler::new(1), ChannelHandler::new(1)];
    let relay = join(Keyed::at(1_usize, Channel::receive()), Keyed::at(1, Channel::send('a')));
    let run = relay.run_async(|KeyedNode::At(key, node)| channels[key].handle(node));
    assert_eq!(futures::executor::block_on(run), (Some('a'), ()));
}

#[program(Stores)]
async fn halve_keys(call: Call<Stores>) -> Reply<Stores> {
    let KeyedNode::At(key, node) = call;
    Keyed::at(key / 2, forward(node)).await
}

#[program(Nondet)]
async fn all_sevens(KeyedNode::At(_, node): Call<Stores>) -> Reply<Stores> {
    serve(&mut 7, node)
}

#[test]
fn layers_translate_it_and_a_monitor_holds_them_to_its_rules() {
    check(bump(2).translate(halve_keys)).total(ending_at(&[0, 1]), |()| true).assert_proved();
    check(bump(1).translate(forward)).total(ending_at(&[0, 1]), |()| true).assert_proved();
    check(bump_any().translate_part(all_sevens)).total(Must, |&n| n == 7).assert_proved();

    let keeps_the_rules = |second| {
        let client = monitor(join(bump(0), bump(second)), zeros(4)).translate(halve_keys);
        check(client).under(zeros(2)).on_return("kept", |_, result| result.is_ok()).verdict()
    };
    keeps_the_rules(2).assert_proved();
    keeps_the_rules(1).assert_refuted();
}

#[test]
fn a_future_performs_it() {
    let code = |fx: Effects<App>| async move {
        fx.perform(Keyed::at(1, increment())).await;
        fx.perform(Keyed::at(1, Store::lookup())).await
    };
    let token = Limited { cells: zeros(2), dice: Must, limit: 1 };
    check(from_future(code)).total(token, |&n| n == 1).assert_proved();
}

#[signature]
enum Counter {
    #[cancel_safe]
    Safe,
    Unsafe,
}

#[observations(Counter)]
#[leaf(true)]
#[node(Safe | Unsafe => atom((), Self(_0 + 1)))]
struct Count(u8);

#[test]
fn only_an_operation_that_is_not_cancel_safe_loses_its_answer() {
    let only_the_winner_counts = |operation: Tree<Counter, ()>| {
        check(race(Keyed::at('a', operation), Keyed::at('b', Counter::safe().boxed())))
            .under(KeyedObs::from_iter([('a', Count(0)), ('b', Count(0))]))
            .on_return("one counts", |counts, ()| counts.get(&'a') != counts.get(&'b'))
            .verdict()
    };
    only_the_winner_counts(Counter::safe().boxed()).assert_proved();
    only_the_winner_counts(Counter::r#unsafe().boxed()).assert_refuted();
}

/// A key with no order, and only two hashes.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Colliding(u8);

impl Hash for Colliding {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u8(self.0 % 2);
    }
}

#[test]
fn the_order_of_the_keys_is_no_part_of_a_token() {
    let token = |entries: &[(u8, u8)]| {
        KeyedObs::from_iter(entries.iter().map(|&(key, n)| (Colliding(key), Count(n))))
    };
    let first = token(&[(10, 1), (2, 2), (1, 3), (4, 4)]);
    let second = token(&[(4, 4), (2, 0), (1, 3), (10, 1), (2, 2)]);
    let hasher = RandomState::new();
    assert_eq!(first, second);
    assert_eq!(hasher.hash_one(&first), hasher.hash_one(&second));
    assert_eq!(format!("{first:?}"), format!("{second:?}"));
    assert_eq!((second.get(&Colliding(2)), second.get(&Colliding(6))), (Some(&Count(2)), None));
    assert_ne!(first, token(&[(10, 2), (2, 1), (1, 3), (4, 4)]));
    assert_ne!(token(&[(10, 1)]), first);
    assert_eq!(KeyedObs::from_iter([("a".to_owned(), Count(1))]).get("a"), Some(&Count(1)));
}
