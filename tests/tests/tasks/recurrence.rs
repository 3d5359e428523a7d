//! `infinitely_often` and `eventually_always`.

use std::cell::Cell;

use effects_core::future::{Effects, from_future};
use effects_core::{Fairness, Properties, prelude::*};
use effects_tests::{seeded, sweep};

use crate::conformance::{BOUNDS, bounded, verified};
use crate::expressions::systems;
use crate::machines::{cases, system};
use crate::random::prepare;
use crate::reference::{Graph, State};
use crate::support::*;

const FAIRNESSES: [Fairness; 3] = [Fairness::None, Fairness::Weak, Fairness::Strong];

/// Holds both properties of `is_wanted(world)` against the reference, and returns their truth.
fn compare<'a, P, O>(
    (begin, world_of): (impl Fn() -> Properties<'a, P, O>, fn(&O) -> usize),
    graph: &Graph,
    is_wanted: fn(usize) -> bool,
    fairness: Fairness,
) -> [bool; 2]
where
    P: Program<Output: std::fmt::Debug>,
    O: Observation<Signature = P::Signature> + 'a,
{
    let begin = || begin().fairness(fairness);
    let condition = move |token: &O| is_wanted(world_of(token));
    let often = || begin().infinitely_often("wanted", condition);
    let settles = || begin().eventually_always("wanted", condition);
    let condition = |state: &State| is_wanted(state.world.into());
    let expected =
        [graph.infinitely_often(condition, fairness), graph.eventually_always(condition, fairness)];
    assert_eq!([verified(often), verified(settles)], expected.map(Some), "{fairness:?}");

    let delayed = [verified(|| often().max_delays(1)), verified(|| settles().max_delays(1))];
    for (delayed, holds) in delayed.into_iter().zip(expected) {
        assert!(delayed.unwrap() || !holds, "{fairness:?}");
    }
    // A proof of the weaker property must not pass for one of the stronger.
    if expected == [true, false] {
        let (proof, lasso) = (often().with_certificate(), settles().with_certificate());
        assert!(settles().verify(proof.verdict().certificate().unwrap()).is_err());
        assert!(often().verify(lasso.verdict().certificate().unwrap()).is_err());
    }
    expected
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn both_agree_with_the_reference_on_every_case() {
    let mut outcomes = Vec::new();
    for (case, token, _) in cases().filter(|case| !case.2).take(sweep(20, u32::MAX) as usize) {
        for bounds in BOUNDS {
            let graph = Graph::of_case(case.0, bounds);
            let begin = || bounded(check(system(case, false)).under(token.clone()), bounds);
            for is_wanted in [|world| world == 2, |world| world != 0, |world| world != 2] {
                let check = |it| compare((begin, |token| token.world), &graph, is_wanted, it);
                outcomes.push(FAIRNESSES.map(check));
            }
        }
    }
    for outcome in [[false, false], [true, false], [true, true]] {
        assert!(outcomes.iter().any(|found| found[1] == outcome), "{outcome:?}");
    }
    assert!(outcomes.iter().any(|found| found[0][1] != found[1][1]));
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn both_agree_with_the_reference_on_nested_tasks() {
    let [weak_matters, strong_matters] = [const { Cell::new(0) }; 2];
    seeded(sweep(10, 1500), systems(true), |system| {
        let Some((graph, program, token)) = prepare(system) else { return };
        let begin = || check(program.clone()).under(token.clone()).allow_deadlock();
        for is_wanted in [|world| world == 2, |world| world != 1] {
            let check = |it| compare((begin, |token| token.world.into()), &graph, is_wanted, it);
            let [none, weak, strong] = FAIRNESSES.map(check).map(|[_, settles]| settles);
            weak_matters.set(weak_matters.get() + u32::from(none != weak));
            strong_matters.set(strong_matters.get() + u32::from(weak != strong));
        }
    });
    // Few systems tell the fairnesses apart, so only the sweep is sure to meet them.
    assert!(weak_matters.get().min(strong_matters.get()) >= sweep(0, 1));
}

#[test]
fn a_sample_refutes_only_what_is_false_and_finds_most_of_that() {
    let (mut false_claims, mut refuted) = (0, 0);
    for (case, token, _) in cases().filter(|case| !case.2).take(sweep(20, u32::MAX) as usize) {
        let graph = Graph::of_case(case.0, BOUNDS[0]);
        let begin = || check(system(case, false)).sample(30).under(token.clone()).allow_deadlock();
        let is_wanted = |state: &State| state.world != 0;
        for (properties, holds) in [
            (
                begin().infinitely_often("not 0", |it| it.world != 0),
                graph.infinitely_often(is_wanted, Fairness::Weak),
            ),
            (
                begin().eventually_always("not 0", |it| it.world != 0),
                graph.eventually_always(is_wanted, Fairness::Weak),
            ),
        ] {
            let verdict = properties.verdict();
            assert!(verdict.is_unknown() || verdict.is_refuted() && !holds, "{verdict}");
            false_claims += u32::from(!holds);
            refuted += u32::from(verdict.is_refuted());
        }
    }
    assert!(2 * refuted > false_claims, "{refuted} of {false_claims}");
}

fn lock_and_unlock() -> Job {
    script(vec![Shop::Lock, Shop::Unlock])
}

#[test]
fn a_refutation_is_worded_as_its_property() {
    let blinks = || under(for_ever(lock_and_unlock()));
    let text = blinks().eventually_always("free", |till| !till.held).verdict().to_string();
    assert!(text.contains("eventually_always \"free\""), "{text}");
    assert!(text.contains("the condition is false of Till { held: true, sum: 0 }."), "{text}");
    let text = blinks().infinitely_often("paid", |till| till.sum > 0).verdict().to_string();
    assert!(text.contains("infinitely_often \"paid\""), "{text}");
    assert!(text.contains("false all the way round the loop") && !text.contains("leads_to"));
}

#[test]
fn futures_are_judged_round_a_loop_and_at_their_end() {
    let round = || {
        from_future(|fx: Effects<Shop>| async move { fx.perform(lock_and_unlock()).await }).boxed()
    };
    let judge = |job: Job, condition: fn(&Till) -> bool| {
        [
            verified(|| under(job.clone()).infinitely_often("c", condition)),
            verified(|| under(job.clone()).eventually_always("c", condition)),
        ]
        .map(Option::unwrap)
    };
    assert_eq!(judge(for_ever(round()), |till| till.held), [true, false]);
    assert_eq!(judge(round(), |till| till.held), [false, false]);
    assert_eq!(judge(round(), |till| !till.held), [true, true]);
    let paid = both(for_ever(round()), act(Shop::Add(1), 0));
    assert_eq!(judge(paid, |till| till.sum == 1), [true, true]);
}
