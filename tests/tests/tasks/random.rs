//! Random systems of nested tasks, against the brute-force reference.

use std::cell::Cell;

use effects_core::{Fairness, Replay, prelude::*};
use effects_tests::{seeded, sweep};

use crate::conformance::verified;
use crate::expressions::{Random, System, World, interpret, systems};
use crate::reference::Graph;
use crate::support::{Leaked, decided};

pub fn prepare(system: System) -> Option<(Graph, Tree<Random, u8>, World)> {
    let system = Leaked::new(system);
    let graph = Graph::of(system.0, 150).filter(|graph| graph.task_count() <= 7)?;
    Some((graph, interpret(Leaked(&system.0.root)), World { system, world: 0 }))
}

fn count(counter: &Cell<u32>, happened: bool) {
    counter.set(counter.get() + u32::from(happened));
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn the_liftings_and_their_duals_agree_with_the_reference() {
    let [terminating, stuck, endless] = [const { Cell::new(0) }; 3];
    for is_lively in [false, true] {
        seeded(sweep(60, 300), systems(is_lively), |system| {
            let Some((graph, program, token)) = prepare(system) else { return };
            let (deadlocks, diverges) =
                (graph.0.iter().any(|state| state.is_deadlock()), graph.has_endless_run());
            count(&terminating, !deadlocks && !diverges);
            count(&stuck, deadlocks);
            count(&endless, diverges);
            for rejected in [1, 3] {
                let (accepts, rejects) =
                    (|&result: &u8| result != rejected, |&result: &u8| result == rejected);
                let is_safe =
                    !deadlocks && graph.0.iter().all(|state| state.result != Some(rejected));
                let begin = || check(program.clone()).with_certificate();
                let verdicts = [
                    begin().partial(token.clone(), accepts),
                    begin().total(token.clone(), accepts),
                ];
                let duals = [
                    begin().total(token.clone().dual(), rejects),
                    begin().partial(token.clone().dual(), rejects),
                ];
                for ((verdict, dual), holds) in
                    verdicts.iter().zip(&duals).zip([is_safe, is_safe && !diverges])
                {
                    assert_eq!(
                        (decided(verdict), decided(dual)),
                        (holds, !holds),
                        "{verdict}\n{dual}"
                    );
                    verdict
                        .certificate()
                        .unwrap()
                        .verify(program.clone(), token.clone(), accepts)
                        .unwrap();
                    dual.certificate()
                        .unwrap()
                        .verify(program.clone(), token.clone().dual(), rejects)
                        .unwrap();
                }
                if !is_safe {
                    let trace = verdicts[0].traces().next().unwrap();
                    let reached = check(program.clone()).replay(token.clone(), &trace).unwrap();
                    let is_stuck = verdicts[0].to_string().contains("deadlock: no task can move");
                    assert_eq!(reached == Replay::Returned(rejected), !is_stuck, "{}", verdicts[0]);
                }
            }
        });
    }
    assert!(
        [&terminating, &stuck, &endless].iter().all(|count| count.get() >= 10),
        "{terminating:?} {stuck:?} {endless:?}"
    );
}

#[test]
fn every_reachable_outcome_is_found_and_no_other() {
    seeded(sweep(60, 300), systems(false), |system| {
        let Some((graph, program, token)) = prepare(system) else { return };
        let expected = graph.0.iter().filter_map(|state| Some((state.world, state.result?)));
        let found = std::cell::RefCell::new(std::collections::BTreeSet::new());
        let record = |token: &World, &result: &u8| {
            found.borrow_mut().insert((token.world, result));
            true
        };
        let verdict =
            check(program).under(token).allow_deadlock().on_return("any", record).verdict();
        assert_eq!(verdict.is_proved(), !found.borrow().is_empty(), "{verdict}");
        assert_eq!(found.into_inner(), expected.collect());
    });
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn liveness_agrees_with_the_reference_under_each_fairness() {
    let [weak_matters, strong_matters] = [const { Cell::new(0) }; 2];
    seeded(sweep(300, 1500), systems(true), |system| {
        let Some((graph, program, token)) = prepare(system) else { return };
        let found = [Fairness::None, Fairness::Weak, Fairness::Strong].map(|fairness| {
            let begin =
                || check(program.clone()).under(token.clone()).allow_deadlock().fairness(fairness);
            let found = [
                verified(|| begin().terminates()),
                verified(|| begin().eventually("2", |token| token.world == 2)),
                verified(|| {
                    begin().leads_to("1 to 2", |token| token.world == 1, |token| token.world == 2)
                }),
            ];
            let is_one = |index: usize| graph.0[index].world == 1;
            let expected = [
                Some(graph.leads_to(|index| index == 0, |state| state.result.is_some(), fairness)),
                Some(graph.leads_to(|index| index == 0, |state| state.world == 2, fairness)),
                (0..graph.0.len())
                    .any(is_one)
                    .then(|| graph.leads_to(is_one, |state| state.world == 2, fairness)),
            ];
            assert_eq!(found, expected, "{fairness:?}");
            found
        });
        count(&weak_matters, found[0] != found[1]);
        count(&strong_matters, found[1] != found[2]);
    });
    assert!(
        weak_matters.get() >= 10 && strong_matters.get() >= 5,
        "{weak_matters:?} {strong_matters:?}"
    );
}
