//! States that hash alike and differ in one part, which `Eq` alone must tell apart.

use effects_core::{Limit, catalog::*, prelude::*};
use effects_tests::Colliding;

#[test]
fn lists_are_compared_by_their_items() {
    let list = |items: &[u8]| List::from_iter(items.iter().copied().map(Colliding::new));
    assert_ne!(list(&[1, 2]), list(&[1, 3]));
    let whole = list(&[1, 2, 3, 1, 2]);
    let part = |start, len| whole.split_at(start).1.split_at(len).0;
    assert_ne!(part(0, 2), part(1, 2));
    assert_ne!(part(0, 2), part(0, 3));
    assert_eq!(part(0, 2), part(3, 2));
    assert_eq!(part(0, 2), list(&[1, 2]));
}

#[test]
fn closures_that_capture_are_compared_by_identity() {
    let adding = |n: usize| Nondet::choose(2).map(move |chosen| chosen + n);
    let one = adding(1);
    assert_eq!(one, one.clone());
    assert_ne!(one, adding(2));
    let doubling = |count| Nondet::choose(count).map(|chosen| 2 * chosen);
    assert_eq!(doubling(2), doubling(2));
    assert_ne!(doubling(2), doubling(3));
}

#[test]
fn trees_are_compared_at_every_depth() {
    let nested = |depth, value: u8| {
        let innermost = Tree::<Nondet, _>::leaf(Colliding::new(value));
        (0..depth).fold(innermost, |tree, _| tree.map(|value| value).boxed())
    };
    for depth in [0, 1, 40] {
        assert_eq!(nested(depth, 1), nested(depth, 1));
        assert_ne!(nested(depth, 1), nested(depth, 2));
    }
}

/// Waits in a callee, while only its caller holds the first answer.
#[program(Nondet, boxed)]
async fn remember_in_caller() -> usize {
    let kept = Colliding::new(Nondet::choose(3).await);
    Nondet::or().boxed().await;
    *kept
}

#[test]
fn trees_are_compared_by_their_callers_too() {
    for result in 0..3 {
        check(remember_in_caller()).total(May, |&kept| kept == result).assert_proved();
    }
}

#[program(Nondet)]
async fn collide() -> usize {
    // Neighbouring answers lead to equal states, which are then looked up together.
    let kept = Colliding::new(Nondet::choose(600).await / 2);
    Nondet::or().await;
    *kept
}

#[test]
fn states_with_one_hash_are_told_apart_and_counted_once() {
    let begin = |states| check(collide()).max_states(states);
    let verdict = begin(1000).total(Must, |&n| n < 300);
    verdict.assert_proved();
    assert_eq!(verdict.states(), 301);
    begin(301).total(Must, |&n| n < 299).assert_refuted();
    assert_eq!(begin(300).total(Must, |&n| n < 299).limit(), Some(Limit::States));
}
