//! The tester for strong decomposability, on the catalog and on a product that lacks it.

use std::time::Duration;

use effects_core::{catalog::*, logic::*, prelude::*};

use crate::support::*;

#[track_caller]
fn assert_no_fault<O: Observation + 'static>(
    tokens: impl IntoIterator<Item = O>,
    trees: SmallTrees<O::Signature>,
    nodes: usize,
) {
    let report = check_strong_decomposability(tokens, trees.up_to(nodes)).run();
    report.assert_no_fault();
    assert_eq!((report.compared(), report.open()), (trees.up_to(nodes).count(), 0));
    assert!(report.to_string().starts_with("no fault found"), "{report}");
}

fn bits() -> [(bool, bool); 4] {
    [(false, false), (false, true), (true, false), (true, true)]
}

/// Every part of each of these lists is among them.
fn lists() -> impl Iterator<Item = List<bool>> {
    [vec![], vec![true], vec![false], vec![true, false]].into_iter().map(List::from)
}

#[test]
fn no_effect_of_the_catalog_that_has_a_decomposition_has_a_fault() {
    assert_no_fault([PureObs::Returns], SmallTrees::new(), 0);

    let within = (0..4).map(|steps| SkipObs::Within { steps });
    let steps = SmallTrees::new().operation(Skip::step(), [()]);
    assert_no_fault(within.chain([SkipObs::Terminates]), steps, 5);

    for tokens in [&[May][..], &[Must], &[May, Must]] {
        let choices = SmallTrees::new().operation(Nondet::or(), [false, true]);
        assert_no_fault(tokens.to_vec(), choices.operation(Nondet::choose(0), []), 2);
    }

    let errors = SmallTrees::new().operation(Fail::raise(true), [(); 0]);
    let tokens = lists().map(|errors| FailObs::Tolerates { errors });
    assert_no_fault(tokens, errors.operation(Fail::raise(false), [(); 0]), 1);

    let flips = SmallTrees::new().operation(Toggle::flip(), [false, true]);
    assert_no_fault(bits().map(|(from, to)| ToggleObs::Goes { from, to }), flips, 2);

    let cell = SmallTrees::new()
        .operation(Store::lookup(), [false, true])
        .operation(Store::update(false), [()])
        .operation(Store::update(true), [()]);
    let goes = bits().map(|(from, to)| StoreObs::Goes { from, to });
    let from = [false, true].map(|from| StoreObs::From { from });
    assert_no_fault(goes.into_iter().chain(from), cell, 2);

    let tokens = lists()
        .flat_map(|after| [InputObs::Returns { after: after.clone() }, InputObs::Asks { after }]);
    assert_no_fault(tokens, SmallTrees::new().operation(Input::read(), [false, true]), 2);

    let writes = SmallTrees::new().operation(Output::write(true), [()]);
    let tokens = lists().flat_map(|after| {
        [OutputObs::Returns { after: after.clone() }, OutputObs::Continues { after }]
    });
    assert_no_fault(tokens, writes.operation(Output::write(false), [()]), 3);
}

#[signature]
enum App {
    #[include]
    Choice(Nondet),
    #[include]
    Bit(Store<bool>),
}

/// It has no `#[decompose]` rule.
#[observations(App)]
enum Product {
    With {
        #[part(Choice)]
        choice: NondetObs,
        #[part(Bit)]
        bit: StoreObs<bool>,
    },
}

#[test]
fn must_with_a_store_has_a_fault_of_three_operations_against_none() {
    let tokens = |choice| {
        bits().map(|(from, to)| Product::With { choice, bit: StoreObs::Goes { from, to } })
    };
    let trees = SmallTrees::<App>::new()
        .operation(App::choice(Nondet::or()), [false, true])
        .operation(App::bit(Store::update(true)), [()]);
    check_strong_decomposability(tokens(May), trees.up_to(2)).run().assert_no_fault();

    let report = check_strong_decomposability(tokens(Must), trees.up_to(3)).run();
    let (low, high) = report.fault().expect("two runs end the first stage with different bits");
    let mut sizes = [low, high].map(|tree| tree.to_string().matches(" { ").count());
    sizes.sort_unstable();
    assert_eq!(sizes, [0, 3], "{report}");
    compare(low.tree(), high.tree()).under(tokens(Must)).below().assert_proved();
    let flattened =
        compare(low.tree().flatten(), high.tree().flatten()).under(tokens(Must)).below();
    let formula = flattened.formula().unwrap();
    let text = report.to_string();
    assert!(text.starts_with("fault: not strongly decomposable"), "{text}");
    assert!(text.contains(&format!("{low}\n  is below {high}")), "{text}");
    assert!(text.ends_with(&format!("{formula} holds of the first alone.")), "{text}");
    assert!(
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| report.assert_no_fault()))
            .is_err()
    );
}

#[test]
fn the_fault_that_is_reported_has_the_fewest_operations() {
    let all = Vec::from_iter(SmallTrees::new().operation(Skip::step(), [()]).up_to(3));
    let size = |tree: &DoubleTree<Skip>| tree.to_string().matches("Step").count();
    let fault = |trees: Vec<DoubleTree<Skip>>| {
        let report = check_strong_decomposability([SkipObs::Within { steps: 1 }], trees).run();
        report.fault().map(|(low, high)| size(low) + size(high))
    };
    let named = |text: &str| all.iter().find(|tree| tree.to_string() == text).unwrap().clone();
    let trees = [
        "leaf(leaf(false))",
        "leaf(Step { () => leaf(true) })",
        "Step { () => leaf(Step { () => leaf(true) }) }",
        "Step { () => leaf(Step { () => leaf(false) }) }",
    ]
    .map(named);
    assert_eq!(fault(trees[..3].to_vec()), Some(3));
    assert_eq!(fault(trees.to_vec()), Some(2));
}

/// The tester's shortcut, held against the definition.
#[test]
fn two_trees_are_a_fault_exactly_when_the_order_says_so() {
    let trees = Vec::from_iter(
        SmallTrees::new().operation(Nondet::or(), [false, true]).up_to(2).step_by(17),
    );
    let tokens = [Player::Angel];
    let is_fault = |low: &DoubleTree<Nondet>, high: &DoubleTree<Nondet>| {
        compare(low.tree(), high.tree()).under(tokens).below().is_proved()
            && compare(low.tree().flatten(), high.tree().flatten())
                .under(tokens)
                .below()
                .is_refuted()
    };
    let mut faults = 0;
    for (at, one) in trees.iter().enumerate() {
        for other in &trees[..at] {
            let report = check_strong_decomposability(tokens, [one.clone(), other.clone()]).run();
            assert_eq!(
                report.fault().is_some(),
                is_fault(one, other) || is_fault(other, one),
                "{one}, {other}"
            );
            faults += usize::from(report.fault().is_some());
        }
    }
    assert!(faults > 0);
}

#[test]
fn a_test_that_did_not_finish_or_compared_nothing_does_not_pass() {
    let trees = || SmallTrees::<Nondet>::new().up_to(0);
    let bomb = DoubleTree::new("the bomb", Nondet::or().map(|_| panic!("boom")));
    let test = |trees: Vec<_>| check_strong_decomposability([May], trees);
    let reports = [
        (test(trees().chain([bomb]).collect()).run(), "on the bomb"),
        (test(trees().collect()).timeout(Duration::ZERO).run(), "timeout"),
        (test(trees().take(1).collect()).run(), "nothing decided"),
        (
            check_strong_decomposability::<NondetObs>([], trees().collect::<Vec<_>>()).run(),
            "nothing decided",
        ),
    ];
    for (report, reason) in reports {
        assert!(report.to_string().contains(reason), "{report}");
        let assert = std::panic::AssertUnwindSafe(|| report.assert_no_fault());
        assert!(std::panic::catch_unwind(assert).is_err());
    }

    let endless = DoubleTree::new("endless", endless().map(|_| Tree::leaf(true)));
    let report = test(trees().chain([endless]).collect()).max_states(100).run();
    assert_eq!((report.compared(), report.open()), (4, 1));
}
