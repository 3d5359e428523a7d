//! A condition cannot read a cell unseen. Each one here is false only if the second of two independent
//! members goes first, which a reduced search tries only if it knows what the condition reads.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::workshop::Work::*;
use super::workshop::*;

#[track_caller]
fn assert_seen(first: Work, is_out_of_order: fn(&WorkshopObs) -> bool) {
    let works = || [first.clone(), Bump(1)];
    assert_refuted(|| members(works()).always("in order", move |it| !is_out_of_order(it)));
}

#[test]
fn through_a_clone() {
    assert_seen(Bump(0), |it| it.clone().value(0) < it.value(1));
    assert_seen(Bump(0), |it| it.registers.clone().get(&0).unwrap().value < it.value(1));
}

#[test]
fn through_debug() {
    assert_seen(Bump(0), |it| format!("{it:?}").contains(&format!("{:?}", registers([0, 1, 0]))));
    assert_seen(Enqueue { value: 7 }, |it| {
        it.value(1) == 1 && !format!("{:?}", it.pipe).contains('7')
    });
}

#[test]
fn through_equality() {
    assert_seen(Bump(0), |it| it.registers == registers([0, 1, 0]));
    assert_seen(Bump(0), |it| registers([0, 1, 0]) == it.registers);
    assert_seen(Post, |it| it.value(1) == 1 && it.net == WorkshopObs::new().net);
}

#[test]
fn through_a_hash() {
    assert_seen(Bump(0), |it| {
        let hasher = BuildHasherDefault::<DefaultHasher>::new();
        hasher.hash_one(&it.registers) == hasher.hash_one(registers([0, 1, 0]))
    });
}

#[test]
fn through_a_public_field() {
    assert_seen(Own(Workshop::Mark), |it| it.mark < it.value(1));
}

#[test]
fn through_another_thread() {
    assert_seen(Bump(0), |it| {
        std::thread::scope(|scope| scope.spawn(|| it.value(0)).join().unwrap()) < it.value(1)
    });
    assert_seen(Bump(0), |it| {
        let copy = it.clone();
        std::thread::spawn(move || copy.value(0)).join().unwrap() < it.value(1)
    });
}
