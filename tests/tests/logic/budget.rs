//! Unknown parts, shared limits, fairness and size.

use std::time::Duration;

use effects_core::{Limit, catalog::*, logic::*, prelude::*};

use crate::support::*;

fn returns() -> Formula<Choice<u64>> {
    alpha(May, truth())
}

#[test]
fn neither_lifting_decides_a_machine_that_neither_halts_nor_repeats() {
    let cases =
        [(endless(), May), (or(endless(), leaf(0)), Must), (or(endless(), Tree::diverge()), May)];
    for (program, token) in cases {
        for phi in [alpha(token, truth()), beta(token, falsity())] {
            let verdict = check(program.clone()).max_states(500).satisfies(&phi);
            assert_eq!(verdict.limit(), Some(Limit::States), "{verdict}");
        }
    }
}

#[test]
fn an_unknown_part_stays_unknown_unless_the_rest_decides() {
    let pair = || check_value((endless(), 1)).max_states(500);
    assert!(pair().satisfies(&(fst(returns()) & snd(eq(1)))).is_unknown());
    assert!(pair().satisfies(&(fst(returns()) | fst(!returns()))).is_unknown());
    pair().satisfies(&(fst(returns()) | snd(eq(1)))).assert_proved();
    pair().satisfies(&(fst(returns()) & snd(eq(2)))).assert_refuted();

    let thunks = || check(or(Tree::leaf(endless()), Tree::leaf(leaf(0)))).max_states(500);
    assert!(thunks().satisfies(&alpha(Must, thunk(returns()))).is_unknown());
    thunks().satisfies(&alpha(May, thunk(returns()))).assert_proved();
    thunks().satisfies(&alpha(Must, thunk(!returns()))).assert_refuted();
}

#[test]
fn nested_checks_share_one_budget() {
    let thunks = || Nondet::choose(50).map(|n| slow(100 + n as u64));
    let phi = alpha(Must, thunk(returns()));
    let verdict = check(thunks()).max_states(3000).satisfies(&phi);
    assert_eq!((verdict.limit(), verdict.states()), (Some(Limit::States), 3000));
    check(thunks()).satisfies(&phi).assert_proved();

    let verdict = check(thunks()).timeout(Duration::ZERO).satisfies(&phi);
    assert_eq!(verdict.limit(), Some(Limit::Time));
}

#[test]
fn a_lone_lifting_needs_no_more_room_than_total_does() {
    let states = check(slow(1000)).total(May, |_| true).states();
    check(slow(1000)).max_states(states + 1).satisfies(&returns()).assert_proved();
}

#[test]
fn an_endless_part_does_not_starve_the_one_that_decides() {
    // The deciding part has 1,000 states and up to ten endless parts before it. Dividing a quota among
    // countably many costs a logarithm, about 14 here, and overshooting the last round about 5.
    const ROOM: usize = 1000 * 11 * 14 * 5;
    let pair = || check_value((endless(), slow(500))).max_states(ROOM);
    pair().satisfies(&(fst(returns()) | snd(returns()))).assert_proved();
    pair().satisfies(&(fst(test(all_nat(|_| returns()))) | snd(returns()))).assert_proved();
    pair().satisfies(&(fst(test(all_nat(|_| true))) & snd(!returns()))).assert_refuted();
    let late = test(any_nat(|n| if n == 10 { snd(returns()) } else { fst(returns()) }));
    pair().satisfies(&late).assert_proved();

    // Endlessly many results, all endless but one.
    let thunks = numbers(0).map(|n| if n == 10 { slow(200) } else { or(endless(), endless()) });
    check(thunks).max_states(ROOM).satisfies(&alpha(May, thunk(returns()))).assert_proved();
}

#[test]
fn a_countable_test_is_never_closed_by_a_prefix() {
    let verdict = check(leaf(0)).max_states(1000).satisfies(&test(all_nat(|_| returns())));
    assert_eq!(verdict.limit(), Some(Limit::States));
    check_value(5000).satisfies(&test(all_nat(neq))).assert_refuted();
    check_value(5000).satisfies(&test(all_below(5000, neq))).assert_proved();
    let product = test(any_nat(|a| any_nat(move |b| eq((a + 2) * (b + 2)))));
    check_value(13 * 17).satisfies(&product).assert_proved();
}

#[test]
fn a_formula_of_endless_depth_is_searched_fairly() {
    fn from(n: u64) -> Formula<u64> {
        test(any_below(2, move |index| if index == 0 { from(n + 1) } else { eq(n) }))
    }
    check_value(300).satisfies(&from(0)).assert_proved();
    assert!(check_value(0).max_states(1000).satisfies(&from(1)).is_unknown());
    assert!(from(0).to_string().len() < 200);
}

#[test]
fn deep_formulae_are_checked_printed_and_dropped_on_a_small_stack() {
    const DEPTH: u64 = 20_000;
    let work = || {
        let alternating = (1..DEPTH).fold(eq(0), |phi, n| !(!(phi | eq(n)) | eq(DEPTH)));
        check_value(0).satisfies(&alternating).assert_proved();
        check_value(DEPTH + 1).satisfies(&alternating).assert_refuted();
        assert!(alternating.to_string().len() > 10 * DEPTH as usize);

        let thunks = (0..DEPTH).fold(returns(), |phi, _| thunk(phi));
        check(leaf(0)).satisfies(&!thunks).assert_refuted();

        let through_closures =
            (0..DEPTH).fold(eq(0), |phi, _| test(all_below(1, move |_| phi.clone())));
        check_value(0).satisfies(&through_closures).assert_proved();

        let from_a_test =
            test((1..DEPTH).fold(atom(eq(0)), |t, n| (t | atom(eq(n))) & atom(truth())));
        check_value(1).satisfies(&from_a_test).assert_proved();
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_part_that_is_used_twice_is_checked_once() {
    let doubled = (0..100).fold(returns(), |phi, _| phi.clone() & phi);
    check(slow(100)).satisfies(&doubled).assert_proved();
}

#[test]
fn liftings_nest_without_compounding_their_restarts() {
    macro_rules! nest {
        ($wrap:expr, $core:expr) => {
            $wrap($wrap($wrap($wrap($wrap($wrap($core))))))
        };
    }
    fn lift<A: std::fmt::Debug>(phi: Formula<A>) -> Formula<Choice<A>> {
        alpha(Must, phi)
    }
    let program = nest!(Tree::leaf, slow(1000));
    check(program).max_states(10_000).satisfies(&nest!(lift, returns())).assert_proved();
}
