//! States that hash alike and differ in one part, which `Eq` alone must tell apart.

use effects_core::{catalog::*, prelude::*};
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
