//! How the iterator of a `for` loop is compared: never by more items than it holds, never wrongly.

use std::hash::{BuildHasher, Hash, RandomState};
use std::iter::{once, repeat_n};

use effects_core::__private::TypeHint;
use effects_core::{catalog::*, prelude::*};

/// For each head, proves that a loop that returns in its third round gives the third item.
macro_rules! third_items {
    ($($head:expr),+ $(,)?) => {$({
        #[program(Nondet)]
        async fn third() -> String {
            let mut round = 0;
            for item in $head {
                Nondet::or().await;
                round += 1;
                if round == 3 {
                    return format!("{item:?}");
                }
            }
            String::new()
        }
        let mut items = $head;
        let expected = format!("{:?}", items.nth(2).unwrap());
        check(third()).total(Must, |item| *item == expected).assert_proved();
    })+};
}

fn ring(start: u64) -> std::iter::Chain<std::ops::Range<u64>, std::ops::Range<u64>> {
    (start..u64::MAX).chain(0..start)
}

#[test]
fn items_that_are_not_in_memory_are_not_walked() {
    third_items! {
        (7..u64::MAX).chain(0..7),
        ring(7).rev().enumerate(),
        repeat_n(8, usize::MAX),
        repeat_n(&8, usize::MAX).copied().zip(ring(1)),
        [5].into_iter().chain(1_u32..),
        (0..u128::MAX).step_by(1 << 20),
        (0..u128::MAX).skip(usize::MAX - 5),
        (0_u128..).step_by(1000).take(usize::MAX),
        [(); 1 << 30].as_slice().chunks(1),
    }
}

#[test]
fn long_chains_that_differ_only_in_the_middle_stay_apart() {
    #[program(Nondet)]
    async fn written_out() -> u32 {
        let middle = if Nondet::or().await { 7 } else { 8 };
        for (index, n) in (0..5).chain(once(middle)).chain(6..u32::MAX).enumerate() {
            Nondet::or().await;
            if index == 5 {
                return n;
            }
        }
        0
    }

    #[program(Nondet)]
    async fn built_elsewhere() -> u32 {
        let middle = if Nondet::or().await { 7 } else { 8 };
        let items = (0..5).chain(once(middle)).chain(6..u32::MAX).enumerate();
        for (index, n) in items {
            Nondet::or().await;
            if index == 5 {
                return n;
            }
        }
        0
    }

    for middle in [7, 8] {
        check(written_out()).total(May, |&n| n == middle).assert_proved();
        check(built_elsewhere()).total(May, |&n| n == middle).assert_proved();
    }
}

#[test]
fn a_loop_round_a_long_chain_is_seen_as_a_cycle() {
    #[program(Nondet)]
    async fn probe(start: u32) {
        loop {
            for id in (start..u32::MAX).chain(0..start) {
                if Nondet::or().await {
                    return;
                } else if id > start {
                    break;
                }
            }
        }
    }

    check(probe(9)).max_states(100).total(Must, |()| true).assert_refuted();
    check(probe(9)).max_states(100).partial(Must, |()| true).assert_proved();
}

/// An iterator as a state holds it, with what the macro would pass as the inputs of its head.
macro_rules! stored {
    ($iterator:expr) => {
        stored!($iterator, None::<()>)
    };
    ($iterator:expr, $inputs:expr) => {{
        let iterator = $iterator;
        TypeHint::of(&iterator).store(iterator, $inputs)
    }};
}

/// Calls `Eq` itself, as a check would tell most of these apart by their hashes alone.
#[track_caller]
fn assert_equal_only_to_themselves<I: Clone + Eq + Hash>(build: impl Fn() -> Vec<I>) {
    let hasher = RandomState::new();
    for (row, left) in build().iter().enumerate() {
        for (column, right) in build().iter().enumerate() {
            assert_eq!(left == right, row == column, "iterators {row} and {column}");
            assert!(left != right || hasher.hash_one(left) == hasher.hash_one(right));
        }
    }
}

#[test]
fn equality_looks_at_the_length_the_items_the_inputs_and_the_position() {
    assert_equal_only_to_themselves(|| {
        let ranges = [(0..90, 1), (0..99, 1), (1..91, 1), (0..180, 2)];
        ranges.map(|(range, step)| stored!(range.step_by(step))).into()
    });
    assert_equal_only_to_themselves(|| {
        [(1, 900), (1, 901), (2, 900)].map(|(item, count)| stored!(repeat_n(item, count))).into()
    });
    assert_equal_only_to_themselves(|| {
        let lists = [vec![0; 900], vec![0; 901], [vec![0; 899], vec![1]].concat()];
        lists.map(|list| stored!(list.into_iter())).into()
    });
    assert_equal_only_to_themselves(|| {
        [(3, 5), (4, 6)].map(|(end, start)| stored!((0..end).chain(start..9))).into()
    });
    assert_equal_only_to_themselves(|| {
        let advanced = |(start, taken): (u64, usize)| {
            let mut items = stored!(ring(start), Some(start));
            items.by_ref().take(taken).for_each(drop);
            items
        };
        [(5, 0), (5, 1), (6, 0)].map(advanced).into()
    });
}

#[test]
fn a_long_iterator_with_unknown_inputs_equals_only_its_clones() {
    let items = stored!(ring(5));
    assert!(items == items.clone());
    assert!(items != stored!(ring(6)));
    // These differ only after more items than a `usize` can count.
    assert!(stored!((0..u128::MAX).enumerate()) != stored!((0..u128::MAX - 1).enumerate()));
}
