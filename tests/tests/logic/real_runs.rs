//! Verdicts that cloning or `==` would make wrong are unknown, whichever part they come from.

use std::path::PathBuf;

use effects_core::{catalog::*, logic::*, prelude::*};

use crate::support::*;

/// A real run returns 4, and a clone 0.
#[program(Nondet)]
async fn capacity() -> u64 {
    let buffer = Vec::<u8>::with_capacity(4);
    Nondet::or().await;
    buffer.capacity() as u64
}

/// Half of the real runs return 1. The two paths are equal, so a search sees only the first.
#[program(Nondet)]
async fn ends_in_slash() -> u64 {
    let path = PathBuf::from(if Nondet::or().await { "a/" } else { "a" });
    Nondet::or().await;
    u64::from(path.to_string_lossy().ends_with('/'))
}

/// Each seems to return 0 always, and the other result that it really gives.
fn misleading() -> [(Choice<u64>, u64); 2] {
    [(capacity().boxed(), 4), (ends_in_slash().boxed(), 1)]
}

#[track_caller]
fn assert_withdrawn(verdict: &Verdict, detail: &str) {
    let text = verdict.to_string();
    assert!(verdict.is_unknown() && verdict.limit().is_none(), "{text}");
    assert!(text.contains("A real run") && text.contains("The likely cause"), "{text}");
    assert!(text.contains(detail) && text.contains("1. Or → "), "{text}");
}

#[test]
fn no_formula_is_decided_by_a_search_that_real_runs_contradict() {
    for (program, real) in misleading() {
        let returned = format!("returned {real}");
        let always_zero = || alpha(Must, eq(0));
        let formulae = [
            always_zero(),
            beta(May, eq(0)),
            alpha(May, eq(real)),
            always_zero() & alpha(May, truth()),
            alpha(Must, falsity()) | always_zero(),
            test(all_below(3, move |_| always_zero())),
        ];
        for phi in formulae {
            assert_withdrawn(&check(program.clone()).satisfies(&phi), &returned);
        }
        let inside =
            check(Tree::leaf(program.clone())).satisfies(&alpha(Must, thunk(always_zero())));
        assert_withdrawn(&inside, &returned);
        let function = Func::capturing(program.clone(), |program, ()| program.clone());
        assert_withdrawn(
            &check_value((0, function)).satisfies(&snd(apply((), always_zero()))),
            &returned,
        );

        // The difference is only in what a thunk holds.
        let phi = alpha(Must, thunk(always_zero())) & truth();
        assert_withdrawn(&check(program.clone().map(leaf)).satisfies(&phi), "returned Tree");

        // The real results satisfy this as well.
        check(program).satisfies(&(alpha(Must, neq(9)) & truth())).assert_proved();
    }
}

#[test]
fn no_comparison_is_decided_by_a_search_that_real_runs_contradict() {
    for (program, real) in misleading() {
        let returned = format!("returned {real}, where the search saw it return another result");
        let both = |other| compare(program.clone(), other).under([May, Must]);
        for other in [leaf(0), or(leaf(0), leaf(real))] {
            let result = both(other.clone()).bisimilar();
            assert_withdrawn(&result, &returned);
            assert!(result.formula().is_none());
            assert_withdrawn(&both(other.clone()).approximates(), &returned);
            assert_withdrawn(&both(other.clone()).related_by([]), &returned);
            assert_withdrawn(
                &check_simulation([May]).pairs([(other, program.clone())]).run(),
                &returned,
            );
        }
        let is_zero = program.clone().map(|n| n == 0);
        assert_withdrawn(
            &compare(Tree::leaf(true), is_zero).under([Must]).below(),
            "returned false",
        );

        let thunks = |left| compare(left, Tree::leaf(leaf(0))).under([May]).bisimilar();
        assert_withdrawn(&thunks(Tree::leaf(program.clone())), &returned);
        assert_withdrawn(&thunks(program.clone().map(leaf).boxed()), "returned Tree");
        let captured = program.map(|n| Nondet::or().map(move |_| n).boxed());
        assert_withdrawn(&thunks(captured.boxed()), "returned Tree");
    }
}

#[test]
fn results_that_hold_new_closures_in_each_run_are_no_divergence() {
    let fresh = || below(3).map(|n| (n, Nondet::or().map(move |_| n).boxed()));
    compare(fresh(), below(3).map(|n| (n, leaf(n)))).under([May, Must]).bisimilar().assert_proved();
    let phi = alpha(Must, test(any(0..3, |n| fst(eq(n)) & snd(thunk(alpha(Must, eq(n)))))));
    check(fresh()).satisfies(&(phi & truth())).assert_proved();
}
