//! Listed relations, checked as applicative simulations clause by clause.

use effects_core::{Limit, catalog::*, logic::*, prelude::*};

use crate::support::*;

#[track_caller]
fn assert_breaks(verdict: &Verdict, pair: usize, clause: &str, detail: &str) {
    verdict.assert_refuted();
    let text = verdict.to_string();
    assert!(text.contains(&format!("Pair {pair}, listed at {}:", file!())), "{text}");
    assert!(text.contains(&format!("breaks the clause for {clause}.\n  {detail}")), "{text}");
}

#[program(Nondet)]
async fn constant(n: u64) -> u64 {
    n
}

#[program(Nondet)]
async fn constant_after_a_choice(n: u64) -> u64 {
    Nondet::or().await;
    n
}

#[test]
fn each_clause_is_named_until_the_list_is_complete() {
    let functions = (Func::new(constant), Func::new(constant_after_a_choice));
    let tagged = ((7, functions.0.clone()), (7, functions.1.clone()));
    let programs = (Tree::leaf(tagged.0.clone()), Tree::leaf(tagged.1.clone()));
    let calls = |n| (constant(n).boxed(), constant_after_a_choice(n).boxed());

    let one = || check_simulation([May, Must]).arguments([0_u64, 1]).pairs([programs.clone()]);
    assert_breaks(&one().run(), 1, "programs", "Take a predicate that accepts [(7, Func");
    let two = || one().pairs([tagged.clone()]);
    assert_breaks(&two().run(), 2, "pairs", "Their second halves, Func");
    let three = || two().pairs([functions.clone()]);
    assert_breaks(&three().run(), 3, "functions", "On 0, the programs that they run are neither");
    assert_breaks(&three().pairs([calls(0)]).run(), 3, "functions", "On 1, the programs");

    let whole = || three().pairs([0, 1].map(calls));
    let verdict = whole().run();
    verdict.assert_proved();
    let headline = "proved: a simulation of 5 pairs under [May, Must], on the arguments [0, 1]";
    assert!(verdict.to_string().starts_with(headline), "{verdict}");
    compare(programs.0.clone(), programs.1.clone())
        .under([May, Must])
        .arguments([0, 1])
        .bisimilar()
        .assert_proved();

    assert_breaks(
        &whole().pairs([(3, 3), (3, 4)]).run(),
        7,
        "ground values",
        "3 and 4 are not equal.",
    );
    assert_breaks(
        &whole().pairs([((3, 0), (4, 0))]).run(),
        6,
        "pairs",
        "Their first halves, 3 and 4,",
    );
}

#[test]
fn the_clause_for_programs_asks_for_both_liftings() {
    let verdict = check_simulation([May]).pairs([(leaf(0), below(2))]).run();
    assert_breaks(&verdict, 1, "programs", "Take a predicate that accepts [0] and rejects [1].");
    assert!(verdict.to_string().contains("Its beta under May"), "{verdict}");
}

#[test]
fn a_listed_pair_of_results_serves_one_way_round() {
    let (one, other) = (below(2), or(leaf(0), leaf(1)));
    let outer =
        || check_simulation([May]).pairs([(Tree::leaf(one.clone()), Tree::leaf(other.clone()))]);
    outer().pairs([(one.clone(), other.clone())]).run().assert_proved();
    outer().pairs([(other.clone(), one.clone())]).run().assert_refuted();
}

#[test]
fn calls_that_no_list_could_hold_are_checked_in_place() {
    let adds = |step| Func::new(move |n: u64| Nondet::or().map(move |_| n + step));
    let run = |left, right| check_simulation([May]).arguments([5_u64]).pairs([(left, right)]).run();
    run(adds(1), adds(1)).assert_proved();
    let detail = "On 5, the programs that they run break the clause for programs.";
    assert_breaks(&run(adds(1), adds(2)), 1, "functions", detail);
}

#[test]
fn a_check_of_nothing_or_of_endless_terms_is_unknown() {
    assert!(check_simulation([May]).run().is_unknown());
    assert!(check_simulation::<NondetObs>([]).pairs([(leaf(0), leaf(1))]).run().is_unknown());

    let functions = [(Func::new(constant), Func::new(constant_after_a_choice))];
    let verdict = check_simulation([May]).arguments([0_u8]).pairs(functions).run();
    assert!(verdict.is_unknown() && verdict.to_string().contains("takes `u64`"), "{verdict}");

    let endless = || check_simulation([May]).max_states(500).pairs([(endless(), Tree::diverge())]);
    assert_eq!(endless().run().limit(), Some(Limit::States));
    assert_breaks(&endless().pairs([(leaf(0), leaf(1))]).run(), 2, "programs", "Take");

    let bomb = below(2).map(|_| panic!("boom")).boxed();
    assert!(check_simulation([May]).pairs([(leaf(0), bomb)]).run().is_panicked());
}
