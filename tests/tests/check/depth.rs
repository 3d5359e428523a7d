//! Long chains and deep nests. Quadratic work would not finish, and recursion would overflow.

use std::hash::{BuildHasher, RandomState};

use effects_core::{Limit, catalog::*, prelude::*};

use crate::programs::count_to;

const DEPTH: u64 = 100_000;

#[test]
fn a_long_chain_of_states_is_checked_printed_and_dropped() {
    let length = u64::from(effects_tests::sweep(200_000, 1_000_000));
    let verdict = check(count_to(length)).total(SkipObs::Terminates, |&n| n == length);
    verdict.assert_proved();
    assert_eq!(verdict.states(), length as usize);
    assert!(
        verdict.to_string().ends_with(&format!("returns {length}, which the predicate accepts"))
    );
}

fn increment(n: u64) -> Tree<Skip, u64> {
    Skip::step().map(move |()| n + 1).boxed()
}

fn nested_to_the_left() -> Tree<Skip, u64> {
    (0..DEPTH).fold(Tree::leaf(0), |tree, _| tree.and_then(increment).boxed())
}

fn nested_to_the_right() -> Tree<Skip, u64> {
    (0..DEPTH)
        .fold(Tree::leaf(DEPTH), |tree, _| Skip::step().and_then(move |()| tree.clone()).boxed())
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn nested_binds_run_and_are_checked() {
    for tree in [nested_to_the_left(), nested_to_the_right()] {
        assert_eq!(tree.clone().run(|SkipNode::Step(k)| k.resume(())), DEPTH);
        check(tree).total(SkipObs::Within { steps: DEPTH }, |&n| n == DEPTH).assert_proved();
    }
}

#[test]
fn deep_trees_are_compared_and_hashed() {
    let (first, second) = (nested_to_the_left(), nested_to_the_left());
    assert_eq!(first, second);
    let hasher = RandomState::new();
    assert_eq!(hasher.hash_one(&first), hasher.hash_one(&second));
    assert_ne!(first.and_then(increment).boxed(), second);
}

#[test]
fn trees_that_share_their_parts_are_compared_once() {
    let doubled = || {
        (0..200).fold(Tree::<Pure, ()>::leaf(()), |tree, _| {
            Tree::leaf((tree.clone(), tree)).map(drop).boxed()
        })
    };
    assert_eq!(doubled(), doubled());
}

#[program(Input<u8>)]
async fn sum_until_zero() -> u64 {
    let mut sum = 0;
    loop {
        match Input::<u8>::read().await {
            0 => return sum,
            digit => sum += u64::from(digit),
        }
    }
}

#[test]
fn a_long_list_of_inputs_is_stepped_along() {
    let after = [vec![1; DEPTH as usize], vec![0]].concat().into();
    check(sum_until_zero()).total(InputObs::Returns { after }, |&sum| sum == DEPTH).assert_proved();
}

#[program(Nondet, boxed)]
async fn fork_for_ever() {
    interleave(fork_for_ever(), Nondet::or()).await;
}

#[test]
fn endless_recursion_through_an_interleaving_is_unknown() {
    let verdict = check(fork_for_ever()).partial(Must, |()| true);
    assert_eq!(verdict.limit(), Some(Limit::Depth), "{verdict}");
}
