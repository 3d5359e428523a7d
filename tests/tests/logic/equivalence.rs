//! Bisimilarity, approximation and the relator on known cases.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use effects_core::{Limit, catalog::*, logic::*, prelude::*};

use crate::support::*;

/// Asserts that the programs are refuted with a formula that really tells them apart.
#[track_caller]
fn told_apart<A: Term<Nondet>>(left: Choice<A>, right: Choice<A>, tokens: &[NondetObs]) -> String {
    let result = compare(left.clone(), right.clone()).under(tokens.to_vec()).bisimilar();
    result.assert_refuted();
    let phi = result.formula().unwrap();
    check(left).satisfies(phi).assert_proved();
    check(right).satisfies(&!phi).assert_proved();
    phi.to_string()
}

#[test]
fn the_laws_of_choice() {
    let [x, y, z] = [|| leaf(0), || or(leaf(1), Tree::diverge()), || below(4)];
    let laws = [
        (or(x(), x()), x()),
        (or(x(), y()), or(y(), x())),
        (or(or(x(), y()), z()), or(x(), or(y(), z()))),
    ];
    for (left, right) in laws {
        compare(left, right).under([May, Must]).bisimilar().assert_proved();
    }
}

#[test]
fn divergence_is_a_unit_of_choice_under_may_alone() {
    let risky = || or(leaf(0), Tree::diverge());
    compare(risky(), leaf(0)).under([May]).bisimilar().assert_proved();
    assert_eq!(told_apart(risky(), leaf(0), &[May, Must]), "beta(Must, falsity())");

    compare(risky(), leaf(0)).under([May, Must]).approximates().assert_proved();
    compare(leaf(0), risky()).under([May, Must]).approximates().assert_refuted();
}

#[test]
fn the_store_laws() {
    let tokens = || (0..3).flat_map(|from| (0..3).map(move |to| StoreObs::<u8>::Goes { from, to }));
    let lookup_after_update = Store::update(1).and_then(|()| Store::lookup());
    compare(lookup_after_update, Store::update(1).map(|()| 1))
        .under(tokens())
        .bisimilar()
        .assert_proved();

    let twice = || Store::update(1).and_then(|()| Store::update(2));
    compare(twice(), Store::update(2)).under(tokens()).bisimilar().assert_proved();
    compare(twice(), Store::update(1)).under(tokens()).bisimilar().assert_refuted();

    let update_of_lookup = Store::lookup().and_then(Store::update);
    compare(update_of_lookup, Tree::leaf(())).under(tokens()).bisimilar().assert_proved();
}

#[test]
fn the_result_says_what_it_is_relative_to() {
    let double = || Func::new(|n: u64| leaf(2 * n));
    let result =
        compare(double(), Func::new(|n| leaf(n * n))).under([May]).arguments([0, 2]).bisimilar();
    result.assert_proved();
    let text = result.to_string();
    assert!(
        text.starts_with("proved: bisimilarity under [May], on the arguments [0, 2]"),
        "{text}"
    );
    assert!(text.contains("relative to what is listed"), "{text}");

    let tokens = (0..100).map(|steps| SkipObs::Within { steps });
    let text = compare(Skip::step(), Skip::step()).under(tokens).bisimilar().to_string();
    assert!(text.contains("Within { steps: 2 }, .. 97 more]"), "{text}");
}

#[test]
fn a_refutation_shows_the_formula_and_a_run() {
    let text = compare(below(3), below(2)).under([May]).bisimilar().to_string();
    assert!(text.contains("They differ on alpha(May, eq(2))"), "{text}");
    assert!(text.contains("Choose(3) → 2"), "{text}");
}

#[test]
fn singletons_are_not_enough() {
    // Under `Must`, neither guarantees any one value.
    assert_eq!(told_apart(below(2), below(3), &[Must]), "alpha(Must, neq(2))");
}

#[test]
fn thunks_and_pairs_are_compared_by_behaviour() {
    let left = Tree::leaf((or(leaf(0), leaf(1)), 7));
    let right = or(Tree::leaf((below(2), 7)), Tree::leaf((or(below(2), leaf(1)), 7)));
    compare(left.clone(), right).under([May, Must]).bisimilar().assert_proved();
    let phi = told_apart(left, Tree::leaf((leaf(0), 7)), &[May]);
    assert_eq!(phi, "alpha(May, fst(thunk(alpha(May, eq(1)))))");

    compare((1, leaf(0)), (1, slow(3))).under([May]).bisimilar().assert_proved();
    let swapped = below(2).map(|n| (n, 1 - n)).boxed();
    told_apart(below(2).map(|n| (n, n)).boxed(), swapped, &[May]);
}

#[test]
fn functions_are_compared_on_the_listed_arguments() {
    let (double, square) = (Func::new(|n: u64| leaf(2 * n)), Func::new(|n: u64| leaf(n * n)));
    let result = compare(double.clone(), square.clone()).arguments(0..4).under([May]).bisimilar();
    let phi = result.formula().unwrap();
    assert_eq!(phi.to_string(), "apply(1, alpha(May, eq(2)))");
    check_value(double).satisfies(phi).assert_proved();
    check_value(square).satisfies(&!phi).assert_proved();
}

#[test]
fn each_type_of_argument_needs_its_list() {
    let curried = |extra: u64| {
        Tree::leaf(Func::new(move |n: u64| {
            Tree::leaf(Func::new(move |add: bool| leaf(if add { n + extra } else { n })))
        }))
    };
    let both = || compare(curried(1), curried(2)).under([May]).arguments([0, 1]);
    both().other_arguments([false]).bisimilar().assert_proved();
    both().other_arguments([false, true]).bisimilar().assert_refuted();

    let result = both().bisimilar();
    assert!(result.is_unknown() && result.to_string().contains("takes `bool`"), "{result}");
}

#[test]
fn no_tokens_prove_nothing() {
    assert!(compare(leaf(0), leaf(1)).under::<NondetObs>([]).bisimilar().is_unknown());
}

#[test]
fn many_values_are_no_obstacle_where_the_token_treats_them_alike() {
    let reversed = || below(100).map(|n| 99 - n).boxed();
    compare(below(100), reversed()).under([May, Must]).bisimilar().assert_proved();
    assert_eq!(told_apart(below(101), reversed(), &[May, Must]), "alpha(May, eq(100))");
}

#[test]
fn too_many_predicates_give_unknown() {
    /// Asks for one of the values `n` and `n + half`, for each `n` below `half`.
    #[observations(Nondet)]
    #[leaf(true)]
    #[node(Or => false)]
    enum Clauses {
        #[node(Choose(count) => all(0..count / 2, |n| atom(n, self) | atom(n + count / 2, self)))]
        Pairs,
    }
    let both = |count| compare(below(count), below(count)).under([Clauses::Pairs]).max_states(100);
    both(8).bisimilar().assert_proved();
    let result = both(40).bisimilar();
    assert_eq!(result.limit(), Some(Limit::States));
    assert!(result.to_string().contains("65,536 predicates"), "{result}");
}

#[test]
fn endless_values_and_states_are_never_proved_alike() {
    let same = numbers(0);
    let cases = [
        (same.clone(), same),
        (numbers(0), numbers(0).map(|n| if n == 100_000 { 0 } else { n }).boxed()),
        (endless(), Tree::diverge()),
        (below(usize::MAX), below(usize::MAX)),
    ];
    for (left, right) in cases {
        let result = compare(left, right).under([May]).max_states(1000).bisimilar();
        assert_eq!(result.limit(), Some(Limit::States), "{result}");
        assert!(result.formula().is_none() && result.states() <= 1000);
    }
    let thunks = compare(Tree::leaf(endless()), Tree::leaf(Tree::diverge()));
    assert!(thunks.under([May]).max_states(1000).bisimilar().is_unknown());
}

#[test]
fn a_limit_ends_a_long_list_of_arguments() {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let counted = Func::new(|n| {
        CALLS.fetch_add(1, Ordering::Relaxed);
        leaf(n)
    });
    let both = || compare(counted.clone(), Func::new(leaf)).under([May]).arguments(0..1000);
    assert_eq!(both().timeout(Duration::ZERO).bisimilar().limit(), Some(Limit::Time));
    assert_eq!(CALLS.load(Ordering::Relaxed), 0);
    both().bisimilar().assert_proved();
    assert_eq!(CALLS.load(Ordering::Relaxed), 1000);
}

#[test]
fn values_behind_a_countable_test_are_never_proved_alike() {
    #[observations(Input<u64>)]
    #[leaf(true)]
    enum Reads {
        #[node(Read => any_nat(|n| atom(n, Self::Anything)))]
        Anything,
    }
    let parity = || Input::read().map(|n: u64| n % 2);
    let differs_late = Input::read().map(|n: u64| if n < 1 << 40 { n % 2 } else { 2 });
    let result =
        compare(differs_late, parity()).under([Reads::Anything]).max_states(100).bisimilar();
    assert_eq!(result.limit(), Some(Limit::States), "{result}");

    // One answer is enough to show what a program can do.
    let result = compare(parity(), Tree::leaf(0)).under([Reads::Anything]).bisimilar();
    assert_eq!(result.formula().unwrap().to_string(), "alpha(Anything, eq(1))");
}

#[test]
fn a_difference_is_found_beside_something_endless() {
    assert_eq!(told_apart(numbers(0), below(30), &[May]), "alpha(May, eq(30))");
    told_apart(or(endless(), Tree::diverge()), slow(300), &[May, Must]);
    let pair = |n| Tree::leaf((endless(), slow(300).map(move |_| n).boxed()));
    told_apart(pair(0), pair(1), &[May]);
}

#[test]
fn a_panic_is_a_verdict_with_its_path() {
    let bomb = Nondet::or().map(|fails| if fails { panic!("boom") } else { 0 }).boxed();
    let result = compare(Tree::leaf(bomb), Tree::leaf(leaf(0))).under([May]).bisimilar();
    assert!(result.is_panicked() && result.formula().is_none(), "{result}");
    assert!(result.to_string().contains("boom\n  1. Or → true"), "{result}");

    let bomb = below(2).map(|_| panic!("boom"));
    assert!(compare(leaf(0), bomb).under([May]).related_by([(0, 1)]).is_panicked());
}

#[test]
fn the_relator_asks_for_both_liftings() {
    let at_most = |left, right| compare(left, right).under([May]).related_by([(0, 1), (1, 2)]);
    at_most(leaf(1), leaf(2)).assert_proved();
    at_most(leaf(2), leaf(1)).assert_refuted();

    // Every result of the first is at least 1, and that is not so of the second.
    let text = at_most(leaf(1), below(3)).to_string();
    assert!(text.contains("accepts [1] and rejects [0].\n  Its beta under May"), "{text}");
}

#[test]
fn a_relation_need_not_be_transitive() {
    let successor = |left, right| {
        compare(leaf(left), leaf(right)).under([May]).related_by((0..9).map(|n| (n, n + 1)))
    };
    // Neither program returns the values in between.
    successor(0, 9).assert_proved();
    successor(0, 10).assert_refuted();
    successor(9, 0).assert_refuted();
}

#[test]
fn a_relation_is_lifted_through_thunks_functions_and_pairs() {
    let successor = || (0..9).map(|n| (n, n + 1));
    let thunks = |left, right| compare(Tree::leaf(left), Tree::leaf(right)).under([May]);
    thunks(below(2), leaf(5)).related_by(successor()).assert_proved();
    let verdict = thunks(leaf(8), leaf(7)).related_by(successor());
    verdict.assert_refuted();
    let text = verdict.to_string();
    assert!(text.contains("differ on alpha(May, thunk(alpha(May, eq(8) | eq(9))))"), "{text}");

    let adds = |step| Tree::leaf(Func::new(move |n: u64| leaf(n + step)));
    let functions = |left, right| compare(adds(left), adds(right)).under([May]).arguments(0..3);
    functions(1, 2).related_by(successor()).assert_proved();
    functions(2, 1).related_by(successor()).assert_refuted();

    // The list is about the thunk's results. The tags are of another type, and must be equal.
    let tagged = |tag: char, n| Tree::<Nondet, _>::leaf((tag, leaf(n)));
    let pairs = |left, right| compare(left, right).under([May]).related_by(successor());
    pairs(tagged('a', 1), tagged('a', 2)).assert_proved();
    pairs(tagged('a', 2), tagged('a', 1)).assert_refuted();
    pairs(tagged('a', 1), tagged('b', 2)).assert_refuted();

    // A plain pair is listed whole.
    let plain = |n| Tree::leaf(Tree::<Nondet, _>::leaf((n, n)));
    let whole = |left, right| compare(plain(left), plain(right)).under([May]);
    whole(0, 1).related_by([((0, 0), (1, 1))]).assert_proved();
    whole(0, 1).related_by([((0, 0), (1, 0))]).assert_refuted();
}

#[test]
fn the_order_on_double_trees_reads_towers_and_not_all_formulae() {
    let sure = |truth| Tree::<Nondet, _>::leaf(truth);
    let (early, late) =
        (or(Tree::leaf(sure(false)), Tree::leaf(sure(true))), Tree::leaf(Nondet::or().boxed()));
    let both = |tokens: &[NondetObs]| compare(late.clone(), early.clone()).under(tokens.to_vec());
    both(&[May]).below().assert_proved();
    both(&[May]).approximates().assert_refuted();
    let tower = both(&[May, Must]).below().formula().unwrap().to_string();
    assert_eq!(tower, "alpha(Must, thunk(alpha(May, eq(true))))");

    let endless = || endless().map(|_| true);
    let result = compare(endless(), sure(false)).under([May]).max_states(500).below();
    assert_eq!(result.limit(), Some(Limit::States), "{result}");
    compare(endless(), sure(true)).under([May]).below().assert_proved();
}

#[test]
fn many_thunks_that_behave_alike_are_no_obstacle() {
    let zeros = Nondet::choose(2000).map(|n| Tree::leaf(n).map(|_| 0).boxed());
    compare(zeros, Tree::leaf(leaf(0))).under([May]).bisimilar().assert_proved();
}

#[test]
fn deep_functions_are_hashed_compared_and_dropped_on_a_small_stack() {
    let work = || {
        let deep = || (0..5000).fold(Func::new(leaf), |f, _| Func::capturing(f, |_, n| leaf(n)));
        assert_eq!(deep(), deep());
        let opaque = (0..5000).fold(Func::new(leaf), |f, _| {
            Func::new(move |n| if n == 0 { f.call(1) } else { leaf(n) })
        });
        compare(deep(), opaque).under([May]).arguments([1, 2]).bisimilar().assert_proved();
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn deep_terms_are_compared_on_a_small_stack() {
    let work = || {
        let deep = (0..5000).fold(leaf(0), |rest, _| or(leaf(1), rest));
        compare(deep.clone(), below(2)).under([May, Must]).bisimilar().assert_proved();
        told_apart(deep, leaf(1), &[May]);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn dual_tokens_tell_apart_what_their_opposites_do() {
    let risky = || or(leaf(0), Tree::diverge());
    compare(risky(), leaf(0)).under([Must.dual()]).bisimilar().assert_proved();
    compare(risky(), leaf(0)).under([May.dual()]).bisimilar().assert_refuted();

    // With no run at all, `May` sees what it does of divergence, and `Must` does not.
    compare(below(0), Tree::diverge()).under([May]).bisimilar().assert_proved();
    assert_eq!(told_apart(below(0), Tree::diverge(), &[Must]), "alpha(Must, falsity())");
}

#[test]
fn a_token_with_parts_sees_each_of_them() {
    #[signature]
    enum App {
        #[include]
        Cell(Store<u8>),
        #[include]
        Choice(Nondet),
    }

    #[observations(App)]
    enum Run {
        With {
            #[part(Cell)]
            cell: StoreObs<u8>,
            #[part(Choice)]
            choice: NondetObs,
        },
    }
    let ends_at_one = |choice| [Run::With { cell: StoreObs::Goes { from: 0, to: 1 }, choice }];
    let set = || App::cell(Store::update(1));
    let maybe = || App::choice(Nondet::or()).and_then(|bit| App::cell(Store::update(bit.into())));
    compare(maybe(), set()).under(ends_at_one(May)).bisimilar().assert_proved();
    compare(maybe(), set()).under(ends_at_one(Must)).bisimilar().assert_refuted();
}

#[test]
fn coins_of_different_bias_are_never_proved_alike() {
    let under = |bias, p| {
        let both = compare(Coin::biased(bias), Coin::flip());
        both.under([CoinObs::Above { p }]).max_states(100).bisimilar()
    };
    let slight = || Ratio::new(1_000_001, 2_000_000);
    // Both can give either side, and that is all that a bound of zero asks.
    under(slight(), Ratio::ZERO).assert_proved();
    let certain = under(Ratio::ONE, Ratio::ZERO);
    assert_eq!(certain.formula().unwrap().to_string(), "beta(Above { p: 0 }, neq(false))");

    // That a fair coin is not above one half rests on all the terms of a countable test.
    let result = under(slight(), Ratio::new(1, 2));
    assert_eq!(result.limit(), Some(Limit::States), "{result}");
    assert!(result.formula().is_none(), "{result}");
}
