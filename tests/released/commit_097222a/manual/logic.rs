//! The Rust blocks of `docs/logic.md` that are new or changed since 10542bd.

#[test]
fn block_4() {
    use effects_core::{catalog::*, logic::*, prelude::*};

    let at_most = || (0..9).map(|n| (n, n + 1));
    let later = |n: usize| Nondet::or().map(move |_| Nondet::choose(2).map(move |m| n + m).boxed());

    compare(later(1), later(2)).under([May, Must]).related_by(at_most()).assert_proved();
    compare(later(2), later(1)).under([May, Must]).related_by(at_most()).assert_refuted();
}

#[test]
fn block_5() {
    use effects_core::{catalog::*, logic::*, prelude::*};

    let (coin, die) = (Nondet::choose(2).boxed(), Nondet::choose(6).map(|n| n % 2).boxed());
    let tagged = ((1, coin.clone()), (1, die.clone()));

    let verdict = check_simulation([May, Must]).pairs([tagged.clone()]).run();
    assert!(verdict.to_string().contains("breaks the clause for pairs"));

    check_simulation([May, Must]).pairs([tagged]).pairs([(coin, die)]).run().assert_proved();
}

#[test]
fn block_8() {
    use effects_core::{catalog::*, logic::*};

    let trees = SmallTrees::new().operation(Skip::step(), [()]);
    let within = |steps| SkipObs::Within { steps };
    check_strong_decomposability((0..3).map(within), trees.up_to(3)).run().assert_no_fault();

    // This list lacks `within(0)`, which `within(1)` splits into.
    let report = check_strong_decomposability([within(1)], trees.up_to(2)).run();
    let (low, high) = report.fault().unwrap();
    assert_eq!(low.to_string(), "leaf(leaf(true))");
    assert_eq!(high.to_string(), "Step { () => leaf(Step { () => leaf(true) }) }");
}

#[test]
fn block_9() {
    use effects_core::{catalog::*, logic::*, prelude::*, task::join};

    let increment = || Store::lookup().and_then(|n: u8| Store::update(n + 1));
    let at_once = join(increment(), increment()).and_then(|_| Store::lookup());
    let in_turn = increment().and_then(move |()| increment()).and_then(|()| Store::lookup());

    let result = compare(in_turn, at_once).under([StoreObs::From { from: 0 }]).bisimilar();
    assert_eq!(result.formula().unwrap().to_string(), "alpha(From { from: 0 }, eq(2))");
}
