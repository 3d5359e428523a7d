//! `on_step`.

use std::cell::RefCell;
use std::collections::BTreeSet;

use effects_core::future::{Effects, from_future};
use effects_core::{Properties, prelude::*};
use effects_tests::{Colliding, seeded, sweep};

use crate::conformance::{BOUNDS, bounded, verified};
use crate::expressions::{self, Random, systems};
use crate::machines::{Machine, World, cases, system};
use crate::random::prepare;
use crate::reference::Graph;
use crate::support::*;

/// The world before, the number of the operation, and the world after.
type Step = (usize, usize, usize);

/// Requires that the condition is asked of just the `expected` steps, and that each can refute it.
fn compare<'a, P, O>(
    begin: impl Fn() -> Properties<'a, P, O>,
    step_of: fn(&O, &P::Signature, &O) -> Step,
    expected: BTreeSet<Step>,
) where
    P: Program<Output: std::fmt::Debug, Signature: 'a>,
    O: Observation<Signature = P::Signature> + 'a,
{
    let asked = |properties: Properties<'a, P, O>| {
        let asked = std::rc::Rc::new(RefCell::new(BTreeSet::new()));
        let record = asked.clone();
        let verdict =
            properties.with_certificate().on_step("any", move |before, operation, after| {
                record.borrow_mut().insert(step_of(before, operation, after));
                true
            });
        let verdict = verdict.verdict();
        verdict.assert_proved();
        (asked.take(), verdict)
    };
    let ((steps, proof), (undelayed, _)) = (asked(begin()), asked(begin().max_delays(0)));
    assert_eq!(steps, expected);
    assert!(undelayed.is_subset(&expected));
    let forbidding = |step| begin().on_step("not it", move |a, b, c| step_of(a, b, c) != step);
    for step in expected {
        assert_eq!(verified(|| forbidding(step)), Some(false));
        assert_eq!(verified(|| forbidding(step).max_delays(0)), Some(!undelayed.contains(&step)));
        assert!(forbidding(step).verify(proof.certificate().unwrap()).is_err());
        let refutation = forbidding(step).with_certificate().verdict();
        assert!(forbidding((9, 9, 9)).verify(refutation.certificate().unwrap()).is_err());
    }
}

fn step_of_case(before: &Colliding<World>, operation: &Machine, after: &Colliding<World>) -> Step {
    let Machine::Step { task, .. } = *operation else { unreachable!() };
    (before.world, task, after.world)
}

#[test]
fn the_steps_of_every_case_are_those_of_the_reference() {
    for (case, token, _) in cases().filter(|case| !case.2).take(sweep(10, u32::MAX) as usize) {
        for bounds in BOUNDS {
            let begin = || bounded(check(system(case, false)).under(token.clone()), bounds);
            let steps = Graph::of_case(case.0, bounds).steps();
            let sample =
                || bounded(check(system(case, false)).sample(10).under(token.clone()), bounds);
            let is_known = |a: &_, b: &_, c: &_| steps.contains(&step_of_case(a, b, c));
            assert!(sample().on_step("known", is_known).verdict().is_unknown());
            if bounds.avoided_world.is_none() {
                let verdict = sample().on_step("none", |_, _, _| false).verdict();
                assert_eq!(verdict.is_refuted(), !steps.is_empty(), "{verdict}");
            }
            compare(begin, step_of_case, steps.clone());
        }
    }
}

#[test]
fn the_steps_of_nested_tasks_are_those_of_the_reference() {
    let step_of = |before: &expressions::World, operation: &Random, after: &expressions::World| {
        let (Random::Plain(operation) | Random::Safe(operation)) = *operation;
        (before.world.into(), operation, after.world.into())
    };
    for is_lively in [false, true] {
        seeded(sweep(6, 300), systems(is_lively), |system| {
            let Some((graph, program, token)) = prepare(system) else { return };
            let begin = || check(program.clone()).under(token.clone()).allow_deadlock();
            compare(begin, step_of, graph.steps());
        });
    }
}

#[test]
fn a_failure_shows_the_operation_and_both_tokens() {
    let job = script(vec![Shop::Add(1), Shop::Add(2), Shop::Add(3)]);
    let verdict = under(job).on_step("small", |old, _, new| new.sum <= old.sum + 1).verdict();
    let lines = lines(&verdict);
    let end = lines.iter().position(|line| line.contains("\"small\" is false of that step"));
    let end = end.unwrap_or_else(|| panic!("{verdict}"));
    assert!(lines[end - 1].contains("Add(2)"), "{verdict}");
    assert_eq!(
        lines[end + 1..][..2],
        ["before: Till { held: false, sum: 1 }", "after:  Till { held: false, sum: 3 }"]
    );
}

#[test]
fn a_panic_in_the_condition_is_reported_with_its_run() {
    let job = script(vec![Shop::Add(1), Shop::Add(2)]);
    let condition = |old: &Till, _: &Shop, _: &Till| old.sum == 0 || panic!("too much");
    let text = under(job).on_step("small", condition).verdict().to_string();
    assert!(["too much", "Add(2)", "condition"].iter().all(|it| text.contains(it)), "{text}");
}

#[test]
fn the_operations_of_futures_are_judged_and_their_polls_are_not() {
    let adds = from_future(|fx: Effects<Shop>| async move {
        futures::join!(fx.perform(Shop::add(1)), fx.perform(Shop::add_safely(2)));
        0
    });
    let step_of = |before: &Till, operation: &Shop, after: &Till| {
        let (Shop::Add(n) | Shop::AddSafely(n)) = *operation else { unreachable!() };
        (before.sum.into(), n.into(), after.sum.into())
    };
    let job = adds.boxed();
    compare(|| under(job.clone()), step_of, [(0, 1, 1), (0, 2, 2), (1, 2, 3), (2, 1, 3)].into());
}

#[test]
fn a_step_is_judged_wherever_it_leads() {
    let after_read = |rest: Job| act(Shop::Read, 0).and_then(move |_| rest.clone()).boxed();
    for (job, forbidden) in [
        (act(Shop::Read, 0), Shop::Read),
        (for_ever(act(Shop::Read, 0)), Shop::Read),
        (after_read(script(vec![Shop::Lock, Shop::Lock])), Shop::Lock),
        (after_read(act(Shop::Abort, 0)), Shop::Read),
        (after_read(act(Shop::Crash, 0)), Shop::Crash),
        (after_read(act(Shop::Sleep, 0)), Shop::Sleep),
    ] {
        let begin = || under(job.clone()).allow_deadlock();
        let forbidding = || {
            let forbidden = forbidden.clone();
            begin().on_step("not it", move |_, operation, _| *operation != forbidden)
        };
        assert_eq!(verified(forbidding), Some(false), "{forbidden:?}");
        let proof = begin().on_step("any", |_, _, _| true).with_certificate().verdict();
        proof.assert_proved();
        assert!(forbidding().verify(proof.certificate().unwrap()).is_err(), "{forbidden:?}");
    }
}

#[test]
fn a_step_is_judged_before_the_program_panics_at_its_answer() {
    let job = act(Shop::Read, 0).map(|_| -> u8 { panic!("too late") }).boxed();
    let verdict = under(job).on_step("none", |_, _, _| false).verdict();
    verdict.assert_refuted();
    assert!(verdict.to_string().contains("\"none\" is false of that step"), "{verdict}");
}
